import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { findProgram } from "./programs.js";

const args = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** A tab of a headless Chromium that lasts as long as the test, with the URLs that it asks for and its uncaught errors. */
export async function openTab() {
  const executablePath = findProgram("CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]);
  const browser = await chromium.launch({ executablePath, args });
  onTestFinished(() => browser.close());
  const context = await browser.newContext();
  // The test's own time limit is the only one.
  context.setDefaultTimeout(0);
  const page = await context.newPage();
  const requests: string[] = [];
  const errors: string[] = [];
  context.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => errors.push(error.message));
  return { page, requests, errors };
}

/** Serves an empty page that runs a module, on an origin of its own. `page.goto(url)` resolves once it has started. */
export async function servePage(script: string) {
  const html = `<!doctype html><link rel="icon" href="data:,"><script type="module" src="/page.js"></script>`;
  const requests: string[] = [];
  const server = createServer((req, res) => {
    requests.push(req.url!);
    const isScript = req.url === "/page.js";
    res.setHeader("content-type", `${isScript ? "text/javascript" : "text/html"}; charset=utf-8`);
    res.end(isScript ? script : html);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, requests, close: () => server.close().closeAllConnections() };
}
