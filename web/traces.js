// Draws signal traces on a canvas, each in a lane of its own, over an axis of time.

import { fitToScreen } from "./canvas.js";

const SPAN_S = 5;
const SIDE_MARGIN_PX = 14;
/** The list of channels beside the canvas leaves the same room, in views.css. */
const AXIS_HEIGHT_PX = 24;
/** A trace reaches this share of its lane's height from the middle, so that none touch. */
const REACH = 0.48;
const COLOURS = { good: "#0b6e8a", faulty: "#c2221d", grid: "#e6ebee", label: "#566570" };

/**
 * The values run from -1 to 1, the oldest first, and null leaves a gap.
 * @typedef {{values: (number | null)[], isFaulty: boolean}} Lane
 */
/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/** Where a time lies. The present is 0, at the right edge. */
function xOf(/** @type {Box} */ box, /** @type {number} */ timeS) {
  return box.left + box.width * (1 + timeS / SPAN_S);
}

function drawAxis(/** @type {CanvasRenderingContext2D} */ context, /** @type {Box} */ box) {
  context.font = "12px system-ui, sans-serif";
  context.textAlign = "center";
  context.textBaseline = "middle";
  for (let second = -SPAN_S; second <= 0; second++) {
    const x = Math.round(xOf(box, second));
    context.fillStyle = COLOURS.grid;
    context.fillRect(x, box.top, 1, box.height);
    context.fillStyle = COLOURS.label;
    context.fillText(`${second} s`.replace("-", "−"), x, box.height + AXIS_HEIGHT_PX / 2);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Box} box
 * @param {Lane} lane
 * @param {number} stepS
 */
function drawLane(context, box, { values, isFaulty }, stepS) {
  context.beginPath();
  let isJoined = false;
  for (const [index, value] of values.entries()) {
    const timeS = (index - values.length) * stepS;
    if (value === null || timeS < -SPAN_S) {
      isJoined = false;
      continue;
    }
    const x = xOf(box, timeS);
    const y = box.top + box.height * (0.5 - REACH * value);
    if (isJoined) context.lineTo(x, y);
    else context.moveTo(x, y);
    isJoined = true;
  }
  context.strokeStyle = isFaulty ? COLOURS.faulty : COLOURS.good;
  context.stroke();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Lane[]} lanes
 * @param {number} stepS The time from one value to the next.
 */
export function drawTraces(canvas, lanes, stepS) {
  const context = canvas.getContext("2d");
  if (!context || !fitToScreen(canvas)) return;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth + 1, canvas.clientHeight + 1);
  context.lineJoin = "bevel";
  const plot = {
    left: SIDE_MARGIN_PX,
    top: 0,
    width: canvas.clientWidth - 2 * SIDE_MARGIN_PX,
    height: canvas.clientHeight - AXIS_HEIGHT_PX,
  };
  drawAxis(context, plot);
  const height = plot.height / lanes.length;
  for (const [index, lane] of lanes.entries()) {
    drawLane(context, { ...plot, top: index * height, height }, lane, stepS);
  }
}
