// The keyboard and the toolbar. `KEYS` in `mod.rs` describes the keys to the user.

import { byId, element } from "./dom.js";
import { fitFrame, visitFault, visitFrame, visitHighlight } from "./highlights.js";
import { roundedTime } from "./times.js";

/** @import { Highlight } from "./highlights.js" */
/** @import { State } from "./state.js" */

/** The keys that the toolbar's buttons stand for. */
const BUTTON_KEYS = {
  back: "ArrowLeft",
  forward: "ArrowRight",
  "zoom-out": "-",
  "zoom-in": "+",
  fit: "0",
  help: "?",
  "story-close": "Escape",
};

/**
 * By key. Each takes whether Shift is down.
 * @param {State} state
 * @param {(direction: 1 | -1) => void} nextHighlight
 * @returns {Record<string, (shift: boolean) => void>}
 */
function keyActions(state, nextHighlight) {
  const { scene, view } = state;
  const step = (/** @type {1 | -1} */ direction) => (/** @type {boolean} */ shift) =>
    state.goTo(state.neighbour(shift ? state.followed : scene.moments, direction));
  const zoom = (/** @type {number} */ factor) => () =>
    view.zoom(factor, state.time >= view.from && state.time <= view.until ? state.time : view.from + view.span / 2);
  const spread = (/** @type {number} */ factor) => () =>
    view.spreadBy(factor, state.moment ? view.layout.y(state.moment.station) : view.bottom / 2);
  return {
    ArrowRight: step(1),
    ArrowDown: step(1),
    ArrowLeft: step(-1),
    ArrowUp: step(-1),
    Home: () => state.goTo(scene.moments[0]),
    End: () => state.goTo(scene.moments.at(-1)),
    Enter: () => (state.frame = state.moment?.frame ?? state.frame),
    Escape: () => (state.frame = null),
    c: () => state.goToCause(),
    n: (shift) => nextHighlight(shift ? -1 : 1),
    "+": zoom(2),
    "=": zoom(2),
    "-": zoom(0.5),
    "]": spread(2),
    "[": spread(0.5),
    a: () => view.panBy(-view.width / 5),
    d: () => view.panBy(view.width / 5),
    w: () => view.scrollBy(-view.bottom / 5),
    s: () => view.scrollBy(view.bottom / 5),
    f: () => fitFrame(state, state.frame ?? state.moment?.frame ?? null),
    0: () => view.showAll(),
    "?": () => /** @type {HTMLDialogElement} */ (byId("keys")).showModal(),
  };
}

/**
 * @param {State} state
 * @param {Highlight[]} highlights
 */
export function attachControls(state, highlights) {
  /** @type {Highlight | undefined} the one that N repeats */ let latest = highlights[0];
  const actions = keyActions(state, (direction) => latest && visitHighlight(state, latest, direction));
  /** @type {(button: HTMLElement, action: (shift: boolean) => void) => void} */
  const onClick = (button, action) =>
    button.addEventListener("click", (event) => {
      action(event.shiftKey);
      // After a click by mouse, Enter should select a frame rather than press the button again.
      if (event.detail > 0) button.blur();
      state.changed();
    });
  for (const [id, key] of Object.entries(BUTTON_KEYS)) onClick(byId(id), actions[key]);
  for (const highlight of highlights) {
    const button = highlightButton(highlight.name, "Go to the next; with Shift, to the one before");
    button.append(element("small", "", highlight.moments.length.toLocaleString("en")));
    onClick(button, (shift) => visitHighlight(state, (latest = highlight), shift ? -1 : 1));
  }
  const { slowest } = state.scene;
  if (slowest !== null)
    onClick(highlightButton("Slowest", "Go to the slowest frame"), () => visitFrame(state, slowest));
  attachKeys(state, actions);
  attachFinder(state);
  state.onChange(() => (byId("range").textContent = `${roundedTime(state.view.span, 3)} in sight`));
}

/**
 * @param {string} name
 * @param {string} title
 */
function highlightButton(name, title) {
  return byId("highlights").appendChild(Object.assign(element("button", "", name), { title }));
}

/**
 * @param {State} state
 * @param {ReturnType<typeof keyActions>} actions
 */
function attachKeys(state, actions) {
  document.addEventListener("keydown", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    const isTaken = target.closest("input, dialog") || (event.key === "Enter" && target.closest("button"));
    const action = actions[event.key.length === 1 ? event.key.toLowerCase() : event.key];
    // Ctrl and Alt together are AltGr, which some keyboards need for brackets.
    if (!action || isTaken || event.metaKey || event.ctrlKey !== event.altKey) return;
    event.preventDefault();
    action(event.shiftKey);
    state.changed();
  });
}

/** @param {State} state */
function attachFinder(state) {
  const input = /** @type {HTMLInputElement} */ (byId("find"));
  input.addEventListener("change", () => {
    const sought = input.value.trim();
    const fault = state.scene.faults.find(({ name }) => name === sought);
    if (fault) visitFault(state, fault);
    else if (sought !== "" && Number.isInteger(Number(sought))) visitFrame(state, Number(sought));
    state.changed();
  });
  input.addEventListener("keyup", (event) => event.key === "Enter" && input.blur());
}
