// The cues of a calibration or a recalibration.

import { post } from "./api.js";
import { button, byId, label, progress, show, write } from "./dom.js";
import { showPose } from "./hand.js";

let isPaused = false;

button("pause").onclick = () => post("pause", { is_paused: !isPaused });
button("redo").onclick = () => post("redo");
button("cancel").onclick = () => post("cancel");

/** With no cues under way, the hand shows `otherwise`. */
export function renderCue(/** @type {Known} */ { state: { cue }, setup }, otherwise = "rest") {
  show("cue", cue);
  const movement = cue ? (cue.movement ?? "rest") : otherwise;
  showPose(setup, movement, cue?.phase === "hold", cue?.effort ?? 1);
  if (!cue) return;
  show("cue-target", cue.effort !== null);
  progress("cue-effort").value = cue.effort ?? 0;
  isPaused = cue.phase === "paused";
  const words = {
    hold: cue.effort === null ? "Hold" : "Follow",
    relax: cue.movement ? "Relax. Next:" : "Relax",
    paused: `${cue.reason}. Next:`,
  };
  write("cue-phase", words[cue.phase]);
  write("cue-movement", label(cue.movement ?? "done"));
  write("cue-count", `${cue.step} of ${cue.steps} recorded`);
  write("pause", isPaused ? "Go on" : "Pause");
  write("redo", cue.phase === "hold" ? "Redo this one" : "Redo the last");
  button("redo").disabled = cue.phase !== "hold" && cue.step === 0;
  byId("cue").classList.toggle("holding", cue.phase === "hold");
  progress("cue-time").value = isPaused ? 0 : 1 - cue.left_s / cue.length_s;
}
