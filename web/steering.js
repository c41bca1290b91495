// Buttons that have the simulated arm make a movement.

import { post } from "./api.js";
import { fillChips, select, show } from "./dom.js";

function steer(/** @type {string} */ movement) {
  post("steer", { movement, effort: Number(select("steering-effort").value) || null });
}

/** Those that the decoder knows, where a regressor's cued targets stand for theirs. */
function movementsOf(/** @type {Chain["decided"]} */ decided, /** @type {Setup} */ setup) {
  if (decided?.movements.length) return decided.movements;
  const cued = setup.axes.filter(([name]) => decided?.estimates.names.includes(`cue_${name}`));
  return cued.length ? cued.flat() : setup.usual_movements;
}

export function renderSteering(/** @type {Known} */ { state: { chain }, setup }) {
  show("steering", chain.source === "simulator");
  const movements = [...new Set(["rest", ...movementsOf(chain.decided, setup)])];
  fillChips("steering-buttons", movements, (name) => name === chain.meant, steer);
}
