// The selected frame's story, as `lansim why` tells it, under a bar of where its time went.

import { byId, element } from "./dom.js";

/** @import { State } from "./state.js" */

/** @type {Record<string, string>} */
const PART_COLOURS = {
  queueing: "#c5ccd5",
  token: "#dfe3e8",
  deferring: "#7fcfb9",
  collision: "#f0b070",
  preempted: "#f0b070",
  backoff: "#c9a6d6",
  hold_off: "#c9a6d6",
  sending: "#9dd3f2",
  header: "#7fcfb9",
  propagation: "#d5ecfa",
  bridge: "#e5bcd3",
  turn: "#dfe3e8",
  aborted: "#e5bcd3",
  receiver: "#b8dcc9",
  recovery: "#efb3a8",
  absent: "#d9c7b5",
  control: "#a8dfc9",
  unknown: "#f2f2f2",
};

/** @param {State} state */
export function attachStory(state) {
  /** @type {Record<number, [string, [string, number][]]> | undefined} */ let stories;
  /** @type {number | null | undefined} */ let shown;
  state.onChange(() => {
    const { frame } = state;
    if (frame === shown) return;
    shown = frame;
    // Stories are most of the page, so they are read only once one is wanted.
    if (frame !== null) stories ??= JSON.parse(byId("stories").textContent ?? "{}");
    const story = frame === null ? undefined : stories?.[frame];
    const absent =
      frame === null ? "Click a frame to see why it took as long as it did." : "This window does not hold it.";
    byId("story-title").textContent = frame === null ? "Frame" : `Frame ${frame}`;
    byId("story-close").hidden = frame === null;
    byId("story-bar").replaceChildren(...(story?.[1] ?? []).map(storyPart));
    byId("story-text").classList.toggle("muted", !story);
    byId("story-text").replaceChildren(...(story ? story[0].trimEnd().split("\n").map(storyLine) : [absent]));
  });
}

/** @param {[string, number]} part its kind, and its thousandths of the latency */
function storyPart([kind, share]) {
  const [piece, name] = [element("span"), kind.replace("_", " ")];
  piece.append(element("i", "", name));
  piece.title = `${name}: ${share / 10}%`;
  Object.assign(piece.style, { flexGrow: share, background: PART_COLOURS[kind] ?? PART_COLOURS.queueing });
  return piece;
}

/**
 * In a line of the story's table, the words go below the figures if the panel is too narrow for both.
 * @param {string} text
 */
function storyLine(text) {
  const figures = /^.* {2}(?=\S)/.exec(text)?.[0] ?? "";
  const line = element("div");
  line.append(element("span", "figures", figures), element("span", "words", text.slice(figures.length)));
  return line;
}
