// Buttons that have the simulated arm make a movement.

import { order } from "./api.js";
import { fillChips, show } from "./dom.js";

export function renderSteering(/** @type {Known} */ { state: { chain }, setup }) {
  show("steering", chain.source === "simulator");
  const movements = [...new Set(["rest", ...(chain.decided?.movements ?? setup.usual_movements)])];
  const steer = (/** @type {string} */ movement) => order("steer", { movement });
  fillChips("steering-buttons", movements, (name) => name === chain.meant, steer);
}
