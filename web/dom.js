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

export const button = (/** @type {string} */ id) => byId(id, HTMLButtonElement);
export const input = (/** @type {string} */ id) => byId(id, HTMLInputElement);
export const select = (/** @type {string} */ id) => byId(id, HTMLSelectElement);
export const progress = (/** @type {string} */ id) => byId(id, HTMLProgressElement);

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

/** Shows an element only while it has something to say. */
export function announce(/** @type {string} */ id, /** @type {string | null | undefined} */ text) {
  write(id, text ?? "");
  show(id, text);
}

/** @type {Map<string, string>} */
const filledFrom = new Map();

/**
 * Builds an element's children anew when `data` has changed. A button that was replaced would lose its click.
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
  const chip = (/** @type {string} */ name) =>
    make("button", { type: "button", onclick: () => press(name) }, label(name));
  fill(id, names, () => names.map(chip));
  for (const [at, name] of names.entries()) byId(id).children[at].ariaPressed = String(isPressed(name));
}

export function toggle(/** @type {Set<string>} */ set, /** @type {string} */ name) {
  if (!set.delete(name)) set.add(name);
}

export function writeResult(/** @type {string} */ id, /** @type {Result | undefined} */ result) {
  write(id, result?.error ?? [result?.outcome?.message ?? "", ...(result?.outcome?.warnings ?? [])].join("\n"));
  byId(id).classList.toggle("bad", Boolean(result?.error));
}

export const label = (/** @type {string} */ movement) => movement.replaceAll("_", " ");
export const percent = (/** @type {number | null} */ share, digits = 0) =>
  share === null ? "–" : `${(100 * share).toFixed(digits)}%`;
export const seconds = (/** @type {number | null} */ time) => (time === null ? "–" : `${time.toFixed(2)} s`);
