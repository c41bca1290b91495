// Fitting the running model to electrodes that were put on again.

import { order } from "./api.js";
import { renderCue } from "./cues.js";
import { button, byId, fillChips, show, toggle, write, writeResult } from "./dom.js";

/** @type {Set<string>} */
const leftOut = new Set();

export function render(/** @type {Known} */ known) {
  const { chain, task } = known.state;
  const movements = (chain.decided?.movements ?? []).filter((name) => name !== "rest");
  const picked = movements.filter((name) => !leftOut.has(name));
  fillChips(
    "recalibrated-movements",
    movements,
    (name) => !leftOut.has(name),
    (name) => toggle(leftOut, name),
  );
  button("start-recalibration").disabled = Boolean(task) || !picked.length;
  button("start-recalibration").onclick = () => order("recalibrate", { movements: picked });

  const result = task === "recalibrate" ? undefined : known.library.results.recalibrate;
  writeResult("recalibrate-result", result ?? (chain.model ? undefined : { error: "Train and use a model first." }));
  const degrees = result?.outcome?.rotation_deg;
  show("rotation", typeof degrees === "number");
  if (typeof degrees === "number") {
    const towards = `turned, towards ${degrees > 0 ? "higher" : "lower"} channel numbers`;
    write("rotation-degrees", `${Math.abs(degrees).toFixed(0)}°`);
    write("rotation-note", Math.abs(degrees) < 0.5 ? "turned" : towards);
    byId("turned").setAttribute("transform", `rotate(${degrees})`);
  }
  renderCue(known);
}
