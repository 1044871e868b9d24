// What lies under the pointer, and what to say of it.

import { visibleSignals } from "./diagram.js";
import { signalArea } from "./fronts.js";
import { RULER, STATE_ROW } from "./layout.js";
import { LINES, MARKS } from "./looks.js";
import { fullName } from "./paint-axes.js";
import { drawnFaults } from "./paint-faults.js";
import { crossingPath, drawnCrossings, markedMoments } from "./paint-marks.js";
import { areLapsVisible, walkPath } from "./paint-tokens.js";
import { countBefore } from "./search.js";
import { roundedTime } from "./times.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Moment, Signal, Stretch } from "./scene.js" */

/** @typedef {{lines: string[], frame?: number | null, moment?: Moment}} Pick */

/** How near, in pixels, the pointer must come to a line or a mark. */
const NEAR = 5;

/** @type {Record<string, string>} */
const ENDINGS = {
  sent: "",
  collided: ", collided",
  spoilt: ", collided, with no jam",
  aborted: ", broken off",
  preempted: ", pre-empted",
  unfinished: ", unfinished when the log ends",
};

/**
 * @param {Brush} brush
 * @param {number} x
 * @param {number} y
 * @returns {Pick | undefined}
 */
export function pick(brush, x, y) {
  const { view } = brush;
  const band = view.layout.bands.find((band) => y >= band.top && y < band.bottom);
  if (!band || y < RULER || x < view.left || x > view.right) return undefined;
  const probe = new Probe(brush, band, x, y);
  if (y >= band.statesTop && y < band.loadTop) return probe.stay();
  if (visibleSignals(view, band).isCrowded) return probe.moment() ?? probe.fault() ?? probe.signal() ?? probe.load();
  const line = probe.moment() ?? probe.fault() ?? probe.stretch() ?? probe.crossing();
  if (line) return line;
  // The token often runs along a frame's last bit, and then the pointer is on both.
  const [signal, walk] = [probe.signal(), probe.walk()];
  if (signal && walk && areLapsVisible(view, band)) return { ...signal, lines: [...walk.lines, ...signal.lines] };
  return signal ?? walk ?? probe.fault(true) ?? probe.load();
}

/** @param {Signal} signal */
function signalName({ frame, copy, fragment, control, bpdu }) {
  if (bpdu !== null) return `BPDU ${bpdu}`;
  if (control !== null) return `control frame ${control}`;
  return `frame ${frame}${copy === null ? "" : ` copy ${copy}`}${fragment === null ? "" : ` fragment ${fragment}`}`;
}

/** @param {Signal} signal */
function signalWay({ station, to, broadcast, server, bpdu }) {
  const { shape, listeners } = station.lane.network;
  const isSwitch = shape === "switch";
  if (isSwitch && server === 1) return `the switch to ${fullName(station)}`;
  // Every learning bridge on a shared medium hears a frame, whichever port its record names.
  const isOverheard = !station.lane.isDuplex && listeners.length > 1 && listeners.includes(to.id);
  const receiver = bpdu !== null || (isOverheard && !broadcast) ? "the bridges" : broadcast ? "all" : fullName(to);
  // A sender whose frame the switch must find a way for is its own receiver.
  if (isSwitch) return `${fullName(station)} to the switch${to === station && !broadcast ? "" : `, for ${receiver}`}`;
  return `${fullName(station)} to ${receiver}`;
}

class Probe {
  /**
   * @param {Brush} brush
   * @param {Band} band
   * @param {number} x
   * @param {number} y
   */
  constructor(brush, band, x, y) {
    this.brush = brush;
    this.band = band;
    this.x = x;
    this.y = y;
    this.time = brush.view.timeAt(x);
    this.slack = (NEAR * brush.view.span) / brush.view.width;
  }

  /** @returns {Pick | undefined} */
  moment() {
    const distance = (/** @type {Moment} */ { time, row, kind }) => {
      const [across, down] = MARKS[kind].middle ?? [0, 0];
      return Math.hypot(this.brush.view.x(time) + across - this.x, this.band.y(row) + down - this.y);
    };
    const near = markedMoments(this.brush, this.band).filter((moment) => distance(moment) <= NEAR + 1);
    const [moment] = near.sort((one, other) => distance(one) - distance(other));
    if (!moment) return undefined;
    const place = `${fullName(moment.station)} at ${this.brush.state.scene.clock.text(moment.time)}`;
    const { fault } = moment;
    const what = fault ? `fault ${fault.name} strikes: ${fault.effect}` : moment.words;
    return { lines: [what, place], frame: moment.frame, moment };
  }

