// What the page was given to draw, arranged for finding things. `data.rs` writes it.

import { Circuits } from "./circuits.js";
import { jabberSignal, readFaults } from "./faults.js";
import { Intervals, between } from "./search.js";
import { Clock } from "./times.js";

/** @import { Fault } from "./faults.js" */

/**
 * A network, as the page holds it.
 * @typedef {object} Network
 * @property {string} name
 * @property {string} summary
 * @property {"bus" | "ring" | "queue" | "link" | "switch"} shape
 * @property {number} first the number of its station 0
 * @property {number[]} order its stations' numbers along the cable
 * @property {number[]} offsets each one's delay from the first of those
 * @property {string[]} bridges the bridge behind each port
 * @property {number[]} ports the number that each port has in its bridge
 * @property {number[]} listeners the stations that are ports of learning bridges
 * @property {number} reach the delay from end to end, or once round
 * @property {number[]} stubs the delay of each one's own cable to the line
 * @property {number[][]} changes of a ring's walks: when, from which position, and to what
 * @property {number} span the reach, the two longest stubs, and the delay of a monitor that can move
 * @property {number} gap
 * @property {number} jam
 * @property {number} preemptedDelay
 * @property {boolean} hasMonitor whether its station 0 adds a delay of its own
 * @property {boolean} hasPriority whether its token carries a priority and a reservation
 */

/**
 * @typedef {{id: number, name: string, bridge: string | undefined, port: number | undefined, lane: Lane,
 *   position: number}} Station
 */
/** @typedef {{held: number, sending: number, inbound: number}} Queue `inbound` frames wait in a switch for the station */
/** @typedef {{station: Station, start: number, end: number}} Span */

/**
 * A record. `level` is the priority that it reserves or sets, and `row` is where in its lane it is drawn.
 * @typedef {Queue & {index: number, seq: number, time: number, station: Station, kind: string,
 *   frame: number | null, cause: number | null, level: number, words: string, row: number, fault?: Fault}} Moment
 */

/**
 * A transmission. `cutBy` pre-empted it, and the stations `delayed` held it up on its way round.
 * A control frame has its type as `control`, and no `frame`. On a ring, a broadcast is `to` its last receiver.
 * A jabber has its fault's name. One that meets any harm has a `fate`, with the `hops` that it makes on a ring.
 * On a switch, `server` 1 is the output that leads to its `station`. A BPDU has its number, and perhaps what it `says`.
 * @typedef {Span & {frame: number | null, fragment: number | null, attempt: number, bits: number, to: Station,
 *   server: number, ending: string, cutBy: Station | null, delayed: Station[], broadcast: boolean,
 *   control: string | null, jabber: string | null, copy: number | null, bpdu: number | null, says: string | null,
 *   fate: {isDamaged: boolean, hops: number | null, words: string} | null}} Signal
 */

/**
 * Anything else that takes time. `detail` is a backoff's slots, a held token's priority or where a crossing leads.
 * @typedef {Span & {frame: number | null, kind: string, detail: number}} Stretch
 */

/** @typedef {Span & {priority: number, reservation: number}} Walk */

/** @typedef {Span & {name: string, role?: string}} Stay a station's time in a state, or with a role, a port's */

/** How far below a station's row, in rows, the output of a switch that leads to it lies. */
export const OUTPUT_ROW = 0.4;

/** @param {Stretch} stretch */
const isCrossing = ({ kind }) => kind === "bridge" || kind === "switch";

/** A network, and all that happened on it. */
export class Lane {
  /** @type {Station[]} along the cable */ stations = [];
  /** @type {Moment[]} */ moments = [];
  /** @type {Intervals<Signal>} */ signals = new Intervals([]);
  /** @type {Intervals<Stretch>} */ stretches = new Intervals([]);
  /** @type {Intervals<Walk>} */ walks = new Intervals([]);
  /** @type {Intervals<Fault>} those that last */ faults = new Intervals([]);
  /** @type {{time: number, held: number}[]} the frames on the whole network after each change */
  load = [{ time: 0, held: 0 }];
  /** @type {{station: Station, stays: Intervals<Stay>}[]} the stations that have states, along the cable */
  states = [];
  /** How many of a queue's servers work in the window. */
  servers = 0;

  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    this.circuits = new Circuits(network);
  }

  /** Whether signals go both ways at once, and never collide. */
  get isDuplex() {
    return this.network.shape === "link" || this.network.shape === "switch";
  }

  /** How long a signal, and the gap behind it, stay after its sender stops. */
  get lingering() {
    return this.network.span + this.network.gap + this.network.preemptedDelay;
  }
}

