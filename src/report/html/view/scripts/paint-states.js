// Each station's state, as a band below its cable.

import { RULER, STATE_ROW } from "./layout.js";
import { FONT, INK, MUTED, stayColour } from "./looks.js";
import { rowName, shortened } from "./paint-axes.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Stay } from "./scene.js" */

/**
 * The rows in sight.
 * @param {Brush} brush
 * @param {Band} band
 */
function stateRows({ view }, band) {
  const rows = band.lane.states.map((row, index) => ({ ...row, top: band.statesTop + index * STATE_ROW }));
  return rows.filter(({ top }) => top + STATE_ROW > RULER && top < view.bottom);
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintStates(brush, band) {
  const { view } = brush;
  for (const { stays, top } of stateRows(brush, band)) {
    let painted = -Infinity;
    for (const stay of stays.overlapping(view.from, view.until)) {
      const left = Math.max(view.left, Math.round(view.x(stay.start)));
      const right = Math.min(view.right, Math.round(view.nearX(stay.end)));
      // However short, a state takes a pixel, unless another has taken that one.
      if (right <= left && left < painted) continue;
      const [from, until] = [Math.max(left, painted), Math.max(right, left + 1)];
      paintStay(brush, stay, from, top, until - from);
      painted = until;
    }
  }
}

/**
 * @param {Brush} brush
 * @param {Stay} stay
 * @param {number} left
 * @param {number} top
 * @param {number} width
 */
function paintStay({ context }, stay, left, top, width) {
  context.fillStyle = stayColour(stay);
  // A sliver of white parts neighbours of like colours.
  context.fillRect(left, top, width > 6 ? width - 1 : width, STATE_ROW - 2);
  const room = Math.floor((width - 6) / 6.2);
  // A blocking or disabled port's role says nothing more.
  const withRole = stay.role === "root" || stay.role === "designated" ? `${stay.name} · ${stay.role} port` : stay.name;
  const name = withRole.length <= room ? withRole : stay.name;
  if (room < Math.min(3, name.length)) return;
  Object.assign(context, { font: FONT, textAlign: "center", fillStyle: INK });
  context.fillText(shortened(name, room), left + width / 2, top + STATE_ROW / 2 - 0.5, width - 4);
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintStateNames(brush, band) {
  const { context, view } = brush;
  Object.assign(context, { font: FONT, textAlign: "right", fillStyle: MUTED });
  for (const { station, top } of stateRows(brush, band))
    context.fillText(rowName(station), view.left - 8, top + STATE_ROW / 2 - 1);
}
