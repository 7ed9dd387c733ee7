// Puts into dist/ all that the page loads, but for its own code, which tsc compiles.
import { copyFileSync, mkdirSync } from "node:fs";
import { python, root } from "./python.mjs";

const copies = {
  "web/src": { "": ["index.html", "page.css"] },
  "web/node_modules/pyodide": {
    pyodide: ["pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json"],
  },
  instances: { examples: ["town-council.csv", "council.json"] },
};
for (const [source, targets] of Object.entries(copies)) {
  for (const [target, names] of Object.entries(targets)) {
    mkdirSync(`${root}/web/dist/${target}`, { recursive: true });
    for (const name of names) copyFileSync(`${root}/${source}/${name}`, `${root}/web/dist/${target}/${name}`);
  }
}
(await python()).runPython(
  'pack.pack(root, root / "web/node_modules/pyodide/python_stdlib.zip", root / "web/dist/pyodide")',
);
