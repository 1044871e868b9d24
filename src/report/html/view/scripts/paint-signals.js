// Transmissions: spreading along a bus, circling a ring, or in service at a queue.

import { busArea, busDelay, serverFront, signalArea } from "./fronts.js";
import { ACCENT, AREAS, INK, LINES, RETURN, TROUBLE, paintArea, paintLine } from "./looks.js";
import { shortened } from "./paint-axes.js";
import { OUTPUT_ROW } from "./scene.js";
import { clamp } from "./search.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Lane, Signal } from "./scene.js" */

/** Of a crowd that collides, so many earlier signals are enough to cover the overlap. */
const MOST_RIVALS = 12;

/**
 * @param {Brush} brush
 * @param {Signal} signal
 */
export const isSelected = ({ state }, { frame }) => frame !== null && frame === state.frame;

/** @param {Signal} signal */
const hasFailed = ({ ending, fate }) => ["collided", "spoilt", "aborted"].includes(ending) || fate?.isDamaged;

/**
 * Its key among the areas.
 * @param {Signal} signal
 */
export function lookOf({ control, ending, jabber, fate, station, server }) {
  if (jabber !== null) return "jabber";
  if (control === "jam") return "jam";
  if (ending !== "sent" && ending in AREAS) return ending;
  if (fate?.isDamaged) return "damaged";
  if (control !== null) return "control";
  const { shape } = station.lane.network;
  if (shape === "link" && station.position > 0) return "upward";
  return shape === "switch" && server === 1 ? "egress" : "sent";
}

/**
 * Each of a bus's signals, with the earlier ones that it meets somewhere.
 * @param {Lane} lane
 * @param {Signal[]} signals in order of start
 */
function* meetings(lane, signals) {
  /** @type {Signal[]} */ let earlier = [];
  for (const signal of signals) {
    earlier = earlier.filter((other) => other.end + lane.network.span > signal.start);
    const rivals = earlier.filter(
      (other) =>
        signal.start - other.end < busDelay(signal.station, other.station.position) && !areParted(other, signal),
    );
    earlier.push(signal);
    if (rivals.length > 0) yield { signal, rivals };
  }
}

/**
 * Whether a cut lies between two signals' senders for as long as the two could meet.
 * @param {Signal} first
 * @param {Signal} second
 */
function areParted(first, second) {
  const { faults, network } = first.station.lane;
  const end = Math.max(first.end, second.end) + network.span;
  const parts = (/** @type {number} */ row) => first.station.position <= row !== second.station.position <= row;
  return faults
    .overlapping(second.start - network.span, second.start - network.span)
    .some((it) => it.kind === "cut" && it.end >= end && parts(it.stations[0].position));
}

/** @param {Lane} lane */
export const hasOverlap = (lane) => lane.network.shape === "bus" && !meetings(lane, lane.signals.items).next().done;

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals
 */
export function paintSignals(brush, band, signals) {
  const { shape } = band.lane.network;
  if (shape === "bus") paintGaps(brush, band, signals);
  if (shape === "queue") paintWaysToService(brush, band, signals);
  for (const signal of signals) paintSignal(brush, band, signal);
  if (shape === "bus") paintCollisions(brush, band, signals);
  if (shape === "bus" || shape === "link") paintSenders(brush, band, signals);
  for (const signal of signals) {
    const isBuried = hasFailed(signal) && isSelected(brush, signal);
    if (isBuried) paintLine(brush.context, signalArea(brush.view, band, signal), { colour: INK, width: 1.5 });
    labelSignal(brush, band, signal);
  }
}

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal} signal
 */
export function paintSignal(brush, band, signal) {
  const { context, view } = brush;
  const look = isSelected(brush, signal) ? AREAS.selected : AREAS[lookOf(signal)];
  let area = signalArea(view, band, signal);
  if (band.lane.network.shape === "ring" && !signal.cutBy) {
    paintArea(context, area, { fill: `${look.fill.slice(0, 7)}30` });
    area = signalArea(view, band, signal, signal.to);
  }
  // Edges would swamp a thin signal's colour, and are slow to draw.
  const isThin = view.pixels(signal.end - signal.start) < 4 && look !== AREAS.selected;
  paintArea(context, area, isThin ? { fill: hasFailed(signal) ? TROUBLE : look.fill } : look);
}

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals
 */
