// The shapes that signals take as they travel. A front is the path of one bit: where it is after each delay.

import { busStretches } from "./faults.js";
import { OUTPUT_ROW } from "./scene.js";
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
 * The delay from a station of a bus to the one in some row.
 * @param {Station} station
 * @param {number} row
 */
export function busDelay({ lane, position }, row) {
  const { offsets, stubs } = lane.network;
  return row === position ? 0 : Math.abs(offsets[row] - offsets[position]) + stubs[row] + stubs[position];
}

/**
 * From the top of a bus to the bottom, by way of the sender.
 * @param {Band} band
 * @param {Station} sender
 * @returns {Front}
 */
export function busFront(band, sender) {
  const { offsets, reach, span } = band.lane.network;
  const { position } = sender;
  const needed = [position];
  // Stubs bend a front at every station, and most of all beside its sender.
  if (span > reach) needed.push(Math.max(0, position - 1), position + 1);
  if (span > reach && offsets.length <= 4 * MOST_BENDS) needed.push(...offsets.keys());
  return bends(band, offsets.length - 1, needed).map((row) => ({ delay: busDelay(sender, row), y: band.y(row) }));
}

/**
 * How many hops lead from one station of a ring to another; a whole lap, to itself.
 * @param {Station} from
 * @param {Station} to
 */
export const hopsTo = ({ position, lane: { stations } }, to) =>
  (to.position - position + stations.length) % stations.length || stations.length;

/**
 * Down a ring from a station, for a bit that leaves at some time: two fronts if it wraps.
 * @param {Band} band
 * @param {Station} from
 * @param {number} last how many hops it makes
 * @param {number} time
 * @param {Station[]} delayed
 */
export function ringFronts(band, from, last, time, delayed = []) {
  const { offsets, reach, kinks } = band.lane.circuits.at(time);
  const { preemptedDelay } = band.lane.network;
  const count = offsets.length;
  const stepsTo = (/** @type {number} */ position) => (position - from.position + count) % count;
  const halts = delayed.map(({ position }) => stepsTo(position));
  const kinked = kinks.slice(0, 4 * MOST_BENDS).flatMap((position) => [stepsTo(position), stepsTo(position) + 1]);
  /** @type {Front[]} */ const fronts = [[]];
  let halted = 0;
  for (const step of bends(band, last, [count - from.position, ...halts, ...kinked])) {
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
 * The upright edge of a server's bar.
 * @param {Band} band
 * @param {number} server
 * @returns {Front}
 */
export function serverFront(band, server) {
  const [y, half] = [band.serverY(server), Math.min(14, (0.4 * band.cableHeight) / band.rows)];
  return [y - half, y + half].map((y) => ({ delay: 0, y }));
}

/**
 * Along a station's own link: up from its row to the switch, or from the switch below up to its row.
 * @param {Band} band
 * @param {Signal} signal
 * @returns {Front}
 */
function switchFront(band, { station: { position, lane }, server }) {
  const from = position + server * OUTPUT_ROW;
  return [
    { delay: 0, y: band.y(from) },
    { delay: lane.network.stubs[position], y: band.y(from - OUTPUT_ROW) },
  ];
}

/**
 * Where a bus has the bits that a signal's sender sends between two times.
 * @param {Viewport} view
 * @param {Band} band
 * @param {Signal} signal
 * @param {number} start
 * @param {number} end
 */
export function busArea(view, band, signal, start, end, path = new Path2D()) {
  const front = busFront(band, signal.station);
  if (band.lane.faults.items.length === 0) return sweptArea(view, front, start, end, path);
  for (const { after, upTo, pieces } of busStretches(signal, start, end)) {
    const part = frontBetween(
      front,
      after ? band.cutY(after.position) : -Infinity,
      upTo ? band.cutY(upTo.position) : Infinity,
    );
    if (part.length > 1) for (const [from, until] of pieces) sweptArea(view, part, from, until, path);
  }
  return path;
}

/**
 * The part of a front between two heights.
 * @param {Front} front from the top down
 * @param {number} top
 * @param {number} bottom
 * @returns {Front}
 */
function frontBetween(front, top, bottom) {
  const crossing = (/** @type {number} */ y) => {
    const past = front.findIndex((point) => point.y > y);
    if (past <= 0) return [];
    const [above, below] = [front[past - 1], front[past]];
    return [{ delay: above.delay + ((below.delay - above.delay) * (y - above.y)) / (below.y - above.y), y }];
  };
  return [...crossing(top), ...front.filter(({ y }) => y > top && y <= bottom), ...crossing(bottom)];
}

/**
 * Where and when a signal is: on a ring, as far as `to`, unless it dies before.
 * @param {Viewport} view
 * @param {Band} band
 * @param {Signal} signal
 */
export function signalArea(view, band, signal, to = signal.cutBy ?? signal.station) {
  const { shape, reach, preemptedDelay } = band.lane.network;
  const { station, start, delayed } = signal;
  // However short, a signal takes a pixel.
  const end = Math.max(signal.end, start + view.span / view.width);
  if (shape === "queue") return sweptArea(view, serverFront(band, signal.server), start, end);
  if (shape === "switch") return sweptArea(view, switchFront(band, signal), start, end);
  if (shape === "link") return sweptArea(view, busFront(band, station), start, end);
  const hops = shape === "ring" ? Math.min(hopsTo(station, to), signal.fate?.hops ?? Infinity) : Infinity;
  // One that never leaves its sender is a bar on that row.
  const bar = () => [-3, 3].map((down) => ({ delay: 0, y: band.y(station.position) + down }));
  if (hops === 0) return sweptArea(view, bar(), start, end);
  if (shape === "bus") {
    const isSilent = signal.fate && busStretches(signal, start, end).every(({ pieces }) => pieces.length === 0);
    return isSilent ? sweptArea(view, bar(), start, end) : busArea(view, band, signal, start, end);
  }
  const heads = ringFronts(band, station, hops, start, delayed);
  // A pre-empted sender stops delaying its signal once its header is back.
  const recovers = delayed.includes(station) && signal.end - start >= reach + delayed.length * preemptedDelay;
  const tails = ringFronts(band, station, hops, end, recovers ? delayed.filter((other) => other !== station) : delayed);
  return heads.reduce((path, head, leg) => sweptArea(view, head, start, end, path, tails[leg] ?? head), new Path2D());
}

/**
 * The area between the bits that leave at two times.
 * @param {Viewport} view
 * @param {Front} head
 * @param {number} start
 * @param {number} end
 */
export function sweptArea(view, head, start, end, path = new Path2D(), tail = head) {
  const longest = head.reduce((most, { delay }) => Math.max(most, delay), 0);
  const [first, last] = [start, end].map((time) =>
    clamp(time, view.from - view.span - longest, view.until + view.span),
  );
  path.moveTo(view.x(first + head[0].delay), head[0].y);
  for (const { delay, y } of head) path.lineTo(view.x(first + delay), y);
  for (const { delay, y } of [...tail].reverse()) path.lineTo(view.x(last + delay), y);
  path.closePath();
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
