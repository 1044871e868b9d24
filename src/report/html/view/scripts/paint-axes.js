// What lies around and behind the signals: the ruler, headings, and stations' rows and names.

import { LANE_HEADING, RULER } from "./layout.js";
import { ACCENT, FONT, GRID, INK, LINES, MUTED, WASH } from "./looks.js";
import { exactTime, fixedTime, unitPower } from "./times.js";

/** @import { Brush } from "./diagram.js" */
/** @import { Band } from "./layout.js" */
/** @import { Lane, Station } from "./scene.js" */

const NAME_HEIGHT = 13;

/**
 * A station's name in the margin, where a port goes by its bridge's.
 * @param {Station} station
 */
export function rowName({ name, bridge, port, lane }) {
  const index = name.slice(lane.network.name.length);
  if (bridge !== undefined) return `${shortened(bridge, 9)} port ${port}`;
  return shortened(lane.network.name, 10) + index;
}

/**
 * A station's name, with its bridge and number if it is a port.
 * @param {Station} station
 */
export const fullName = ({ name, bridge, port }) => (bridge === undefined ? name : `${name} (${bridge} port ${port})`);

/**
 * @param {string} text
 * @param {number} most
 */
export function shortened(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/**
 * The room that stations' names need.
 * @param {CanvasRenderingContext2D} context
 * @param {Lane[]} lanes
 */
export function gutterWidth(context, lanes) {
  context.font = `bold ${FONT}`;
  const widest = (/** @type {Lane} */ lane) =>
    lane.stations.filter((at, row) => at.bridge || row >= lane.stations.length - 3);
  const names = ["server 10", ...lanes.flatMap(widest).map(rowName)];
  return 16 + Math.ceil(names.reduce((most, name) => Math.max(most, context.measureText(name).width), 0));
}

/**
 * The first of 1, 2, 5, 10, 20… that is at least so much.
 * @param {number} least
 */
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return ([1, 2, 5].find((times) => times * decade >= least) ?? 10) * decade;
}

/**
 * Round instants, as offsets from a base where they would otherwise be too long to read.
 * @param {Brush} brush
 */
function rulerTicks({ view, state }) {
  const { clock } = state.scene;
  const step = BigInt(roundStep((view.span * 84) / view.width));
  const decade = step.toString().length - 1;
  const [first, last] = [clock.absolute(Math.max(view.from, -Number(clock.origin))), clock.absolute(view.until)];
  const coarse = 10n ** BigInt(Math.ceil((decade + 2) / 3) * 3);
  const base = last / step > 20_000n ? (first / coarse) * coarse : 0n;
  const power = unitPower(Number(last - base));
  const decimals = Math.max(0, power - decade);
  const ticks = [];
  for (let at = ((first + step - 1n) / step) * step; at <= last; at += step) {
    const text = (base > 0n ? "+" : "") + fixedTime(at - base, power, decimals);
    ticks.push({ x: Math.round(view.x(Number(at - clock.origin))), text });
  }
  return { base, ticks };
}

/**
 * Lines behind the signals, and shading beyond the window's ends.
 * @param {Brush} brush
 */
export function paintGrid(brush) {
  const { context, view, state } = brush;
  context.fillStyle = WASH;
  context.fillRect(view.left, RULER, Math.max(0, view.nearX(0) - view.left), view.bottom);
  context.fillRect(view.nearX(state.scene.end), RULER, view.width + 40, view.bottom);
  context.fillStyle = GRID;
  for (const { x } of rulerTicks(brush).ticks) context.fillRect(x, RULER, 1, view.bottom);
}

/** @param {Brush} brush */
export function paintRuler(brush) {
  const { context, view } = brush;
  const { base, ticks } = rulerTicks(brush);
  context.fillStyle = "#fff";
  context.fillRect(0, 0, view.right + 20, RULER);
  const baseText = base > 0n ? exactTime(base) : "";
  context.font = `bold ${FONT}`;
  context.fillStyle = INK;
  context.textAlign = "left";
  context.fillText(baseText, 6, 11);
  const taken = baseText ? 12 + context.measureText(baseText).width : 0;
  context.font = FONT;
  context.fillStyle = MUTED;
  context.textAlign = "center";
  for (const { x, text } of ticks) {
    context.fillRect(x, RULER - 5, 1, 5);
    const half = context.measureText(text).width / 2;
    if (x - half > taken && x + half < view.right + 12) context.fillText(text, x, 11);
  }
}

