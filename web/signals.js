// Every channel, scrolling, with its health.

import { byId, fill, make, select, show, write } from "./dom.js";
import { renderSteering } from "./steering.js";

const SPAN_S = 5;
/** A scale follows a stronger signal at once, and a weaker one over about this long. */
const SHRINKING_MS = 8000;
const plot = byId("traces");
/** @type {number[]} */
let scales = [];
let [scaledAt, scaledFor] = [0, ""];

export const query = () => `?traces=${select("stage").value}&first_channel=${select("channel-page").value || 0}`;

/** A trace about its own middle, since raw signals can have a large offset, and how far it reaches from there. */
function centred(/** @type {(number | null)[]} */ trace) {
  const known = trace.filter((value) => value !== null);
  const middle = known.reduce((sum, value) => sum + value, 0) / known.length;
  const reach = known.reduce((most, value) => Math.max(most, Math.abs(value - middle)), 0);
  return { values: trace.map((value) => (value === null ? null : value - middle)), reach };
}

function drawTraces(/** @type {Traces} */ { first, slot_s, channels }, /** @type {string[]} */ health) {
  const traces = channels.map(centred);
  const isBad = (/** @type {number} */ at) => (health[first + at] ?? "good") !== "good";
  const kept = scaledFor === query() ? Math.exp((scaledAt - performance.now()) / SHRINKING_MS) : 0;
  scales = traces.map(({ reach }, at) => Math.max(reach, kept * (scales[at] ?? 0), Number.MIN_VALUE));
  [scaledAt, scaledFor] = [performance.now(), query()];
  // A faulty channel must not flatten the others.
  const shared = Math.max(0, ...scales.filter((_, at) => !isBad(at)));
  const scaleOf = (/** @type {number} */ at) => Math.max(scales[at], select("scaling").value === "own" ? 0 : shared);
  /** @type {Plotly.Data[]} */
  const lines = traces.map(({ values }, at) => ({
    mode: "lines",
    x: values.map((_, point) => ((point - values.length) * slot_s) / 2),
    y: values.map((value) => (value === null ? null : (0.48 * value) / scaleOf(at) - at)),
    line: { width: 1, color: isBad(at) ? "#c2221d" : "#0b6e8a", simplify: false },
  }));
  const layout = {
    width: plot.clientWidth,
    height: plot.clientHeight,
    margin: { l: 14, r: 14, t: 0, b: 24 },
    showlegend: false,
    xaxis: { range: [-SPAN_S, 0], ticksuffix: " s", zeroline: false },
    yaxis: { range: [0.5 - Math.max(1, traces.length), 0.5], visible: false },
  };
  Plotly.react(plot, lines, layout, { staticPlot: true });
  const rows = traces.map((_, at) => [first + at + 1, health[first + at] ?? "", Number(scaleOf(at).toPrecision(2))]);
  fill("channels", rows, () =>
    rows.map(([number, state, scale], at) =>
      make(
        "li",
        {},
        make("b", {}, `${number}`),
        make("span", { className: isBad(at) ? "bad" : "good" }, `${state}`),
        make("span", { className: "quiet" }, Number(scale) > Number.MIN_VALUE ? `±${scale}` : ""),
      ),
    ),
  );
}

function describe(/** @type {NonNullable<Chain["signal"]>} */ signal) {
  const { channels, rate_hz, measured_rate_hz, lost_samples, health } = signal;
  const faulty = health.flatMap((state, at) => (state === "good" ? [] : [at + 1]));
  return [
    `${channels} ${channels === 1 ? "channel" : "channels"} at ${Number(rate_hz.toFixed(2))} Hz`,
    measured_rate_hz === null ? "measuring the rate" : `${measured_rate_hz.toFixed(0)} Hz measured`,
    `${lost_samples} samples lost`,
    ...(faulty.length ? [`check ${faulty.slice(0, 16).join(", ")}${faulty.length > 16 ? " and more" : ""}`] : []),
    ...(health.length ? [] : ["nothing comes from the preprocessor"]),
  ].join(" · ");
}

export function render(/** @type {Known} */ known) {
  const { chain, traces } = known.state;
  const [count, shown] = [chain.signal?.channels ?? 0, known.setup.channels_shown];
  write("signal-facts", chain.signal ? describe(chain.signal) : "No signal is coming on emg/raw.");
  show("channel-page", count > shown);
  fill("channel-page", count, () =>
    Array.from({ length: Math.ceil(count / shown) }, (_, page) => page * shown).map(
      (first) => new Option(`Channels ${first + 1} to ${Math.min(count, first + shown)}`, `${first}`),
    ),
  );
  if (traces) drawTraces(traces, chain.signal?.health ?? []);
  renderSteering(known);
}
