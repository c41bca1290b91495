// The hand in 3D. There is one, which moves to the view that is open. Dragging turns it.

import { byId, label, write } from "./dom.js";
import { HandRenderer } from "./hand_renderer.js";
import { middleOf, placeCapsules, reachFrom } from "./mesh.js";

const COLOURS = { commanded: [75, 163, 189], asked: [73, 176, 116], idle: [180, 192, 200] };
/** This is how quickly a shown pose is reached. */
const EASING_MS = 110;
/** At first the hand is seen from between its palm and its thumb, and a little from above. */
const FIRST_AZIMUTH_DEG = 52;
const FIRST_ELEVATION_DEG = 8;
const DEGREES_PER_PIXEL = 0.5;

const canvas = byId("hand", HTMLCanvasElement);
/** @type {HandRenderer | null} */
let renderer = null;
/**
 * @type {{
 *   figure: Setup["figure"],
 *   camera: import("./hand_renderer.js").Camera,
 *   angles: number[],
 *   colour: number[],
 * } | undefined}
 */
let scene;
let posedAt = 0;
/** This describes the picture on the canvas, so that the same is not drawn twice. */
let drawn = "";
/** @type {PointerEvent | undefined} */
let lastDrag;

/** A camera that has every pose in view, however it is turned. */
function cameraFor(/** @type {Setup["figure"]} */ { skeleton, poses }) {
  const straight = placeCapsules(skeleton, []);
  const posed = poses.flatMap(({ angles }) => placeCapsules(skeleton, angles));
  const centre = middleOf(straight);
  const thumb = skeleton.bones.find(({ name }) => name === "thumb_base");
  return {
    centre,
    radius: reachFrom(centre, [...straight, ...posed]),
    azimuth: FIRST_AZIMUTH_DEG * Math.sign(thumb?.origin[1] ?? 1),
    elevation: FIRST_ELEVATION_DEG,
  };
}

function draw() {
  if (!scene || !canvas.clientWidth) return;
  const { figure, camera, angles, colour } = scene;
  const picture = JSON.stringify([
    figure.name,
    angles.map((angle) => angle.toFixed(2)),
    colour,
    [camera.azimuth, camera.elevation],
    [canvas.clientWidth, canvas.clientHeight, devicePixelRatio],
  ]);
  if (picture === drawn) return;
  drawn = picture;
  const capsules = placeCapsules(figure.skeleton, angles);
  // A mixture of poses can reach further than any of them.
  camera.radius = Math.max(camera.radius, reachFrom(camera.centre, capsules));
  renderer ??= HandRenderer.create(canvas);
  renderer?.draw(capsules, camera, colour);
}

/**
 * @param {Setup} setup
 * @param {number[]} angles
 * @param {number[]} colour
 */
function setPose({ figure }, angles, colour) {
  const camera = scene?.figure.name === figure.name ? scene.camera : cameraFor(figure);
  scene = { figure, camera, angles, colour };
  posedAt = performance.now();
  draw();
}

function writeCaption(/** @type {string} */ caption) {
  const lack = renderer ? "" : " (this browser cannot draw the hand: it has no WebGL)";
  write("hand-caption", caption + lack);
}

function startDrag(/** @type {PointerEvent} */ event) {
  canvas.setPointerCapture(event.pointerId);
  lastDrag = event;
}

function drag(/** @type {PointerEvent} */ event) {
  if (!scene || lastDrag?.pointerId !== event.pointerId) return;
  const { camera } = scene;
  camera.azimuth -= DEGREES_PER_PIXEL * (event.clientX - lastDrag.clientX);
  camera.elevation += DEGREES_PER_PIXEL * (event.clientY - lastDrag.clientY);
  camera.elevation = Math.max(-90, Math.min(90, camera.elevation));
  lastDrag = event;
  requestAnimationFrame(draw);
}

function endDrag() {
  lastDrag = undefined;
}

function restartRenderer() {
  renderer = null;
  drawn = "";
  draw();
}

canvas.addEventListener("pointerdown", startDrag);
canvas.addEventListener("pointermove", drag);
canvas.addEventListener("pointerup", endDrag);
canvas.addEventListener("pointercancel", endDrag);
// Without this, the browser would not give back a context that it has taken away.
canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
canvas.addEventListener("webglcontextrestored", restartRenderer);

function commandedCaption(/** @type {Known} */ { state, setup }) {
  const { name, is_likeness } = setup.figure;
  if (!state.angles) {
    const remedy = "If the hand is another, set the console's parameter `hand`.";
    return `No joints of ${name} are commanded. ${remedy}`;
  }
  if (is_likeness) return `The joints commanded to ${name}, likened on the built-in hand`;
  return "The commanded joints";
}

export function showCommanded(/** @type {Known} */ known) {
  const { state, setup } = known;
  const colour = state.angles && state.chain.is_enabled ? COLOURS.commanded : COLOURS.idle;
  setPose(setup, state.angles ?? setup.figure.skeleton.bones.map(() => 0), colour);
  writeCaption(commandedCaption(known));
}

/**
 * Moves towards a movement's pose, in colour if it is to be made now.
 * @param {Setup} setup
 * @param {string} movement
 * @param {boolean} isAsked
 */
export function showPose(setup, movement, isAsked) {
  const { figure } = setup;
  const pose = figure.poses.find(({ name }) => name === movement);
  const left = Math.exp((posedAt - performance.now()) / EASING_MS);
  const eased = figure.skeleton.bones.map(
    (_, at) => left * (scene?.angles[at] ?? 0) + (1 - left) * (pose?.angles[at] ?? 0),
  );
  setPose(setup, eased, isAsked ? COLOURS.asked : COLOURS.idle);
  const lack = pose?.can_make || movement === "rest" ? "" : ` (${figure.name} has no pose for it)`;
  writeCaption(label(movement) + lack);
}
