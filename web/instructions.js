// What to do for each movement, in one sentence for somebody who has never seen EMG.

import { DIGITS, digitsOf } from "./cue_views.js";
import { asSentence } from "./dom.js";

/** None has a capital or a full stop, so that they can be joined. */
const CLAUSES = new Map(
  Object.entries({
    rest: "let your hand go limp, with the fingers loosely curled and no effort at all",
    hand_open: "straighten your fingers and thumb and spread them wide",
    hand_close: "make a fist with the thumb outside, firmly but without straining",
    pinch: "press the tips of your thumb and index finger together",
    tripod:
      "press the tips of your thumb, index and middle finger together, as if holding a marble",
    key_grip: "press your thumb on the side of your curled index finger, as if holding a key",
    point: "point with your index finger and curl the others into your palm",
    thumb_abduction: "move your straight thumb out in front of your palm, as if to take a glass",
    wrist_flexion: "bend your wrist so that your palm moves towards the inside of your forearm",
    wrist_extension: "bend your wrist back, as if signalling someone to stop",
    wrist_radial: "tilt your hand sideways at the wrist, towards your thumb",
    wrist_ulnar: "tilt your hand sideways at the wrist, towards your little finger",
    pronation: "turn your forearm so that your palm faces the floor",
    supination: "turn your forearm so that your palm faces the ceiling",
    snap: "snap your fingers once, and then let your hand go limp",
    ignore:
      "do everyday things that must not move the robot hand, such as typing, writing and reaching",
  }),
);
const GENERAL = "Make the movement that is named, with moderate effort and the same way each time.";

const LIST = new Intl.ListFormat("en-GB");

/** Such as "thumb and index finger", or "ring and little fingers". */
function nameDigits(/** @type {string[]} */ digits) {
  const fingers = digits.filter((digit) => digit !== "thumb");
  const noun = ["", " finger"][fingers.length] ?? " fingers";
  return LIST.format(DIGITS.filter((digit) => digits.includes(digit))) + noun;
}

function clauseFor(/** @type {string} */ movement) {
  const listed = digitsOf(movement);
  if (!listed) return CLAUSES.get(movement);
  const named = nameDigits(listed.digits);
  const only = listed.digits.length < DIGITS.length ? "only " : "";
  if (listed.verb === "flex") return `curl ${only}your ${named} in towards your palm`;
  if (named === "thumb") return "stretch only your thumb out to the side, as for a thumbs-up";
  return `straighten and lift ${only}your ${named}`;
}

export function instructionFor(/** @type {string} */ movement) {
  const clauses = movement.split("+").map((part) => clauseFor(part.trim()));
  if (clauses.includes(undefined)) return GENERAL;
  return asSentence(clauses.join(", and at the same time "));
}