/**
 * The rows to name, as many as fit: the cursor's first, then bridges' ports, then round numbers.
 * @param {Brush} brush
 * @param {Band} band
 */
export function namedRows({ view, state }, band) {
  const { stations, servers } = band.lane;
  /** @type {{y: number, text: string, colour: string}[]} */ const rows = [];
  /** @type {(y: number, text: () => string, colour: string) => void} */
  const offer = (y, text, colour) => {
    if (y < RULER || y > view.bottom || rows.some((row) => Math.abs(row.y - y) < NAME_HEIGHT)) return;
    rows.push({ y, text: text(), colour });
  };
  /** @type {(station: Station, colour: string) => void} */
  const offerStation = (station, colour) => offer(band.y(station.position), () => rowName(station), colour);
  if (state.moment?.station.lane === band.lane) offerStation(state.moment.station, ACCENT);
  for (const station of stations) if (station.bridge !== undefined) offerStation(station, LINES.bridge.colour);
  const every = roundStep((NAME_HEIGHT * band.rows) / band.cableHeight);
  for (let row = 0; row < stations.length; row += every) offerStation(stations[row], MUTED);

  const first = stations.findIndex((station) => station.id === band.lane.network.first);
  // A monitor's delay is often much of its ring's, and so leaves a wide space.
  const [above, below] = [band.y(first), band.y(first + 1)];
  const isWide = band.lane.network.hasMonitor && below - above > (2 * band.cableHeight) / band.rows;
  if (isWide) offer((above + below) / 2, () => "(monitor)", MUTED);
  for (let server = 0; server < servers; server += every) offer(band.serverY(server), () => `server ${server}`, MUTED);
  return rows;
}

/**
 * @param {Brush} brush
 * @param {ReturnType<typeof namedRows>} rows
 */
export function paintRowLines({ context, view }, rows) {
  context.fillStyle = "#1c243018";
  for (const { y } of rows) context.fillRect(view.left, Math.floor(y), view.width, 1);
}

/**
 * @param {Brush} brush
 * @param {Band} band
 * @param {ReturnType<typeof namedRows>} rows
 * @param {boolean} isCrowded
 */
export function paintNames({ context, view }, band, rows, isCrowded) {
  context.textAlign = "right";
  for (const { y, text, colour } of rows) {
    context.font = colour === ACCENT ? `bold ${FONT}` : FONT;
    context.fillStyle = colour;
    context.fillText(text, view.left - 8, y);
  }
  const { name, summary, shape, reach, span } = band.lane.network;
  const [title, y] = [shortened(name, 40), band.top + LANE_HEADING / 2];
  context.textAlign = "left";
  context.font = `bold ${FONT.replace("11px", "12px")}`;
  context.fillStyle = INK;
  context.fillText(title, 14, y);
  const titleWidth = context.measureText(title).width;
  context.font = FONT;
  context.fillStyle = MUTED;
  const isHub = shape === "bus" && reach === 0 && span > 0;
  const scale = isHub ? " · a hub" : band.isToScale || band.hasBars || shape === "link" ? "" : " · not to scale";
  const sides = shape === "switch" ? " · to the switch above each line, from it below" : "";
  const failures = band.lane.isDuplex ? "" : ", red bars are failed attempts";
  const hint = isCrowded ? ` · zoom in for frames: shading is busy time${failures}` : "";
  context.fillText(summary + scale + sides + hint, 24 + titleWidth, y);
}

/**
 * @param {Brush} brush
 * @param {Band} band
 */
export function paintHeading({ context, view }, band) {
  context.fillStyle = "#eef1f5";
  context.fillRect(0, band.top, view.right + 20, LANE_HEADING);
}

/**
 * Shows that lanes run off the canvas, and which part is in sight.
 * @param {Brush} brush
 */
export function paintScrollbar({ context, view }) {
  const room = view.bottom - RULER;
  const share = room / view.layout.height;
  if (share >= 1) return;
  context.fillStyle = "#9aa5b1";
  context.fillRect(view.right + 5, RULER + view.scroll * share, 4, Math.max(8, room * share));
}
