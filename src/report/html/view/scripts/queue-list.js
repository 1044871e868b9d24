// The stations that hold frames at the cursor.

import { byId, element } from "./dom.js";
import { AREAS, LINES, RETURN } from "./looks.js";
import { fullName } from "./paint-axes.js";

/** @import { Queue, Scene, Station } from "./scene.js" */
/** @import { State } from "./state.js" */

const MOST_QUEUES = 100;

/** @param {Queue} queue */
const framesIn = ({ held, inbound }) => held + inbound;

/**
 * The longest first.
 * @param {Scene} scene
 * @param {number} index of the last event that has happened
 */
function queuesAfter(scene, index) {
  const queues = new Map(scene.queuesBefore);
  for (let at = 0; at <= index; at += 1) queues.set(scene.moments[at].station, scene.moments[at]);
  const busy = [...queues].filter(([, queue]) => framesIn(queue) > 0);
  return busy.sort((one, other) => framesIn(other[1]) - framesIn(one[1]) || one[0].id - other[0].id);
}

/** @param {State} state */
export function attachQueueList(state) {
  let shown = NaN;
  state.onChange(() => {
    byId("cursor").textContent = state.scene.clock.text(state.time);
    if (shown === state.index) return;
    shown = state.index;
    const queues = queuesAfter(state.scene, state.index);
    const longest = Math.max(4, queues.length > 0 ? framesIn(queues[0][1]) : 0);
    const rows = queues.slice(0, MOST_QUEUES).map(([station, queue]) => queueRow(station, queue, longest));
    const rest = queues.length - rows.length;
    const note = rows.length === 0 ? "Every queue is empty." : rest > 0 ? `and ${rest} shorter queues` : "";
    byId("queues").replaceChildren(...rows, element("p", "muted", note));
  });
}

/**
 * @param {Station} station
 * @param {Queue} queue
 * @param {number} longest
 */
function queueRow(station, { held, sending, inbound }, longest) {
  const waiting = held - sending;
  const bar = element("span", "bar");
  for (const { frames, background } of [
    { frames: sending, background: AREAS.sent.edge },
    { frames: waiting, background: LINES.waiting.colour },
    { frames: inbound, background: RETURN },
  ]) {
    Object.assign(bar.appendChild(element("span")).style, { background, width: `${(100 * frames) / longest}%` });
  }
  const active = station.lane.network.shape === "queue" ? "in service" : "sending";
  const counts = [sending > 0 ? `${sending} ${active}` : "", waiting > 0 ? `${waiting} waiting` : ""];
  if (inbound > 0) counts.push(`${inbound} in the switch`);
  const row = element("div", "queue");
  row.append(element("b", "", fullName(station)), bar, element("span", "", counts.filter(Boolean).join(", ")));
  return row;
}
