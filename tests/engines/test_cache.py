"""The compiled search is cached safely, and waiting for the compiler never costs a time limit."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import reductions
import satverify
from satverify.engines.search import cache, machine, native
from satverify.support.clock import Clock


@pytest.fixture
def code():
    return cache.read()[1]


@pytest.fixture
def cold(code, tmp_path, monkeypatch):
    """An empty cache, and a compiler that hands out known code once `gate` is set."""

    class Compiler:
        gate, runs, folder = threading.Event(), 0, tmp_path / "cache"

    def compiled(done):
        Compiler.runs += 1
        Compiler.gate.wait(60)
        if (folder := cache.writable()) is not None:
            cache.write(folder, code)
        return code

    monkeypatch.setenv("SATVERIFY_CACHE", str(Compiler.folder))
    monkeypatch.setattr(native, "_from_the_compiler", compiled)
    for name in "kernels", "code", "memory", "warned":
        monkeypatch.setattr(native._State, name, None)
    yield Compiler
    Compiler.gate.set()
    if native.compiling():
        native._State.code.exception(60)


def hard():
    return reductions.clique(reductions.random_graph("clique", 60, 0.7), 15).election


def by_search(**options):
    return satverify.verify(hard(), None, "w-jr", engine="search", presolve=False, **options)


def test_the_file_is_private_and_damaged_or_foreign_code_is_never_run(cold, code):
    cold.gate.set()
    path = satverify.compile_search()
    assert path.parent == cold.folder and cache.read() == (path, code)
    assert not (path.stat().st_mode | cold.folder.stat().st_mode) & 0o077
    whole = path.read_bytes()
    for content in b"", whole[:-1], whole[:99] + bytes([whole[99] ^ 1]) + whole[100:]:
        path.write_bytes(content)
        assert cache.read() is None
        assert satverify.compile_search().read_bytes() == whole
    path.chmod(0o666)
    assert cache.read() is None and not list(cold.folder.glob("*.part"))


def test_another_processor_has_another_key(monkeypatch):
    monkeypatch.setattr(machine, "processor", lambda: "another")
    assert cache.key.__wrapped__() != cache.key()


def test_a_time_limit_holds_while_compiling_even_after_ctrl_c(cold, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(native, "wait", interrupt)
        native.load(Clock())
    result = by_search(time_limit=0.3)
    assert (result.verdict, result.method) == ("unknown", "time limit, while compiling the search")
    cold.gate.set()
    assert by_search().verdict == "satisfied" and cold.runs == 1


def test_sat_decides_while_the_search_is_compiled(cold, here):
    election = satverify.load("instances/charity.json")
    assert satverify.verify(election, None, "ejr", presolve=False).method == "sat"


def test_without_a_writable_cache_a_run_compiles_once(cold, tmp_path, monkeypatch):
    cold.gate.set()
    cold.folder.write_text("not a folder")
    monkeypatch.setattr("tempfile.tempdir", str(cold.folder))
    assert by_search().verdict == by_search().verdict == "satisfied" and cold.runs == 1
    with pytest.raises(satverify.InputError, match="SATVERIFY_CACHE"):
        satverify.compile_search()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert satverify.compile_search().parent.parent == tmp_path


def test_a_compiler_that_fails_is_one_message_and_auto_still_decides(cold, run, monkeypatch):
    monkeypatch.setattr(native, "_from_the_compiler", lambda done: int("x"))
    failed = run("satverify verify instances/charity.json --no-presolve --engine search")
    assert failed.exit_code == 4 and "could not be compiled" in failed.stderr
    decided = run("satverify verify instances/charity.json --no-presolve")
    assert decided.exit_code == 1 and decided.stderr.count("could not be compiled (invalid literal") == 1
    election = hard()
    assert satverify.check(election, None, satverify.certify(election, None, "w-jr").certificate).accepted
    assert satverify.elect(satverify.load("instances/pairs.json"), "gcr").status == "found"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("raise ImportError('too\\nold')", "ImportError: too old"),
        ("os.write(2, b'LLVM ERROR\\n'); os.abort()", "LLVM ERROR"),
    ],
    ids=["exception", "abort"],
)
def test_a_failure_to_compile_is_remembered_until_compile_is_run(here, broken, fault, cause):
    def command(line):
        done = broken("numba", f"import os\nopen('attempts', 'a').write('x')\n{fault}\n", line)
        assert f"could not be compiled ({cause})" in done.stderr
        return done.returncode, done.stderr, len((here / "attempts").read_text())

    assert command("verify instances/charity.json --no-presolve --engine search")[::2] == (4, 1)
    code, said, attempts = command("verify instances/charity.json --no-presolve")
    assert (code, said.count("\n"), attempts) == (1, 1, 1) and "happens once" not in said
    assert command("compile")[::2] == (4, 2)


@pytest.fixture
def broken(here):
    """Runs a command with a stand-in for one module, and an empty cache."""

    def command(module, source, line):
        (here / "broken").mkdir(exist_ok=True)
        (here / f"broken/{module}.py").write_text(source)
        environment = os.environ | {
            "SATVERIFY_CACHE": str(here / "cache"),
            "PYTHONPATH": str(here / "broken"),
        }
        arguments = [sys.executable, "-m", "satverify", *line.split()]
        return subprocess.run(
            arguments, env=environment, capture_output=True, text=True, check=False, timeout=90
        )

    return command


@pytest.mark.parametrize(
    "fault",
    [
        "raise MemoryError",
        "os.write(2, b'LLVM ERROR: out of memory\\n'); os.abort()",
        "raise ImportError from OSError(12, 'x')",
    ],
)
def test_a_passing_cause_is_tried_again(broken, fault):
    for attempts in "x", "xx":
        source = f"import os\nopen('attempts', 'a').write('x')\n{fault}\n"
        done = broken("numba", source, "verify instances/charity.json --no-presolve --engine search")
        assert done.returncode == 4 and Path("attempts").read_text() == attempts


def test_any_cause_is_tried_again_after_a_day(cold):
    path = cache.failure_file(cache.writable())
    path.write_text("ImportError: too old")
    path.chmod(0o600)
    assert cache.failure() == "ImportError: too old"
    os.utime(path, (time.time() - 2 * 24 * 3600,) * 2)
    assert cache.failure() is None


@pytest.mark.skipif(not hasattr(os, "fork"), reason="only then has the compiler a second process")
def test_a_killed_compiler_leaves_a_warning_an_answer_and_no_process(broken):
    source = (
        "import os, time\n"
        "def forked(): open('worker', 'w').write(str(os.getpid()))\n"
        "def forking():\n"
        "    if 'numba' in __import__('sys').modules: time.sleep(0.5); os.kill(os.getpid(), 9)\n"
        "os.register_at_fork(after_in_child=forked, after_in_parent=forking)\n"
    )
    done = broken("sitecustomize", source, "audit instances/charity.json")
    assert done.returncode == 1 and "SAT decides alone" in done.stderr
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int(Path("worker").read_text())).status() == psutil.STATUS_ZOMBIE


def test_without_llvmlite_sat_decides(broken):
    def command(line):
        return broken("llvmlite", "raise OSError('no library')", line)

    assert command("verify instances/charity.json").returncode == 1
    audited = command("audit instances/council.json --shuffles 2")
    assert audited.returncode == 0 and audited.stderr.count("needs llvmlite") == 1
    compiled = command("compile")
    assert compiled.returncode == 4 and compiled.stderr.startswith("error: the search engine needs llvmlite")


def test_a_cold_batch_fills_the_cache_though_its_workers_end_first(here, tmp_path):
    (here / "in").mkdir()
    satverify.save(hard(), "in/a.json")
    shutil.copy("in/a.json", "in/b.json")
    folder = tmp_path / "cache"
    flags = shlex.split("--jobs 2 --axiom w-jr --engine search --no-presolve --time-limit 1.5")
    subprocess.run(
        [sys.executable, "-m", "satverify", "batch", "in", "--out", "r.jsonl", *flags],
        env=os.environ | {"SATVERIFY_CACHE": str(folder)},
        capture_output=True,
        check=False,
    )
    results = [json.loads(line)["results"][0] for line in (here / "r.jsonl").read_text().splitlines()]
    assert (
        all(r["verdict"] == "satisfied" or "compiling" in r["method"] for r in results) and len(results) == 2
    )
    for _ in range(1200):
        if list(folder.glob("*.kernels")):
            break
        time.sleep(0.1)
    assert len(list(folder.glob("*.kernels"))) == 1
