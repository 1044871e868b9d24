// The mouse and fingers on the diagram: drag, pinch, wheel, hover and click.

import { byId } from "./dom.js";
import { pick } from "./pick.js";
import { clamp } from "./search.js";

/** @import { Brush, Diagram } from "./diagram.js" */

/** A press that moves no further than this, in pixels, is a click. */
const CLICK_SLACK = 4;

/** @param {Diagram} diagram */
export function attachPointer({ canvas, brush }) {
  /** @type {Map<number, {x: number, y: number}>} */ const pressed = new Map();
  let moved = 0;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    moved = pressed.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pressed.get(event.pointerId), { x: event.offsetX, y: event.offsetY }];
    if (!before) return showTip(brush, canvas, now.x, now.y);
    moved += Math.hypot(now.x - before.x, now.y - before.y);
    const other = [...pressed.values()].find((point) => point !== before);
    pressed.set(event.pointerId, now);
    if (moved > CLICK_SLACK) drag(brush, before, now, other);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && moved <= CLICK_SLACK) choose(brush, event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("pointerleave", hideTip);
  canvas.addEventListener("wheel", (event) => turnWheel(brush, event), { passive: false });
  brush.state.onChange(hideTip);
}

function hideTip() {
  byId("tip").hidden = true;
}

/**
 * @param {Brush} brush
 * @param {HTMLElement} canvas
 * @param {number} x
 * @param {number} y
 */
function showTip(brush, canvas, x, y) {
  const [tip, found] = [byId("tip"), pick(brush, x, y)];
  canvas.style.cursor = typeof found?.frame === "number" ? "pointer" : "";
  tip.hidden = !found;
  if (!found) return;
  tip.textContent = found.lines.join("\n");
  const isLow = y + 18 + tip.offsetHeight > canvas.clientHeight;
  tip.style.left = `${clamp(x + 12, 0, canvas.clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${isLow ? y - 10 - tip.offsetHeight : y + 18}px`;
}

/**
 * @param {Brush} brush
 * @param {{x: number, y: number}} before
 * @param {{x: number, y: number}} now
 * @param {{x: number, y: number} | undefined} other a second finger, which makes it a pinch
 */
function drag({ view, state }, before, now, other) {
  if (other) {
    const apart = (/** @type {{x: number}} */ point) => Math.max(20, Math.abs(point.x - other.x));
    view.zoom(apart(now) / apart(before), view.timeAt(other.x));
  } else {
    view.panBy(before.x - now.x);
    view.scrollBy(before.y - now.y);
  }
  state.changed();
}

/**
 * @param {Brush} brush
 * @param {number} x
 * @param {number} y
 */
function choose(brush, x, y) {
  const { view, state } = brush;
  const found = pick(brush, x, y);
  if (found?.moment) state.goTo(found.moment);
  else if (x >= view.left) state.putCursor(view.timeAt(x));
  state.frame = found?.frame ?? state.frame;
  state.changed();
}

/**
 * @param {Brush} brush
 * @param {WheelEvent} event
 */
function turnWheel({ view, state }, event) {
  event.preventDefault();
  const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode === 0 ? 1 : 30));
  // With Shift, browsers may report the wheel as a sideways one.
  if (event.shiftKey) view.spreadBy(2 ** (-(down || across) / 300), event.offsetY);
  else if (Math.abs(across) > Math.abs(down)) view.panBy(across);
  else if (event.offsetX < view.left) view.scrollBy(down);
  else view.zoom(2 ** (-down / (event.ctrlKey ? 60 : 240)), view.timeAt(event.offsetX));
  state.changed();
}
