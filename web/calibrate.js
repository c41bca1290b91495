// Planning a session.

import { post } from "./api.js";
import { renderCue } from "./cues.js";
import {
  button,
  byId,
  fillChips,
  fillOptions,
  input,
  select,
  toggle,
  write,
  writeResult,
} from "./dom.js";

/** The console gives this long to get ready. */
const LEAD_IN_S = 2;
const HOLD_S = 2.5;
/** A target that moves needs longer, to be easy to follow. */
const FOLLOWING_S = 5;

/** @type {Set<string>} */
const picked = new Set();
/** @type {Set<string>} */
const offered = new Set();
let previewed = "rest";

function addOther() {
  const typed = input("other-movement").value.trim();
  // A known name is shown with spaces, so it may be typed so.
  const standard = typed.toLowerCase().replaceAll(" ", "_");
  const suggested = [...byId("more-movements", HTMLDataListElement).options];
  const isKnown = offered.has(standard) || suggested.some(({ value }) => value === standard);
  const name = isKnown ? standard : typed;
  if (name && standard !== "rest") {
    offered.add(name);
    picked.add(name);
  }
  previewed = name || previewed;
  input("other-movement").value = "";
}

function plan() {
  return {
    name: input("session-name").value,
    movements: [...offered].filter((name) => picked.has(name)),
    repetitions: input("repetitions").valueAsNumber,
    hold_s: input("hold").valueAsNumber,
    relax_s: input("relax").valueAsNumber,
    is_ring: select("electrodes").value === "ring",
    mains_hz: Number(select("mains").value) || null,
    is_following: input("following").checked,
  };
}

function addOtherOnEnter(/** @type {KeyboardEvent} */ event) {
  if (event.key !== "Enter") return;
  event.preventDefault();
  addOther();
}

function start(/** @type {SubmitEvent} */ event) {
  event.preventDefault();
  addOther();
  // The space bar must stop the hand again, and not type.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  post("calibrate", plan());
}

function suggestHold() {
  input("hold").valueAsNumber = input("following").checked ? FOLLOWING_S : HOLD_S;
}

input("following").onchange = suggestHold;
button("add-movement").onclick = addOther;
input("other-movement").onkeydown = addOtherOnEnter;
byId("plan").onsubmit = start;

/** Offers what the hand can make, but for the many movements of single digits. */
function offer(/** @type {Setup} */ { figure, usual_movements }) {
  const possible = figure.poses.filter(({ can_make }) => can_make).map(({ name }) => name);
  const isFirstOffer = !offered.size;
  for (const name of usual_movements) {
    if (!possible.includes(name)) continue;
    offered.add(name);
    if (isFirstOffer) picked.add(name);
  }
  for (const name of possible) {
    if (!/^(flex|extend)_/.test(name)) offered.add(name);
  }
  const others = possible.filter((name) => !offered.has(name));
  fillOptions("more-movements", others);
}

function pick(/** @type {string} */ name) {
  toggle(picked, name);
  previewed = name;
}

export function render(/** @type {Known} */ known) {
  offer(known.setup);
  fillChips("movements", [...offered], (name) => picked.has(name), pick);
  const { movements, repetitions, hold_s, relax_s, is_following } = plan();
  // Rest is recorded too.
  const holds = (movements.length + 1) * repetitions;
  const length = Math.round(LEAD_IN_S + holds * (hold_s + relax_s));
  const advice = is_following ? "" : " Vary your effort a little between repetitions.";
  const note = `Takes ${length} s.${advice}`;
  write("plan-length", length ? note : "");
  button("start-calibration").disabled = Boolean(known.state.task) || !movements.length;
  writeResult("calibrate-result", known.library.results.calibrate);
  renderCue(known, previewed);
}
