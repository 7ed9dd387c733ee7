// Runs pytest under Pyodide: node tests/pytest.mjs ARGUMENTS
import { python } from "../python.mjs";

const pyodide = await python();
pyodide.globals.set("arguments", pyodide.toPy(process.argv.slice(2)));
const code = pyodide.runPython(`
import os
for wheels in "page", "tests":
    pack.unpack(root / "web/.wheels" / wheels, Path("/packed"))
sys.path.insert(0, "/project")
os.chdir(root)
import pytest
int(pytest.main(["-q", "--tb=short", "--capture=sys", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:faulthandler",
                 "-W", "ignore::pytest.PytestConfigWarning", *arguments]))`);
process.exit(code); // a test may have left a timer
