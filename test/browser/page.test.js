import { cpSync, existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { AWKWARD, awkwardExperiment } from "../support/awkward.js";
import { folder, ROOT, succeeds } from "../support/helpers.js";

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((dir) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(dir, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "install Chromium, or set CHROMIUM to its path");
  return found;
}

let browser;
test.before(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
});
test.after(() => browser?.close());

/** Opens a folder's report, waits for its figures, and collects whatever should not happen. */
async function open(dir, width) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  const url = pathToFileURL(join(dir, "index.html")).href;
  const trouble = [];
  page.on(
    "console",
    (message) => ["error", "warning"].includes(message.type()) && trouble.push(message.text()),
  );
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on(
    "request",
    (request) => request.url() === url || trouble.push(`request to ${request.url()}`),
  );
  await page.goto(url);
  await page.waitForFunction(() =>
    [...document.querySelectorAll("figure")].every((figure) =>
      figure.querySelector("svg .role-mark path"),
    ),
  );
  return { page, trouble };
}

async function tooltipOf(page, figure) {
  await page.mouse.move(0, 0);
  await figure
    .locator(".role-mark.mark-symbol, .role-mark.mark-rect")
    .last()
    .locator("path")
    .last()
    .hover({ force: true });
  return page.locator("#vg-tooltip-element.visible").innerText({ timeout: 5000 });
}

for (const width of [1280, 375]) {
  test(`at ${width} pixels, the report draws offline, fits the window and has tooltips`, async () => {
    const dir = folder();
    cpSync(join(ROOT, "results"), dir, { recursive: true });
    succeeds(["report", dir]);
    const { page, trouble } = await open(dir, width);
    const figures = await page.locator("figure").all();
    assert.ok(figures.length >= 20);
    for (const figure of figures) {
      assert.ok(existsSync(join(dir, await figure.locator("figcaption a").getAttribute("href"))));
      const count = await figure.locator(".role-mark.mark-rect").count();
      if (count === 0) assert.match(await tooltipOf(page, figure), /: -?\d/);
    }
    await page.locator(".role-mark.mark-rect path").first().hover({ force: true });
    assert.match(
      await page.locator("#vg-tooltip-element.visible").innerText(),
      /log-likelihood: -\d/,
    );
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
    assert.equal(trouble, []);
  });
}

test("users' text shows as typed", async () => {
  const cwd = folder(awkwardExperiment);
  succeeds("run odd.json --report", cwd);
  const { page, trouble } = await open(join(cwd, "results"), 1280);
  assert.is(await page.locator("section h2").innerText(), AWKWARD);
  assert.is(await page.locator("figure .role-title-text").textContent(), AWKWARD);
  assert.ok(
    (await page.locator("figure .role-legend-label").allTextContents()).includes(`=${AWKWARD}`),
  );
  assert.match(await tooltipOf(page, page.locator("figure")), AWKWARD);
  assert.equal(trouble, []);
});

test.run();
