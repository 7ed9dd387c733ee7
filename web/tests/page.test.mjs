// The three steps, as a clerk takes them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { opened, settled } from "./browser.mjs";

const { page, home, served, requests, faults, close } = await opened({ width: 380, height: 800 });
after(close);

const HOSTILE = "<img src=x onerror=alert(1)>";
const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
const give = (id, ...files) => settled(page, () => page.setInputFiles(id, files));
const click = (name) => settled(page, () => page.getByRole("button", { name }).first().click());
const choose = (name, label) =>
  settled(page, () => page.getByLabel(name, { exact: true }).selectOption({ label }));
const report = () => page.frameLocator("#report").locator("body").innerText();

async function saved(name) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).click(),
  ]);
  return readFileSync(await download.path(), "utf8");
}

test("an example is taken while Python loads, and is audited from the keyboard", async () => {
  assert.match(await click("A town council"), /6 members and 8 decisions/);
  assert.match(await page.locator("#summary").innerText(), /each is counted as a vote/);
  await settled(page, () => page.locator("#start").press("Enter"));
  assert.match(await report(), /2 of 6 voters may demand 2 rounds/);
  assert.equal(JSON.parse(await saved("as JSON")).findings[0].kind, "fails");
  assert.match(await saved("Download the report"), /^<!DOCTYPE html>/);
  assert.ok(served.bytes <= 25e6 && (await page.evaluate(() => document.body.scrollWidth <= innerWidth)));
});

test("a doubt has its remedy, her text stays text, and the corrections can be saved and loaded", async () => {
  const rows = ["Member,Roof,Lane,Barn,Pool", `${HOSTILE},Yes,Yes,No,Yes`, "Bo Fir,Yes,Hmm,No,Yes"];
  const votes = file("votes.csv", [...rows, "Cy Oak,No,No,Yes,No", "Di Elm,Yes,Yes,No,Yes"].join("\n"));
  assert.match(await give("#file", votes), /doubt/);
  assert.ok((await page.locator("#grid").innerText()).includes(HOSTILE.slice(0, 20)));
  assert.doesNotMatch(await settled(page, () => page.locator("#doubts button").first().click()), /doubt/);
  assert.match(await choose("Column 5 holds", "left out"), /4 members and 3 decisions/);
  await give("#voter_info", file("members.csv", "Member,Party\nBo Fir,Red\nCy Oak,Blue\nDi Elm,Red"));
  const recipe = await saved("Save my corrections");
  assert.match(recipe, /ignore_columns = \["Pool"\]/);
  await click("with the larger side winning");
  assert.match(await report(), /if the larger side won/);
  await give("#file", votes);
  assert.match(
    await give("#recipe", file("mine.toml", recipe.replace(/^voter_info.*/m, ""))),
    /3 decisions\.$/,
  );
  assert.equal(await page.locator("img").count(), 0);
});

test("a refused table is mended by pointing, and a wrong file leaves the page usable", async () => {
  await page.getByText("Paste from a spreadsheet").click();
  const rows = Array.from({ length: 12 }, (_, n) => `n${n % 4}\tk${n >> 2}\t${n % 3 ? "blip" : "blop"}`);
  await page.fill("#pasted", ["Who\tKind\tSaid", ...rows].join("\n"));
  await click("Read what I pasted");
  await choose("“blip” means", "yes");
  assert.match(await choose("“blop” means", "no"), /4 members and 3 decisions/);
  assert.match(await give("#file", file("votes.pdf", "%PDF-1.4\0\0")), /could not be read/);
  assert.ok(await page.locator("#run").isHidden());
});

test("an audit can be cancelled, and the next one works", async () => {
  const vote = (v, t) => ((v * v * 31 + t * t * 17 + v * t * 7) % 101 < 55 ? "Yes" : "No");
  const line = (v) => Array.from({ length: 300 }, (_, t) => (v ? vote(v, t) : `Motion ${t}`));
  const rows = Array.from({ length: 150 }, (_, v) => [v ? `Member ${v}` : "Member", ...line(v)]);
  await give("#file", file("large.csv", rows.join("\n")));
  await page.click("#start");
  await page.locator("#stage").getByText(/\w/).waitFor();
  assert.match(await click("Cancel"), /Cancelled/);
  assert.match(await click("A council of 15"), /15 members/);
});

test("no request leaves the page, and its worker may make none", async () => {
  let reached = false;
  const other = createServer((_, response) => {
    reached = true;
    response.end();
  });
  await new Promise((done) => other.listen(0, "127.0.0.1", done));
  assert.deepEqual([faults, requests.filter((url) => !url.replace("blob:", "").startsWith(home))], [[], []]);
  const asking = (url) => fetch(url, { mode: "no-cors" }).catch(() => "refused");
  for (const where of [page, page.workers().at(-1)]) {
    assert.equal(await where.evaluate(asking, `http://127.0.0.1:${other.address().port}/`), "refused");
  }
  other.close();
  assert.ok(!reached);
});
