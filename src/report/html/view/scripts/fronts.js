// The shapes that signals take as they travel. A front is the path of one bit: where it is after each delay.

import { clamp } from "./search.js";

/** @import { Band } from "./layout.js" */
/** @import { Signal, Station } from "./scene.js" */
/** @import { Viewport } from "./viewport.js" */

/** @typedef {{delay: number, y: number}[]} Front */

/** A front on a cable that is not drawn to scale bends at so many stations at most. */
const MOST_BENDS = 32;

/**
 * The steps from 0 to `last` at which a front may bend, in order.
 * @param {Band} band
 * @param {number} last
 * @param {number[]} needed
 */
function bends(band, last, needed) {
  const steps = [0, last, ...needed.filter((step) => step <= last)];
  const stride = Math.ceil(band.rows / MOST_BENDS);
  if (!band.isToScale) for (let step = stride; step < last; step += stride) steps.push(step);
  return [...new Set(steps)].sort((one, other) => one - other);
}

/**
 * From the top of a bus to the bottom, by way of the sender.
 * @param {Band} band
 * @param {Station} sender
 * @returns {Front}
 */
export function busFront(band, sender) {
  const { offsets } = band.lane.network;
  const at = (/** @type {number} */ row) => ({
    delay: Math.abs(offsets[row] - offsets[sender.position]),
    y: band.y(row),
  });
  return bends(band, offsets.length - 1, [sender.position]).map(at);
}

/**
 * Down a ring from one station to another, or once round if they are the same: two fronts if it wraps.
 * @param {Band} band
 * @param {Station} from
 * @param {Station} to
 * @param {Station[]} delayed
 */
export function ringFronts(band, from, to, delayed = []) {
  const { offsets, reach, preemptedDelay } = band.lane.network;
  const count = offsets.length;
  const stepsTo = (/** @type {Station} */ station) => (station.position - from.position + count) % count;
  const [last, halts] = [stepsTo(to) || count, delayed.map(stepsTo)];
  /** @type {Front[]} */ const fronts = [[]];
  let halted = 0;
  for (const step of bends(band, last, [count - from.position, ...halts])) {
    const row = from.position + step;
    const delay = offsets[row % count] + (row >= count ? reach : 0) - offsets[from.position] + halted;
    if (row === count) {
      fronts[0].push({ delay, y: band.y(count) });
      fronts.push([]);
    }
    const [front, y] = [fronts[fronts.length - 1], band.y(row % count)];
    front.push({ delay, y });
    if (step < last && halts.includes(step)) {
      front.push({ delay: delay + preemptedDelay, y });
      halted += preemptedDelay;
    }
  }
  return fronts.filter((front) => front.length > 1);
}

/**
 * Everywhere that a signal goes.
 * @param {Band} band
 * @param {Signal} signal
 * @returns {Front[]}
 */
export function signalFronts(band, signal) {
  const { shape } = band.lane.network;
  if (shape === "bus") return [busFront(band, signal.station)];
  if (shape === "ring") return ringFronts(band, signal.station, signal.cutBy ?? signal.station, signal.delayed);
  const [y, half] = [band.serverY(signal.server), Math.min(14, (0.4 * band.cableHeight) / band.rows)];
  return [
    [
      { delay: 0, y: y - half },
      { delay: 0, y: y + half },
    ],
  ];
}

/**
 * The area between the bits that leave at two times.
 * @param {Viewport} view
 * @param {Front[]} fronts
 * @param {number} start
 * @param {number} end
 */
export function sweptArea(view, fronts, start, end, path = new Path2D()) {
  for (const front of fronts) {
    const longest = Math.max(front[0].delay, front[front.length - 1].delay);
    const [first, last] = [start, end].map((time) =>
      clamp(time, view.from - view.span - longest, view.until + view.span),
    );
    path.moveTo(view.x(first + front[0].delay), front[0].y);
    for (const { delay, y } of front) path.lineTo(view.x(first + delay), y);
    for (const { delay, y } of [...front].reverse()) path.lineTo(view.x(last + delay), y);
    path.closePath();
  }
  return path;
}

/**
 * The part of a front up to some delay.
 * @param {Front} front
 * @param {number} most
 * @returns {Front}
 */
export function frontUntil(front, most) {
  const past = front.findIndex((point) => point.delay > most);
  if (past <= 0) return past < 0 ? front : [];
  const [before, after] = [front[past - 1], front[past]];
  const y = before.y + ((after.y - before.y) * (most - before.delay)) / (after.delay - before.delay);
  return [...front.slice(0, past), { delay: most, y }];
}
