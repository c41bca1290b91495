// Planning a session.

import { order } from "./api.js";
import { renderCue } from "./cues.js";
import { button, byId, fillChips, fillOptions, input, select, toggle, write, writeResult } from "./dom.js";

/** @type {Set<string>} */
const picked = new Set();
/** @type {Set<string>} */
const offered = new Set();
let previewed = "rest";

function addOther() {
  const typed = input("other-movement").value.trim();
  // A known name is shown with spaces, so it may be typed so.
  const standard = typed.toLowerCase().replaceAll(" ", "_");
  const known = [...offered, ...[...byId("more-movements", HTMLDataListElement).options].map(({ value }) => value)];
  const name = known.includes(standard) ? standard : typed;
  if (name && standard !== "rest") for (const set of [offered, picked]) set.add(name);
  previewed = name || previewed;
  input("other-movement").value = "";
}

const plan = () => ({
  name: input("session-name").value,
  movements: [...offered].filter((name) => picked.has(name)),
  repetitions: input("repetitions").valueAsNumber,
  hold_s: input("hold").valueAsNumber,
  relax_s: input("relax").valueAsNumber,
  is_ring: select("electrodes").value === "ring",
  mains_hz: Number(select("mains").value) || null,
});

button("add-movement").onclick = addOther;
input("other-movement").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  addOther();
};
byId("plan").onsubmit = (event) => {
  event.preventDefault();
  addOther();
  // The space bar must stop the hand again, and not type.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  order("calibrate", plan());
};

/** Offers what the hand can make, but for the many movements of single digits. */
function offer(/** @type {Setup} */ { figure, usual_movements }) {
  const possible = figure.poses.filter(({ can_make }) => can_make).map(({ name }) => name);
  const usual = usual_movements.filter((name) => possible.includes(name));
  if (!offered.size) for (const name of usual) picked.add(name);
  for (const name of [...usual, ...possible.filter((name) => !/^(flex|extend)_/.test(name))]) offered.add(name);
  fillOptions(
    "more-movements",
    possible.filter((name) => !offered.has(name)),
  );
}

export function render(/** @type {Known} */ known) {
  offer(known.setup);
  const pick = (/** @type {string} */ name) => {
    toggle(picked, name);
    previewed = name;
  };
  fillChips("movements", [...offered], (name) => picked.has(name), pick);
  const { movements, repetitions, hold_s, relax_s } = plan();
  const length = Math.round(2 + (movements.length + 1) * repetitions * (hold_s + relax_s));
  write("plan-length", length ? `Takes ${length} s. Vary your effort a little between repetitions.` : "");
  button("start-calibration").disabled = Boolean(known.state.task) || !movements.length;
  writeResult("calibrate-result", known.library.results.calibrate);
  renderCue(known, previewed);
}
