// Under Pyodide, NumPy's default integer has 32 bits. A silent overflow there would be a wrong verdict.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { describe, test } from "node:test";
import { promisify } from "node:util";
import { python, root } from "../python.mjs";

const run = promisify(execFile);

const SUITES = {
  "the definitions and the engines": [
    "axioms",
    "engines/test_engines.py",
    "engines/test_cohesive_margin.py",
    "test_verify.py",
    "test_margin.py",
    "auditing/test_findings.py",
  ],
  "the readers": ["formats", "browser"],
};

describe("under Pyodide", { concurrency: 2 }, () => {
  for (const [name, paths] of Object.entries(SUITES)) {
    test(`the tests of ${name} pass`, async () => {
      const command = [`${root}/web/tests/pytest.mjs`, ...paths.map((path) => `tests/${path}`)];
      const ended = await run(process.execPath, command, { timeout: 600_000 }).catch((error) => error);
      assert.ok(!(ended instanceof Error), `${ended.stdout}${ended.stderr}`);
      assert.match(ended.stdout, /\d{3} passed/);
    });
  }
});

test("readings and audits are the same as the native ones", async () => {
  const native = run(process.env.PYTHON ?? "python3", [`${root}/web/tests/figures.py`], { maxBuffer: 1e8 });
  const data = process.env.SATVERIFY_DATA;
  const pyodide = await python(data ? { SATVERIFY_DATA: "/data" } : {});
  if (data) pyodide.mountNodeFS("/data", data);
  let printed = "";
  pyodide.setStdout({
    batched: (line) => {
      printed += line;
    },
  });
  pyodide.runPython(`
import runpy, shutil
shutil.unpack_archive(root / "web/dist/pyodide/packages.zip", "/packed")
sys.path.insert(0, "/packed")
runpy.run_path("/project/web/tests/figures.py")`);
  const [here, there] = [JSON.parse((await native).stdout), JSON.parse(printed)];
  assert.ok(Object.keys(here).length > 50);
  for (const name of Object.keys(here)) assert.deepEqual({ [name]: there[name] }, { [name]: here[name] });
});