export class Scene {
  /** @type {Station[]} by number */ stations = [];
  /** @type {Map<number, Moment[]>} */ frames = new Map();

  /** @param {string} json */
  constructor(json) {
    const data = JSON.parse(json);
    /** @type {number} */ this.end = data.end;
    /** @type {number | null} */ this.focus = data.focus;
    /** @type {number | null} */ this.slowest = data.slowest;
    /** @type {Lane[]} */ this.lanes = data.lanes.map((/** @type {Network} */ network) => this.#addLane(network));
    /** @type {Map<Station, Queue>} */ this.queuesBefore = new Map();
    for (const [id, held, sending, inbound = 0] of data.queues)
      this.queuesBefore.set(this.stations[id], { held, sending, inbound });
    /** @type {Moment[]} */ this.moments = this.#readMoments(data.events);
    const hasCable = this.lanes.some(({ network }) => network.shape !== "queue");
    const times = this.moments.map((moment) => moment.time);
    this.clock = new Clock(BigInt(data.origin), times, hasCable);
    this.faults = readFaults(data.faults, this.stations, this.moments);
    const jabbers = this.faults.filter(({ kind }) => kind === "jabber").map((fault) => jabberSignal(fault, this.end));
    this.signals = [...this.#readSignals(data.signals, data.bpdus), ...jabbers];
    this.stretches = [...this.#followQueues(), ...this.#readStretches(data.stretches)];
    this.walks = this.#readWalks(data.walks);
    this.stays = this.#readStays(data.states);
    this.crossings = new Intervals(this.stretches.filter(isCrossing));
    this.#fillLanes();
  }

  /** @param {Network} network */
  #addLane(network) {
    const lane = new Lane(network);
    const firstPort = network.order.length - network.bridges.length;
    lane.stations = network.order.map((id, position) => {
      const index = id - network.first;
      const [bridge, port] = [network.bridges[index - firstPort], network.ports[index - firstPort]];
      return (this.stations[id] = { id, name: `${network.name}.${index}`, bridge, port, lane, position });
    });
    return lane;
  }

  /** @param {any[][]} rows */
  #readMoments(rows) {
    return rows.map(([seq, time, id, kind, frame, cause, held, sending, level, words, inbound], index) => {
      const station = this.stations[id];
      const moment = {
        index,
        seq,
        time,
        station,
        kind,
        frame,
        cause,
        held,
        sending,
        inbound,
        level,
        words,
        row: station.position + (kind === "enqueue" ? OUTPUT_ROW : 0),
      };
      const before = station.lane.moments.at(-1);
      const isRefused = before?.kind === "enqueue" && before.station === station && inbound < before.inbound;
      if (isRefused && kind !== "egress") moment.row = before.row;
      moment.station.lane.moments.push(moment);
      if (frame !== null) append(this.frames, frame, moment);
      return moment;
    });
  }

  /**
   * @param {any[][]} rows
   * @param {Record<number, string[]>} bpdus
   * @returns {Signal[]}
   */
  #readSignals(rows, bpdus) {
    const station = (/** @type {number} */ id) => this.stations[id];
    return rows.map(
      ([id, start, end, frame, fragment, attempt, bits, to, server, ending, cutBy, delayed, ...rare]) => ({
        station: station(id),
        start,
        end,
        frame,
        fragment,
        attempt,
        bits,
        to: station(to),
        server,
        ending,
        cutBy: cutBy === null ? null : station(cutBy),
        delayed: delayed.map(station),
        broadcast: rare[0] ?? false,
        control: bpdus[rare[4]]?.[0] ?? rare[1] ?? null,
        jabber: null,
        fate: rare[2] ?? null,
        copy: rare[3] ?? null,
        bpdu: rare[4] ?? null,
        says: bpdus[rare[4]]?.[1] ?? null,
      }),
    );
  }

