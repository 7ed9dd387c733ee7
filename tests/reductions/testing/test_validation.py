"""Other people's verifiers are tested, and what they get wrong is shrunk."""

import json
import re
import shlex
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import wrong_verifiers
from oracle import AXIOMS, Case, random_case

import reductions
import satverify
from reductions.testing import known
from satverify import Election, InputError
from satverify.election.shrinking import shrink
from satverify.support.clock import Clock

PYTHON = f"{shlex.quote(sys.executable)} -S"


def as_document(election):
    voters = zip(election.counts.tolist(), election.ballots(), strict=True)
    return {"voters": [{"count": c, "approvals": b} for c, b in voters], "outcome": election.outcome}


def verifier(fault):
    def function(election, outcome, axiom):
        assert election.meta is None and outcome == election.outcome
        return "violated" if wrong_verifiers.violated(fault, as_document(election), axiom) else "satisfied"

    return function


def one_step_smaller(election):
    ballots, counts, outcome = list(election.ballots()), election.counts.tolist(), list(election.outcome)

    def built(ballots, counts, outcome):
        return Election(ballots, counts=counts, outcome=outcome, candidates=election.candidates)

    def without(items, place):
        return items[:place] + items[place + 1 :]

    for v, ballot in enumerate(ballots):
        if len(ballots) > 1:
            yield built(without(ballots, v), without(counts, v), outcome)
        if counts[v] > 1:
            yield built(ballots, [count - (i == v) for i, count in enumerate(counts)], outcome)
        for t, cell in enumerate(ballot):
            for place in range(len(cell)):
                changed = [*ballot[:t], without(cell, place), *ballot[t + 1 :]]
                yield built([*ballots[:v], changed, *ballots[v + 1 :]], counts, outcome)
    for t in range(len(outcome) if len(outcome) > 1 else 0):
        yield built([without(ballot, t) for ballot in ballots], counts, without(outcome, t))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fault", ["counts", "rounding", "prefixes"])
def test_a_wrong_verifier_is_caught_with_a_small_instance(tmp_path, fault, seed):
    wrong = verifier(fault)
    *_, trial = reductions.validate(against=wrong, out=tmp_path, seed=seed, stop_after=1)

    def disagrees(election):
        election = election.with_meta(None)
        return (
            wrong(election, election.outcome, trial.axiom)
            != satverify.verify(election, None, trial.axiom).verdict
        )

    original, small = satverify.load(trial.saved), satverify.load(trial.shrunk)
    assert trial.kind == "wrong verdict" and len(small.voters) <= 8
    assert disagrees(original) and disagrees(small) and not any(map(disagrees, one_step_smaller(small)))
    assert small.meta["expected"] == {trial.axiom: satverify.verify(small, None, trial.axiom).verdict}


@pytest.mark.parametrize("fault", ["counts", "rounding"])
def test_the_reductions_alone_catch_two_of_them(tmp_path, fault):
    settings = {"size": 8, "out": tmp_path, "stop_after": 1}
    *_, trial = reductions.validate(["clique-standard"], against=verifier(fault), **settings)
    assert len(satverify.load(trial.shrunk).voters) <= 8


def test_a_right_verifier_passes_on_every_problem(tmp_path):
    for right in satverify.verify, verifier(None):
        trials = reductions.validate(against=right, graphs=2, size=6, out=tmp_path / "out")
        assert len({trial.problem for trial in trials}) == 11 and not any(trial.fault for trial in trials)
    assert not (tmp_path / "out").exists()


def test_the_small_elections_have_the_verdicts_of_another_enumeration():
    seen = set()
    for case in known.cases(["small"], 24, 6, 0):
        election = case.election
        ballots = [list(map(set, ballot)) for ballot in election.ballots()]
        other = Case(ballots, election.counts.tolist(), list(election.outcome), "abc")
        assert case.verdicts == {axiom: other.verdict(axiom) for axiom in AXIOMS}
        seen |= set(case.verdicts.items())
    assert len(seen) == 12