function paintGaps({ context, view }, band, signals) {
  const { gap } = band.lane.network;
  if (view.pixels(gap) < 1.5) return;
  for (const signal of signals) {
    if (signal.ending !== "unfinished")
      paintArea(context, busArea(view, band, signal, signal.end, signal.end + gap), AREAS.gap);
  }
}

/**
 * Where signals overlap, and the jams that end them.
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals in order of start
 */
function paintCollisions({ context, view }, band, signals) {
  const { jam } = band.lane.network;
  /** @type {(signal: Signal, start?: number, path?: Path2D) => Path2D} */
  const area = (signal, start = signal.start, path) => busArea(view, band, signal, start, signal.end, path);
  for (const { signal, rivals } of meetings(band.lane, signals)) {
    if (view.pixels(signal.end - signal.start) < 4) continue;
    context.save();
    context.clip(rivals.slice(-MOST_RIVALS).reduce((path, rival) => area(rival, rival.start, path), new Path2D()));
    paintArea(context, area(signal), AREAS.overlap);
    context.restore();
  }
  if (view.pixels(jam) < 1.5) return;
  for (const signal of signals) {
    if (signal.ending === "collided")
      paintArea(context, area(signal, Math.max(signal.start, signal.end - jam)), AREAS.jam);
  }
}

/**
 * Marks each sender's row, which a signal's slant no longer shows once zoomed out.
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals
 */
function paintSenders({ context, view }, band, signals) {
  const rows = new Path2D();
  for (const { station, start, end } of signals.filter(({ jabber }) => jabber === null)) {
    rows.moveTo(view.nearX(start), band.y(station.position));
    rows.lineTo(view.nearX(end), band.y(station.position));
  }
  paintLine(context, rows, LINES.sender);
}

/**
 * Joins each frame's arrival at a queue to its service, so that the wait is the line's slant.
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals
 */
function paintWaysToService({ context, view, state }, band, signals) {
  if (signals.length > view.width / 6) return;
  const ways = new Path2D();
  for (const signal of signals) {
    const moments = state.scene.frames.get(signal.frame ?? -1) ?? [];
    const joined = moments.find(
      ({ station, kind }) => station.lane === band.lane && ["arrive", "forward"].includes(kind),
    );
    if (!joined || signal.fragment) continue;
    ways.moveTo(view.x(joined.time), band.y(joined.station.position));
    ways.lineTo(view.x(signal.start), serverFront(band, signal.server)[0].y);
  }
  paintLine(context, ways, { colour: LINES.waiting.colour, width: 1 });
}

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal} signal
 */
function labelSignal({ view, label }, band, signal) {
  const { shape } = band.lane.network;
  const end = signal.end - (signal.ending === "collided" ? band.lane.network.jam : 0);
  const [left, right] = [Math.max(view.left, view.x(signal.start)), Math.min(view.right, view.x(end))];
  // A jabber has its fault's label.
  if (right - left < 14 || signal.jabber !== null) return;
  // Lettering would hide a switch's thin bars.
  if (shape === "switch" && (OUTPUT_ROW * band.cableHeight) / band.rows < 8) return;
  const number = `${signal.frame}${signal.fragment === null ? "" : `.${signal.fragment}`}`;
  const names = signal.control === null ? [`frame ${number}`, number] : [signal.control, shortened(signal.control, 4)];
  if (signal.broadcast && signal.control === null) names.unshift(`frame ${number} to all`);
  if (signal.copy !== null) names.unshift(`frame ${number} copy ${signal.copy}`, `${number} copy ${signal.copy}`);
  if (!signal.broadcast && signal.control !== null && shape === "bus")
    names.unshift(`${signal.control} to ${signal.to.name}`);
  const text = names.find((text) => text.length * 6.2 + 4 < right - left);
  if (text) label(text, (left + right) / 2, labelY(band, signal), INK);
}

