"""Runs inside Pyodide: pack the wheels and satverify into one archive, with bytecode for what is imported.

A browser would otherwise compile those modules at every start, which takes longer than loading them.
"""

import importlib
import importlib.util
import json
import os
import py_compile
import re
import shutil
import sys
import zipfile
from pathlib import Path

_UNUSED = re.compile(r"/(tests|f2py|include|lib|_examples|examples)/|\.(pyi|pxd|c|h|pyx)$|_tests\.|-linux-")
_STAMP = (2020, 1, 1, 0, 0, 0)


def unpack(wheels: Path, into: Path) -> None:
    """All that can be imported here, and the licences. MarkupSafe runs without its part in C."""
    for wheel in sorted(wheels.glob("*.whl")):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(into, [name for name in archive.namelist() if _is_used(name)])
    sys.path.insert(0, str(into))
    importlib.invalidate_caches()


def _is_used(name: str) -> bool:
    return (
        name.startswith(("numpy/lib/", "pysat/examples/")) and "/tests/" not in name
    ) or not _UNUSED.search(name)


def pack(root: Path, library: Path, out: Path) -> None:
    """`library` is the archive of Python's own modules."""
    sys.dont_write_bytecode, site = True, Path("/packed")
    unpack(root / "web/.wheels/page", site)
    shutil.copytree(root / "satverify", site / "satverify", ignore=shutil.ignore_patterns("__pycache__"))
    os.chdir(root / "instances")
    from satverify.browser.session import Session

    for action in "read", "audit":
        request: dict[str, object] = {"action": action, "path": "town-council.csv", "stamp": 0, "options": {}}
        if "error" in (answer := json.loads(Session(len).answer(json.dumps(request)))):
            raise RuntimeError(answer["error"])
    used = {str(getattr(module, "__file__", "")) for module in list(sys.modules.values())}
    contents = {str(path.relative_to(site)): path.read_bytes() for path in site.rglob("*") if path.is_file()}
    for name in [name for name in contents if name.endswith(".py") and str(site / name) in used]:
        contents[importlib.util.cache_from_source(name)] = _compiled(name, contents[name])
    _write(out / "packages.zip", contents)
    with zipfile.ZipFile(library) as archive:
        contents = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
    imported = {path.partition(".zip/")[2] for path in used}
    contents |= {f"{name}c": _compiled(name, contents[name]) for name in imported & contents.keys()}
    _write(out / "python_stdlib.zip", contents)


def _compiled(name: str, source: bytes) -> bytes:
    (draft := Path("/tmp/draft.py")).write_bytes(source)
    mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
    py_compile.compile(str(draft), f"{draft}c", name, doraise=True, invalidation_mode=mode)
    return Path(f"{draft}c").read_bytes()


def _write(path: Path, contents: dict[str, bytes]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(contents):
            archive.writestr(zipfile.ZipInfo(name, _STAMP), contents[name], zipfile.ZIP_DEFLATED)