def test_a_command_is_caught_and_both_instances_are_saved(run):
    command = f"{PYTHON} {shlex.quote(wrong_verifiers.__file__)} prefixes {{file}} {{axiom}}"
    result = run(f"reductions validate --against {shlex.quote(command)} --out found --stop-after 1")
    original, small = sorted(Path("found").iterdir(), key=lambda path: len(path.name))
    assert result.exit_code == 1 and "PJR is satisfied, but it is violated" in result.stderr
    assert str(original) in result.stderr and f"shrunk: {small}" in result.stderr


@pytest.mark.parametrize(
    ("script", "code", "message"),
    [
        ("import sys; sys.exit(3)", 3, ""),
        ("import sys; sys.exit(2)", 4, "crash: .* exited with 2"),
        ("1 // 0", 4, "crash: .*ZeroDivisionError"),
        ("import os; os.kill(os.getpid(), 9)", 4, "crash: .*signal 9"),
        (
            "import os, time; os.fork() or open('pid', 'w').write(str(os.getpid())); time.sleep(99)",
            3,
            "time-out: ",
        ),
    ],
)
def test_a_crash_and_a_time_out_are_no_wrong_verdict(run, script, code, message):
    command = shlex.quote(f"{PYTHON} -c {shlex.quote(script)} {{file}}")
    result = run(
        f"reductions validate --against {command} --axiom jr --problem small --graphs 1 --time-limit 1"
    )
    assert result.exit_code == code and re.search(message, result.stderr) and "mismatch:" not in result.stderr
    if Path("pid").exists():
        with suppress(psutil.NoSuchProcess):
            child, end = psutil.Process(int(Path("pid").read_text())), time.monotonic() + 10
            while child.status() != psutil.STATUS_ZOMBIE:  # a killed process takes a moment to die
                assert time.monotonic() < end
                time.sleep(0.01)


def test_the_command_passes_through_no_shell_and_sees_no_answer(run):
    script = "import sys, json; seen = [sys.argv[1:], json.load(open(sys.argv[1][3:]))]"
    script += "; open('seen', 'w').write(json.dumps(seen)); exit(3)"
    command = shlex.quote(
        f"{shlex.quote(sys.executable)} -c {shlex.quote(script)} in={{file}} '$HOME; {{x}}' {{axiom}}"
    )
    run(f"reductions validate --against {command} --problem clique --graphs 1 --axiom w-jr")
    arguments, document = json.loads(Path("seen").read_text())
    assert arguments[1:] == ["$HOME; {x}", "w-jr"] and "meta" not in document


def test_a_function_that_fails_is_told_apart(tmp_path):
    release = threading.Event()
    for function, kind in (
        (lambda *_: 1 // 0, "crash"),
        (lambda *_: True, "crash"),
        (lambda *_: release.wait(), "time-out"),
    ):
        trials = reductions.validate(
            against=function, time_limit=0.5, axioms=["jr"], stop_after=1, out=tmp_path
        )
        assert [(trial.kind, trial.shrunk) for trial in trials] == [(kind, None)]
    release.set()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("mine 'oops {file}", "cannot split"),
        ("mine {axiom}", "needs {file}"),
        ("mine {file}", "needs {axiom}"),
        ("./no-such-verifier {file} {axiom}", "cannot run"),
    ],
)
def test_a_bad_command_is_named(command, message):
    with pytest.raises(InputError, match=message):
        reductions.validate(against=command)


def test_shrinking_ends_where_no_step_keeps_the_property():
    def violated(election):
        return satverify.verify(election, None, "pjr").verdict == "violated" and len(election.voters) > 1

    cases = [case for case in map(random_case, range(40)) if violated(case.election)]
    for case in cases:
        small = shrink(case.election, violated)
        assert violated(small) and not any(map(violated, one_step_smaller(small)))
    assert len(cases) > 5 and shrink(cases[0].election, violated, Clock(0)) == cases[0].election
    assert shrink(cases[0].election.with_outcome(None), lambda election: True).candidates == ()
