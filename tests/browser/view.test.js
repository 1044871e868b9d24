// The space-time diagram, used as a person would. Expected times are worked out in each model's comment.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { NARROW, drawn, lansim, launch, logOf, shippedModel, storedLog, visit } from "./support.js";

const OVERLAP = [0xd5, 0x5e, 0x00];
const DELIVERY = [0x00, 0x9e, 0x73];
const BRIDGE = [0xc2, 0x50, 0x8f];
const PRIORITY = [0x7b, 0x32, 0x94];
const CIRCLING = [0xe6, 0xee, 0xd4]; // Its tint, on white.

const browser = await launch();
after(() => browser.close());

function view(name, use, { args = [], viewport } = {}) {
  lansim("view", logOf(name), "-o", `${name}.html`, ...args);
  return visit(browser, `${name}.html`, use, viewport);
}

/** What `why` says of the frame itself. It then goes on to other frames, which a page leaves to a click. */
const ownAccount = (log, frame) => lansim("why", log, "--frame", `${frame}`).split("\nWhat holds up")[0].trimEnd();

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await drawn(page);
}

async function click(page, name) {
  await page.getByRole("button", { name }).click();
  await drawn(page);
}

const words = async (locator) => (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
const currentEvent = async (page) => (await words(page.locator('#events [aria-selected="true"]')))[0];
const queues = (page) =>
  page.$$eval(".queue", (rows) => rows.map((row) => `${row.firstChild.textContent}: ${row.lastChild.textContent}`));

/** The places on the page where the diagram has this colour, from left to right. */
function pixels(page, colour) {
  return page
    .$eval(
      "#diagram",
      (canvas, colour) => {
        const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
        copy.drawImage(canvas, 0, 0);
        const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
        const { left, top } = canvas.getBoundingClientRect();
        const found = [];
        for (let x = 0; x < canvas.width; x += 1) {
          for (let y = 0; y < canvas.height; y += 1) {
            const at = 4 * (y * canvas.width + x);
            if (colour.every((part, index) => Math.abs(data[at + index] - part) < 3)) found.push([left + x, top + y]);
          }
        }
        return JSON.stringify(found);
      },
      colour,
    )
    .then(JSON.parse);
}

async function tipAt(page, [x, y]) {
  await page.mouse.move(x, y);
  return (await page.locator("#tip").isVisible()) ? page.locator("#tip").innerText() : "";
}

test("opens on the first collision, and steps both ways", () =>
  view("collision", async (page) => {
    assert.match(await page.innerText("#window"), /^The whole log/);
    assert.equal(await currentEvent(page), "10.000 µs lan.1 frame 1 collides with lan.0");
    await press(page, "ArrowRight");
    assert.equal(await currentEvent(page), "13.600 µs lan.1 frame 1 ends its jam");
    assert.deepEqual(await queues(page), ["lan.0: 1 sending", "lan.1: 1 waiting"]);
    await press(page, "ArrowLeft", "ArrowLeft");
    assert.match(await currentEvent(page), /^4.000 µs lan.1 frame 1 starts/);
    await press(page, "n", "c");
    assert.match(await currentEvent(page), /^0.000 µs lan.0 frame 0 starts/);
    await press(page, "End");
    assert.deepEqual(await queues(page), []);
  }));

test("signals overlap where and when their fronts meet", () =>
  view("collision", async (page) => {
    const overlap = await pixels(page, OVERLAP);
    const [[x, y]] = overlap;
    await page.mouse.click(x, y);
    await drawn(page);
    // The first has travelled 7 µs of the cable's 10 when the second has travelled the other 3.
    assert.ok(Math.abs(parseFloat(await page.innerText("#cursor")) - 7) < 0.4);
    const [top, bottom] = [Math.min, Math.max].map((end) => end(...overlap.map(([, y]) => y)));
    assert.ok(Math.abs((y - top) / (bottom - top) - 0.7) < 0.03);
    assert.match(
      await tipAt(page, [x + 8, y]),
      /^frame 1: lan.1 to lan.0\n576 bits, attempt 1, collided\nfor 9.6 µs from 4.000 µs\noverlaps frame 0/,
    );
  }));

test("zooms by key and wheel, and pans by dragging", () =>
  view("collision", async (page) => {
    const extent = async () => {
      const overlap = await pixels(page, OVERLAP);
      return { left: overlap[0][0], y: overlap[0][1], sight: parseFloat(await page.innerText("#range")) };
    };
    const before = await extent();
    await press(page, "+");
    const closer = await extent();
    assert.ok(Math.abs(closer.sight / before.sight - 0.5) < 0.01);

    await page.mouse.move(600, 400);
    await page.mouse.down();
    await page.mouse.move(560, 400, { steps: 4 });
    await page.mouse.up();
    await drawn(page);
    const panned = await extent();
    assert.ok(Math.abs(panned.left - (closer.left - 40)) <= 1);
    assert.equal(await page.innerText("#story-title"), "Frame");

    await page.mouse.move(panned.left, panned.y);
    await page.mouse.wheel(0, -240);
    await page.waitForFunction((sight) => parseFloat(document.getElementById("range").value) < sight, panned.sight);
    assert.ok(Math.abs((await extent()).left - panned.left) <= 3);
  }));

test("a click on a frame shows the story that `why` tells", () =>
  view("collision", async (page) => {
    const [[x, y]] = await pixels(page, OVERLAP);
    await page.mouse.click(x - 12, y - 150);
    await drawn(page);
    assert.equal(await page.innerText("#story-title"), "Frame 0");
    const story = await page.locator("#story-text div").allTextContents();
    assert.equal(story.join("\n"), lansim("why", "collision.jsonl", "--frame", "0").trimEnd());
    await press(page, "Shift+ArrowRight");
    assert.equal(await currentEvent(page), "14.000 µs lan.0 frame 0 collides with lan.1");
    await page.getByRole("option", { name: "frame 1 arrives" }).click();
    await drawn(page);
    assert.equal(await page.innerText("#story-title"), "Frame 1");
    await press(page, "Escape");
    assert.equal(await page.locator("#story-bar span").count(), 0);
  }));

test("the token shows its priority and reservation", () =>
  view("priority", async (page) => {
    // Station 0's 200 bits end at 200 µs, long after its header came back with the reservation.
    assert.match(await currentEvent(page), /^200.000 µs ring.0 raises the token, priority 5/);
    const raised = await pixels(page, PRIORITY);
    const tips = new Set();
    for (const spot of raised.filter((_, index) => index % 40 === 0))
      tips.add((await tipAt(page, spot)).split("\n")[0]);
    assert.ok(tips.has("free token, priority 5, reservation 0"), [...tips].join("; "));
    assert.ok((await words(page.locator("#legend li"))).includes("token at priority P, reservation R"));
  }));

test("an idle ring has its own tint, which the legend names", () =>
  view("idle", async (page) => {
    await click(page, "All");
    assert.ok((await pixels(page, CIRCLING)).length > 1000);
    assert.ok((await words(page.locator("#legend li"))).includes("free token, circling"));
  }));

test("a frame is followed across a bridge", () =>
  view("bridged", async (page) => {
    const arrow = await pixels(page, BRIDGE);
    const tips = [];
    for (const spot of arrow.filter((_, index) => index % 15 === 0)) tips.push(await tipAt(page, spot));
    assert.ok(
      tips.some((tip) => /^frame 0 crosses bridge gate onto lan\nfor 20 µs/.test(tip)),
      tips.join("; "),
    );
    await page.fill("#find", "1");
    await press(page, "Enter");
    assert.match(await currentEvent(page), /^400.000 µs lan.0 frame 1 arrives/);
    assert.match(await page.innerText("#story-text"), /gate/);
  }));

test("a queue shows its servers, its backlog and its drop", () =>
  view("queue", async (page) => {
    assert.equal(await currentEvent(page), "4.000 s desk.0 frame 4 is dropped: the buffer is full");
    assert.deepEqual(await queues(page), ["desk.0: 2 in service, 2 waiting"]);
    const [[x, y]] = await pixels(page, DELIVERY);
    assert.equal(await tipAt(page, [x + 2, y]), "frame 0 departs\ndesk.0 at 4.500 s");
  }));

test("a window starts with the queues and the stories that it inherits", () =>
  view(
    "queue",
    async (page) => {
      assert.match(
        await page.innerText("#window"),
        /from 5 s to 6 s; the log ends at 13.5 s\. Pick another.* --from 9s\./,
      );
      await press(page, "Home", "ArrowLeft");
      await page.mouse.click(110, 200);
      await drawn(page);
      assert.deepEqual(await queues(page), ["desk.0: 2 in service, 1 waiting"]);
      await page.fill("#find", "3");
      await press(page, "Enter");
      const story = await page.locator("#story-text div").allTextContents();
      assert.equal(story.join("\n"), ownAccount("queue.jsonl", 3));
    },
    { args: ["--from", "5s", "--until", "6s"] },
  ));

test("a slice opens, and its story says what it lacks", async () => {
  lansim("show", logOf("queue"), "--from", "5s", "--format", "log", "-o", "slice.jsonl");
  lansim("view", "slice.jsonl", "-o", "slice.html");
  await visit(browser, "slice.html", async (page) => {
    await page.fill("#find", "3");
    await press(page, "Enter");
    const story = await page.locator("#story-text div").allTextContents();
    // Frame 3 has waited since 3 s, before the slice begins.
    assert.match(story.join("\n"), /delivered 7 s later\.\nThis account is incomplete/);
    assert.equal(story.join("\n"), ownAccount("slice.jsonl", 3));
  });
});

test("a pre-emption is found, and --frame opens on a story", async () => {
  await view("preemption", async (page) => {
    // Two stretches of 10 µs and the repeater's bit.
    assert.equal(await currentEvent(page), "21.000 µs ring.2 pre-empts ring.0");
  });
  await view("preemption", async (page) => assert.equal(await page.innerText("#story-title"), "Frame 1"), {
    args: ["--frame", "1"],
  });
});

test("150 stations fit a phone, at every scale", () =>
  view(
    "crowd",
    async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), NARROW.width);
      assert.ok((await pixels(page, OVERLAP)).length > 20);
      await click(page, "All");
      assert.match(await page.innerText("#range"), / s in sight/);
      await click(page, "Slowest");
      const [, slowest] = /rame (\d+)/.exec(lansim("why", "crowd.jsonl", "--slowest", "1"));
      assert.equal(await page.innerText("#story-title"), `Frame ${slowest}`);
      await press(page, ..."]]]]++++++++++++++++++++++++++++++++++++++++".split(""), "?");
      assert.ok(await page.getByRole("dialog").isVisible());
      assert.ok((await page.getByRole("option").count()) < 50);
    },
    { viewport: NARROW },
  ));

