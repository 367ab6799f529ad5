import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { suite } from "uvu";
import * as assert from "uvu/assert";
import { fitsWindow, withBrowser } from "../support/browser.js";
import { atMost, close, folder, readFile, ROOT, solve, succeeds } from "../support/helpers.js";

const test = suite("the explorer");
const visit = withBrowser(test);
const dir = folder();
const COMPLETE = readFile(ROOT, "configs/models/complete-graph.mln");
test.before(() => succeeds(["explore", "--out", dir]));

const settled = (page) => page.waitForSelector('#results[aria-busy="false"]');

async function open(fields = {}, width = 1400) {
  const opened = await visit(join(dir, "explore.html"), width, `#${new URLSearchParams(fields)}`);
  await settled(opened.page);
  return opened;
}

/** The log Z and the marginal that the page shows for a method. */
async function shown(page, label) {
  await settled(page);
  const row = page.locator("#values tr", { has: page.locator(`th:text-is("${label}")`) });
  return (await row.locator("td").allInnerTexts()).map((text) =>
    Number(text.replace(/^[≤≥=≈] /, "")),
  );
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return readFile(await download.path());
}

for (const width of [1400, 375]) {
  test(`at ${width} pixels, sliders moved by keyboard give the library's numbers, which the address keeps`, async () => {
    const { page, trouble } = await open({ model: "complete-graph", param: "W,0,-10,10" }, width);
    await page.getByRole("slider", { name: "W" }).press("ArrowRight");
    await page.getByRole("slider", { name: "Domain size" }).press("End");
    const expected = await solve(COMPLETE, { domain: 1e6, params: { W: 0.1 } });
    const [logZ, marginal] = await shown(page, "LTRW-CE");
    close(logZ, expected.logZ, 1e-9 * Math.abs(expected.logZ));
    close(marginal, expected.marginals["V(x)"], 1e-6);
    await page.waitForSelector("#log-z .mark-area path", { state: "attached" });
    for (const chart of ["#log-z", "#probability"]) {
      assert.ok((await page.locator(`${chart} .mark-line path`).first().boundingBox()).width > 200);
    }
    assert.match(
      await page.locator("#graph").textContent(),
      /V\(x\)1,000,000.*5\.0e\+11ρ = 2\.0e-6/,
    );
    assert.ok(await fitsWindow(page));

    await page.waitForURL(/domain=1000000/);
    await page.reload();
    assert.is((await shown(page, "LTRW-CE"))[0], logZ);
    assert.equal(trouble, []);
  });
}

test("a typed model with evidence is solved, and its figures and data download", async () => {
  const { page, trouble } = await open({ methods: "exact,ltrw-l" });
  await page.fill("#model", "coin = 3\nHeads(coin)\nBias Heads(x)");
  await page.fill("#evidence", "Heads(Penny)");
  await page.getByLabel("Value of Bias").fill("1");
  close((await shown(page, "Exact"))[0], 1 + 2 * Math.log(1 + Math.E), 1e-9);
  const rows = parse(await saved(page, "#data"), { columns: true });
  assert.ok(rows.length > 100);
  for (const { Bias, log_z, kind } of rows) {
    const exact = Number(Bias) + 2 * Math.log1p(Math.exp(Bias));
    close(Number(log_z), exact, 1e-6);
    if (kind === "upper") atMost(exact, Number(log_z));
  }
  await page.waitForSelector("#log-z :text('Bias')");
  assert.match(await saved(page, "#log-z-svg"), /^<svg[^]*>Bias</);
  assert.match(await saved(page, "#probability-png"), /^.PNG/);
  assert.match(await saved(page, "#graph-svg"), /^<svg[^]*Heads\(x\)/);
  assert.equal(trouble, []);
});

test("Back returns from a bundled model to the typed one, whose sizes show by type", async () => {
  const { page } = await open();
  const text = "person = 3\nfilm = 2\nLikes(person, film)\n1 Likes(p, f)";
  await page.fill("#model", text);
  await page.selectOption("#preset", "ppi");
  await page.getByLabel("Value of Chain").waitFor();
  await page.goBack();
  await page.waitForSelector("#sizes:text('person = 3, film = 2')");
  assert.is(await page.inputValue("#model"), text);
});

test("an error shows at its line, and goes with its cause", async () => {
  const { page } = await open({ text: "coin = 3\nHeads(coin)\n1 Head(x)" });
  assert.match(await page.innerText("#model-error"), /^model:3:3: /);
  assert.is((await page.innerText("#model-lines mark")).trim(), "3");
  await page.getByRole("button", { name: "Go to line 3" }).press("Enter");
  await page.keyboard.type("Heads(x)");
  await page.fill("#evidence", "Heads(A)\nHeads(A, B)");
  await page.waitForSelector("#evidence-error :text('evidence:2:')");
  assert.is(await page.innerText("#model-error"), "");
});

