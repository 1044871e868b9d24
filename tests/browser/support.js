// Running lansim in a scratch folder, and opening its pages in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const here = path.dirname(fileURLToPath(import.meta.url));
const binary = path.resolve(process.env.LANSIM ?? path.join(here, "../../target/debug/lansim"));

export const scratch = mkdtempSync(path.join(tmpdir(), "lansim-pages-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export const WIDE = { width: 1400, height: 850 };
export const NARROW = { width: 390, height: 800 };

export function lansim(...args) {
  return execFileSync(binary, args, { cwd: scratch, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 28 });
}

export const model = (name) => path.join(here, "models", `${name}.toml`);
export const shippedModel = (name) => path.join(here, "../../models", `${name}.toml`);

/** A log of stations that the command lacks. `tests/common/own_stations.rs` works out the timelines. */
export const storedLog = (name) => path.join(here, "logs", `${name}.jsonl`);

/** Runs one of the models in `models`, and gives its log's name. */
export function logOf(name, ...args) {
  lansim("run", model(name), "--log", `${name}.jsonl`, ...args);
  return `${name}.jsonl`;
}

export function launch() {
  const folders = process.env.PATH.split(path.delimiter);
  const onPath = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "install chromium, or name it in $CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Waits until whatever has changed is drawn. */
export function drawn(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

/** Opens a file of the scratch folder for `use`. Any console error or any request fails the test. */
export async function visit(browser, file, use, viewport = WIDE) {
  const page = await browser.newPage({ viewport, offline: true });
  const address = pathToFileURL(path.resolve(scratch, file)).href;
  const faults = [];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("request", (request) => request.url() !== address && faults.push(`request for ${request.url()}`));
  try {
    await page.goto(address);
    await drawn(page);
    assert.deepEqual(faults, []);
    const result = await use(page);
    await drawn(page);
    assert.deepEqual(faults, []);
    return result;
  } finally {
    await page.close();
  }
}
