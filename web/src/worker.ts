// Python runs here, so that the page stays usable and can cancel by ending this worker.
import type { loadPyodide } from "pyodide";
import type { Folder, Message, Request } from "./types.js";

const home = new URL("pyodide/", import.meta.url).href;
const post = (message: Message) => postMessage(message);
let stamp = -1;

async function start() {
  const packages = fetch(`${home}packages.zip`).then((response) => response.arrayBuffer());
  const loader: { loadPyodide: typeof loadPyodide } = await import(`${home}pyodide.mjs`);
  const pyodide = await loader.loadPyodide({ indexURL: home });
  pyodide.unpackArchive(await packages, "zip", { extractDir: "/packed" });
  const open = pyodide.runPython(`
import sys
sys.path.insert(0, "/packed")
from satverify.browser.session import Session
Session`);
  const session = open((text: string) => post(JSON.parse(text)));

  async function store(folder: Folder) {
    if (folder.stamp === stamp) return;
    pyodide.runPython(`
import os, shutil
os.chdir("/")
shutil.rmtree("/votes", ignore_errors=True)
os.mkdir("/votes")
os.chdir("/votes")`);
    for (const [path, file] of folder.files) {
      pyodide.FS.mkdirTree(`/votes/${path}`.replace(/\/[^/]*$/, ""));
      pyodide.FS.writeFile(`/votes/${path}`, new Uint8Array(await file.arrayBuffer()));
    }
    stamp = folder.stamp;
  }

  post({ ready: true });
  return async ({ folder, text }: Request): Promise<Message> => {
    await store(folder);
    return JSON.parse(session.answer(text));
  };
}

const started = start();
const fail = (error: unknown) => post({ broken: true, error: String(error).slice(-300) });
started.catch(fail);
self.onmessage = (event: MessageEvent<Request>) =>
  started.then((answer) => answer(event.data)).then(post, fail);
