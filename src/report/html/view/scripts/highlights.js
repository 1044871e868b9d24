// The events most worth seeing, and how closely to look at each.

import { countBefore } from "./search.js";

/** @import { Fault } from "./faults.js" */
/** @import { Moment, Scene } from "./scene.js" */
/** @import { State } from "./state.js" */

/** @typedef {{name: string, moments: Moment[]}} Highlight */

/** By kind of event, the most telling first. */
const HIGHLIGHT_NAMES = {
  token_lost: "Lost token",
  port_state: "Port state",
  duplicate: "Duplicate",
  forward: "Bridge",
  flood: "Flood",
  collision: "Collision",
  preempt: "Pre-emption",
  priority_raise: "Priority",
  bit_error: "Bit error",
  drop: "Drop",
  timeout: "Timeout",
  abort: "Abort",
  note: "Note",
};

const SECOND = 1e12;
/** Of a frame in a storm, only so many events about the cursor can be told apart. */
const MOST_FITTED = 200;

/**
 * Every port takes a state as the run begins, which is no news.
 * @param {Scene} scene
 * @param {Moment} moment
 */
const isFirstState = ({ clock }, { kind, time }) => kind === "port_state" && clock.absolute(time) === 0n;

/**
 * @param {Scene} scene
 * @returns {Highlight[]}
 */
export function findHighlights(scene) {
  const faults = scene.moments.filter(({ fault, kind }) => fault && kind !== "fault_end");
  const others = Object.entries(HIGHLIGHT_NAMES).map(([kind, name]) => ({
    name,
    moments: scene.moments.filter((moment) => moment.kind === kind && !isFirstState(scene, moment)),
  }));
  return [{ name: "Fault", moments: faults }, ...others].filter((highlight) => highlight.moments.length > 0);
}

/**
 * Goes to the next of a highlight's events, from the last round to the first.
 * @param {State} state
 * @param {Highlight} highlight
 * @param {1 | -1} direction
 */
export function visitHighlight(state, { moments }, direction) {
  lookAt(state, state.neighbour(moments, direction) ?? moments[direction > 0 ? 0 : moments.length - 1]);
}

/**
 * Puts the cursor on an event, at a scale that shows what led to it and what came of it.
 * @param {State} state
 * @param {Moment} moment
 */
export function lookAt(state, moment) {
  const { signals, network } = moment.station.lane;
  const started = countBefore(signals.items, (signal) => signal.start <= moment.time);
  const nearby = signals.items.slice(Math.max(0, started - 8), started + 8).filter(({ jabber }) => jabber === null);
  const typical = nearby.reduce((sum, signal) => sum + signal.end - signal.start, 0) / nearby.length || state.scene.end;
  if (moment.fault || moment.kind === "token_lost") {
    const end = Math.max(troubleEnd(moment), treeSettles(state.scene, moment));
    const span = Math.max(1.5 * (end - moment.time), 12 * typical + 4 * network.span);
    state.view.show(moment.time - 0.15 * span, span);
  } else if (moment.kind === "port_state") {
    // A port takes a minute at most to come up, with the usual timers.
    state.view.show(moment.time - 35 * SECOND, 80 * SECOND);
  } else if (moment.kind === "collision") {
    const own = signals
      .overlapping(moment.time, moment.time)
      .find((it) => it.station === moment.station && it.jabber === null);
    const attempt = (own ? own.end - own.start : typical) + network.span;
    state.view.show(moment.time - 1.5 * attempt, 8 * attempt);
  } else if (["forward", "flood", "duplicate"].includes(moment.kind) && moment.frame !== null) {
    fitFrame(state, moment.frame, moment);
  } else {
    const span = network.shape === "queue" ? 24 * typical : 5 * typical + 4 * network.span;
    state.view.show(moment.time - 0.3 * span, span);
  }
  state.goTo(moment);
}

/**
 * When a fault is over, if it ever is, and its ring has replaced the next token that it loses.
 * @param {Moment} moment
 */
function troubleEnd({ station, time, index, fault }) {
  const { moments } = station.lane;
  const end = fault && fault.end <= moments[moments.length - 1].time ? fault.end : time;
  const loss = moments.find((it) => it.kind === "token_lost" && it.index >= index);
  const release = loss && moments.find((it) => it.kind === "token_release" && it.index > loss.index);
  return Math.max(end, (release ?? (loss && moments.at(-1)))?.time ?? time);
}

/**
 * When a port last changes its state after a fault, and before the next.
 * @param {Scene} scene
 * @param {Moment} moment
 */
function treeSettles({ moments }, { index, time, fault }) {
  let settled = time;
  for (const later of moments.slice(index)) {
    if (later.fault && later.fault !== fault && later.time > time) break;
    if (later.kind === "port_state") settled = later.time;
  }
  return settled;
}

/**
 * Shows a fault, or the part of it that the window holds.
 * @param {State} state
 * @param {Fault} fault
 */
export function visitFault(state, fault) {
  const start = state.scene.moments.find((moment) => moment.fault === fault && moment.kind !== "fault_end");
  if (start) lookAt(state, start);
  else state.view.show(state.view.earliest, 1.2 * Math.min(fault.end, state.scene.end));
}

/**
 * @param {State} state
 * @param {number | null} frame
 * @param {Moment} [near] one of its events, if those far from that may be left out
 */
export function fitFrame(state, frame, near) {
  const moments = frame === null ? undefined : state.scene.frames.get(frame);
  if (!moments) return;
  const from = near ? Math.max(0, Math.min(moments.indexOf(near) - MOST_FITTED / 2, moments.length - MOST_FITTED)) : 0;
  const [first, last] = [moments[from], (near && moments[from + MOST_FITTED]) ?? moments[moments.length - 1]];
  const length = last.time - first.time + last.station.lane.lingering || state.view.span;
  state.view.show(first.time - 0.12 * length, 1.24 * length);
}

/**
 * Selects a frame, and shows the whole of its way.
 * @param {State} state
 * @param {number} frame
 */
export function visitFrame(state, frame) {
  state.frame = frame;
  fitFrame(state, frame);
  state.goTo(state.followed[0]);
}

/**
 * @param {State} state
 * @param {Highlight[]} highlights
 */
export function openOnSomethingTelling(state, highlights) {
  const { scene, view } = state;
  if (scene.focus !== null) return visitFrame(state, scene.focus);
  const start = scene.moments.find((moment) => ["tx_start", "control"].includes(moment.kind)) ?? scene.moments[0];
  lookAt(state, highlights[0]?.moments[0] ?? start);
  if (view.latest - view.earliest < 3 * view.span) view.showAll();
}
