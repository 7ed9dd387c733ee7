"""Whatever befalls a command or its streams, its files are whole and its exit code is true."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a POSIX shell and /dev/full")
PROGRAM = f"{sys.executable} -m satverify"


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("verify instances/pairs.json >/dev/full 2>&1", 4),
        ("verify instances/charity.json >&-", 4),
        ("verify instances/pairs.json --seats 100 --json 2>&-", 0),
        ("verify instances/pairs.json --seats 100 --json 2>/dev/full", 0),
        ("verify missing.json 2>&-", 2),
        ("verify - <&- 2>/dev/full", 2),
        ("verify --no-such-option 2>/dev/full", 2),
        ("--help >/dev/full 2>&1", 4),
    ],
)
def test_no_error_exits_as_a_verdict(here, line, code):
    done = subprocess.run(f"{PROGRAM} {line}", shell=True, capture_output=True, text=True, check=False)
    assert done.returncode == code and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("line", "written"),
    [
        ("audit instances/charity.json --report p.html", ["p.html"]),
        ("verify instances/charity.json --json --report p.html --certificate c", ["c", "p.html"]),
        ("compare instances/charity.json --rule av --csv --latex t.tex --report p.html", ["p.html", "t.tex"]),
        ("--help", []),
    ],
)
def test_files_are_written_though_nobody_reads_the_output(here, line, written):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*PROGRAM.split(), *line.split()], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert sorted(path.name for path in here.iterdir() if path.is_file()) == written


def stopped(patch, line):
    """Run a command in which a patch sends the signal."""
    script = f"import os, signal, sys; signal.signal(2, signal.default_int_handler)\n{patch}\n"
    script += "from satverify.cli import main; main()"
    return subprocess.run(
        [sys.executable, "-c", script, *line.split()], capture_output=True, text=True, check=False
    )


def test_sigterm_leaves_no_draft(here):
    patch = (
        "from satverify.formats.own import instance as i; i.lines = lambda e: map(signal.raise_signal, [15])"
    )
    done = stopped(patch, "convert instances/charity.json out.json")
    assert (done.returncode, done.stderr, os.listdir()) == (143, "interrupted\n", ["instances"])


def test_sigterm_gives_the_audit_so_far(here):
    patch = (
        "from satverify.auditing import run; run.Baselines.shuffle = lambda *given: signal.raise_signal(15)"
    )
    done = stopped(patch, "audit instances/charity.json --report p.html")
    assert done.returncode == 1 and "decided so far" in done.stderr and Path("p.html").exists()


@pytest.mark.parametrize("module", ["numpy", "click"])
def test_ctrl_c_during_the_imports_prints_nothing(here, module):
    hook = f"what == 'import' and given[0] == {module!r} and os.kill(os.getpid(), 2)"
    patch = f"sys.addaudithook(lambda what, given: {hook})"
    done = stopped(patch, "verify instances/charity.json")
    assert (done.returncode, done.stdout, done.stderr) == (-signal.SIGINT, "", "")