function viewStored(name, use, ...args) {
  lansim("view", storedLog(name), "-o", `${name}.html`, ...args);
  return visit(browser, `${name}.html`, use);
}

const legend = (page) => words(page.locator("#legend li"));

/** The colour in the middle of a legend's sample. */
const sampleOf = (page, name) =>
  page
    .locator("#legend li", { hasText: name })
    .locator("canvas")
    .evaluate((canvas) => {
      const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
      copy.drawImage(canvas, 0, 0);
      return [...copy.getImageData(11, 7, 1, 1).data.slice(0, 3)];
    });

/** The tooltip in the midst of what has the colour of a legend's entry. */
async function tipOf(page, name) {
  await press(page, "0");
  const found = await pixels(page, await sampleOf(page, name));
  return tipAt(page, found[found.length >> 1]);
}

test("states are bands, of the same colour in a window that begins after they did", async () => {
  const colour = await viewStored("polled-bus", async (page) => {
    assert.equal(await tipOf(page, "state sending"), "lan.1 is in state sending\nfor 200 µs from 150.000 µs");
    return sampleOf(page, "state sending");
  });
  const inWindow = async (page) => {
    assert.deepEqual(await sampleOf(page, "state sending"), colour);
    assert.match(await tipOf(page, "state sending"), /from 150.000 µs$/);
    assert.ok(!(await legend(page)).includes("state polling"));
  };
  await viewStored("polled-bus", inWindow, "--from", "200us", "--until", "370us");
});

