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
 *   ghost?: number[],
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
  const { figure, camera, angles, colour, ghost } = scene;
  const picture = JSON.stringify([
    figure.name,
    angles.map((angle) => angle.toFixed(2)),
    colour,
    ghost,
    [camera.azimuth, camera.elevation],
    [canvas.clientWidth, canvas.clientHeight, devicePixelRatio],
  ]);
  if (picture === drawn) return;
  drawn = picture;
  const capsules = placeCapsules(figure.skeleton, angles);
  const ghostCapsules = ghost ? placeCapsules(figure.skeleton, ghost) : [];
  // A mixture of poses can reach further than any of them.
  const reach = reachFrom(camera.centre, [...capsules, ...ghostCapsules]);
  camera.radius = Math.max(camera.radius, reach);
  renderer ??= HandRenderer.create(canvas);
  renderer?.draw(capsules, camera, colour);
  renderer?.addGhost(ghostCapsules, camera, COLOURS.asked);
}

/**
 * @param {Setup} setup
 * @param {number[]} angles
 * @param {number[]} colour
 * @param {number[]} [ghost]
 */
function setPose({ figure }, angles, colour, ghost) {
  const camera = scene?.figure.name === figure.name ? scene.camera : cameraFor(figure);
  scene = { figure, camera, angles, colour, ghost };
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

/** The pose of each part of a movement, or undefined where the hand has none. */
function posesOf(/** @type {Setup} */ { figure }, /** @type {string} */ movement) {
  const isKnown = figure.poses.some(({ name }) => name === movement);
  const parts = isKnown ? [movement] : movement.split("+");
  return parts.map((part) => figure.poses.find(({ name }) => name === part.trim()));
}

/** Of movements that are made at once, each bone follows the one that turns it most. */
export function poseAngles(/** @type {Setup} */ setup, /** @type {string} */ movement) {
  const angles = setup.figure.skeleton.bones.map(() => 0);
  for (const pose of posesOf(setup, movement)) {
    for (const [bone, angle] of (pose?.angles ?? []).entries()) {
      if (Math.abs(angle) > Math.abs(angles[bone])) angles[bone] = angle;
    }
  }
  return angles;
}

/**
 * Moves towards a movement's pose, in colour if it is to be made now.
 * @param {Setup} setup
 * @param {string} movement
 * @param {boolean} isAsked
 * @param {number} share How much of the pose is shown.
 */
export function showPose(setup, movement, isAsked, share = 1) {
  const left = Math.exp((posedAt - performance.now()) / EASING_MS);
  const eased = poseAngles(setup, movement).map(
    (angle, at) => left * (scene?.angles[at] ?? 0) + (1 - left) * share * angle,
  );
  setPose(setup, eased, isAsked ? COLOURS.asked : COLOURS.idle);
  const canMake = movement === "rest" || posesOf(setup, movement).every((pose) => pose?.can_make);
  writeCaption(label(movement) + (canMake ? "" : ` (${setup.figure.name} has no pose for it)`));
}

/**
 * @param {Setup} setup
 * @param {number[]} angles
 * @param {number[]} [ghost]
 */
export function showWithGhost(setup, angles, ghost) {
  setPose(setup, angles, ghost ? COLOURS.commanded : COLOURS.idle, ghost);
  writeCaption("A virtual hand. Drag it to see it from another side.");
}
