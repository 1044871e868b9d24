// The legend: an entry for each thing that this window shows, and no others.

import { element, freshContext } from "./dom.js";
import { AREAS, LINES, MARKS, paintArea, paintLine, paintMark } from "./looks.js";

/** @import { Scene } from "./scene.js" */

/** @param {Scene} scene */
function looksInUse({ lanes, moments, signals, stretches, walks }) {
  const used = new Set(["sent", "selected"]);
  for (const { kind } of moments) used.add(kind);
  for (const { kind } of stretches) used.add(kind);
  for (const { ending } of signals) used.add(ending);
  if (used.has("collided")) used.add("overlap").add("jam");
  if (lanes.some(({ network }) => network.shape === "bus")) used.add("sender");
  if (lanes.some(({ network }) => network.gap > 0)) used.add("gap");
  if (lanes.some(({ network }) => network.shape === "ring")) used.add("returning").add("token").add("circling");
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
   * @param {(context: CanvasRenderingContext2D, look: Look, key: string) => void} paint
   */
  const add = (looks, paint) => {
    for (const [key, look] of Object.entries(looks).filter(([key]) => used.has(key))) {
      const [entry, sample] = [element("li", "", look.name), element("canvas")];
      list.append(entry);
      entry.prepend(sample);
      paint(freshContext(sample), look, key);
    }
  };
  add(AREAS, (context, look) => paintArea(context, new Path2D("M1 1H16L21 13H6Z"), look));
  add(LINES, (context, look) => paintLine(context, new Path2D("M0 7H22"), look));
  add(MARKS, (context, look, key) => paintMark(context, look, 14, key === "arrive" ? 12 : 7));
}
