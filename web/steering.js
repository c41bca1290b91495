// Buttons that have the simulated arm make a movement.

import { post } from "./api.js";
import { fillChips, show } from "./dom.js";

function steer(/** @type {string} */ movement) {
  post("steer", { movement });
}

export function renderSteering(/** @type {Known} */ { state: { chain }, setup }) {
  show("steering", chain.source === "simulator");
  const movements = [...new Set(["rest", ...(chain.decided?.movements ?? setup.usual_movements)])];
  fillChips("steering-buttons", movements, (name) => name === chain.meant, steer);
}
