// The faults in a window, and what they leave of a signal on a bus.

/** @import { Moment, Signal, Station } from "./scene.js" */

/**
 * One that strikes once takes no time, and has only the first of its stations; so has noise.
 * @typedef {{name: string, kind: string, effect: string, strikesOnce: boolean, stations: Station[],
 *   start: number, end: number}} Fault
 */

/** The kinds that keep a station's signals from leaving it. */
const SILENCING = ["off", "unplug", "mute", "jabber"];

/**
 * Those that last or strike in the window. Each one's moments get it as their `fault`, and the kind `strike` if it does.
 * @param {any[]} rows
 * @param {Station[]} stations by number
 * @param {Moment[]} moments
 * @returns {Fault[]}
 */
export function readFaults(rows, stations, moments) {
  /** @type {Fault[]} */ const faults = rows.map((row) => ({
    ...row,
    stations: row.stations.map((/** @type {number} */ id) => stations[id]),
    end: row.end ?? Infinity,
  }));
  const struck = [];
  for (const moment of moments) {
    const fault = moment.kind.startsWith("fault_") ? faults[moment.level - 1] : undefined;
    if (!fault) continue;
    if (!fault.strikesOnce) moment.fault = fault;
    else if (moment.kind === "fault_end" && moment.time < fault.end) {
      moment.kind = "strike";
      struck.push((moment.fault = { ...fault, start: moment.time, end: moment.time }));
    }
  }
  return [...faults.filter((fault) => !fault.strikesOnce), ...struck];
}

/**
 * A jabber's signal. On a ring it gets as far as the next station.
 * @param {Fault} fault
 * @param {number} latest where to end one that does not
 * @returns {Signal}
 */
export function jabberSignal({ name, stations: [station], start, end }, latest) {
  const { stations, network } = station.lane;
  return {
    station,
    start,
    end: Math.min(end, latest),
    frame: null,
    fragment: null,
    attempt: 1,
    bits: 0,
    to: stations[(station.position + 1) % stations.length],
    server: 0,
    ending: end > latest ? "unfinished" : "sent",
    cutBy: null,
    delayed: [],
    broadcast: true,
    control: null,
    copy: null,
    bpdu: null,
    says: null,
    jabber: name,
    fate: network.shape === "ring" ? { isDamaged: false, hops: 1, words: "" } : null,
  };
}

/**
 * The stretches of a bus between its cuts, each with the times at which the bits that get there are sent.
 * A stretch lies past the station `after`, if any, and ends past the station `upTo`, if any.
 * @param {Signal} signal
 * @param {number} start
 * @param {number} end
 * @returns {{after?: Station, upTo?: Station, pieces: number[][]}[]}
 */
export function busStretches({ station, jabber }, start, end) {
  const { network, faults } = station.lane;
  const near = faults.overlapping(start, end + network.span);
  const silences = near
    .filter(({ kind, stations }) => SILENCING.includes(kind) && stations.includes(station))
    .filter(({ kind }) => kind !== "jabber" || jabber === null)
    .map((fault) => [fault.start, fault.end]);
  const cuts = near.filter(({ kind }) => kind === "cut");
  const places = [...new Set(cuts.map(({ stations }) => stations[0]))].sort(
    (one, other) => one.position - other.position,
  );
  return [undefined, ...places].map((after, index) => {
    const row = after ? after.position + 1 : 0;
    const gaps = cuts.flatMap(({ stations: [{ position }], start, end }) => {
      const delay =
        network.stubs[station.position] + Math.abs(network.offsets[position] - network.offsets[station.position]);
      return row <= position === station.position <= position ? [] : [[start - delay, end - delay]];
    });
    return { after, upTo: places.at(index), pieces: remains(start, end, [...silences, ...gaps]) };
  });
}

/**
 * @param {number} start
 * @param {number} end
 * @param {number[][]} gaps
 */
function remains(start, end, gaps) {
  const pieces = [];
  for (const [from, until] of [...gaps.sort(([one], [other]) => one - other), [end, end]]) {
    if (Math.min(from, end) > start) pieces.push([start, Math.min(from, end)]);
    start = Math.max(start, until);
  }
  return pieces;
}
