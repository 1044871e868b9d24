// The list of events, linked to the cursor. Only the rows in sight exist as elements.

import { byId, element } from "./dom.js";
import { fullName } from "./paint-axes.js";

/** @import { Moment, Station } from "./scene.js" */
/** @import { State } from "./state.js" */

const EVENT_ROW = 20;
const TROUBLES = new Set([
  ...["collision", "drop", "preempt", "tx_abort", "tx_fail", "abort", "timeout", "duplicate"],
  ...["fault_start", "strike", "bit_error", "token_lost", "stray_token"],
]);

/** @param {Station} station */
const listedName = ({ name, bridge }) => (bridge === undefined ? name : `${name} (${bridge})`);

/** @param {State} state */
export function attachEventList(state) {
  const [list, rows] = [byId("events"), byId("event-rows")];
  const { moments, stations, clock, end } = state.scene;
  const longestName = stations.reduce((most, station) => Math.max(most, listedName(station).length), 0);
  rows.style.height = `${moments.length * EVENT_ROW}px`;
  rows.style.setProperty("--time", `${clock.text(end).length - 1}ch`);
  rows.style.setProperty("--station", `${Math.min(longestName, 16)}ch`);

  let shown = "";
  let followed = "";
  const fill = () => {
    const top = state.index * EVENT_ROW;
    const isHidden = top < list.scrollTop + EVENT_ROW || top > list.scrollTop + list.clientHeight - 2 * EVENT_ROW;
    // The list follows the cursor when that moves or the list shrinks, and otherwise scrolls freely.
    const following = [state.index, list.clientHeight].join();
    if (following !== followed && isHidden) list.scrollTop = top - list.clientHeight / 2;
    followed = following;
    const first = Math.max(0, Math.floor(list.scrollTop / EVENT_ROW) - 4);
    const past = first + Math.ceil(list.clientHeight / EVENT_ROW) + 8;
    const wanted = [first, past, state.index, state.frame].join();
    if (wanted !== shown) rows.replaceChildren(...moments.slice(first, past).map((moment) => eventRow(state, moment)));
    shown = wanted;
  };
  list.addEventListener("scroll", fill);
  state.onChange(fill);
}

/**
 * @param {State} state
 * @param {Moment} moment
 */
function eventRow(state, moment) {
  const row = element("div");
  row.classList.toggle("trouble", TROUBLES.has(moment.kind));
  row.classList.toggle("selected", moment.frame !== null && moment.frame === state.frame);
  row.setAttribute("role", "option");
  row.setAttribute("aria-selected", String(moment.index === state.index));
  row.title = `${fullName(moment.station)}: ${moment.words}\nrecord ${moment.seq}`;
  if (moment.cause !== null) row.title += `, caused by record ${moment.cause}`;
  row.style.top = `${moment.index * EVENT_ROW}px`;
  row.append(
    element("span", "time", state.scene.clock.text(moment.time)),
    element("span", "station", listedName(moment.station)),
    element("span", "words", moment.words),
  );
  row.addEventListener("click", () => {
    state.goTo(moment);
    state.frame = moment.frame ?? state.frame;
    state.changed();
  });
  return row;
}
