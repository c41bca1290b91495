// Saving a test's file from the console's data folder.

import { request } from "./api.js";
import { announce, button, make } from "./dom.js";

async function download(/** @type {string} */ file) {
  const response = await request(`tests/${encodeURIComponent(file)}`);
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: file }).click();
  URL.revokeObjectURL(href);
}

export function offerDownload(/** @type {string} */ id, /** @type {string} */ file) {
  button(id).onclick = () => download(file).catch((error) => announce("refusal", `${error}`));
}
