"""What libraries and other systems do differently, as far as it can be tried here."""

import errno
import os
import pickle
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import distributed
import pytest
from oracle import random_case

import satverify
import satverify.cli
from satverify import InputError, Interrupted
from satverify.rules import highs
from satverify.support import files
from satverify.support.clock import Clock, Stopped


def test_an_interruption_can_cross_a_process_pool():
    partial = satverify.verify_all(random_case(1).election)
    again = pickle.loads(pickle.dumps(Interrupted(partial)))
    assert type(again) is Interrupted and again.partial == partial


def test_a_cancelled_highs_is_not_waited_for_and_resets_its_threads():
    release, calls = threading.Event(), []
    slow = SimpleNamespace(
        run=release.wait, cancelSolve=lambda: calls.append("cancel"), resetGlobalScheduler=calls.append
    )
    with pytest.raises(Stopped):
        highs.run(slow, Clock(0))
    assert calls == ["cancel"] and highs.winding_down()
    release.set()
    while highs.winding_down():
        time.sleep(0.01)
    assert calls == ["cancel", False]


def test_a_lost_scheduler_is_named_and_the_batch_resumes(here):
    settings = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster:

        def lose(done, total):
            if done == 2:
                cluster.close()

        with pytest.raises(InputError, match=r"scheduler is gone.*resumes"):
            satverify.verify_batch(
                "instances", "r.jsonl", scheduler=cluster.scheduler_address, on_progress=lose
            )
    summary = satverify.verify_batch("instances", "r.jsonl", jobs=1)
    assert 2 <= summary.resumed < summary.files and not summary.crashes


@pytest.mark.parametrize("model", ["s UNKNOWN\n", "c out of time\n", "INDET\n", "s SATISFIABLE\n"])
def test_no_model_is_not_a_model_without_a_witness(run, model):
    result = run("satverify decode instances/charity.json - --axiom jr", model)
    assert result.exit_code == 2 and "printed no model" in result.stderr


def test_a_model_of_zeros_and_ones_may_span_lines(run):
    run("satverify encode instances/charity.json --axiom jr -o f.cnf")
    (line,) = [line for line in Path("f.cnf").read_text().splitlines() if line.endswith('40 "staff"')]
    digits = "1".rjust(int(line.split()[2]), "0").ljust(7, "0")
    model = "s OPTIMUM FOUND\n" + "".join(f"v {digits[i : i + 2]}\n" for i in range(0, 7, 2))
    assert "staff" in run("satverify decode instances/charity.json - --axiom jr", model).stdout


def test_arguments_are_not_expanded_on_windows(monkeypatch):
    given = {}
    monkeypatch.setattr(type(satverify.cli.main), "main", lambda self, **settings: given.update(settings))
    satverify.cli.main()
    assert given == {"windows_expand_args": False}


@pytest.mark.parametrize(("system", "code"), [("win32", 141), ("linux", 4)])
def test_a_closed_pipe_on_windows_is_an_invalid_argument(run, monkeypatch, system, code):
    def closed(value):
        monkeypatch.setattr("satverify.cli.streams.sys", SimpleNamespace(**vars(sys) | {"platform": system}))
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("satverify.cli.shell.say_json", closed)
    monkeypatch.setattr(os, "dup2", lambda *descriptors: None)
    assert run("satverify verify instances/pairs.json --json").exit_code == code


def test_an_input_is_not_overwritten_under_another_name(run, monkeypatch):
    """A hard link is what a name in another letter case is on macOS."""
    os.link("instances/charity.json", "CHARITY.json")
    for line in "verify instances/charity.json --report", "batch instances -o r.jsonl --csv":
        assert run(f"satverify {line} CHARITY.json").exit_code == 2
    assert files.identity("new.html") != files.identity("NEW.html")
    monkeypatch.setattr("satverify.support.files.sys", SimpleNamespace(platform="darwin"))
    assert files.identity("new.html") == files.identity("NEW.html")


@pytest.mark.parametrize("command", ["verify", "margin"])
def test_the_other_pysat_is_named(here, command):
    Path("pysat").mkdir()
    Path("pysat/__init__.py").write_text('"""The Python Satellite Data Analysis Toolkit."""')
    arguments = [command, "instances/charity.json", "--engine", "sat", "--no-presolve"]
    done = subprocess.run([sys.executable, "-m", "satverify", *arguments], capture_output=True, text=True)
    assert done.returncode == 2 and "python-sat" in done.stderr and "Traceback" not in done.stderr
