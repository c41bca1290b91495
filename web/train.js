// Training on a session, judging the model, and putting it to use.

import { post } from "./api.js";
import {
  button,
  fill,
  fillOptions,
  label,
  make,
  percent,
  select,
  show,
  write,
  writeResult,
} from "./dom.js";

const RIGHT_RGB = "11 110 138";
const WRONG_RGB = "194 34 29";
/** A cell whose colour is stronger than this has white text. */
const DARK_STRENGTH = 0.7;

function train(/** @type {string} */ session, /** @type {string[]} */ without) {
  post("train", { session, pipeline: select("pipeline").value, without });
}

button("start-training").onclick = () => train(select("session").value, []);
button("deploy-saved").onclick = () => post("deploy", { model: select("model").value });

/**
 * @param {number} count
 * @param {number} windows The number of windows in the cell's row.
 * @param {boolean} isRight
 */
function confusionCell(count, windows, isRight) {
  const cell = make("td", {}, count ? ((100 * count) / windows).toFixed(0) : "");
  // The root lets a small share of errors be seen.
  const strength = Math.sqrt(count / windows);
  cell.style.background = `rgb(${isRight ? RIGHT_RGB : WRONG_RGB} / ${strength})`;
  cell.style.color = strength > DARK_STRENGTH ? "white" : "";
  return cell;
}

function confusionRows(/** @type {Confusion} */ { movements, counts }) {
  const headings = movements.map((name) =>
    make("th", { scope: "col" }, make("span", {}, label(name))),
  );
  const rows = [make("tr", {}, make("th", {}), ...headings)];
  for (const [meant, row] of counts.entries()) {
    const windows = row.reduce((sum, count) => sum + count, 0) || 1;
    const cells = row.map((count, decoded) => confusionCell(count, windows, meant === decoded));
    rows.push(make("tr", {}, make("th", { scope: "row" }, label(movements[meant])), ...cells));
  }
  return rows;
}

function targetRow(/** @type {EstimateScores["targets"][number]} */ scores) {
  const cells = [
    label(scores.target),
    scores.r2?.toFixed(2) ?? "–",
    `${scores.rmse?.toPrecision(3) ?? "–"} ${scores.unit}`,
    `${scores.lag_ms?.toFixed(0) ?? "–"} ms`,
  ];
  return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
}

function renderHeadline(/** @type {NonNullable<Outcome["trained"]>} */ { accuracy, estimates }) {
  if (estimates) {
    write("accuracy", `R² ${estimates.r2?.toFixed(2) ?? "–"}`);
    write("accuracy-note", "on average, for repetitions that were left out");
    return;
  }
  write("accuracy", percent(accuracy, 1));
  write(
    "accuracy-note",
    accuracy === null ? "" : "accuracy, with each repetition left out in turn",
  );
}

function renderVerdict(/** @type {Outcome | undefined} */ outcome) {
  const estimates = outcome?.trained?.estimates;
  show("verdict", outcome?.trained);
  show("confusion-card", !estimates);
  show("estimates-card", estimates);
  fill("target-scores", estimates?.targets ?? [], (targets) => targets.map(targetRow));
  fill("confusion", outcome?.trained?.confusion ?? { movements: [], counts: [] }, confusionRows);
  if (!outcome?.trained) return;
  const { advice, without, to_drop } = outcome.trained;
  renderHeadline(outcome.trained);
  fill("advice", [...advice, ...outcome.warnings], (lines) =>
    lines.map((line) => make("li", {}, line)),
  );
  show("train-without", to_drop.length);
  write("train-without", `Train without ${to_drop.map(label).join(", ")}`);
  button("train-without").onclick = () => train(outcome.session, [...without, ...to_drop]);
  button("deploy-trained").onclick = () => post("deploy", { model: outcome.model });
}

export function render(/** @type {Known} */ { state: { task }, setup, library }) {
  const { sessions, models, results, folder } = library;
  fillOptions("session", sessions);
  fillOptions("pipeline", setup.pipelines);
  fillOptions("model", models);
  write("folder", `Sessions and models are kept in ${folder}`);
  write("start-training", task === "train" ? "Training…" : "Train");
  for (const id of ["deploy-trained", "train-without"]) button(id).disabled = Boolean(task);
  button("start-training").disabled = Boolean(task) || !sessions.length;
  button("deploy-saved").disabled = Boolean(task) || !models.length;
  const result = task === "train" ? undefined : results.train;
  writeResult("train-result", {
    error: sessions.length ? result?.error : "Calibrate first: there is no session yet.",
  });
  writeResult("deploy-result", { error: task ? undefined : results.deploy?.error });
  const outcome = result?.outcome;
  renderVerdict(outcome?.session === select("session").value ? outcome : undefined);
}
