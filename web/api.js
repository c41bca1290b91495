// Requests to the console node.

import { announce } from "./dom.js";

const PATIENCE_MS = 3000;

// The token leaves the address, so that it is in no bookmark or screenshot.
const given = new URLSearchParams(location.search).get("token");
if (given !== null) {
  sessionStorage.setItem("token", given);
  history.replaceState(null, "", location.pathname + location.hash);
}

/** The server has answered, and said no. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {object} [posted]
 */
export async function request(path, posted) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/${path}`, {
    method: posted ? "POST" : "GET",
    headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    body: JSON.stringify(posted),
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}

/** Gives an order, and says whether it was taken. If not, it shows why. */
export async function order(/** @type {string} */ name, details = {}) {
  try {
    await request("orders", { order: name, ...details });
    announce("refusal", "");
    return true;
  } catch (error) {
    const reason = error instanceof Refusal ? error.message : "the console did not answer";
    announce("refusal", `Could not ${name}: ${reason}.`);
    return false;
  }
}
