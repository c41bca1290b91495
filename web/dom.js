// Helpers for the page. Whatever comes from the server or a user goes in as text, never as markup.

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? Element))) throw new Error(`the page has no fitting #${id}`);
  return /** @type {T} */ (/** @type {Element} */ (found));
}

export function button(/** @type {string} */ id) {
  return byId(id, HTMLButtonElement);
}

export function input(/** @type {string} */ id) {
  return byId(id, HTMLInputElement);
}

export function select(/** @type {string} */ id) {
  return byId(id, HTMLSelectElement);
}

export function progress(/** @type {string} */ id) {
  return byId(id, HTMLProgressElement);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves text that has not changed alone, so that it can be selected and is announced once. */
export function write(/** @type {string} */ id, /** @type {string} */ text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function show(/** @type {string} */ id, /** @type {unknown} */ isShown) {
  byId(id).hidden = !isShown;
}

/** Messages quote names in backticks, as for a terminal. */
export function plain(/** @type {string} */ message) {
  return message.replace(/`([^`]*)`/g, (_, name) => `“${isStandard(name) ? label(name) : name}”`);
}

/** Gives a clause, such as a warning that was written for a terminal, its capital and its full stop. */
export function asSentence(/** @type {string} */ clause) {
  const stop = clause.endsWith(".") ? "" : ".";
  return `${clause.charAt(0).toUpperCase()}${clause.slice(1)}${stop}`;
}

/** Only such a name is sure to be a movement, and no parameter that must be typed as it stands. */
function isStandard(/** @type {string} */ name) {
  return /^(hand|wrist|flex|extend|key|thumb|not)_/.test(name);
}

/** Shows an element only while it has something to say. */
export function announce(/** @type {string} */ id, /** @type {string | null | undefined} */ text) {
  write(id, plain(text ?? ""));
  show(id, text);
}

/** @type {Map<string, string>} */
const filledFrom = new Map();

/**
 * Builds an element's children anew when `data` has changed. A button that was replaced would lose
 * its click.
 * @template T
 * @param {string} id
 * @param {T} data
 * @param {(data: T) => Node[]} build
 */
export function fill(id, data, build) {
  const key = JSON.stringify(data);
  if (filledFrom.get(id) !== key) byId(id).replaceChildren(...build(data));
  filledFrom.set(id, key);
}

export function fillOptions(/** @type {string} */ id, /** @type {string[]} */ values) {
  fill(id, values, () => values.map((value) => new Option(value, value)));
}

/**
 * A button for each movement.
 * @param {string} id
 * @param {string[]} names
 * @param {(name: string) => boolean} isPressed
 * @param {(name: string) => void} press
 */
export function fillChips(id, names, isPressed, press) {
  fill(id, names, () => names.map((name) => makeButton(label(name), () => press(name))));
  for (const [at, name] of names.entries()) {
    byId(id).children[at].ariaPressed = String(isPressed(name));
  }
}

/**
 * @param {string} text
 * @param {() => void} onclick
 * @param {Partial<HTMLButtonElement>} more
 */
export function makeButton(text, onclick, more = {}) {
  return make("button", { type: "button", onclick, ...more }, text);
}

/** Leaves a text field, so that the space bar stops the hand again and does not type. */
export function leaveField() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

export function toggle(/** @type {Set<string>} */ set, /** @type {string} */ name) {
  if (!set.delete(name)) set.add(name);
}

/**
 * @param {string} id
 * @param {{error?: string, outcome?: {message: string, warnings: string[]}} | undefined} result
 */
export function writeResult(id, result) {
  const lines = [result?.outcome?.message, ...(result?.outcome?.warnings ?? [])].filter(Boolean);
  write(id, plain(result?.error ?? lines.join("\n")));
  byId(id).classList.toggle("bad", Boolean(result?.error));
}

export function label(/** @type {string} */ movement) {
  return movement.replaceAll("_", " ").replaceAll("+", " + ");
}

export function percent(/** @type {number | null} */ share, digits = 0) {
  return share === null ? "–" : `${(100 * share).toFixed(digits)}%`;
}

export function seconds(/** @type {number | null} */ time) {
  return time === null ? "–" : `${time.toFixed(2)} s`;
}
