"""The election, the definitions, and what `verify` promises around its verdict."""

import json
import pickle
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import AXIOMS, Case, random_case

import reductions
import satverify
from satverify import Election, InputError, InternalError
from satverify.engines.sat import solver
from satverify.engines.sat.cnf import Formula, counter

CASES = sorted((Path(__file__).parent / "cases").glob("*.json"))


def verdicts(election, **options):
    return {axiom: result.verdict for axiom, result in satverify.verify_all(election, **options).items()}


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("engine", ["auto", "sat", "search"])
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_known_cases(path, engine, presolve):
    election = satverify.load(path)
    for axiom, expected in election.meta["expected"].items():
        assert satverify.verify(election, None, axiom, engine=engine, presolve=presolve).verdict == expected


@st.composite
def cases(draw):
    rounds = draw(st.integers(1, 5))
    ballot = st.lists(st.sets(st.sampled_from("abc")), min_size=rounds, max_size=rounds)
    ballots = draw(st.lists(ballot, min_size=1, max_size=6))
    counts = [draw(st.integers(1, 4) | st.integers(1, 2**56)) for _ in ballots]
    return Case(ballots, counts, [draw(st.sampled_from([*"abc", None])) for _ in range(rounds)], "abc")


@settings(max_examples=150)
@given(cases(), st.sampled_from(["sat", "search"]), st.booleans())
def test_any_small_election_gets_the_verdicts_of_enumeration(case, engine, presolve):
    assert verdicts(case.election, engine=engine, presolve=presolve) == {a: case.verdict(a) for a in AXIOMS}


def test_verdicts_survive_reordering_renaming_and_splitting_counts():
    for seed in range(100):
        case, rng = random_case(seed), random.Random(seed)
        order = rng.sample(range(len(case.outcome)), len(case.outcome))
        renamed = {c: f"{rng.random()}" for c in case.candidates} | {None: None}
        voters = [
            ([[renamed[c] for c in ballot[t]] for t in order], part)
            for ballot, count in zip(case.ballots, case.counts, strict=True)
            for part in (count // 2, count - count // 2)
            if part
        ]
        rng.shuffle(voters)
        other = Election(
            [ballot for ballot, _ in voters],
            counts=[count for _, count in voters],
            candidates=sorted(filter(None, renamed.values())),
            outcome=[renamed[case.outcome[t]] for t in order],
        )
        assert verdicts(other) == verdicts(case.election)


def test_the_definitions():
    election = Election([[["a"], ["a", "b"]], [["a", "b"], ["b"]]], voters=["x", "y"], counts=[3, 1])
    outcome = ["b", "a"]
    assert [satverify.satisfaction(election, outcome, group) for group in ("x", "y", ["x", "y"])] == [1, 1, 2]
    assert satverify.agreement(election, ["x", "y"]) == 2
    assert [satverify.demand(election, group) for group in ("x", "y", ["x", "y"])] == [1, 0, 2]
    assert [satverify.is_witness(election, outcome, ["x", "y"], a) for a in ("EJR", "pjr", "jr")] == [1, 0, 0]


def test_an_array_and_nested_lists_give_one_immutable_election():
    election = Election.from_array(np.array([[[1, 0], [1, 1]], [[0, 1], [0, 0]]]), meta={"a": [1]})
    assert (
        election == Election([[["c1"], ["c1", "c2"]], [["c2"], []]]) == pickle.loads(pickle.dumps(election))
    )
    election.meta["a"].append(2)
    assert election.meta == {"a": [1]}
    with pytest.raises(AttributeError):
        election.outcome = ("c1", "c1")
    with pytest.raises(ValueError, match="read-only"):
        election.counts[0] = 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"approvals": []}, "no voters"),
        ({"approvals": [[]]}, "no rounds"),
        ({"approvals": [["ab"]]}, "voter 'v1': round '1': the approved candidates must be a list"),
        ({"approvals": [[["a"]], [["a"], ["a"]]]}, "voter 'v2': has approvals for 2 rounds, expected 1"),
        ({"approvals": [[["a"]]] * 2, "voters": ["x", "x"]}, "duplicate voter 'x'"),
        ({"approvals": [[["a"]]], "counts": [0]}, "positive integer"),
        ({"approvals": [[["a"]]], "counts": [True]}, "positive integer"),
        ({"approvals": [[["a"], []]], "counts": [2**61 + 1]}, "voters × rounds"),
        (
            {"approvals": [[["shelter"]]], "outcome": ["sheltr"]},
            "unknown winner 'sheltr'; did you mean 'shelter'",
        ),
        ({"approvals": [[["a"]]], "outcome": ["a", "a"]}, "2 winners, but the election has 1 round"),
        ({"approvals": [[["a"]]], "candidates": ["b"]}, "unknown candidate 'a'"),
    ],
)
def test_a_malformed_election_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Election(**arguments)


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("engine", ["sat", "search"])
@pytest.mark.parametrize(("minority", "verdict"), [(2**59, "violated"), (2**59 - 1, "satisfied")])
def test_one_voter_decides_at_the_largest_size(minority, verdict, engine, presolve):
    ballots = [[["a"], ["c"], ["a"], ["a"]], [["b"], ["c"], ["b"], ["d"]]]
    election = Election(ballots, counts=[2**60 - minority, minority], outcome=["a", "c", "a", "a"])
    assert satverify.verify(election, engine=engine, presolve=presolve).verdict == verdict


