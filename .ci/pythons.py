"""Find or install a Python of each minor version that we allow.

It looks on the path and in pyenv, and then asks uv or micromamba, if one of them is there. As a script it
prints the paths of the newest ones, newest first, and installs into the folder that it is given.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from itertools import count
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_KNOWN_TO_EXIST = 14  # the first version after this one that is missing ends the search


def _said(*command: str | Path) -> str:
    """What a command printed, or nothing if it failed or is not there."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=600)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return "" if done.returncode else done.stdout.strip()


def _offers(version: str, folder: Path) -> Iterator[str | Path]:
    yield shutil.which(f"python{version}") or ""
    yield from sorted(
        Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob(f"versions/{version}.*/bin/python")
    )
    _said("uv", "python", "install", "--no-bin", version)
    yield _said("uv", "python", "find", version)
    _said(
        "micromamba", "create", "-q", "-y", "-p", folder / version, "-c", "conda-forge", f"python={version}"
    )
    yield folder / version / "bin/python"


def find(minor: int, folder: Path) -> str | None:
    """A Python 3.`minor` that runs. What has to be installed goes into the folder."""
    probe = "import sys, venv; print(sys.version_info.minor, sys.version_info.releaselevel)"
    offers = _offers(f"3.{minor}", folder)
    return next((str(path) for path in offers if path and _said(path, "-c", probe) == f"{minor} final"), None)


def each(folder: Path, first: int | None = None) -> Iterator[tuple[str, str | None]]:
    """Each version, from the oldest that we allow, with its path if it could be had."""
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    for minor in count(first or int(allowed.rpartition(".")[2])):
        if (path := find(minor, folder)) is None and minor > _KNOWN_TO_EXIST:
            return
        yield f"3.{minor}", path


if __name__ == "__main__":
    home = Path(sys.argv[1])
    found = [path for _, path in each(home, _KNOWN_TO_EXIST) if path] or [p for _, p in each(home) if p]
    sys.stdout.writelines(f"{path}\n" for path in reversed(found))
