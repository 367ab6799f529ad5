import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import * as assert from "uvu/assert";

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((dir) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(dir, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "install Chromium, or set CHROMIUM to its path");
  return found;
}

/** Gives a suite a browser. Returns a function that opens a file, and collects whatever should not happen. */
export function withBrowser(test) {
  let browser;
  test.before(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
  });
  test.after(() => browser?.close());
  return async (file, width, fragment = "") => {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    const url = pathToFileURL(file).href;
    const trouble = [];
    page.on(
      "console",
      (message) => ["error", "warning"].includes(message.type()) && trouble.push(message.text()),
    );
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("request", (request) => {
      const isOwn = request.url().split("#")[0] === url || request.url().startsWith("blob:");
      if (!isOwn) trouble.push(`request to ${request.url()}`);
    });
    await page.goto(url + fragment);
    return { page, trouble };
  };
}

export const fitsWindow = (page) =>
  page.evaluate("document.documentElement.scrollWidth <= window.innerWidth");
