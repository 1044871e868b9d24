// For `view.rs`: prints the seconds that a view takes to open, and the mean milliseconds between
// frames while it pans at its slowest zoom. Chromium draws in software here, and at most 60 times a second.

import { drawn, launch, visit } from "../tests/browser/support.js";

const FRAMES = 30;
const ZOOMS = 14;

/** Runs in the page. */
async function pan(frames) {
  const diagram = document.getElementById("diagram");
  const started = performance.now();
  for (let frame = 0; frame < frames; frame += 1) {
    diagram.dispatchEvent(new WheelEvent("wheel", { deltaX: frame < frames / 2 ? 10 : -10 }));
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - started) / frames;
}

const browser = await launch();
const measures = await visit(browser, process.argv[2], async (page) => {
  await page.waitForSelector("#events [role=option]");
  const opening = await page.evaluate(() => performance.now() / 1000);
  await page.keyboard.press("0");
  const frames = [];
  for (let zoom = 0; zoom < ZOOMS; zoom += 1) {
    await drawn(page);
    frames.push(await page.evaluate(pan, FRAMES));
    await page.keyboard.press("+");
  }
  return [opening, Math.max(...frames)];
});
await browser.close();
console.log(JSON.stringify(measures));
