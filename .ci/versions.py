"""Run the tests on each minor version of Python, and the main commands on each of click and Numba.

Of a library, the first and the last patch are tried, since a fault may come or go in between. The two do not
touch each other, so their releases are tried side by side. Arguments such as `click==8.3.1` try only that,
`python` tries only the Pythons, and `python==3.14` only that one.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, zip_longest
from pathlib import Path

import pythons
from pythons import ROOT


def releases(pip: Path, package: str) -> list[str]:
    """The pins to try, oldest first."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    floor = next(line.partition(">=")[2] for line in needs if line.startswith(f"{package}>="))
    index = subprocess.run([pip, "index", "versions", package], capture_output=True, text=True, check=True)
    listed = index.stdout.partition("Available versions:")[2].partition("\n")[0]
    known = sorted(_numbers(text) for text in re.findall(r"\d+(?:\.\d+)+", listed))
    allowed = [version for version in known if version >= _numbers(floor)]
    minors = [list(patches) for _, patches in groupby(allowed, key=lambda version: version[:2])]
    chosen = sorted({patch for patches in minors for patch in (patches[0], patches[-1])})
    return [f"{package}=={'.'.join(map(str, version))}" for version in chosen]


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))


def _passes(what: str, environment: Mapping[str, str], *commands: Sequence[str | Path]) -> bool:
    for command in commands:
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=False)
        if done.returncode:
            break
    _say(f"{what}: FAILED\n{done.stdout}{done.stderr}" if done.returncode else f"{what}: ok")
    return not done.returncode


def _say(line: str) -> None:
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def _within(venv: Path) -> dict[str, str]:
    return os.environ | {"PATH": f"{venv / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def _on_each_python(folder: Path, wanted: Collection[str]) -> Iterator[bool]:
    """A Python that is too new for our dependencies' wheels is said to be so, and is no failure of ours."""
    found = [(v, pythons.find(int(v[2:]), folder)) for v in wanted] if wanted else pythons.each(folder)
    for version, python in found:
        if python is None:
            _say(f"Python {version}: not found, and neither uv nor micromamba could install it")
            continue
        subprocess.run([python, "-m", "venv", venv := folder / f"venv-{version}"], check=True)
        install = [str(venv / "bin/pip"), "install", "-q", "--only-binary", ":all:", "-e", f"{ROOT}[test]"]
        if (done := subprocess.run(install, capture_output=True, text=True, check=False)).returncode:
            _say(f"Python {version}: a dependency has no wheel yet: {done.stderr.strip().splitlines()[-1]}")
            continue
        yield _passes(
            f"Python {version}",
            _within(venv),
            [venv / "bin/pytest", "-q", "-n", "auto", "--dist", "worksteal"],
        )


def _with_each_release(folder: Path, pinned: Sequence[str]) -> Iterator[bool]:
    subprocess.run([sys.executable, "-m", "venv", venv := folder / "venv"], check=True)
    pip = venv / "bin/pip"
    subprocess.run([pip, "install", "-q", f"{ROOT}[all]"], check=True)
    for trial in [pinned] if pinned else zip_longest(releases(pip, "click"), releases(pip, "numba")):
        pins = [pin for pin in trial if pin]
        yield _passes(" ".join(pins), _within(venv), [pip, "install", "-q", *pins], ["bash", ".ci/commands"])


def main() -> int:
    """Exit with 1 if anything fails."""
    given = sys.argv[1:]
    of_python = [pin for pin in given if pin.startswith("python")]
    passed: list[bool] = []
    with tempfile.TemporaryDirectory() as folder:
        if of_python or not given:
            passed += _on_each_python(
                Path(folder), [pin.partition("==")[2] for pin in of_python if "==" in pin]
            )
        if len(of_python) < len(given) or not given:
            passed += _with_each_release(Path(folder), [pin for pin in given if pin not in of_python])
    return int(not all(passed))


sys.exit(main())
