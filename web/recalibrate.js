// Fitting the running model to electrodes that were put on again.

import { post } from "./api.js";
import { renderCue } from "./cues.js";
import { button, byId, fillChips, show, toggle, write, writeResult } from "./dom.js";

/** A smaller rotation is shown as 0°, and has no direction. */
const LEAST_ROTATION_DEG = 0.5;

/** @type {Set<string>} */
const leftOut = new Set();

function renderRotation(/** @type {number | null | undefined} */ degrees) {
  show("rotation", typeof degrees === "number");
  if (typeof degrees !== "number") return;
  const towards = `turned, towards ${degrees > 0 ? "higher" : "lower"} channel numbers`;
  write("rotation-degrees", `${Math.abs(degrees).toFixed(0)}°`);
  write("rotation-note", Math.abs(degrees) < LEAST_ROTATION_DEG ? "turned" : towards);
  byId("turned").setAttribute("transform", `rotate(${degrees})`);
}

export function render(/** @type {Known} */ known) {
  const { chain, task } = known.state;
  const movements = (chain.decided?.movements ?? []).filter(
    (name) => name !== "rest" && name !== "ignore",
  );
  const picked = movements.filter((name) => !leftOut.has(name));
  fillChips(
    "recalibrated-movements",
    movements,
    (name) => !leftOut.has(name),
    (name) => toggle(leftOut, name),
  );
  button("start-recalibration").disabled = Boolean(task) || !picked.length;
  button("start-recalibration").onclick = () => post("recalibrate", { movements: picked });

  const result = task === "recalibrate" ? undefined : known.library.results.recalibrate;
  const lack = chain.model ? undefined : { error: "Train and use a model first." };
  writeResult("recalibrate-result", result ?? lack);
  renderRotation(result?.outcome?.rotation_deg);
  renderCue(known);
}
