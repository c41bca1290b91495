// The commanded hand, and what the decoder makes of the signal.

import { byId, fill, label, make, percent, progress, show, write } from "./dom.js";
import { showCommanded } from "./hand.js";
import { renderSteering } from "./steering.js";

const CELLS_PER_ROW = 3;

function confidenceRow(/** @type {string} */ movement) {
  return [
    make("span", {}, label(movement)),
    make("progress", { ariaLabel: label(movement) }),
    make("span", {}),
  ];
}

/** A bar for each movement's confidence, or for each estimate within its range. */
function barsOf(/** @type {Chain["decided"]} */ decided) {
  if (!decided) return [];
  const { names, values, lowest, highest } = decided.estimates;
  const estimates = names.map((name, at) => ({
    name,
    share: (values[at] - lowest[at]) / (highest[at] - lowest[at]) || 0,
    text: values[at]?.toFixed(highest[at] - lowest[at] < 10 ? 2 : 0) ?? "–",
  }));
  const confidences = decided.movements.map((name, at) => ({
    name,
    share: decided.confidences[at] ?? 0,
    text: percent(decided.confidences[at] ?? 0),
  }));
  return [...confidences, ...estimates];
}

function renderBars(/** @type {Chain["decided"]} */ decided) {
  const bars = barsOf(decided);
  const names = bars.map(({ name }) => name);
  fill("confidences", names, () => names.flatMap(confidenceRow));
  const cells = [...byId("confidences").children];
  for (const [at, { name, share, text }] of bars.entries()) {
    const [title, bar, number] = cells.slice(CELLS_PER_ROW * at);
    bar.setAttribute("value", `${share}`);
    number.textContent = text;
    for (const cell of [title, bar, number]) {
      cell.classList.toggle("chosen", name === decided?.command);
    }
  }
}

function describeCommand(/** @type {Chain} */ { decided, model }) {
  if (!decided) return model ? "no decisions" : "no model yet";
  return decided.command === "hold" ? "unsure: holding" : label(decided.command);
}

function describeLatency(/** @type {Chain} */ { decided }) {
  if (typeof decided?.latency_ms !== "number") return "–";
  return `${decided.latency_ms.toFixed(1)} ms from the newest sample to its decision`;
}

function describeHand(/** @type {Chain} */ { nodes }) {
  const reported = nodes.find(({ name }) => name === "joint_commander")?.message;
  if (typeof reported !== "string") return "unknown: no word from the commander";
  return reported.replace("call hand/enable", "press Enable");
}

export function render(/** @type {Known} */ known) {
  const { chain } = known.state;
  write("command", describeCommand(chain));
  renderBars(chain.decided);
  show("effort-bar", !chain.decided?.estimates.names.length);
  progress("effort").value = chain.decided?.effort ?? 0;
  write("effort-percent", percent(chain.decided?.effort ?? null));
  write("latency", describeLatency(chain));
  write("running-model", chain.model.split("/").at(-1) || "none; calibrate and train to get one");
  write("hand-message", describeHand(chain));
  showCommanded(known);
  renderSteering(known);
}