def test_a_counter_grows_with_the_digits_of_the_counts():
    formula = Formula()
    counter(formula, [(formula.new(), 10**15 + 7**i) for i in range(10)], 10**16, "totalizer")(4 * 10**15)
    assert 0 < len(list(formula.take())) < 10_000


def test_a_result_has_no_truth_value():
    with pytest.raises(TypeError, match="no truth value"):
        bool(satverify.verify(random_case(1).election))


def test_a_false_witness_is_an_internal_error_and_no_verdict(monkeypatch):
    def everybody(question, *_):
        yield
        return question.profile.everybody

    monkeypatch.setattr(solver, "find", everybody)
    with pytest.raises(InternalError):
        satverify.verify(Election([[["a"]], [["b"]]], outcome=["a"]), engine="sat", presolve=False)


def test_one_proof_serves_the_weaker_axioms_and_one_witness_the_stronger():
    results = satverify.verify_all(satverify.load(CASES[0].with_name("pairs-agree-once.json")))
    assert {result.method for axiom, result in results.items() if axiom != "ejr"} == {"implied by ejr"}
    results = satverify.verify_all(
        satverify.load(CASES[0].with_name("quota-met.json")), engine="sat", presolve=False
    )
    assert len({result.witness.voters for result in results.values()}) == 1


def test_a_weak_axiom_that_binds_nobody_says_so():
    assert satverify.verify(Election([[[], ["b"]]], outcome=["b", "b"]), None, "w-jr").vacuous
    assert not satverify.verify(Election([[["b"], ["b"]]], outcome=["b", "b"]), None, "w-jr").vacuous


@pytest.fixture(scope="module")
def hard():
    """No engine decides its weak axioms within minutes."""
    return reductions.clique(reductions.random_graph("clique", 500, 0.9), 62).election


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("engine", ["auto", "sat", "search"])
def test_the_time_limit_gives_unknown(hard, engine, presolve):
    result = satverify.verify(hard, None, "w-jr", time_limit=0.3, engine=engine, presolve=presolve)
    assert (result.verdict, result.method, result.witness) == ("unknown", "time limit", None)


@pytest.mark.parametrize(("command", "stop"), [("verify", signal.SIGINT), ("margin", signal.SIGTERM)])
def test_ctrl_c_gives_what_was_decided(hard, command, stop, tmp_path):
    satverify.save(hard, tmp_path / "hard.json")
    # The marker tells when the SAT solver is running.
    script = (
        "import os, signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from satverify.cli import main; from satverify.engines.sat.solver import Oracle\n"
        "solve = Oracle.solve\n"
        "def first(*a): Oracle.solve = solve; os.write(2, b'solving\\n'); return solve(*a)\n"
        "Oracle.solve = first\n"
        "main()"
    )
    arguments = [
        command,
        tmp_path / "hard.json",
        "--engine",
        "sat",
        "--json",
        "--axiom",
        "jr",
        "--axiom",
        "w-jr",
    ]
    with subprocess.Popen(
        [sys.executable, "-c", script, *arguments], stdout=-1, stderr=-1, text=True
    ) as process:
        try:
            assert process.stderr.readline() == "solving\n"
            time.sleep(1.5)
            process.send_signal(stop)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert [result["verdict"] for result in json.loads(out)["results"]] == ["violated", "unknown"]
    assert process.returncode == 1 and "interrupted" in err and "Traceback" not in err


def test_two_encodings_can_give_way_to_each_other(monkeypatch):
    monkeypatch.setattr("satverify.engines.loop.rivals._TURN", 1)
    election = reductions.clique(reductions.random_graph("clique", 90, 0.2), 30).election
    found = verdicts(election, axioms=["w-jr", "w-pjr", "w-ejr"], engine="sat", presolve=False, time_limit=1)
    assert set(found.values()) <= {"satisfied", "unknown"}


def test_a_small_file_loads_no_heavy_library():
    script = (
        "import sys, satverify, satverify.cli\n"
        f"satverify.verify_all(satverify.load({str(CASES[0])!r}))\n"
        "heavy = 'numba networkx scipy highspy distributed matplotlib polars rich'.split()\n"
        "print(*set(heavy) & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
