// Shows where the wearer is and where the target is: as two hands or a cursor, and on each axis.

import { byId, fill, label, make, show, write } from "./dom.js";
import { poseAngles, showWithGhost } from "./hand.js";

/** Each axis runs this far to both sides. */
const REACH = 100;

/** How far along its axis a position lies, from 0 at the far end backwards to 1 forwards. */
function share(/** @type {number} */ position) {
  return (position + REACH) / (2 * REACH);
}

/**
 * @param {Setup} setup
 * @param {ReachTest["axes"]} axes
 * @param {number[]} position
 */
function anglesAt(setup, axes, position) {
  const angles = poseAngles(setup, "rest");
  for (const [at, movements] of axes.entries()) {
    const [forwards, back] = movements.map((movement) => poseAngles(setup, movement));
    for (const bone of angles.keys()) {
      angles[bone] += back[bone] + share(position[at] ?? 0) * (forwards[bone] - back[bone]);
    }
  }
  return angles;
}

function renderHands(/** @type {Setup} */ setup, /** @type {ReachTest | null} */ test) {
  const axes = test?.axes ?? [];
  const attempt = test?.attempt;
  const ghost = attempt ? anglesAt(setup, axes, attempt.goal.centre) : undefined;
  showWithGhost(setup, anglesAt(setup, axes, attempt?.position ?? []), ghost);
}

function placeCircle(/** @type {string} */ id, /** @type {number[]} */ [x = 0, y = 0]) {
  byId(id).setAttribute("cx", `${x}`);
  byId(id).setAttribute("cy", `${-y}`);
}

function renderField(/** @type {ReachTest | null} */ test) {
  const [right = "", left = "", up = "", down = ""] = test?.axes.flat() ?? [];
  for (const [side, movement] of Object.entries({ right, left, up, down })) {
    write(`fitts-${side}`, label(movement));
  }
  placeCircle("fitts-cursor", test?.attempt?.position ?? []);
  placeCircle("fitts-target", test?.attempt?.goal.centre ?? []);
  byId("fitts-target").setAttribute("r", `${test?.attempt?.goal.tolerance ?? 0}`);
}

function axisRow(/** @type {string[]} */ [forwards, back]) {
  const band = make("span", { className: "band" });
  const marker = make("span", { className: "marker" });
  return [
    make("span", {}, label(back)),
    make("span", { className: "track" }, band, marker),
    make("span", {}, label(forwards)),
  ];
}

function renderAxes(/** @type {ReachTest} */ { axes, attempt }) {
  fill("reach-axes", axes, () => axes.flatMap(axisRow));
  const tolerance = attempt?.goal.tolerance ?? 0;
  for (const [at, track] of byId("reach-axes").querySelectorAll(".track").entries()) {
    const [band, marker] = track.querySelectorAll("span");
    band.style.left = `${100 * share((attempt?.goal.centre[at] ?? 0) - tolerance)}%`;
    band.style.width = `${(100 * tolerance) / REACH}%`;
    marker.style.left = `${100 * share(attempt?.position[at] ?? 0)}%`;
  }
}

/**
 * @param {Setup} setup
 * @param {ReachTest["kind"]} kind
 * @param {ReachTest | null} test The test that is under way, if any.
 */
export function renderPicture(setup, kind, test) {
  show("reach-hand", kind === "tac");
  show("reach-field", kind === "fitts");
  if (kind === "tac") renderHands(setup, test);
  else renderField(test);
  if (test) renderAxes(test);
}
