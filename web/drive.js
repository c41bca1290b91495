// The commanded hand, and what the decoder makes of the signal.

import { byId, fill, label, make, percent, progress, write } from "./dom.js";
import { showCommanded } from "./hand.js";
import { renderSteering } from "./steering.js";

function renderConfidences(/** @type {Chain["decided"]} */ decided) {
  const movements = decided?.movements ?? [];
  const row = (/** @type {string} */ name) => [
    make("span", {}, label(name)),
    make("progress", { ariaLabel: label(name) }),
    make("span", {}),
  ];
  fill("confidences", movements, () => movements.flatMap(row));
  const cells = [...byId("confidences").children];
  for (const [at, name] of movements.entries()) {
    const [title, bar, number] = cells.slice(3 * at);
    const confidence = decided?.confidences[at] ?? 0;
    bar.setAttribute("value", `${confidence}`);
    number.textContent = percent(confidence);
    for (const cell of [title, bar, number]) cell.classList.toggle("chosen", name === decided?.command);
  }
}

export function render(/** @type {Known} */ known) {
  const { decided, model, nodes } = known.state.chain;
  const command = decided?.command === "hold" ? "unsure: holding" : decided?.command;
  write("command", label(command ?? (model ? "no decisions" : "no model yet")));
  renderConfidences(decided);
  progress("effort").value = decided?.effort ?? 0;
  write("effort-percent", percent(decided?.effort ?? null));
  const latency = decided?.latency_ms;
  write(
    "latency",
    typeof latency === "number" ? `${latency.toFixed(1)} ms from the newest sample to its decision` : "–",
  );
  write("running-model", model.split("/").at(-1) || "none; calibrate and train to get one");
  const reported = nodes.find(({ name }) => name === "joint_commander")?.message;
  write("hand-message", reported?.replace("call hand/enable", "press Enable") ?? "unknown: no word from the commander");
  showCommanded(known);
  renderSteering(known);
}
