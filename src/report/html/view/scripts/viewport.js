// The part of the window that is in sight, and moving it.

import { Layout, RULER } from "./layout.js";
import { clamp } from "./search.js";

/** @import { Scene, Station } from "./scene.js" */

const RIGHT_MARGIN = 12;

export class Viewport {
  from = 0;
  span = 1;
  scroll = 0;
  spread = 1;
  /** The diagram's edges on the canvas. Stations' names lie to its left. */
  left = 0;
  right = 1;
  bottom = 1;

  /** @param {Scene} scene */
  constructor(scene) {
    this.layout = new Layout(scene.lanes);
    const lingering = scene.lanes.reduce((most, lane) => Math.max(most, lane.lingering), 0);
    // No record marks the end of a control frame, so it may lie past the last.
    const end = scene.signals.reduce(
      (most, { control, end }) => (control === null ? most : Math.max(most, end)),
      scene.end,
    );
    const length = Math.max(end + lingering, 1000);
    this.earliest = -0.02 * length;
    this.latest = 1.02 * length;
  }

  get until() {
    return this.from + this.span;
  }

  get width() {
    return this.right - this.left;
  }

  /** @param {number} duration */
  pixels(duration) {
    return (duration / this.span) * this.width;
  }

  /** @param {number} time */
  x(time) {
    return this.left + this.pixels(time - this.from);
  }

  /**
   * The same, but never far off the canvas, where lines are slow and inexact to draw.
   * @param {number} time
   */
  nearX(time) {
    return clamp(this.x(time), this.left - 20, this.right + 20);
  }

  /** @param {number} x */
  timeAt(x) {
    return this.from + ((x - this.left) / this.width) * this.span;
  }

  /**
   * @param {number} gutter
   * @param {number} width
   * @param {number} height
   */
  resize(gutter, width, height) {
    [this.left, this.right, this.bottom] = [gutter, Math.max(gutter + 1, width - RIGHT_MARGIN), height];
    this.layout.arrange(height - RULER, this.spread);
    this.scrollBy(0);
  }

  /**
   * @param {number} from
   * @param {number} span
   */
  show(from, span) {
    this.span = this.#allowed(span);
    this.from = clamp(from, Math.max(this.earliest, -0.04 * this.span), this.latest - this.span);
  }

  showAll() {
    this.show(this.earliest, Infinity);
  }

  /**
   * @param {number} factor above 1 to see more closely
   * @param {number} time which stays where it is
   */
  zoom(factor, time) {
    const span = this.#allowed(this.span / factor);
    this.show(time - ((time - this.from) / this.span) * span, span);
  }

  /** @param {number} pixels */
  panBy(pixels) {
    this.show(this.from + (pixels / this.width) * this.span, this.span);
  }

  /** @param {number} pixels */
  scrollBy(pixels) {
    this.scroll = clamp(this.scroll + pixels, 0, Math.max(0, this.layout.height - (this.bottom - RULER)));
    this.layout.scrollTo(this.scroll);
  }

  /**
   * @param {number} factor
   * @param {number} y which stays where it is
   */
  spreadBy(factor, y) {
    const { bands } = this.layout;
    const band = bands.find((band) => y < band.bottom) ?? bands[bands.length - 1];
    const share = (y - band.cableTop) / band.cableHeight;
    this.spread = clamp(this.spread * factor, 1, 10_000);
    this.layout.arrange(this.bottom - RULER, this.spread);
    this.layout.scrollTo(this.scroll);
    this.scrollBy(band.cableTop + share * band.cableHeight - y);
  }

  /**
   * Moves only if the point is out of sight or at the very edge.
   * @param {number} time
   * @param {Station} station
   */
  reveal(time, station) {
    const share = (time - this.from) / this.span;
    if (share < 0.01 || share > 0.97) this.show(time - this.span * (share < 0.5 ? 0.7 : 0.3), this.span);
    const y = this.layout.y(station);
    if (y < RULER + 12 || y > this.bottom - 12) this.scrollBy(y - this.bottom / 2);
  }

  /** @param {number} span */
  #allowed(span) {
    // Any closer, and a float could not tell neighbouring pixels' times apart.
    const whole = this.latest - this.earliest;
    return clamp(span, Math.max(20, whole * 1e-12), whole);
  }
}
