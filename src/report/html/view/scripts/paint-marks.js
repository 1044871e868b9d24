// What happens at stations: waits along their rows, events as marks, and frames crossing bridges.

import { RULER } from "./layout.js";
import { ACCENT, INK, LINES, MARKS, paintLine, paintMark } from "./looks.js";
import { shortened } from "./paint-axes.js";
import { OUTPUT_ROW } from "./scene.js";
import { between } from "./search.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Stretch } from "./scene.js" */
/** @import { Viewport } from "./viewport.js" */

/** The stretches that are drawn over the signals, the topmost last. */
const WAITS = ["waiting", "deferring", "backoff", "hold_off", "holding", "header"];
/** These get their marks in any crowd of other events. */
const RARE = ["strike", "token_lost", "stray_token", "root", "topology_change"];

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintStretches({ context, view }, band, kinds = WAITS) {
  const stretches = band.lane.stretches.overlapping(view.from, view.until);
  const thickest = Math.max(1.5, (0.8 * band.cableHeight) / band.rows);
  for (const kind of kinds) {
    const path = new Path2D();
    for (const stretch of stretches) {
      if (stretch.kind !== kind || view.pixels(stretch.end - stretch.start) < 1) continue;
      const y = band.y(stretch.station.position);
      path.moveTo(view.nearX(stretch.start), y);
      path.lineTo(view.nearX(stretch.end), y);
    }
    paintLine(context, path, { ...LINES[kind], width: Math.min(LINES[kind].width, thickest) });
  }
}

/**
 * The events that get a mark. Where they would crowd, only drops, duplicates, the rare and the selected frame's do.
 * @param {Brush} brush
 * @param {Band} band
 */
export function markedMoments({ view, state }, band) {
  const moments = between(band.lane.moments, view.from, view.until);
  if (moments.length < view.width * 0.6) return moments.filter((moment) => moment.kind in MARKS);
  const own = state.frame === null ? [] : moments.filter(({ frame, kind }) => frame === state.frame && kind in MARKS);
  const few = [["drop"], ["duplicate"], RARE].map((kinds) => moments.filter(({ kind }) => kinds.includes(kind)));
  return [...few.filter(({ length }) => length < view.width / 8).flat(), ...(own.length < view.width * 0.6 ? own : [])];
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintMoments(brush, band) {
  const { context, view, label } = brush;
  for (const { kind, time, row, level, fault } of markedMoments(brush, band)) {
    const [look, x, y] = [MARKS[kind], view.nearX(time), band.y(row)];
    paintMark(context, look, x, y);
    if (look.tag) label(look.tag + level, x + 14, y - 9, look.colour);
    if (fault) label(shortened(fault.name, 24), x + 10 + 3 * Math.min(24, fault.name.length), y - 8, look.colour);
  }
}

/**
 * An arrow from a bridge's near port to its far one, or through a switch from an input to an output.
 * @param {Viewport} view
 * @param {Stretch} crossing
 * @param {import("./scene.js").Scene} scene
 */
export function crossingPath(view, crossing, scene) {
  const [from, to, isSwitch] = [crossing.station, scene.stations[crossing.detail], crossing.kind === "switch"];
  // A switch has the frame once its last bit has come along the sender's link.
  const start = Math.min(crossing.end, crossing.start + (isSwitch ? from.lane.network.stubs[from.position] : 0));
  const aside = isSwitch ? OUTPUT_ROW : 0;
  const [x0, y0] = [view.x(start), view.layout.y(from, from.position - aside)];
  const [x1, y1] = [view.x(crossing.end), view.layout.y(to, to.position + aside)];
  const path = new Path2D();
  path.moveTo(x0, y0);
  path.lineTo(x1, y1);
  // The mark of its joining the output is its head.
  if (isSwitch) return path;
  const heading = Math.atan2(y1 - y0, x1 - x0);
  for (const side of [-0.45, 0.45]) {
    path.moveTo(x1 - 9 * Math.cos(heading + side), y1 - 9 * Math.sin(heading + side));
    path.lineTo(x1, y1);
  }
  return path;
}

/** @param {Brush} brush */
export function drawnCrossings({ view, state }) {
  const crossings = state.scene.crossings.overlapping(view.from, view.until);
  if (crossings.length < view.width / 12) return crossings;
  const own = crossings.filter(({ frame }) => frame === state.frame);
  return own.length < view.width / 4 ? own : [];
}

/** @param {Brush} brush */
export function paintCrossings(brush) {
  const { context, view, state } = brush;
  for (const crossing of drawnCrossings(brush)) {
    const look = LINES[crossing.kind];
    const width = look.width * (crossing.frame === state.frame ? 2 : 1);
    paintLine(context, crossingPath(view, crossing, state.scene), { ...look, width });
  }
}

/** @param {Brush} brush */
export function paintCursor({ context, view, state }) {
  const x = view.nearX(state.time);
  context.fillStyle = ACCENT;
  context.fillRect(Math.round(x), RULER, 1, view.bottom);
  if (state.moment?.time !== state.time) return;
  const ring = new Path2D();
  ring.arc(x, view.layout.y(state.moment.station, state.moment.row), 9, 0, 2 * Math.PI);
  paintLine(context, ring, { colour: "#fff", width: 4 });
  paintLine(context, ring, { colour: INK, width: 1.5 });
}
