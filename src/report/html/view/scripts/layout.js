// Where each network and station lies down the page.

/** @import { Lane, Station } from "./scene.js" */

export const RULER = 24;
export const LANE_HEADING = 22;
const LANE_PADDING = 13;
export const STATE_ROW = 17;

/** A lane's place on the canvas: its heading, its cable, and below that its stations' states and its load. */
export class Band {
  top = 0;
  cableTop = 0;
  cableHeight = 0;

  /**
   * @param {Lane} lane
   * @param {boolean} isAlone
   */
  constructor(lane, isAlone) {
    const { shape, offsets, reach } = lane.network;
    this.lane = lane;
    /** A queue has a row for each way in, and then one for each server. */
    this.rows = offsets.length + lane.servers;
    /** Whether signals are bars along the rows, with no cable that runs down the page. */
    this.hasBars = shape === "queue" || shape === "switch";
    // Stations that share a place would hide one another, so such a cable is spaced evenly.
    const isShared = offsets.some((offset, at) => offset === (offsets[at + 1] ?? (shape === "ring" ? reach : NaN)));
    this.isToScale = !this.hasBars && reach > 0 && !isShared;
    this.loadHeight = shape !== "queue" ? 28 : isAlone ? 180 : 56;
    this.statesHeight = lane.states.length > 0 ? lane.states.length * STATE_ROW + 6 : 0;
    this.trimmings = LANE_HEADING + 2 * LANE_PADDING + this.loadHeight + 6;
  }

  get statesTop() {
    return this.cableTop + this.cableHeight + LANE_PADDING;
  }

  get loadTop() {
    return this.statesTop + this.statesHeight;
  }

  get bottom() {
    return this.top + this.cableHeight + this.statesHeight + this.trimmings;
  }

  /** @param {number} row on a ring, one past the last station is where the cable wraps round */
  y(row) {
    const { shape, offsets, reach } = this.lane.network;
    const evenly =
      shape === "bus" || shape === "link"
        ? row / Math.max(1, this.rows - 1)
        : (row + Number(this.hasBars) / 2) / this.rows;
    return this.cableTop + this.cableHeight * (this.isToScale ? (offsets[row] ?? reach) / reach : evenly);
  }

  /** @param {number} row of the station that the cut lies just past */
  cutY(row) {
    // A link has one cable, and a switch one for each station.
    if (this.lane.isDuplex) return this.y(this.hasBars ? row : 0.5);
    const isLast = row + 1 === this.rows && this.lane.network.shape === "bus";
    return this.y(row) + (isLast ? 7 : Math.min(7, (this.y(row + 1) - this.y(row)) / 2));
  }

  /** @param {number} server */
  serverY(server) {
    return this.y(this.lane.stations.length + server);
  }
}

export class Layout {
  /** @param {Lane[]} lanes */
  constructor(lanes) {
    this.bands = lanes.map((lane) => new Band(lane, lanes.length === 1));
    this.byLane = new Map(this.bands.map((band) => [band.lane, band]));
    this.height = 0;
  }

  /**
   * Shares out the room, more to lanes with more stations. Lanes that do not fit run off the bottom.
   * @param {number} room
   * @param {number} spread how many times taller than that to make the cables
   */
  arrange(room, spread) {
    const weight = (/** @type {Band} */ band) => Math.sqrt(Math.min(band.rows, 100));
    const sum = (/** @type {(band: Band) => number} */ of) => this.bands.reduce((total, band) => total + of(band), 0);
    // The states of many stations run off the bottom rather than squeeze the cables.
    const states = Math.min(
      sum((band) => band.statesHeight),
      0.4 * room,
    );
    const share = (room - states - sum((band) => band.trimmings)) / sum(weight);
    for (const band of this.bands) {
      const most = band.hasBars || band.lane.isDuplex ? 110 * band.rows : Infinity;
      const least = band.lane.network.shape === "switch" ? Math.min(22 * band.rows, 200) : 56;
      band.cableHeight = Math.floor(Math.min(most, Math.max(least, share * weight(band))) * spread);
    }
    this.height = sum((band) => band.cableHeight + band.statesHeight + band.trimmings);
  }

  /** @param {number} scroll */
  scrollTo(scroll) {
    let top = RULER - Math.round(scroll);
    for (const band of this.bands) {
      band.top = top;
      band.cableTop = top + LANE_HEADING + LANE_PADDING;
      top = band.bottom;
    }
  }

  /** @param {Station} station */
  y(station, row = station.position) {
    return this.byLane.get(station.lane)?.y(row) ?? 0;
  }
}
