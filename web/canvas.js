// Keeps a canvas sharp.

/** Gives a canvas one pixel for each of the screen's, and says whether it has any. */
export function fitToScreen(/** @type {HTMLCanvasElement} */ canvas) {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  // Setting a size clears the canvas, even if it is the same.
  if (canvas.width !== width) canvas.width = width;
  if (canvas.height !== height) canvas.height = height;
  return width > 0 && height > 0;
}