test("markup in a link stays text, and what does not fit is passed over", async () => {
  const markup = "<img src=x onerror=window.hacked=1></script>";
  const fields = {
    domain: "1e99",
    methods: `ltrw-l,${markup}`,
    along: markup,
    marginal: markup,
    param: `__proto__,${markup}`,
  };
  const { page, trouble } = await open({
    ...fields,
    text: `Likes(thing)\n1 Likes("${markup}") <=> Likes(Tea)`,
  });
  close((await shown(page, "LTRW-L"))[0], Math.log(2 + 2 * Math.E), 1e-6);
  assert.match(await page.locator("#graph").textContent(), "<img_src=x");
  await page.fill("#model", markup);
  await page.waitForSelector("#model-error pre");
  assert.match(await page.innerText("#model-error"), markup);
  assert.is(await page.locator("img").count(), 0);
  assert.is(await page.evaluate("window.hacked"), undefined);
  assert.equal(trouble, []);
});

test("a slow solve is replaced by the next", async () => {
  const fragment = "#model=complete-graph&methods=trw-c&domain=150&param=W,-1,-5,5";
  const { page, trouble } = await visit(join(dir, "explore.html"), 1400, fragment);
  const [size, isBusy] = [
    page.getByLabel("Value of the domain size"),
    '#results[aria-busy="true"]',
  ];
  await size.waitFor();
  assert.is(await page.locator(isBusy).count(), 1);
  await size.fill("3");
  const { logZ } = await solve(COMPLETE, { domain: 3, params: { W: -1 }, method: "trw-c" });
  close((await shown(page, "TRW-C"))[0], logZ, 1e-7);
  assert.equal(trouble, []);
});

const showsNothing = async (page) => {
  await page.waitForSelector("#log-z svg", { state: "detached" });
  assert.is(await page.locator("#values tr, #graph svg, #outputs button:enabled").count(), 0);
};

test("a value that cannot be solved for is named, and never called solved", async () => {
  const { page, trouble } = await open({ model: "complete-graph", param: "W,0,-10,10" });
  for (const [label, typed, reason] of [
    ["Value of the domain size", "2000000", /whole number from 1 to 1,000,000/],
    ["Value of the domain size", "2.5", /whole number/],
    ["Least W", "", /Least W must be a number/],
  ]) {
    await page.getByLabel("Value of the domain size").fill("10");
    await page.getByLabel(label).fill(typed);
    assert.is(await page.innerText("#status"), "The input has an error");
    assert.match(await page.innerText("#error"), reason);
    await showsNothing(page);
  }
  await page.getByRole("slider", { name: "W" }).press("End");
  const { logZ } = await solve(COMPLETE, { domain: 10, params: { W: 10 } });
  close((await shown(page, "LTRW-CE"))[0], logZ, 1e-6);
  assert.is(await page.getByLabel("Least W").inputValue(), "-10");
  assert.equal(trouble, []);
});

test("a new model has its own size, and a slip in it takes the old curves away", async () => {
  const { page } = await open({ model: "complete-graph", domain: "7", methods: "exact" });
  await page.fill("#model", "coin = 3\nHeads(coin)\n0 Heads(x)");
  close((await shown(page, "Exact"))[0], 3 * Math.LN2, 1e-9);
  await page.fill("#model", "coin = 3\nHeads(coin)\nTails(con)");
  await page.waitForSelector("#model-error pre");
  assert.match(await page.innerText("#error"), /^model:3:1: .*did you mean coin/);
  assert.not.match(await page.innerText("#error"), "--");
  await showsNothing(page);
});

test("a slow method leaves the interval in place, and Stop keeps only what this state has", async () => {
  const { page } = await open({ model: "complete-graph", domain: "150", methods: "ltrw-l" });
  const interval = await page.innerText("#interval");
  await page.getByLabel("TRW-C", { exact: true }).check();
  await page.waitForSelector("#results:not(.outdated)");
  assert.match(await page.innerText("#interval"), interval.slice(0, interval.indexOf("≤")));
  await page.waitForSelector("#log-z .mark-area path", { state: "attached" });
  await page.evaluate(() => {
    const model = document.getElementById("model");
    model.value = "coin = 3\nHeads(coin)\nW Heads(x)";
    model.dispatchEvent(new Event("input"));
    document.getElementById("stop").click();
  });
  assert.is(await page.innerText("#status"), "Stopped");
  await showsNothing(page);
});

test("with evidence, the labels of the lifted graph have their full size and stand clear", async () => {
  const { page } = await open({
    model: "friends-smokers",
    evidence: "Smokes(Anna)\n!Smokes(Bob)\nFriends(Anna, Cy)",
  });
  const boxes = await page
    .locator("#graph text")
    .evaluateAll((all) => all.map((text) => text.getBoundingClientRect().toJSON()));
  assert.ok(boxes.length > 6);
  boxes.forEach((a, i) => {
    assert.ok(a.height >= 12);
    for (const b of boxes.slice(i + 1)) {
      assert.ok(a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top);
    }
  });
});

test.run();
