// The legend: an entry for each thing that this window shows, and no others.

import { element, freshContext } from "./dom.js";
import { AREAS, LINES, MARKS, PORT_COLOURS, paintArea, paintLine, paintMark, stateColour } from "./looks.js";
import { shortened } from "./paint-axes.js";
import { faultLook } from "./paint-faults.js";
import { hasOverlap, lookOf } from "./paint-signals.js";

/** @import { Scene } from "./scene.js" */

const MOST_STATES = 16;

/** @param {Scene} scene */
function looksInUse(scene) {
  const { lanes, moments, signals, stretches, walks } = scene;
  const used = new Set(
    scene.frames.size > 0 || signals.some(({ frame }) => frame !== null) ? ["sent", "selected"] : [],
  );
  for (const { kind } of moments) used.add(kind);
  for (const { kind } of stretches) used.add(kind);
  for (const signal of signals) used.add(lookOf(signal));
  for (const fault of scene.faults) if (!fault.strikesOnce) used.add(faultLook(fault));
  if (used.has("collided")) used.add("jam");
  if (lanes.some(hasOverlap)) used.add("overlap");
  if (lanes.some(({ network }) => network.shape === "bus" || network.shape === "link")) used.add("sender");
  if (lanes.some(({ network, isDuplex }) => network.gap > 0 && !isDuplex)) used.add("gap");
  if (lanes.some(({ network }) => network.shape === "ring")) used.add("returning");
  if (walks.length > 0) used.add("token").add("circling");
  if (walks.some((walk) => walk.priority > 0 || walk.reservation > 0)) used.add("raised").add("circlingRaised");
  return used;
}

/**
 * @param {HTMLElement} list
 * @param {Scene} scene
 */
export function fillLegend(list, scene) {
  const used = looksInUse(scene);
  /**
   * @template {{name: string}} Look
   * @param {Record<string, Look>} looks
   * @param {(context: CanvasRenderingContext2D, look: Look) => void} paint
   */
  const add = (looks, paint) => {
    for (const [key, look] of Object.entries(looks)) if (used.has(key)) paint(addEntry(list, look.name), look);
  };
  add(AREAS, (context, look) => paintArea(context, new Path2D("M1 1H16L21 13H6Z"), look));
  add(LINES, (context, look) => paintLine(context, new Path2D("M0 7H22"), look));
  add(MARKS, (context, look) => paintMark(context, look, 11 - (look.middle?.[0] ?? 0), 7 - (look.middle?.[1] ?? 0)));
  for (const [state, fill] of PORT_COLOURS) {
    if (scene.stays.some(({ name, role }) => role !== undefined && name === state))
      paintArea(addEntry(list, `port ${state}`), new Path2D("M1 1H21V13H1Z"), { fill });
  }
  const states = [...new Set(scene.stays.filter(({ role }) => role === undefined).map(({ name }) => name))].sort();
  for (const name of states.slice(0, MOST_STATES)) {
    const context = addEntry(list, `state ${shortened(name, 30)}`);
    paintArea(context, new Path2D("M1 1H21V13H1Z"), { fill: stateColour(name) });
  }
  if (states.length > MOST_STATES)
    list.append(element("li", "muted", `and ${states.length - MOST_STATES} more states`));
}

/**
 * Gives what to paint the entry's sample on.
 * @param {HTMLElement} list
 * @param {string} name
 */
function addEntry(list, name) {
  const [entry, sample] = [element("li", "", name), element("canvas")];
  list.append(entry);
  entry.prepend(sample);
  return freshContext(sample);
}