/**
 * @param {Band} band
 * @param {Signal} signal
 */
function labelY(band, { station: { position }, server }) {
  const [{ shape }, row] = [band.lane.network, band.y(position)];
  if (shape === "queue") return band.serverY(server);
  if (shape === "switch") return band.y(position + (server - 0.5) * OUTPUT_ROW);
  return row + (shape !== "ring" && row > band.cableTop + band.cableHeight / 2 ? -12 : 12);
}

/**
 * A stripe of a crowded lane. It is full when so many `senders` are busy.
 * @typedef {{top: number, bottom: number, colour: string, senders: number, signals: Signal[]}} Stripe
 */

/**
 * One for each transmitter of a link or a switch, if there is room, and otherwise one for the lane.
 * @param {Band} band
 * @param {Signal[]} signals
 * @returns {Stripe[]}
 */
function stripes(band, signals) {
  const { isDuplex, network, servers } = band.lane;
  const isSwitch = network.shape === "switch";
  if (!isDuplex || band.cableHeight < 4 * band.rows) {
    const senders = isSwitch ? 2 * band.rows : Math.max(1, servers);
    return [{ top: band.cableTop, bottom: band.cableTop + band.cableHeight, colour: ACCENT, senders, signals }];
  }
  /** @type {Map<number, Stripe>} */ const found = new Map();
  for (const signal of signals) {
    const { position } = signal.station;
    const [key, side] = [2 * position + signal.server, isSwitch ? signal.server : position];
    let stripe = found.get(key);
    if (!stripe) {
      const [top, bottom] = [side, side + 1].map((edge) =>
        isSwitch ? band.y(position + (edge - 1) * OUTPUT_ROW) : band.cableTop + (edge * band.cableHeight) / 2,
      );
      found.set(key, (stripe = { top, bottom, colour: side ? RETURN : ACCENT, senders: 1, signals: [] }));
    }
    stripe.signals.push(signal);
  }
  return [...found.values()];
}

/**
 * Too many signals to tell apart: each column is as dark as the network is busy, over a bar of failed attempts.
 * @param {Brush} brush
 * @param {Band} band
 * @param {Signal[]} signals
 */
export function paintCrowd(brush, band, signals) {
  const { context, view } = brush;
  for (const stripe of stripes(band, signals))
    if (stripe.bottom > 0 && stripe.top < view.bottom) paintStripe(brush, stripe);
  const failed = new Float32Array(Math.ceil(view.width) + 1);
  for (const signal of signals)
    if (hasFailed(signal) || signal.cutBy)
      failed[Math.floor(clamp(view.pixels(signal.start - view.from), 0, view.width))] += 1;
  const mostFailed = failed.reduce((most, count) => Math.max(most, count), 1);
  context.fillStyle = TROUBLE;
  failed.forEach((count, column) => {
    const height = Math.ceil((0.3 * band.cableHeight * count) / mostFailed);
    if (height > 0) context.fillRect(view.left + column, band.cableTop + band.cableHeight - height, 1, height);
  });
}

/**
 * @param {Brush} brush
 * @param {Stripe} stripe
 */
function paintStripe({ context, view }, { top, bottom, colour, senders, signals }) {
  const busy = new Float32Array(Math.ceil(view.width));
  for (const signal of signals) {
    const left = clamp(view.pixels(signal.start - view.from), 0, busy.length);
    const right = clamp(view.pixels(signal.end - view.from), 0, busy.length);
    for (let column = Math.floor(left); column < right; column += 1) {
      busy[column] += Math.min(right, column + 1) - Math.max(left, column);
    }
  }
  context.fillStyle = colour;
  busy.forEach((share, column) => {
    if (share <= 0) return;
    // However light the load, it shows: a silence is then plain to see.
    context.globalAlpha = 0.08 + 0.47 * Math.min(1, share / senders);
    context.fillRect(view.left + column, top, 1, bottom - top);
  });
  context.globalAlpha = 1;
}
