// The frames that a network holds, over time, below its cable.

import { FONT, MUTED } from "./looks.js";
import { countBefore } from "./search.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Lane } from "./scene.js" */

/**
 * The most frames held during each of so many equal steps.
 * @param {Lane} lane
 * @param {number} from
 * @param {number} step
 * @param {number} count
 */
function peakLoads({ load }, from, step, count) {
  let next = countBefore(load, (change) => change.time <= from);
  return Array.from({ length: count }, (_, column) => {
    let peak = load[next - 1]?.held ?? 0;
    for (const end = from + (column + 1) * step; next < load.length && load[next].time <= end; next += 1) {
      peak = Math.max(peak, load[next].held);
    }
    return peak;
  });
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintLoad({ context, view, state }, band) {
  const columns = Math.max(0, Math.ceil(Math.min(view.width, view.pixels(state.scene.end - view.from))));
  const peaks = peakLoads(band.lane, view.from, view.span / view.width, columns);
  const highest = Math.max(0, ...peaks);
  const floor = band.loadTop + band.loadHeight;
  context.fillStyle = "#b9c2cd";
  context.fillRect(view.left, floor, view.width, 1);
  let start = 0;
  peaks.forEach((peak, column) => {
    if (peaks[column + 1] === peak) return;
    const height = Math.ceil((peak / Math.max(1, highest)) * band.loadHeight);
    context.fillRect(view.left + start, floor - height, column + 1 - start, height);
    start = column + 1;
  });
  context.font = FONT;
  context.textAlign = "right";
  context.fillStyle = MUTED;
  context.fillText("in system", view.left - 8, band.loadTop + 9);
  context.fillText(`peak ${highest.toLocaleString("en")}`, view.left - 8, band.loadTop + 22);
}
