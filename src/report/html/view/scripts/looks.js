// How each thing looks, for the diagram and its legend alike. The colours are Okabe and Ito's, and
// things that differ in colour differ in shape or lightness too.

export const INK = "#1c2430";
export const MUTED = "#5b6675";
export const GRID = "#e6eaef";
export const WASH = "#f5f7fa";
export const ACCENT = "#0072b2";
/** The second direction of a full-duplex link. */
export const RETURN = "#5b48b8";
export const TROUBLE = "#d55e00";
export const FAULT = "#a31500";
export const FONT = '11px "Segoe UI", "Helvetica Neue", Helvetica, Arial, sans-serif';

/** @type {Record<string, {name: string, fill: string, edge?: string}>} */
export const AREAS = {
  sent: { name: "frame", fill: "#56b4e988", edge: ACCENT },
  upward: { name: "frame going up a link", fill: "#8f7fe080", edge: RETURN },
  egress: { name: "frame from the switch", fill: "#8f7fe080", edge: RETURN },
  control: { name: "control frame", fill: "#009e7355", edge: "#007656" },
  returning: { name: "past its receiver", fill: "#56b4e930" },
  collided: { name: "collided attempt", fill: "#e69f0066", edge: "#b87f00" },
  spoilt: { name: "collided, with no jam", fill: "#e69f0066", edge: TROUBLE },
  aborted: { name: "broken off", fill: "#cc79a766", edge: "#a3487c" },
  preempted: { name: "pre-empted attempt", fill: "#e69f0066", edge: "#b87f00" },
  damaged: { name: "damaged frame", fill: "#8c6d4f88", edge: FAULT },
  jabber: { name: "jabber", fill: "#a3150038", edge: FAULT },
  noise: { name: "noise", fill: "#a3150024", edge: FAULT },
  overlap: { name: "signals overlap", fill: TROUBLE },
  jam: { name: "jam", fill: "#4d1f00a0" },
  gap: { name: "gap", fill: "#e2e6eb" },
  circling: { name: "free token, circling", fill: "#8fb33938" },
  circlingRaised: { name: "circling with P or R", fill: "#7b329422" },
  selected: { name: "selected frame", fill: "#f0e442b0", edge: INK },
};

/** @type {Record<string, {name: string, colour: string, width: number, dash?: number[]}>} */
export const LINES = {
  sender: { name: "sender", colour: ACCENT, width: 3 },
  waiting: { name: "frames waiting", colour: "#8792a0", width: 2 },
  deferring: { name: "deferring", colour: "#009e73", width: 4 },
  backoff: { name: "backoff", colour: "#7b3294", width: 4, dash: [6, 3] },
  hold_off: { name: "holding off", colour: "#7b3294", width: 4, dash: [2, 2] },
  header: { name: "awaiting its header", colour: "#009e73", width: 6, dash: [2, 2] },
  holding: { name: "token held", colour: INK, width: 3 },
  token: { name: "free token", colour: MUTED, width: 1 },
  raised: { name: "token at priority P, reservation R", colour: "#7b3294", width: 2 },
  bridge: { name: "crossing a bridge", colour: "#c2508f", width: 1.5 },
  switch: { name: "crossing a switch", colour: RETURN, width: 1 },
  bypassed: { name: "bypassed station", colour: "#aab4c0", width: 11 },
  fault: { name: "fault at a station", colour: FAULT, width: 5 },
  drift: { name: "drifting timers", colour: FAULT, width: 2, dash: [2, 3] },
  cut: { name: "cut cable", colour: FAULT, width: 3, dash: [8, 4] },
};

const DISC = "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0";
const RING = "M-6 0a6 6 0 1 1 12 0a6 6 0 1 1 -12 0M-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0";
const STAR = "M0-7L2-2L7 0L2 2L0 7L-2 2L-7 0L-2-2Z";

/**
 * By kind of event. `tag` goes before the event's priority. `middle` is that of a shape which stands aside from its place.
 * @type {Record<string, {name: string, colour: string, shape: Path2D, tag?: string, middle?: number[]}>}
 */