  /**
   * @param {any[][]} rows
   * @returns {Stretch[]}
   */
  #readStretches(rows) {
    return rows.map(([id, start, end, frame, kind, detail]) => ({
      station: this.stations[id],
      start,
      end,
      frame,
      kind,
      detail,
    }));
  }

  /**
   * @param {any[][]} rows
   * @returns {Walk[]}
   */
  #readWalks(rows) {
    return rows.map(([id, start, end, priority, reservation]) => ({
      station: this.stations[id],
      start,
      end,
      priority,
      reservation,
    }));
  }

  /**
   * @param {any[][]} rows
   * @returns {Stay[]}
   */
  #readStays(rows) {
    const stays = rows.map(([id, start, end, name, role]) => ({ station: this.stations[id], start, end, name, role }));
    // A port on a ring can have a state of each kind at once.
    this.#addStateRows(stays.filter(({ role }) => role === undefined));
    this.#addStateRows(stays.filter(({ role }) => role !== undefined));
    return stays;
  }

  /** @param {Stay[]} stays */
  #addStateRows(stays) {
    /** @type {Map<Station, Stay[]>} */ const byStation = new Map();
    for (const stay of stays) append(byStation, stay.station, stay);
    for (const [station, own] of [...byStation].sort(([one], [other]) => one.position - other.position)) {
      // The state that a log ends in has no end.
      const last = own[own.length - 1];
      if (last.end <= this.end) last.end = Infinity;
      station.lane.states.push({ station, stays: new Intervals(own) });
    }
  }

  /** Adds up each lane's load, and gives the stretches in which frames wait at a station. */
  #followQueues() {
    /** @type {Stretch[]} */ const stretches = [];
    /** @type {Map<Station, Stretch>} */ const waiting = new Map();
    const held = new Float64Array(this.stations.length);
    /** @type {(station: Station, time: number, queue: Queue) => void} */
    const change = (station, time, queue) => {
      const { load } = station.lane;
      const added = queue.held + queue.inbound - held[station.id];
      const latest = load[load.length - 1];
      // A frame that is refused at once never adds to the load.
      if (latest.time === time) latest.held += added;
      else if (added !== 0) load.push({ time, held: latest.held + added });
      held[station.id] += added;
      const open = waiting.get(station);
      if (queue.held > queue.sending && !open) {
        const stretch = { station, start: time, end: this.end, frame: null, kind: "waiting", detail: 0 };
        waiting.set(station, stretch);
        stretches.push(stretch);
      } else if (queue.held <= queue.sending && open) {
        open.end = time;
        waiting.delete(station);
      }
    };
    this.queuesBefore.forEach((queue, station) => change(station, 0, queue));
    this.moments.forEach((moment) => change(moment.station, moment.time, moment));
    return stretches.filter((stretch) => stretch.end > stretch.start);
  }

  #fillLanes() {
    const [signals, walks] = [byLane(this.signals), byLane(this.walks)];
    const stretches = byLane(this.stretches.filter((stretch) => !isCrossing(stretch)));
    for (const lane of this.lanes) {
      lane.signals = new Intervals(signals.get(lane) ?? []);
      lane.stretches = new Intervals(stretches.get(lane) ?? []);
      lane.walks = new Intervals(walks.get(lane) ?? []);
      const lasting = this.faults.filter(
        (it) => !it.strikesOnce && it.stations.some((station) => station.lane === lane),
      );
      lane.faults = new Intervals(lasting);
      if (lane.network.shape === "queue") this.#assignServers(lane);
    }
  }

  /**
   * Counts a queue's servers, and moves the events of each service to its server's row.
   * @param {Lane} lane
   */
  #assignServers(lane) {
    lane.servers = 1;
    for (const { frame, server, start, end } of lane.signals.items) {
      lane.servers = Math.max(lane.servers, server + 1);
      for (const moment of between(this.frames.get(frame ?? -1) ?? [], start, end)) {
        const isService = moment.station.lane === lane && ["tx_start", "tx_end", "deliver"].includes(moment.kind);
        if (isService) moment.row = lane.stations.length + server;
      }
    }
  }
}

/**
 * @template Key, Item
 * @param {Map<Key, Item[]>} lists
 * @param {Key} key
 * @param {Item} item
 */
function append(lists, key, item) {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/**
 * @template {Span} Item
 * @param {Item[]} spans
 */
function byLane(spans) {
  /** @type {Map<Lane, Item[]>} */ const lanes = new Map();
  for (const span of spans) append(lanes, span.station.lane, span);
  return lanes;
}
