// The space-time diagram, painted layer by layer.

import { freshContext } from "./dom.js";
import { RULER } from "./layout.js";
import { FAULT, FONT } from "./looks.js";
import { gutterWidth, namedRows, paintGrid, paintHeading, paintNames } from "./paint-axes.js";
import { paintRowLines, paintRuler, paintScrollbar } from "./paint-axes.js";
import { paintFaults } from "./paint-faults.js";
import { paintLoad } from "./paint-load.js";
import { paintCrossings, paintCursor, paintMoments, paintStretches } from "./paint-marks.js";
import { isSelected, paintCrowd, paintSignal, paintSignals } from "./paint-signals.js";
import { paintStateNames, paintStates } from "./paint-states.js";
import { paintWalks } from "./paint-tokens.js";

/** @import { Band } from "./layout.js" */
/** @import { State } from "./state.js" */
/** @import { Viewport } from "./viewport.js" */

/**
 * What a layer paints with. A label goes on top of all layers, unless it would cover another; faults' come first.
 * @typedef {object} Brush
 * @property {CanvasRenderingContext2D} context
 * @property {Viewport} view
 * @property {State} state
 * @property {(text: string, x: number, y: number, colour: string) => void} label
 */

/** @typedef {{text: string, x: number, y: number, colour: string}} Label */

/** So many are drawn one by one, however narrow the diagram. */
const FEW_SIGNALS = 200;

/**
 * The signals in sight on a lane, and whether they are too many to draw one by one.
 * @param {Viewport} view
 * @param {Band} band
 */
export function visibleSignals(view, { lane }) {
  const signals = lane.signals.overlapping(view.from - lane.lingering, view.until);
  return { signals, isCrowded: signals.length > Math.max(FEW_SIGNALS, view.width / 2) };
}

export class Diagram {
  /** @type {Label[]} */ #labels = [];

  /**
   * @param {HTMLElement} canvas
   * @param {State} state
   */
  constructor(canvas, state) {
    this.canvas = canvas;
    const context = freshContext(canvas);
    this.gutter = gutterWidth(context, state.scene.lanes);
    /** @type {Brush} */
    this.brush = {
      context,
      view: state.view,
      state,
      label: (text, x, y, colour) => this.#labels.push({ text, x, y, colour }),
    };
    this.fit();
  }

  fit() {
    this.brush.view.resize(this.gutter, this.canvas.clientWidth, this.canvas.clientHeight);
  }

  paint() {
    const { brush } = this;
    const { view } = brush;
    freshContext(this.canvas).textBaseline = "middle";
    const bands = view.layout.bands.filter((band) => band.bottom > RULER && band.top < view.bottom);
    const rows = bands.map((band) => namedRows(brush, band));
    const inSight = bands.map((band) => visibleSignals(view, band));
    this.#withinEdges(() => paintGrid(brush));
    for (const band of bands) {
      paintHeading(brush, band);
      paintLoad(brush, band);
    }
    this.#withinEdges(() => {
      paintRowLines(brush, rows.flat());
      for (const band of bands) paintStretches(brush, band, ["bypassed"]);
      bands.forEach((band, index) => this.#paintLane(band, inSight[index]));
      for (const band of bands) paintFaults(brush, band);
      for (const band of bands) paintStates(brush, band);
      paintCrossings(brush);
      for (const band of bands) paintMoments(brush, band);
      paintCursor(brush);
      this.#paintLabels();
    });
    bands.forEach((band, index) => paintNames(brush, band, rows[index], inSight[index].isCrowded));
    for (const band of bands) paintStateNames(brush, band);
    paintRuler(brush);
    paintScrollbar(brush);
  }

  /** @param {() => void} paint */
  #withinEdges(paint) {
    const { context, view } = this.brush;
    context.save();
    context.beginPath();
    context.rect(view.left, RULER, view.width, view.bottom);
    context.clip();
    paint();
    context.restore();
  }

  /**
   * @param {Band} band
   * @param {ReturnType<typeof visibleSignals>} inSight
   */
  #paintLane(band, { signals, isCrowded }) {
    const { brush } = this;
    if (isCrowded) {
      paintCrowd(brush, band, signals);
      // In a storm, the whole crowd is one frame's copies.
      const own = signals.filter((signal) => isSelected(brush, signal));
      if (own.length <= FEW_SIGNALS) for (const signal of own) paintSignal(brush, band, signal);
      return;
    }
    paintSignals(brush, band, signals);
    paintWalks(brush, band);
    paintStretches(brush, band);
  }

  #paintLabels() {
    const { context } = this.brush;
    Object.assign(context, {
      font: FONT,
      textAlign: "center",
      lineWidth: 3,
      lineJoin: "round",
      strokeStyle: "#ffffffd0",
    });
    /** @type {Label[]} */ const placed = [];
    const rank = (/** @type {Label} */ label) => Number(label.colour !== FAULT);
    for (const label of this.#labels.splice(0).sort((one, other) => rank(one) - rank(other))) {
      const clashes = (/** @type {Label} */ other) =>
        Math.abs(other.y - label.y) < 12 && Math.abs(other.x - label.x) < 3.3 * (other.text.length + label.text.length);
      if (placed.some(clashes)) continue;
      placed.push(label);
      context.strokeText(label.text, label.x, label.y);
      context.fillStyle = label.colour;
      context.fillText(label.text, label.x, label.y);
    }
  }
}
