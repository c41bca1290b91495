// What every view shows: the hand's switch, the banners and the nodes.

import { order } from "./api.js";
import { announce, button, byId, fill, make, write } from "./dom.js";

/** @type {Record<string, string | undefined>} */
const SOURCES = {
  simulator: "The signal is simulated. It says nothing about accuracy on people.",
  replay: "The signal is a recording that is being replayed.",
};

const STOP_RETRY_MS = 200;
/** What is shown of the hand lapses after this long with no news. */
const STALE_MS = 1000;
let staleTimer = 0;
let [stopsSeen, stopsOnTheWay] = [0, 0];

/** Keeps trying, so that a stop outlasts a lost connection. */
async function stop() {
  stopsOnTheWay += 1;
  while (!(await order("stop")) && stopsOnTheWay === 1) await new Promise((done) => setTimeout(done, STOP_RETRY_MS));
  stopsOnTheWay -= 1;
}

button("stop").onclick = stop;
button("enable").onclick = () => {
  // With the focus on it, a stray Enter would start the hand again.
  button("enable").blur();
  order("enable", { stops: stopsSeen });
};

const isTyping = (/** @type {Event} */ { target }) => target instanceof HTMLInputElement && target.type === "text";

addEventListener("keydown", (event) => {
  const isPlain = !(event.repeat || event.ctrlKey || event.altKey || event.metaKey || isTyping(event));
  if (event.key === " " && !isTyping(event)) event.preventDefault();
  if (event.key === "Escape" || (event.key === " " && !isTyping(event))) stop();
  if (event.key.toLowerCase() === "e" && event.shiftKey && isPlain) button("enable").click();
});
// Some browsers click the focused button when the space bar is let go.
addEventListener("keyup", (event) => event.key === " " && !isTyping(event) && event.preventDefault());

function showHand(/** @type {boolean | null} */ isEnabled, /** @type {boolean} */ mayEnable) {
  clearTimeout(staleTimer);
  if (isEnabled !== null) staleTimer = setTimeout(() => showHand(null, false), STALE_MS);
  if (isEnabled === null) write("hand-message", "unknown");
  write("hand-state", isEnabled === null ? "Hand unknown" : isEnabled ? "Hand enabled" : "Hand stopped");
  byId("hand-state").classList.toggle("live", isEnabled === true);
  button("enable").disabled = isEnabled !== false || !mayEnable;
}

/** An empty `reason` says that the connection stands. */
export function showLost(/** @type {string} */ reason) {
  announce("lost", reason);
  document.body.classList.toggle("is-lost", Boolean(reason));
  if (reason) showHand(null, false);
}

export function renderHand(/** @type {State} */ state) {
  stopsSeen = state.stops;
  showHand(state.chain.is_enabled, state.may_enable && !stopsOnTheWay);
}

export function render(/** @type {Known} */ { state, setup }) {
  write("title", setup.namespace || "semg_hand");
  announce("source", SOURCES[state.chain.source]);
  announce("hand-trouble", state.hand_trouble && `The hand was not switched: ${state.hand_trouble}`);
  fill("nodes", state.chain.nodes, (nodes) =>
    nodes.map(({ name, level, message }) =>
      make("li", { className: `level-${level}` }, make("b", {}, name), ` ${message ?? "is not heard from"}`),
    ),
  );
}
