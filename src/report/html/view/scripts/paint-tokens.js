// The free token, walking its ring.

import { frontUntil, ringFronts } from "./fronts.js";
import { AREAS, LINES, paintLine } from "./looks.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Walk } from "./scene.js" */
/** @import { Viewport } from "./viewport.js" */

/** Laps narrower than this would merge, so they are drawn as a tint. */
const NARROWEST_LAP = 4;

/**
 * @param {Viewport} view
 * @param {Band} band
 */
export const areLapsVisible = (view, band) => view.pixels(band.lane.network.span) >= NARROWEST_LAP;

/**
 * The stretches of a walk that are in sight, as points on the canvas.
 * @param {Viewport} view
 * @param {Band} band
 * @param {Walk} walk
 */
function walkLegs(view, band, walk) {
  const lap = band.lane.circuits.at(walk.start).reach;
  // A ring that bypasses its stations may have next to no latency.
  if (view.pixels(lap) < 0.5 && walk.end - walk.start > 8 * lap) return [];
  const fronts = ringFronts(band, walk.station, band.rows, walk.start);
  const legs = [];
  const first = Math.max(0, Math.floor((view.from - walk.start) / lap));
  const laps = Math.ceil((Math.min(walk.end, view.until) - walk.start) / lap) - first;
  for (let count = 0; count < laps; count += 1) {
    const start = walk.start + (first + count) * lap;
    for (const front of fronts) {
      const leg = frontUntil(front, walk.end - start).map(({ delay, y }) => ({ x: view.x(start + delay), y }));
      if (leg.length > 1) legs.push(leg);
    }
  }
  return legs;
}

/** @param {{x: number, y: number}[][]} legs */
function legsPath(legs) {
  const path = new Path2D();
  for (const leg of legs) leg.forEach(({ x, y }, index) => (index === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
  return path;
}

/**
 * @param {Viewport} view
 * @param {Band} band
 * @param {Walk} walk
 */
export const walkPath = (view, band, walk) => legsPath(walkLegs(view, band, walk));

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintWalks(brush, band) {
  const { context, view } = brush;
  for (const walk of band.lane.walks.overlapping(view.from, view.until)) {
    const look = walk.priority > 0 || walk.reservation > 0 ? LINES.raised : LINES.token;
    const lap = band.lane.circuits.at(walk.start).reach;
    if (view.pixels(lap) < NARROWEST_LAP && walk.end - walk.start > 2 * lap) {
      tintWalk(brush, band, walk, look === LINES.token ? AREAS.circling : AREAS.circlingRaised);
      continue;
    }
    const legs = walkLegs(view, band, walk);
    const isDense = look === LINES.token && view.pixels(lap) < 40 && legs.length > 4;
    if (isDense) tintWalk(brush, band, walk, AREAS.circling);
    paintLine(context, legsPath(legs), isDense ? { ...look, colour: `${look.colour}66` } : look);
    if (band.lane.network.hasPriority) labelWalk(brush, walk, legs, look.colour);
  }
}

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {Walk} walk
 * @param {{fill: string}} look
 */
function tintWalk({ context, view }, band, walk, look) {
  const left = view.nearX(walk.start);
  context.fillStyle = look.fill;
  context.fillRect(left, band.cableTop, view.nearX(walk.end) - left, band.cableHeight);
}

/**
 * @param {Brush} brush
 * @param {Walk} walk
 * @param {{x: number, y: number}[][]} legs
 * @param {string} colour
 */
function labelWalk({ view, label }, walk, legs, colour) {
  for (const leg of legs) {
    const [first, last] = [leg[0], leg[leg.length - 1]];
    const [x, y] = [(first.x + last.x) / 2, (first.y + last.y) / 2];
    if (last.y - first.y < 18 || x < view.left + 20 || x > view.right - 40) continue;
    label(`P${walk.priority} R${walk.reservation}`, x + 21, y, colour);
    return;
  }
}
