// The pages of runs and sweeps, and names in every kind of page.

import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import { NARROW, WIDE, drawn, lansim, launch, logOf, model, scratch, shippedModel, visit } from "./support.js";

const browser = await launch();
after(() => browser.close());

const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim());

/** Lettering in any SVG that leaves its picture or covers other lettering. */
function clashes(page, selector = "svg") {
  return page.$$eval(selector, (pictures) =>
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

test("the map of 30 bridges shows the root, and each port that does not forward", async () => {
  // A grid of 5 by 6 has 49 links. One is unplugged, and a tree takes 29 of the rest.
  const places = Array.from({ length: 30 }, (_, place) => place);
  const links = places.flatMap((at) => [...(at % 6 < 5 ? [[at, at + 1]] : []), ...(at < 24 ? [[at, at + 6]] : [])]);
  const name = (ends) => `l${ends.join("-")}`;
  const bridge = (at) => {
    const between = [...links.filter((ends) => ends.includes(at)).map(name), ...(at === 8 ? ["sw", "sw"] : [])];
    const keys = `spanning_tree = "settled", hello = "10 s", max_age = "28 s", id_priority = ${at === 8 ? 0 : 4096}`;
    return `bridge.b${at} = { between = ${JSON.stringify(between)}, ${keys} }`;
  };
  const lines = [
    'run = { duration = "61 s", warmup = 0 }',
    'network.sw = { kind = "switch", rate = "10 Mb/s", stations = 2 }',
    'traffic.one.sends = [{ at = "1 ms", from = "sw.0", to = "sw.1", size = "64 B" }]',
    'fault.pulled = { kind = "unplug", target = "l28-29.0", at = "0.5 s" }',
    ...links.map((ends) => `network.${name(ends)} = { kind = "link", rate = "10 Mb/s" }`),
    ...places.map(bridge),
  ];
  writeFileSync(path.join(scratch, "grid.toml"), lines.join("\n"));
  lansim("run", "grid.toml", "--html", "grid.html");
  await visit(browser, "grid.html", async (page) => {
    assert.deepEqual(await texts(page, "#topology .root + text"), ["b8 · root"]);
    // Those of the 19 spare links, and the root's second on the switch.
    const blocked = await texts(page, "#topology .port.blocking title");
    assert.equal(blocked.length, 20);
    assert.ok(blocked.includes("port 6 of b8, on sw: blocked, blocking"));
    assert.equal(await page.locator("#topology .port.disabled").count(), 2);
    assert.deepEqual(await texts(page, "#topology .card ~ text"), ["sw"]);
    assert.match(await page.innerText("#topology .key"), /root b8\s+78 ports forwarding\s+20 ports blocking/);
    assert.equal(await page.$eval("#topology .scroll", (map) => map.scrollWidth - map.clientWidth), 0);
    assert.deepEqual(await clashes(page, "#topology svg"), []);
  });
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
