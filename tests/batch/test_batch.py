"""Batches survive broken files, hung solvers, killed workers and killed runs."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import distributed
import psutil
import pytest
from oracle import AXIOMS, random_case

import reductions
import satverify
from satverify import InputError, verify_batch
from satverify.batch import journal, runner


def lines(path="r.jsonl"):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def verdicts(path="r.jsonl"):
    found = {line["file"]: [result["verdict"] for result in line.get("results", ())] for line in lines(path)}
    assert len(found) == len(lines(path))
    return found


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def written():
    return Path("r.jsonl").read_bytes().count(b"\n") if Path("r.jsonl").exists() else 0


@pytest.fixture
def expected(here):
    """A folder of small elections, and their verdicts by enumeration."""
    Path("in/deep").mkdir(parents=True)
    found = {}
    for seed in range(12):
        name, case = f"in/{'deep/' * (seed % 2)}{seed}.json", random_case(seed)
        satverify.save(case.election, name)
        found[name] = [case.verdict(axiom) for axiom in AXIOMS]
    return found


def add_hard(*names):
    election = reductions.clique(reductions.random_graph("clique", 300, 0.9), 48).election
    for name in names:
        satverify.save(election, name)


def test_a_broken_file_costs_only_its_line(run, expected):
    Path("in/=broken.csv").write_text("voter,a\nx\n")
    result = run("satverify batch in 'in/*.json' missing.json --out r.jsonl --csv in/r.csv")
    assert result.exit_code == 2 and "14 files, 2 with bad input" in result.stdout
    assert verdicts() == expected | {"in/=broken.csv": [], "missing.json": []}
    line = next(line for line in lines() if line["file"] == "in/0.json")
    assert (line["version"], len(line["sha256"]), line["versions"]["satverify"]) == (
        1,
        64,
        satverify.__version__,
    )
    with open("in/r.csv") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 12 * 6 + 2 and sum("line 2" in row["error"] for row in rows) == 1
    assert (
        "14 from an earlier run" in run("satverify batch in missing.json --out r.jsonl --csv in/r.csv").stdout
    )


def test_rules_are_checked_in_one_line_a_file(run):
    assert (
        run("satverify batch instances/charity.json --rule av --rule gcr --axiom ejr --out r.jsonl").exit_code
        == 1
    )
    assert [(r["rule"], r["verdict"]) for r in lines()[0]["results"]] == [
        ("av", "violated"),
        ("gcr", "satisfied"),
    ]


def test_resuming_redoes_only_what_is_cut_short_or_changed(expected):
    verify_batch("in", "r.jsonl")
    before = Path("r.jsonl").read_text().splitlines(keepends=True)
    Path("r.jsonl").write_text("".join(before)[:-40])
    changed, case = json.loads(before[0])["file"], random_case(99)
    satverify.save(case.election, changed)
    assert verify_batch("in", "r.jsonl").resumed == 10
    assert verdicts() == expected | {changed: [case.verdict(axiom) for axiom in AXIOMS]}
    assert Path("r.jsonl").read_text().startswith("".join(before[1:-1]))


def test_other_options_other_content_and_other_runs_are_refused(expected):
    verify_batch("in/0.json", "r.jsonl", axioms=["ejr"])
    Path("notes.txt").write_text("my notes")
    before = Path("r.jsonl").read_bytes()
    with pytest.raises(InputError, match=r"made with axioms = \['ejr'\]"):
        verify_batch("in", "r.jsonl", axioms=["pjr"])
    with pytest.raises(InputError, match="not a line of batch results"):
        verify_batch("in", "notes.txt")
    with journal.locked("r.jsonl", {}), pytest.raises(InputError, match="another run"):
        verify_batch("in", "r.jsonl", axioms=["ejr"])
    assert (Path("r.jsonl").read_bytes(), Path("notes.txt").read_text()) == (before, "my notes")


def test_hanging_hogging_and_dying_cost_one_line_each(here):
    def hog():
        held = b"x" * 2**29
        time.sleep(600)
        return {"results": [], "held": len(held)}

    work = {
        "hung": partial(time.sleep, 600),
        "hog": hog,
        "killed": lambda: os.kill(os.getpid(), signal.SIGKILL),
        "bug": lambda: 1 // 0,
        "fine": partial(dict, results=[]),
    }

    def make(name):
        return runner.Job("same", work[name], lambda why: {"results": [], "why": why})

    plan = runner.Plan(jobs=2, time_limit=1, memory_limit=2**28, grace=3)
    summary = runner.run(work, make, "r.jsonl", {}, plan)
    assert {line["file"]: line.get("why") or line.get("crashed") for line in lines()} == {
        "hung": "killed at the time limit",
        "hog": "memory limit",
        "killed": True,
        "bug": True,
        "fine": None,
    }
    work["killed"] = work["bug"] = work["fine"]
    again = runner.run(work, make, "r.jsonl", {}, plan)
    assert (summary.crashes, again.crashes, again.resumed, len(lines())) == (2, 0, 3, 5)


def test_a_worker_that_has_grown_is_kept_and_still_stopped_at_its_limit(here):
    def grow():
        sys.held = b"x" * 2**29
        time.sleep(1.1)
        return {"results": [], "pid": os.getpid()}

    def brief():
        time.sleep(1.1)
        return {"results": [], "pid": os.getpid()}

    work = {"grow": grow, "brief": brief, "hung": partial(time.sleep, 600)}
    plan = runner.Plan(jobs=1, time_limit=1, grace=3)
    runner.run(
        work,
        lambda name: runner.Job("", work[name], lambda why: {"results": [], "why": why}),
        "r.jsonl",
        {},
        plan,
    )
    found = {line["file"]: line.get("pid") or line["why"] for line in lines()}
    assert found["grow"] == found["brief"] and found["hung"] == "killed at the time limit"


def test_a_memory_limit_gives_unknown(run):
    add_hard("hard.json")
    assert run("satverify batch hard.json --axiom w-jr --memory-limit 20M --out r.jsonl").exit_code == 3
    assert [(r["verdict"], r["method"]) for r in lines()[0]["results"]] == [("unknown", "memory limit")]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_no_process_and_can_be_resumed(expected, how):
    add_hard("in/z1.json", "in/z2.json")
    script = "import signal as s, satverify.cli as c; s.signal(s.SIGINT, s.default_int_handler); c.main()"
    command = [sys.executable, "-c", script, "batch", "in", "--out", "r.jsonl", "--jobs", "2"]
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True, start_new_session=True) as process:
        until(lambda: written() == 12)
        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        out, err = process.communicate(timeout=60)

    def alive(child):
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    until(lambda: not any(map(alive, children)))
    assert children and (how == signal.SIGKILL or ("2 still to do" in out and "Traceback" not in err))
    for name in "in/z1.json", "in/z2.json":
        Path(name).write_bytes(Path("in/0.json").read_bytes())
    assert verify_batch("in", "r.jsonl").resumed == 12
    assert verdicts() == expected | dict.fromkeys(["in/z1.json", "in/z2.json"], expected["in/0.json"])


def test_a_dask_cluster_gives_the_local_results_even_if_a_worker_is_killed(
    expected, tmp_path_factory, monkeypatch
):
    folder = Path.cwd()
    add_hard("in/3-hard.json")
    verify_batch("in", "local.jsonl", time_limit=2)
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))  # the workers cannot see the inputs
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        monkeypatch.chdir(folder)
        victims = client.run(os.getpid)

        def kill(done, total):
            if done == 5:
                busy = [worker for worker, tasks in client.processing().items() if tasks]
                os.kill(victims[(busy or list(victims))[0]], signal.SIGKILL)

        verify_batch("in", "address.jsonl", time_limit=2, scheduler=cluster.scheduler_address)
        verify_batch("in", "client.jsonl", time_limit=2, scheduler=client, on_progress=kill)
    assert verdicts("address.jsonl") == verdicts("client.jsonl") == verdicts("local.jsonl")
    assert verdicts("local.jsonl").items() >= expected.items()
