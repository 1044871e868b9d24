// What the user has chosen: the cursor, the selected frame and the viewport.

import { clamp, countBefore } from "./search.js";
import { Viewport } from "./viewport.js";

/** @import { Moment, Scene } from "./scene.js" */

export class State {
  /** The cursor's time, and the last event that has happened by then; -1 before the first. */
  time = 0;
  index = -1;
  /** @type {number | null} */ frame = null;
  /** @type {(() => void)[]} */ #listeners = [];
  #isPending = false;

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.view = new Viewport(scene);
  }

  /** @returns {Moment | undefined} */
  get moment() {
    return this.scene.moments[this.index];
  }

  /** @param {() => void} listener */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** Redraws once, however many changes come before the screen's next refresh. */
  changed() {
    if (this.#isPending) return;
    this.#isPending = true;
    requestAnimationFrame(() => {
      this.#isPending = false;
      this.redraw();
    });
  }

  redraw() {
    for (const listener of this.#listeners) listener();
  }

  /** @param {Moment | undefined} moment */
  goTo(moment) {
    if (!moment) return;
    [this.index, this.time] = [moment.index, moment.time];
    this.view.reveal(moment.time, moment.station);
  }

  /** @param {number} time */
  putCursor(time) {
    this.time = clamp(time, 0, this.scene.end);
    this.index = countBefore(this.scene.moments, (moment) => moment.time <= this.time) - 1;
  }

  /**
   * The first of some events after the cursor, or the last before it.
   * @param {Moment[]} moments
   * @param {1 | -1} direction
   * @returns {Moment | undefined}
   */
  neighbour(moments, direction) {
    const isOnEvent = this.moment?.time === this.time;
    const edge = direction < 0 && isOnEvent ? this.index : this.index + 1;
    return moments[countBefore(moments, (moment) => moment.index < edge) - Number(direction < 0)];
  }

  /** The selected frame's events, or all events if none is selected. */
  get followed() {
    return this.frame === null ? this.scene.moments : (this.scene.frames.get(this.frame) ?? []);
  }

  goToCause() {
    const cause = this.moment?.cause ?? -1;
    const found = this.scene.moments[countBefore(this.scene.moments, (moment) => moment.seq < cause)];
    if (found?.seq === cause) this.goTo(found);
  }
}
