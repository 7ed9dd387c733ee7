// Pyodide under Node.js, with the project's folder as /project.
import { fileURLToPath } from "node:url";
import { loadPyodide } from "pyodide";

export const root = fileURLToPath(new URL("..", import.meta.url)).replace(/\/$/, "");

export async function python(env = {}) {
  const pyodide = await loadPyodide({ env });
  pyodide.mountNodeFS("/project", root);
  pyodide.runPython(`
import sys
sys.path.insert(0, "/project/web")
sys.dont_write_bytecode = True
import pack
from pathlib import Path
root = Path("/project")`);
  return pyodide;
}
