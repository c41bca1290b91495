// The hand in 3D. There is one, which moves to the view that is open.

import { byId, label, write } from "./dom.js";
import { surface } from "./mesh.js";

const COLOURS = { commanded: "#4ba3bd", asked: "#49b074", idle: "#b4c0c8" };
/** How quickly a shown pose is reached. */
const EASING_MS = 110;
const HALF_WIDTH_M = 0.17;

const plot = byId("hand");
/** @type {number[]} */
let shown = [];
let [drawn, drawnAt, isDragged] = ["", 0, false];

plot.addEventListener("pointerdown", () => {
  isDragged = true;
});
for (const kind of ["pointerup", "pointercancel"]) {
  addEventListener(kind, () => {
    isDragged = false;
  });
}

/**
 * @param {Setup} setup
 * @param {number[]} angles
 * @param {keyof typeof COLOURS} colour
 */
function draw({ figure }, angles, colour) {
  const { clientWidth: width, clientHeight: height } = plot;
  const key = JSON.stringify([figure.name, angles.map((angle) => angle.toFixed(2)), colour, width, height]);
  [shown, drawnAt] = [angles, performance.now()];
  // A redraw would break off the turning of the camera.
  if (key === drawn || isDragged || !width) return;
  drawn = key;
  const axis = (/** @type {number} */ middle) => ({
    visible: false,
    range: [middle - HALF_WIDTH_M, middle + HALF_WIDTH_M],
  });
  const thumbSide = Math.sign(figure.skeleton.bones.find(({ name }) => name === "thumb_base")?.origin[1] ?? 1);
  const mesh = {
    type: "mesh3d",
    ...surface(figure.skeleton, angles),
    color: COLOURS[colour],
    hoverinfo: "skip",
    lighting: { ambient: 0.5, diffuse: 0.7, specular: 0.15, vertexnormalsepsilon: 0, facenormalsepsilon: 0 },
    lightposition: { x: 2000, y: 3000, z: 4000 },
  };
  /** @type {Partial<Plotly.Scene>} */
  const scene = {
    xaxis: axis(0.01),
    yaxis: axis(0),
    zaxis: axis(0.165),
    aspectmode: "cube",
    hovermode: false,
    camera: { eye: { x: 0.45, y: 0.95 * thumbSide, z: 0.25 }, center: { x: 0.03, y: 0, z: 0.1 } },
  };
  const layout = { scene, width, height, margin: { l: 0, r: 0, t: 0, b: 0 }, uirevision: figure.name };
  Plotly.react(plot, [/** @type {Plotly.Data} */ (/** @type {unknown} */ (mesh))], layout, { displayModeBar: false });
}

export function showCommanded(/** @type {Known} */ { state, setup }) {
  const { name, is_likeness, skeleton } = setup.figure;
  const colour = state.angles && state.chain.is_enabled ? "commanded" : "idle";
  draw(setup, state.angles ?? skeleton.bones.map(() => 0), colour);
  const caption = is_likeness
    ? `The joints commanded to ${name}, likened on the built-in hand`
    : "The commanded joints";
  const missing = `No joints of ${name} are commanded. If the hand is another, set the console's parameter \`hand\`.`;
  write("hand-caption", state.angles ? caption : missing);
}

/**
 * Moves towards a movement's pose, in colour if it is to be made now.
 * @param {Setup} setup
 * @param {string} movement
 * @param {boolean} isAsked
 */
export function showPose(setup, movement, isAsked) {
  const pose = setup.figure.poses.find(({ name }) => name === movement);
  const left = Math.exp((drawnAt - performance.now()) / EASING_MS);
  const eased = setup.figure.skeleton.bones.map(
    (_, at) => left * (shown[at] ?? 0) + (1 - left) * (pose?.angles[at] ?? 0),
  );
  draw(setup, eased, isAsked ? "asked" : "idle");
  const lack = pose?.can_make || movement === "rest" ? "" : ` (${setup.figure.name} has no pose for it)`;
  write("hand-caption", label(movement) + lack);
}
