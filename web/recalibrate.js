// Fitting a model to electrodes that were put on again.

import { isFaulty } from "./alerts.js";
import { post } from "./api.js";
import { cardById, currentResult, historyOf, offerGoingBack, runningCard } from "./cards.js";
import { renderCue } from "./cues.js";
import {
  asSentence,
  button,
  byId,
  fillChips,
  percent,
  show,
  toggle,
  write,
  writeResult,
} from "./dom.js";
import { moving } from "./movements.js";
import { warnIfForeign } from "./wearer.js";

/** A smaller rotation is shown as 0°, and has no direction. */
const LEAST_ROTATION_DEG = 0.5;
/** One of the wrist and one of the hand, from opposite sides of the forearm, show a turn well. */
const TELLING = ["wrist_flexion", "hand_open", "hand_close", "wrist_extension"];
const USUAL_COUNT = 2;
/** Under this expected accuracy, the wearer is told what would raise it. */
const GOOD_ACCURACY = 0.85;

/** This is the model that the first screen has chosen. Without one, the running model is taken. */
let chosen = sessionStorage.getItem("chosen model") ?? "";
/** The results of tasks up to this number are from before that choice. */
let staleUpTo = 0;
let isNewlyChosen = Boolean(chosen);
/** @type {Set<string>} */
let picked = new Set();
let pickedAmong = "";

export function chooseModel(/** @type {string} */ id) {
  chosen = id;
  isNewlyChosen = Boolean(id);
  sessionStorage.setItem("chosen model", id);
}

function renderRotation(/** @type {number | null} */ degrees) {
  show("rotation", degrees !== null);
  if (degrees === null) return;
  const towards = `turned, towards ${degrees > 0 ? "higher" : "lower"} channel numbers`;
  write("rotation-degrees", `${Math.abs(degrees).toFixed(0)}°`);
  write("rotation-note", Math.abs(degrees) < LEAST_ROTATION_DEG ? "turned" : towards);
  byId("turned").setAttribute("transform", `rotate(${degrees})`);
}

function compare(/** @type {Outcome} */ { accuracy_before: before, accuracy_after: after }) {
  if (after === null) return "To tell the accuracy now takes a second movement.";
  const method = "Both are for the movements just made, each scored by a fit that had not seen it.";
  if (after < (before ?? 0)) return `${method} The old model did better, so you may go back.`;
  if (after >= GOOD_ACCURACY) return method;
  const canAddMore = picked.size < JSON.parse(pickedAmong).length;
  const remedy = canAddMore ? "Start again with more movements" : "Calibrate afresh";
  return `${method} ${remedy} to raise this.`;
}

function renderOutcome(/** @type {Outcome | undefined} */ outcome, /** @type {Known} */ known) {
  const isNews = outcome && byId("recalibrated").hidden;
  show("recalibrated", outcome);
  if (!outcome) return;
  renderRotation(outcome.rotation_deg);
  write("accuracy-before", percent(outcome.accuracy_before));
  write("accuracy-after", percent(outcome.accuracy_after));
  write("comparison-note", compare(outcome));
  offerGoingBack("go-back", outcome, known);
  if (isNews) byId("drive-now").focus();
}

function checkSignal(/** @type {Chain} */ { signal }) {
  if (!signal?.health.length) return "✕ There is no signal to check.";
  const faulty = signal.health.filter(isFaulty).length;
  if (faulty) return `! ${faulty} of ${signal.channels} channels need care.`;
  return `✓ All ${signal.channels} channels are good.`;
}

function renderChoice(/** @type {string[]} */ movements) {
  if (pickedAmong !== JSON.stringify(movements)) {
    pickedAmong = JSON.stringify(movements);
    const inOrder = new Set([...TELLING.filter((name) => movements.includes(name)), ...movements]);
    picked = new Set([...inOrder].slice(0, USUAL_COUNT));
  }
  fillChips(
    "recalibrated-movements",
    movements,
    (name) => picked.has(name),
    (name) => toggle(picked, name),
  );
}

/** The last result, unless it is from before the first screen chose a model. */
function freshResult(/** @type {Known} */ known) {
  const result = currentResult(known, "recalibrate");
  return (result?.number ?? 0) > staleUpTo ? result : undefined;
}

/** Why this model cannot be recalibrated, if it cannot. */
function lackOf(/** @type {Card | undefined} */ card, /** @type {Known} */ { state, library }) {
  if (card?.summary.targets.length) return "Continuous control needs a new calibration instead.";
  if (card) return warnIfForeign(card) || undefined;
  if (!state.chain.model) return "Pick a wearer under Start, or train and use a model first.";
  return `Copy the running model into ${library.folder}/models, and use it from Models.`;
}

export function render(/** @type {Known} */ known) {
  const { chain, task, finished, last_task } = known.state;
  if (isNewlyChosen) staleUpTo = finished;
  const result = freshResult(known);
  // Once any model has been put to use, that is the one to go on from.
  if (result?.outcome || (last_task === "deploy" && finished > staleUpTo)) chooseModel("");
  const card = cardById(known.library, chosen) ?? runningCard(known);
  const isWelcome = card?.person && !warnIfForeign(card);
  write("recalibrate-title", isWelcome ? `Welcome back, ${card.person}` : "Recalibrate");
  write("recalibrated-model", card ? `Your model: ${historyOf(card)}` : "");
  write("signal-check", checkSignal(chain));
  const movements = moving(card?.summary.movements ?? []);
  renderChoice(movements);
  const start = button("start-recalibration");
  start.disabled = Boolean(task || warnIfForeign(card)) || !picked.size;
  start.classList.toggle("primary", !result?.outcome);
  write(
    "start-recalibration",
    task === "recalibrate" ? "Fitting…" : result ? "Start again" : "Start",
  );
  start.onclick = () =>
    post("recalibrate", {
      model: card?.id,
      movements: movements.filter((name) => picked.has(name)),
      checks_holds: true,
    });
  if (isNewlyChosen) start.focus();
  isNewlyChosen = false;

  const error = result?.error ? `The model was not changed: ${result.error}.` : lackOf(card, known);
  const warnings = (result?.outcome?.warnings ?? []).map(asSentence);
  writeResult("recalibrate-result", { error, outcome: { message: "", warnings } });
  renderOutcome(result?.outcome, known);
  renderCue(known);
}