export const MARKS = {
  arrive: { name: "arrival", colour: INK, shape: new Path2D("M0-1L-4-9H4Z"), middle: [0, -5] },
  deliver: { name: "delivery", colour: "#009e73", shape: new Path2D(DISC) },
  receive: { name: "reaches a bridge", colour: "#c2508f", shape: new Path2D(DISC) },
  reach: { name: "broadcast heard", colour: "#009e73", shape: new Path2D("M0-5L5 0L0 5L-5 0ZM0-2L-2 0L0 2L2 0Z") },
  duplicate: { name: "duplicate", colour: TROUBLE, shape: new Path2D("M-5-5H5V-1H-5ZM-5 1H5V5H-5Z") },
  enqueue: { name: "joins an output", colour: RETURN, shape: new Path2D("M-6-3.5L0 0L-6 3.5Z"), middle: [-3, 0] },
  // A frame that reaches a bridge brings several of these at once, so each has a side of its own.
  learn: { name: "address learnt", colour: ACCENT, shape: new Path2D("M-10-10H-4V-4H-10Z"), middle: [-7, -7] },
  flood: { name: "flood", colour: "#c2508f", shape: new Path2D("M0 3L-6 11L-2 9L0 12L2 9L6 11Z"), middle: [0, 8] },
  discard: {
    name: "copy discarded",
    colour: MUTED,
    shape: new Path2D("M5-4L8-1.5L11-4L12-3L9.5 0L12 3L11 4L8 1.5L5 4L4 3L6.5 0L4-3Z"),
    middle: [8, 0],
  },
  process: { name: "gateway at work", colour: "#b87f00", shape: new Path2D("M4-11L11-7L4-3Z"), middle: [7, -7] },
  root: { name: "new root or cost", colour: INK, shape: new Path2D("M-6 5V-5L-3-1L0-6L3-1L6-5V5Z") },
  topology_change: {
    name: "topology-change flag",
    colour: "#7b3294",
    shape: new Path2D("M-1 0V-15H1L10-11.5L1-8V0Z"),
    middle: [4, -10],
  },
  observe: { name: "observer looks", colour: ACCENT, shape: new Path2D("M-3-3H3V3H-3Z") },
  collision: { name: "collision detected", colour: "#a31500", shape: new Path2D(STAR) },
  preempt: { name: "pre-emption", colour: "#a31500", shape: new Path2D(STAR) },
  drop: {
    name: "drop",
    colour: "#a31500",
    shape: new Path2D("M-4-6L0-2L4-6L6-4L2 0L6 4L4 6L0 2L-4 6L-6 4L-2 0L-6-4Z"),
  },
  tx_fail: { name: "fails at its end", colour: "#a31500", shape: new Path2D("M-4-4H4V4H-4Z") },
  abort: { name: "abort", colour: "#a3487c", shape: new Path2D("M-2-7H2V7H-2Z") },
  strike: { name: "fault strikes", colour: FAULT, shape: new Path2D("M3-8L-5 1H-1L-3 8L5-2H1Z") },
  bit_error: { name: "bit error", colour: FAULT, shape: new Path2D("M0-5L5 0L0 5L-5 0Z") },
  token_lost: { name: "token lost", colour: INK, shape: new Path2D(`${RING}M-5 3.5L3.5-5L5-3.5L-3.5 5Z`) },
  stray_token: { name: "stray token", colour: FAULT, shape: new Path2D(RING) },
  monitor: { name: "monitor's role changes", colour: ACCENT, shape: new Path2D("M-5 4V-4L-2 0L0-5L2 0L5-4V4Z") },
  timeout: { name: "timeout", colour: "#b87f00", shape: new Path2D("M-4-6H4L-4 6H4Z") },
  note: { name: "note", colour: MUTED, shape: new Path2D("M0 0L2-4H9V-11H-3V-4H-1Z"), middle: [3, -5] },
  reserve: { name: "reservation", colour: "#7b3294", shape: new Path2D("M0-5L5 0L0 5L-5 0Z"), tag: "R" },
  priority_raise: { name: "priority raised", colour: "#7b3294", shape: new Path2D("M0-6L6 4H-6Z") },
  priority_lower: { name: "priority lowered", colour: "#7b3294", shape: new Path2D("M0 6L6-4H-6Z") },
};

/** Those of a ring that maintains itself, which are often side by side. Repeaters are paler than senders. */
const STATE_COLOURS = new Map([
  ["standby", "#e2e6eb"],
  ["active monitor", "#9dd3f2"],
  ["purging", "#c9a6d6"],
  ["claiming", "#f0b84d"],
  ["repeating claims", "#fae3b4"],
  ["beaconing", "#ee8f7c"],
  ["repeating beacons", "#f8d2ca"],
  ["self-test", "#d9c7b5"],
  ["joining", "#a8dfc9"],
  ["out", "#aab4c0"],
]);

/** Those of a bridge's ports, in the order in which a port comes up. */
export const PORT_COLOURS = new Map([
  ["disabled", "#c5ccd5"],
  ["blocking", "#ee8f7c"],
  ["listening", "#f7d774"],
  ["learning", "#9dd3f2"],
  ["forwarding", "#bfe8d6"],
]);

/** @param {import("./scene.js").Stay} stay */
export const stayColour = ({ name, role }) => (role !== undefined && PORT_COLOURS.get(name)) || stateColour(name);

/**
 * A colour that follows from the name alone, so that it is the same on every page. All are light enough for ink.
 * @param {string} name
 */
export function stateColour(name) {
  const known = STATE_COLOURS.get(name);
  if (known) return known;
  // FNV-1a, and then a mix for names that differ only in their last letter.
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at += 1) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 8;
  return `hsl(${hash % 360} 62% ${70 + 8 * (Math.floor(hash / 360) % 3)}%)`;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Path2D} path
 * @param {{fill: string, edge?: string}} look
 */
export function paintArea(context, path, look) {
  context.fillStyle = look.fill;
  context.fill(path);
  if (look.edge) paintLine(context, path, { colour: look.edge, width: 1 });
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Path2D} path
 * @param {{colour: string, width: number, dash?: number[]}} look
 */
export function paintLine(context, path, look) {
  context.strokeStyle = look.colour;
  context.lineWidth = look.width;
  context.setLineDash(look.dash ?? []);
  context.stroke(path);
  context.setLineDash([]);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {(typeof MARKS)[string]} look
 * @param {number} x
 * @param {number} y
 */
export function paintMark(context, look, x, y) {
  context.translate(x, y);
  context.strokeStyle = "#fff";
  context.lineWidth = 2;
  context.stroke(look.shape);
  context.fillStyle = look.colour;
  context.fill(look.shape);
  context.translate(-x, -y);
}
