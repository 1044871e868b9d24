// Faults that last: along the stations that they strike, across a cut cable, or over a noisy one.

import { AREAS, FAULT, LINES, paintArea, paintLine } from "./looks.js";
import { shortened } from "./paint-axes.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Fault } from "./faults.js" */
/** @import { Band } from "./layout.js" */

/**
 * Its key among the areas or the lines.
 * @param {Fault} fault
 */
export const faultLook = ({ kind }) => (["noise", "cut", "drift"].includes(kind) ? kind : "fault");

/**
 * The faults in sight on a lane, each with how far down the page its lines lie. Noise has none.
 * @param {Brush} brush
 * @param {Band} band
 */
export function drawnFaults({ view }, band) {
  return band.lane.faults.overlapping(view.from, view.until).map((fault) => {
    const struck = fault.kind === "noise" ? [] : fault.stations.filter(({ lane }) => lane === band.lane);
    return {
      fault,
      rows: struck.map(({ position }) => (fault.kind === "cut" ? band.cutY(position) : band.y(position))),
    };
  });
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintFaults(brush, band) {
  const { context, view, label } = brush;
  const thickest = Math.max(2, (0.9 * band.cableHeight) / band.rows);
  for (const { fault, rows } of drawnFaults(brush, band)) {
    // However short, a fault can be seen.
    const left = view.nearX(fault.start);
    const right = Math.max(view.nearX(fault.end), left + 2);
    const path = new Path2D();
    if (fault.kind === "noise") {
      path.rect(left, band.cableTop, right - left, band.cableHeight);
      paintArea(context, path, AREAS.noise);
    } else {
      for (const y of rows) {
        path.moveTo(left, y);
        path.lineTo(right, y);
      }
      const look = LINES[faultLook(fault)];
      paintLine(context, path, { ...look, width: Math.min(look.width, thickest) });
    }
    const [from, until] = [Math.max(left, view.left), Math.min(right, view.right)];
    const whole = `${fault.name}: ${fault.effect}`;
    const text = whole.length * 6.2 < until - from ? whole : shortened(fault.name, 24);
    label(text, (from + until) / 2, rows.length > 0 ? rows[0] - 10 : band.cableTop + 10, FAULT);
  }
}