test("control frames, aborts and notes are drawn and told", () =>
  viewStored("polled-bus", async (page) => {
    assert.equal(
      await tipOf(page, "control frame"),
      "control frame poll: lan.0 to lan.1\n100 bits\nfor 100 µs from 0.000 µs",
    );
    assert.match(await tipOf(page, "broken off"), /^frame 1: lan.1 to all\n100 bits, attempt 2, broken off\nfor 30 µs/);
    await click(page, /^Note/);
    assert.match(await currentEvent(page), /^100.000 µs lan.0 notes: polled/);
  }));

test("a signal reaches all of a hub's other stations at once", () =>
  view("hub", async (page) => {
    await press(page, "0");
    const overlap = await pixels(page, OVERLAP);
    const lowest = overlap.reduce((most, [, y]) => Math.max(most, y), 0);
    const widthAt = (row) => overlap.filter(([, y]) => y === row).length;
    // From lan.2 down to lan.3, both signals are there from 14 to 110 µs.
    assert.ok(widthAt(lowest - 5) > 100);
    assert.equal(widthAt(lowest - 5), widthAt(lowest - 100));
    assert.match(await tipOf(page, "signals overlap"), /collided, with no jam[^]*overlaps frame 0 here/);
  }));

test("each of a ring's tokens walks until it is taken", () =>
  viewStored("unruly-ring", async (page) => {
    const { walks } = JSON.parse(await page.locator("#scene").textContent());
    const inMicroseconds = walks.map(([station, start, end]) => [station, start / 1e6, end / 1e6]);
    assert.deepEqual(inMicroseconds, [
      [0, 0, 30],
      [1, 105, 215],
      [3, 100, 230],
    ]);
  }));

