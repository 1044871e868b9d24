// Reads the page's data, and ties the diagram and the panels to one state.

import { attachControls } from "./controls.js";
import { Diagram } from "./diagram.js";
import { byId } from "./dom.js";
import { attachEventList } from "./event-list.js";
import { fillLegend } from "./legend.js";
import { attachOverview } from "./overview.js";
import { attachPointer } from "./pointer.js";
import { attachQueueList } from "./queue-list.js";
import { Scene } from "./scene.js";
import { findHighlights, openOnSomethingTelling } from "./highlights.js";
import { State } from "./state.js";
import { attachStory } from "./story.js";

function startViewer() {
  const state = new State(new Scene(byId("scene").textContent ?? ""));
  const highlights = findHighlights(state.scene);
  fillLegend(byId("legend"), state.scene);
  attachControls(state, highlights);
  const diagram = new Diagram(byId("diagram"), state);
  state.onChange(() => diagram.paint());
  attachPointer(diagram);
  attachOverview(byId("overview"), state);
  attachStory(state);
  attachEventList(state);
  attachQueueList(state);
  openOnSomethingTelling(state, highlights);
  new ResizeObserver(() => {
    diagram.fit();
    // At once, or the old picture would show stretched for a frame.
    state.redraw();
  }).observe(diagram.canvas);
}

startViewer();
