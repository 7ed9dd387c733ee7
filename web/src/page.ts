// The three steps, and what is kept between them.
import { download, get, make, visit } from "./dom.js";
import { asRecord, dropped, type Files, picked, refuseTooMuch } from "./files.js";
import { Cancelled, Python } from "./python.js";
import type { Audit, Folder, Options, Run, View } from "./types.js";
import { showView } from "./view.js";

let folder: Folder = { stamp: 0, files: new Map() };
let path = "";
let options: Options = {};
let audit: Audit | null = null;
let task = 0;

const python = new Python(() => {
  get("loading").hidden = true;
});

function say(text: string, kind: "busy" | "done" | "error") {
  get("status").textContent = kind === "error" ? "" : text;
  get("error").textContent = kind === "error" ? text : "";
  get("bar").className = kind;
}

/** Do something with a message while it lasts. Whatever goes wrong, the page stays usable. */
async function working(text: string, work: () => Promise<string>) {
  const own = ++task;
  say(python.ready ? text : `${text} The program is still loading.`, "busy");
  try {
    const done = await work();
    if (own === task) say(done, "done");
  } catch (error) {
    if (own !== task) return;
    if (error instanceof Cancelled) say("Cancelled. What you see is what was found until then.", "done");
    else say(error instanceof Error ? error.message : String(error), "error");
  }
}

function keep(files: Files) {
  refuseTooMuch(files);
  folder = { stamp: folder.stamp + 1, files };
}

function open(source: Files | Promise<Files>) {
  return working("Reading your file.", async () => {
    const record = asRecord(await source);
    keep(record.files);
    [path, options] = [record.path, {}];
    get("check").hidden = true;
    const said = await read([]);
    visit("check-heading");
    return said;
  });
}

/** An audit is always of the reading on the screen, so an older one goes first. */
async function read(run: Run): Promise<string> {
  get("run").hidden = true;
  showAudit(null);
  const view = await python.ask("read", folder, { path, options, run });
  const focused = document.activeElement?.getAttribute("name");
  options = view.options;
  showView(view, correct);
  offerAudit(view);
  get("check").hidden = false;
  if (run.length && document.activeElement === document.body) {
    (document.getElementsByName(focused ?? "")[0] ?? get("check-heading")).focus();
  }
  const doubts = view.problems.length ? " There is a doubt to look at." : "";
  return view.refused ? "The file could not be read yet. Step 2 says why." : `${view.summary[0]}${doubts}`;
}

function correct(run: Run) {
  return working("Reading your file again.", () => read(run));
}

function offerAudit(view: View) {
  const by = get<HTMLSelectElement>("by");
  const chosen = view.attributes.includes(by.value) ? by.value : "";
  const attributes = view.attributes.map((title) => make("option", { value: title }, title));
  by.replaceChildren(make("option", { value: "" }, "their party, or something like it"), ...attributes);
  by.value = chosen;
  get("by-box").hidden = !attributes.length;
  get("no-results").hidden = view.hasResults;
  get("start").textContent = view.hasResults
    ? "Run the audit"
    : "Run the audit, with the larger side winning";
  get("run").hidden = view.refused;
}

function showAudit(found: Audit | null, partial = false) {
  audit = found;
  get("result").hidden = !found;
  get("partial").hidden = !partial;
  get<HTMLIFrameElement>("report").srcdoc = found?.page ?? "";
}

function startAudit() {
  return working("Auditing.", async () => {
    const fields = { path, options, largerSide: true, by: get("by").value, title: get("title").value };
    const found = await python.ask("audit", folder, fields, (news) => {
      if (news.partial) showAudit(news.partial, true);
      if (news.stage) get("stage").textContent = news.stage;
    });
    showAudit(found);
    visit("result-heading");
    return "The audit is done.";
  }).finally(() => get("stage").replaceChildren());
}

/** A table or the saved corrections, beside the record. */
function add(key: string, files: Files) {
  return working("Reading your files.", () => {
    const [name, file] = [...files][0] ?? [];
    if (!name || !file) return Promise.resolve("");
    const own = name === path ? `other ${name}` : name;
    keep(new Map(folder.files).set(own, file));
    return read([[key, own]]);
  });
}

function onFiles(id: string, use: (files: Files) => unknown) {
  const input = get(id);
  input.onchange = () => {
    if (input.files?.length) use(picked(input.files));
    input.value = "";
  };
}

for (const id of ["file", "folder"]) onFiles(id, open);
for (const key of ["voter_info", "round_info", "recipe"]) onFiles(key, (files) => add(key, files));
for (const button of document.querySelectorAll<HTMLButtonElement>("#examples button")) {
  const fetched = async () =>
    new Map([[button.value, await (await fetch(`examples/${button.value}`)).blob()]]);
  button.onclick = () => open(fetched());
}
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  open(dropped(event.dataTransfer));
};
get("read-pasted").onclick = () => open(new Map([["pasted.tsv", new Blob([get("pasted").value])]]));
get("seats").onchange = () => {
  if (get("seats").reportValidity()) correct([["seats", get("seats").valueAsNumber || null]]);
};
get("save-recipe").onclick = () =>
  working("Writing down your corrections.", async () => {
    download("corrections.toml", await python.ask("recipe", folder, { path, options }), "application/toml");
    return "Your corrections are saved as corrections.toml.";
  });
get("start").onclick = startAudit;
get("cancel").onclick = () => python.cancel();
get("save-page").onclick = () => download("audit.html", audit?.page ?? "", "text/html");
get("save-json").onclick = () => download("audit.json", audit?.json ?? "", "application/json");

// The report has no scripts, so it is the page that makes the frame as high as its content.
const report = get<HTMLIFrameElement>("report");
const fitting = new ResizeObserver(() => {
  report.style.height = `${(report.contentDocument?.documentElement.offsetHeight ?? 0) + 4}px`;
});
report.onload = () => {
  fitting.disconnect();
  if (report.contentDocument) fitting.observe(report.contentDocument.documentElement);
};
