// The built page, served on localhost and opened in Chromium.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join, normalize } from "node:path";
import { chromium } from "playwright-core";
import { root } from "../python.mjs";

const TYPES = { ".html": "text/html", ".css": "text/css", ".wasm": "application/wasm" };

export async function opened(viewport = { width: 1000, height: 900 }) {
  const served = { bytes: 0 };
  const server = createServer((request, response) => {
    const path = join(root, "web/dist", normalize(request.url === "/" ? "/index.html" : request.url));
    if (!existsSync(path)) return response.writeHead(404).end();
    const content = readFileSync(path);
    served.bytes += content.length;
    response.writeHead(200, { "content-type": TYPES[extname(path)] ?? "text/javascript" }).end(content);
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  const home = `http://127.0.0.1:${server.address().port}/`;
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? places.find(existsSync) });
  const context = await browser.newContext({ viewport });
  const [page, requests, faults] = [await context.newPage(), [], []];
  context.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.setDefaultTimeout(120_000);
  await page.goto(home);
  const close = () => browser.close().finally(() => server.close());
  return { page, home, served, requests, faults, close };
}

/** Do something, and wait until the page has its answer. */
export async function settled(page, action) {
  await page.evaluate(() => document.getElementById("bar").classList.remove("done", "error"));
  await action();
  await page.waitForSelector("#bar.done, #bar.error");
  return page.locator("#bar p").innerText();
}
