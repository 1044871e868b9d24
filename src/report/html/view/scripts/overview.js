// A strip of the whole window: how dense its events are, when its faults are, and which part is in sight.

import { freshContext } from "./dom.js";
import { ACCENT, FAULT, INK, MUTED, FONT, WASH } from "./looks.js";
import { clamp, countBefore } from "./search.js";

/** @import { State } from "./state.js" */

/**
 * @param {HTMLElement} canvas
 * @param {State} state
 */
export function attachOverview(canvas, state) {
  const { view } = state;
  const travel = (/** @type {PointerEvent} */ event) => {
    if (event.buttons === 0) return;
    canvas.setPointerCapture(event.pointerId);
    const time = view.earliest + ((event.offsetX - view.left) / view.width) * (view.latest - view.earliest);
    view.show(time - view.span / 2, view.span);
    state.changed();
  };
  canvas.addEventListener("pointerdown", travel);
  canvas.addEventListener("pointermove", travel);
  state.onChange(() => paintOverview(canvas, state));
}

/**
 * @param {HTMLElement} canvas
 * @param {State} state
 */
function paintOverview(canvas, { view, scene, time }) {
  const context = freshContext(canvas);
  const height = canvas.clientHeight - 2;
  const step = (view.latest - view.earliest) / view.width;
  const x = (/** @type {number} */ time) => view.left + (time - view.earliest) / step;
  const before = (/** @type {number} */ column) =>
    countBefore(scene.moments, (moment) => moment.time < view.earliest + column * step);
  const counts = Array.from({ length: Math.ceil(view.width / 2) }, (_, bar) => before(2 * bar + 2) - before(2 * bar));
  const most = Math.max(1, ...counts);
  context.fillStyle = WASH;
  context.fillRect(view.left, 0, view.width, height);
  context.fillStyle = "#aab4c0";
  counts.forEach((count, bar) => context.fillRect(view.left + 2 * bar, height, 2, -Math.ceil((height * count) / most)));
  context.fillStyle = FAULT;
  for (const { start, end } of scene.faults) {
    const [from, until] = [start, end].map((time) => x(clamp(time, 0, view.latest)));
    context.fillRect(from, 0, until - from, 4);
    context.fillRect(Math.round(from) - 1, 0, 2, 11);
  }

  const [left, width] = [x(view.from), Math.max(3, view.span / step)];
  context.fillStyle = `${ACCENT}22`;
  context.fillRect(left, 0, width, height);
  context.strokeStyle = ACCENT;
  context.strokeRect(Math.round(left) + 0.5, 0.5, Math.round(width), height);
  context.fillStyle = INK;
  context.fillRect(x(time), 0, 1, height);
  Object.assign(context, { font: FONT, fillStyle: MUTED, textAlign: "right", textBaseline: "middle" });
  context.fillText("window", view.left - 8, height / 2);
}
