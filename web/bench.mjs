// Times the page in Chromium, from localhost. The larger records need SATVERIFY_DATA.
import { opened, settled } from "./tests/browser.mjs";

const data = process.env.SATVERIFY_DATA;
let start = performance.now();
const seconds = () => ((performance.now() - start) / 1000).toFixed(1);
const { page, served, close } = await opened();
page.setDefaultTimeout(600_000);
const give = (id, path) => settled(page, () => page.setInputFiles(id, `${data}/${path}`));
const mean = (value, label) =>
  settled(page, () => page.getByLabel(`“${value}” means`, { exact: true }).selectOption({ label }));

const RECORDS = {
  "a council of 15": () => settled(page, () => page.getByRole("button", { name: "A council of 15" }).click()),
  "Senate 115": async () => {
    await give("#file", "rollcall/S115_votes.csv");
    await give("#voter_info", "rollcall/S115_members.csv");
    start = performance.now();
    await give("#round_info", "rollcall/S115_rollcalls.csv");
  },
  "Commons 2010": async () => {
    await give("#file", "records/public-whip/votematrix-2010.dat");
    for (const [value, label] of Object.entries({ 1: "yes", 2: "yes", 4: "no", 5: "no" })) {
      start = performance.now();
      await mean(value, label);
    }
  },
};

await page.locator("#file").waitFor();
const shown = seconds();
await page.locator("#loading").waitFor({ state: "hidden" });
console.log(
  `It takes a file after ${shown} s, and is ready after ${seconds()} s and ${served.bytes} bytes.\n`,
);
console.log("| record | reading | first finding | whole audit |\n|---|---|---|---|");
for (const [name, read] of Object.entries(RECORDS).slice(0, data ? undefined : 1)) {
  start = performance.now();
  await read();
  const times = [seconds()];
  start = performance.now();
  await settled(page, async () => {
    await page.click("#start");
    await page.locator("#result").waitFor();
    times.push(seconds());
  });
  console.log(`| ${[name, ...times, seconds()].join(" | ")} |`);
}
await close();