const FAULT = [0xa3, 0x15, 0x00];

/** The time, in microseconds, at a place on the diagram. */
async function timeAt(page, [x, y]) {
  await page.mouse.click(x, y);
  await drawn(page);
  return parseFloat((await page.innerText("#cursor")).replaceAll(",", ""));
}

test("a lost token is found, and nothing circles until the purge is over", () =>
  view("lost-token", async (page) => {
    assert.equal(await currentEvent(page), "100.000 µs ring.0 fault glitch strikes");
    for (const entry of ["fault strikes", "token lost", "control frame", "state purging"])
      assert.ok((await legend(page)).includes(entry), entry);
    assert.match(await tipOf(page, "state purging"), /^ring.0 is in state purging\nfor 376 µs from 10,064.000 µs/);
    const { x, y, width, height } = await page.locator("#diagram").boundingBox();
    assert.equal(await tipAt(page, [x + width / 2, y + height / 3]), "");
    await page.fill("#find", "0");
    await press(page, "Enter");
    assert.match(await page.innerText("#story-text"), /waits 10.1 ms while the token is lost and ring.0 purges/);
  }));

test("a dead monitor is a named fault on a bypassed station, and the election is in the bands", () =>
  view("dead-monitor", async (page) => {
    await press(page, "End", "+", "+", "+");
    await page.fill("#find", "crash");
    await press(page, "Enter");
    assert.equal(await currentEvent(page), "100,000.000 µs ring.0 fault crash starts: ring.0 is off");
    assert.ok(parseFloat(await page.innerText("#range")) > 2.6);
    assert.equal(await tipOf(page, "fault at a station"), "fault crash: ring.0 is off\nfrom 100,000.000 µs on");
    for (const entry of ["bypassed station", "state claiming", "state out", "state standby"])
      assert.ok((await legend(page)).includes(entry), entry);
  }));

