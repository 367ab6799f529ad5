import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { AWKWARD, awkwardExperiment } from "../support/awkward.js";
import { fitsWindow, withBrowser } from "../support/browser.js";
import { folder, ROOT, succeeds } from "../support/helpers.js";

const test = suite("the report");
const visit = withBrowser(test);

/** Opens a folder's report, and waits for its figures. */
async function open(dir, width) {
  const { page, trouble } = await visit(join(dir, "index.html"), width);
  await page.waitForFunction(() =>
    [...document.querySelectorAll(".chart")].every((chart) =>
      chart.querySelector("svg .role-mark path"),
    ),
  );
  return { page, trouble };
}

async function tooltipOf(chart) {
  await chart.hover();
  return chart.getByRole("tooltip").innerText({ timeout: 5000 });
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
      for (const chart of await figure.locator(".chart").all()) {
        assert.match(await tooltipOf(chart), /: -?\d[^]*: -?\d/);
        assert.not.match(await chart.getAttribute("aria-label"), "Vega");
      }
    }
    assert.ok(await fitsWindow(page));
    const cutOff = await page
      .locator(".scroll")
      .evaluateAll((all) => all.filter((box) => box.scrollWidth > box.clientWidth).length);
    assert.is(cutOff, 0);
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
  assert.match(await tooltipOf(page.locator(".chart")), AWKWARD);
  assert.equal(trouble, []);
});

test("the menu comes first, each claim links to its evidence, and keys and fingers read a chart", async () => {
  const dir = folder();
  cpSync(join(ROOT, "results"), dir, { recursive: true });
  succeeds(["report", dir]);
  const { page } = await open(dir, 1280);
  const top = async (selector) => (await page.locator(selector).first().boundingBox()).y;
  assert.ok((await top("nav")) < (await top(".claims")));
  for (const claim of await page.locator(".claims li").all()) {
    const links = await claim
      .locator("a")
      .evaluateAll((all) => all.map((link) => link.getAttribute("href")));
    assert.ok(existsSync(join(dir, links.pop())) && links.length > 0);
    for (const link of links) assert.is(await page.locator(link).count(), 1, link);
  }

  const chart = page.locator("#exhibit-figure-4 .chart").first();
  await chart.focus();
  await page.keyboard.press("ArrowRight");
  assert.match(
    await chart.getByRole("tooltip").innerText(),
    /^W: -24\n[^]*\nLTRW-LE: .*\nLTRW-CE: /,
  );
  await page.keyboard.press("Escape");
  const { x, y, width } = await chart.boundingBox();
  await chart.dispatchEvent("pointerdown", {
    pointerType: "touch",
    clientX: x + width,
    clientY: y + 100,
  });
  await chart.dispatchEvent("pointerleave", { pointerType: "touch" });
  assert.match(await chart.getByRole("tooltip").innerText(), /^W: 25\n/);
});

test.run();
