// The pages of runs and sweeps, and names in every kind of page.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { NARROW, WIDE, drawn, lansim, launch, logOf, model, scratch, shippedModel, visit } from "./support.js";

const browser = await launch();
after(() => browser.close());

const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());

/** Lettering in any SVG that leaves its picture or covers other lettering. */
function clashes(page) {
  return page.$$eval("svg", (pictures) =>
    pictures.flatMap((picture) => {
      const frame = picture.getBoundingClientRect();
      const boxes = [...picture.querySelectorAll("text")].map((text) => [
        text.textContent.trim(),
        text.getBoundingClientRect(),
      ]);
      const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
      const meet = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 2;
      const leaves = (box) =>
        shared(box, frame, "left", "right") < box.width - 1 || shared(box, frame, "top", "bottom") < box.height - 2;
      return boxes
        .filter(([, box], index) => leaves(box) || boxes.slice(0, index).some(([, other]) => meet(box, other)))
        .map(([text]) => text);
    }),
  );
}

async function assertTidy(file) {
  for (const viewport of [WIDE, NARROW]) {
    await visit(
      browser,
      file,
      async (page) => {
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
        assert.deepEqual(await clashes(page), []);
      },
      viewport,
    );
  }
}

test("a run's page shows topology, figures, plots and its model", async () => {
  const run = ["run", shippedModel("campus"), "--set", "run.frames=20000", "--set", "run.warmup=10%", "--seed", "7"];
  lansim(...run, "--html", "campus.html");
  await visit(browser, "campus.html", async (page) => {
    assert.deepEqual(await texts(page, "#topology .title"), ["backbone", "lab", "office"]);
    assert.deepEqual(await texts(page, "#topology .over"), ["west", "east"]);
    assert.equal(await page.locator(".tiles dd").first().innerText(), "20,000");
    assert.equal(await page.locator("#percentiles svg").count(), 2);
    assert.equal(await page.locator("#fairness svg").count(), 6);
    assert.equal(await page.locator("#in-system svg").count(), 3);
    assert.equal((await texts(page, "#queues text")).filter((text) => text === "warm-up").length, 3);
    assert.match(await page.innerText("#reproduce"), /--seed 7/);
  });
  await assertTidy("campus.html");
});

test("faults that crowd together are named apart", async () => {
  const faults = ["first", "a-second-with-a-long-name", "third", "at-the-very-end"].flatMap((name, index) =>
    Object.entries({ kind: "noise", target: "lan", at: `${[500, 505, 520, 990][index]}ms`, lasting: "10ms" }).flatMap(
      ([key, value]) => ["--set", `fault.${name}.${key}=${value}`],
    ),
  );
  lansim("run", shippedModel("ethernet"), "--set", "run.duration=1s", ...faults, "--html", "faults.html");
  await visit(browser, "faults.html", async (page) => {
    const lettering = await texts(page, "#faults figure:first-child text");
    for (const text of ["first", "third", "at-the-very-end", "Delivered (frames/s)"]) {
      assert.ok(lettering.includes(text), `${text} among ${lettering}`);
    }
    assert.equal(await page.locator("#faults tbody tr").count(), 4);
  });
  await assertTidy("faults.html");
});

test("a sweep's page holds each plot, and links to it as a valid SVG", async () => {
  const sweep = [
    "--set",
    "run.frames=3000",
    "--vary",
    "traffic.data.load=0.5..0.8:0.1",
    "--vary",
    "network.link.servers=1,2,4",
  ];
  lansim("sweep", shippedModel("mm1"), ...sweep, "--out", "mm1");
  const links = await visit(browser, "mm1/report.html", async (page) => {
    const lettering = await texts(page, "figure:first-child text");
    for (const text of ["servers = 1", "servers = 4", "theory", "traffic.data.load", "Mean wait (ms)"]) {
      assert.ok(lettering.includes(text), `${text} among ${lettering}`);
    }
    return texts(page, "figcaption a");
  });
  assert.deepEqual(
    links,
    ["wait", "latency", "throughput", "in_system", "loss", "share_waiting"].map((name) => `plots/${name}.svg`),
  );
  await visit(browser, `mm1/${links[0]}`, async (page) => assert.deepEqual(await clashes(page), []));
  await assertTidy("mm1/report.html");
});

test("names stay text in every page and SVG", async () => {
  const log = logOf("names", "--html", "names-run.html");
  lansim("view", log, "-o", "names-view.html");
  lansim("sweep", model("names"), "--out", "names");
  const plots = readdirSync(path.join(scratch, "names/plots")).map((file) => `names/plots/${file}`);
  assert.ok(plots.every((file) => /^names\/plots\/[a-z_0-9-]+\.svg$/.test(file)));
  for (const file of ["names-run.html", "names-view.html", "names/report.html", "names/plots/wait.svg"]) {
    await visit(browser, file, async (page) => {
      if (file === "names-view.html") await page.keyboard.press("Enter");
      await drawn(page);
      assert.equal(await page.locator("b:not(.queue b, figcaption > b), parsererror").count(), 0, file);
      const shown = (await texts(page, file === "names-view.html" ? "#story-text" : "svg text")).join("\n");
      assert.ok(shown.includes("</script><b>") && shown.includes(`<!--&amp;"'`), `${file}: ${shown}`);
    });
  }
});