test("a cut stops a signal, and damages its frame", () =>
  view("cut-bus", async (page) => {
    await press(page, "0");
    assert.ok(!(await legend(page)).includes("signals overlap"));
    const damaged = await pixels(page, await sampleOf(page, "damaged frame"));
    const rows = damaged.map(([, y]) => y);
    const lastAt = (row) => damaged.findLast(([, y]) => y === row);
    // Its last bit leaves lan.0 at 86.4 µs, but the last to get through reaches lan.3 at 70 µs.
    assert.ok(Math.abs((await timeAt(page, lastAt(rows.reduce((a, b) => Math.min(a, b)) + 4))) - 86.4) < 2);
    assert.ok(Math.abs((await timeAt(page, lastAt(rows.reduce((a, b) => Math.max(a, b)) - 4))) - 70) < 2);
    assert.match(await tipAt(page, damaged[damaged.length >> 1]), /fault `snip`: the cable is cut past lan.1/);
    assert.equal(
      await tipAt(page, (await pixels(page, FAULT)).at(-1)),
      "fault snip: the cable is cut past lan.1\nfor 250 µs from 50.000 µs",
    );
  }));

test("a jabber is a signal that others overlap", () =>
  view("jabber", async (page) => {
    assert.equal(await tipOf(page, "jabber"), "the jabber of lan.2\nfault babble\nfor 170 µs from 30.000 µs");
    // lan.0's signal has passed lan.2 by then.
    const [first] = await pixels(page, OVERLAP);
    assert.ok(Math.abs((await timeAt(page, first)) - 30) < 3);
  }));

test("a link carries both ways at once, and a switch's inputs and outputs are told apart", () =>
  view("duplex", async (page) => {
    const entries = await legend(page);
    assert.ok(entries.includes("frame going up a link"));
    for (const entry of ["signals overlap", "gap"]) assert.ok(!entries.includes(entry), entry);
    await press(page, "0");
    assert.deepEqual(await pixels(page, OVERLAP), []);
    // Frame 3 is harmed on its way out of the switch, and not on its way in.
    assert.match(
      await tipOf(page, "damaged frame"),
      /^frame 3: the switch to sw.2\n1,000 bits\nfor 100 µs from 224.600/,
    );
    const { x, y, width, height } = await page.locator("#diagram").boundingBox();
    const tips = new Set();
    for (let down = 40; down < height; down += 22) tips.add(await tipAt(page, [x + width / 4, y + down]));
    const told = [...tips].join("\n");
    assert.match(told, /frame 1: wire.1 to wire.0\n1,000 bits\nfor 100 µs from 4.000 µs\npasses frame 0 here/);
    assert.match(told, /frame 2: sw.0 to the switch, for sw.2\n1,000 bits\nfor 100 µs from 5.000 µs/);
    await timeAt(page, [x + width / 2, y + 30]);
    assert.deepEqual(await queues(page), ["sw.2: 1 in the switch"]);
  }));

test("when the root dies, the view opens on the ports' states until the tree has settled", async () => {
  const quiet = ["out", "back"].flatMap((name) => ["--set", `traffic.${name}.per_second=0.1`]);
  lansim("run", shippedModel("dead-root"), ...quiet, "--log", "dead-root.jsonl");
  lansim("view", "dead-root.jsonl", "-o", "dead-root.html");
  await visit(browser, "dead-root.html", async (page) => {
    assert.ok(parseFloat(await page.innerText("#range")) > 50 && / s in sight/.test(await page.innerText("#range")));
    const entries = await legend(page);
    assert.deepEqual(
      entries.filter((entry) => entry.startsWith("port ")),
      ["disabled", "blocking", "listening", "learning", "forwarding"].map((state) => `port ${state}`),
    );
    // B and C hear the frames that A would have taken.
    assert.ok(!entries.includes("damaged frame"));
    assert.match(
      await tipOf(page, "port learning"),
      /^port 2 of B is learning\nwest.5, role designated\nfor 15 s from 55,000/,
    );
    assert.match(
      await tipAt(page, (await pixels(page, PRIORITY)).at(-1)),
      /^bridge [BC] has its topology-change flag up.*\neast.[56] \([BC] port 1\)/,
    );
  });
});

test("a BPDU tells what it says", () =>
  view(
    "tree",
    async (page) => {
      assert.match(
        await tipOf(page, "control frame"),
        /^BPDU \d+: .*\(R port \d\).*\nR reaches the root R at cost 0\n/,
      );
    },
    { args: ["--from", "4s", "--until", "4.00004s"] },
  ));