  /**
   * Noise is all over a cable, so it comes after all else.
   * @returns {Pick | undefined}
   */
  fault(isNoise = false) {
    const found = drawnFaults(this.brush, this.band).find(({ fault, rows }) => {
      const isThen = fault.start <= this.time + this.slack && this.time - this.slack <= fault.end;
      const isOnCable = this.y > this.band.cableTop && this.y < this.band.statesTop;
      return isThen && (isNoise ? rows.length === 0 && isOnCable : rows.some((y) => Math.abs(y - this.y) <= 3));
    });
    return found && { lines: [`fault ${found.fault.name}: ${found.fault.effect}`, this.#period(found.fault)] };
  }

  /** @returns {Pick | undefined} */
  stretch() {
    const isNear = (/** @type {Stretch} */ stretch) =>
      !["waiting", "holding"].includes(stretch.kind) && Math.abs(this.band.y(stretch.station.position) - this.y) <= 3;
    const stretch = this.band.lane.stretches.overlapping(this.time, this.time).find(isNear);
    if (!stretch) return undefined;
    if (stretch.kind === "bypassed") return { lines: [`${stretch.station.name} is bypassed`, this.#period(stretch)] };
    const slots = stretch.kind === "backoff" ? ` of ${stretch.detail} slot${stretch.detail === 1 ? "" : "s"}` : "";
    const what = `${stretch.frame === null ? "a control frame" : `frame ${stretch.frame}`} at ${fullName(stretch.station)}: ${LINES[stretch.kind].name}${slots}`;
    return { lines: [what, this.#period(stretch)], frame: stretch.frame };
  }

  /** @returns {Pick | undefined} */
  stay() {
    const row = this.band.lane.states[Math.floor((this.y - this.band.statesTop) / STATE_ROW)];
    const stay = row?.stays.overlapping(this.time, this.time).at(-1);
    if (!stay) return undefined;
    const { station, name, role } = stay;
    if (role === undefined) return { lines: [`${fullName(station)} is in state ${name}`, this.#period(stay)] };
    const where = `${station.name}${role && `, role ${role}`}`;
    return { lines: [`port ${station.port} of ${station.bridge} is ${name}`, where, this.#period(stay)] };
  }

  /** @returns {Pick | undefined} */
  crossing() {
    const { view, state } = this.brush;
    const crossing = drawnCrossings(this.brush).find((crossing) =>
      this.#touches(crossingPath(view, crossing, state.scene)),
    );
    if (!crossing) return undefined;
    const [from, to] = [crossing.station, state.scene.stations[crossing.detail]];
    const way =
      crossing.kind === "switch"
        ? `the switch from ${fullName(from)} to ${fullName(to)}`
        : `bridge ${from.bridge} onto ${to.lane.network.name}`;
    return { lines: [`frame ${crossing.frame} crosses ${way}`, this.#period(crossing)], frame: crossing.frame };
  }

  /** @returns {Pick | undefined} */
  signal() {
    const { context, view } = this.brush;
    const { lane } = this.band;
    const area = (/** @type {Signal} */ signal) => signalArea(view, this.band, signal);
    const around = lane.signals.overlapping(this.time - lane.lingering - this.slack, this.time + this.slack);
    const under = around.filter((signal) => context.isPointInPath(area(signal), ...this.#devicePoint()));
    const signal = under.at(-1) ?? around.find((signal) => this.#touches(area(signal)));
    if (!signal) return undefined;
    if (signal.jabber !== null)
      return { lines: [`the jabber of ${signal.station.name}`, `fault ${signal.jabber}`, this.#period(signal)] };
    const what = signalName(signal);
    const attempt = signal.control === null && !lane.isDuplex ? `, attempt ${signal.attempt}` : "";
    const lines =
      lane.network.shape === "queue"
        ? [`${what} at server ${signal.server}${ENDINGS[signal.ending]}`]
        : [
            `${what}: ${signalWay(signal)}`,
            `${signal.bits.toLocaleString("en")} bits${attempt}${ENDINGS[signal.ending]}`,
          ];
    const others = under.slice(0, -1).map((other) => other.jabber ?? other.control ?? other.frame);
    if (signal.says !== null) lines.splice(1, 0, signal.says);
    const overlap =
      others.length > 0
        ? [
            `${lane.isDuplex ? "passes" : "overlaps"} frame ${others.slice(0, 8).join(", ")}${others.length > 8 ? "…" : ""} here`,
          ]
        : [];
    return {
      lines: [...lines, this.#period(signal), ...(signal.fate ? [signal.fate.words] : []), ...overlap],
      frame: signal.frame,
    };
  }

  /** @returns {Pick | undefined} */
  walk() {
    const { view } = this.brush;
    const walks = this.band.lane.walks.overlapping(this.time - this.slack, this.time + this.slack);
    const isOnCable = this.y < this.band.statesTop && this.y > this.band.cableTop;
    const walk = walks.find((walk) =>
      areLapsVisible(view, this.band) ? this.#touches(walkPath(view, this.band, walk)) : isOnCable,
    );
    if (!walk) return undefined;
    const { hasPriority } = this.band.lane.network;
    const { reach } = this.band.lane.circuits.at(walk.start);
    const bits = hasPriority ? `, priority ${walk.priority}, reservation ${walk.reservation}` : "";
    return { lines: [`free token${bits}`, `left ${walk.station.name}; a lap takes ${roundedTime(reach)}`] };
  }

  /** @returns {Pick | undefined} */
  load() {
    const { load, network } = this.band.lane;
    const held = load[countBefore(load, (change) => change.time <= this.time) - 1]?.held;
    if (this.y < this.band.loadTop || held === undefined || this.time > this.brush.state.scene.end) return undefined;
    const where =
      network.shape === "switch"
        ? `at the stations of ${network.name} or waiting in its switch`
        : `waiting or being sent on ${network.name}`;
    return {
      lines: [`${held} ${where}`, this.brush.state.scene.clock.text(this.time)],
    };
  }

  /** @param {{start: number, end: number}} span */
  #period({ start, end }) {
    const from = `from ${this.brush.state.scene.clock.text(start)}`;
    return end === Infinity ? `${from} on` : `for ${roundedTime(end - start)} ${from}`;
  }

  /** @param {Path2D} path */
  #touches(path) {
    this.brush.context.lineWidth = 2 * NEAR;
    return this.brush.context.isPointInStroke(path, ...this.#devicePoint());
  }

  /**
   * A canvas scales a path that it tests, but not the point.
   * @returns {[number, number]}
   */
  #devicePoint() {
    return [this.x * devicePixelRatio, this.y * devicePixelRatio];
  }
}
