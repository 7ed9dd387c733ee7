"""The search's cheap entry, alone and behind `verify_many`, against enumeration."""

import signal
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import oracle
import pytest

import reductions
import satverify
from satverify import Axiom, Election, InputError, InternalError, Interrupted, verify_many
from satverify.engines import arrays
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Question
from satverify.engines.search import native, shapes, small
from satverify.support.clock import Clock


def drawn(number, voters=6, rounds=6, candidates=3, seed=0):
    """Two camps with noise, and outcomes that often leave one of them out."""
    rng = np.random.default_rng(seed)
    lines = rng.random((number, 2, rounds, candidates)) < 0.5
    approvals = lines[:, np.arange(voters) % 2] ^ (rng.random((number, voters, rounds, candidates)) < 0.1)
    approvals[::3, :, :, 0] = True
    outcomes = rng.integers(-1, candidates, (number, rounds))
    return approvals, np.where(rng.random((number, rounds)) < rng.random((number, 1)), outcomes, -1)


def case_of(approvals, outcome):
    names = [f"c{c + 1}" for c in range(approvals.shape[2])]
    ballots = [[{names[c] for c in np.flatnonzero(cell)} for cell in ballot] for ballot in approvals]
    return oracle.Case(ballots, [1] * len(ballots), [None if c < 0 else names[c] for c in outcome], names)


@pytest.mark.parametrize("axiom", oracle.THIRTEEN)
def test_an_array_gets_the_verdicts_of_enumeration_and_the_figures_of_the_definition(axiom):
    approvals, outcomes = drawn(150)
    results = verify_many(approvals, outcomes, axiom)
    cases = list(map(case_of, approvals, outcomes))
    assert results.verdicts == [r.verdict for r in results] == [case.verdict(axiom) for case in cases]
    assert min(Counter(results.verdicts).values()) > 5 and not results.hard
    for case, result in zip(cases, results, strict=True):
        assert result.vacuous == satverify.verify(case.election, None, axiom).vacuous
        if group := result.witness:
            entries, winners = case.election.entries(group.voters), case.election.winners(None)
            assert group == satverify.axioms.definitions.assess(case.election, winners, entries, Axiom(axiom))


@pytest.mark.parametrize("axiom", oracle.THIRTEEN)
def test_a_list_with_any_shapes_and_counts_gets_the_verdicts_of_enumeration(axiom):
    cases = [oracle.random_case(seed) for seed in range(200)]
    verdicts = verify_many([case.election for case in cases], None, axiom).verdicts
    assert verdicts == [case.verdict(axiom) for case in cases] and len(set(verdicts)) == 2


@pytest.mark.parametrize("axiom", oracle.THRESHOLDS)
def test_the_entry_finds_the_best_claim_and_the_best_shortfall(axiom):
    for seed in range(120):
        case = oracle.random_case(seed, huge=False)
        election, n = case.election, case.election.size
        question = Question.violation(Profile(election, election.winners(None), Clock()), Axiom(axiom))
        claim, short = (
            small.search(question, aim, 10**6, Effort(), Clock())
            for aim in (shapes.BEST_CLAIM, shapes.BEST_SHORTFALL)
        )
        assert claim.complete and short.complete and (claim.group is None) == (not case.shortfall(axiom))
        if claim.group is not None:
            one, other = question.figures(claim.group), question.figures(short.group)
            assert Fraction(one.worth, n * (one.received + 1)) == case.claim(axiom)
            assert other.worth // n - other.received == case.shortfall(axiom)


@pytest.mark.parametrize("axiom", ["ejr", "pjr", "droop-ejr", "ejr+"])
def test_voters_in_several_words_get_the_verdicts_of_sat(axiom):
    approvals, outcomes = drawn(25, voters=131, rounds=9, seed=1)
    verdicts = verify_many(approvals, outcomes, axiom).verdicts
    assert (
        verdicts == verify_many(approvals, outcomes, axiom, engine="sat").verdicts and len(set(verdicts)) == 2
    )


def test_an_election_that_outlasts_its_budget_goes_on_to_the_pipeline(monkeypatch):
    approvals, outcomes = drawn(100, voters=12, rounds=10)
    expected = verify_many(approvals, outcomes).verdicts
    for effort in 0, 600, 2000:
        monkeypatch.setattr(arrays, "_EFFORT", effort)
        results = verify_many(approvals, outcomes)
        assert results.verdicts == expected and results.hard


def test_sat_means_sat_and_a_machine_that_cannot_compile_gets_its_verdicts(monkeypatch):
    approvals, outcomes = drawn(20)
    expected = verify_many(approvals, outcomes).verdicts
    monkeypatch.setattr(small, "run", None)
    results = verify_many(approvals, outcomes, engine="sat", presolve=False)
    assert results.verdicts == expected and {result.method for result in results} == {"sat"}
    for name in "usable", "available", "at_hand":
        monkeypatch.setattr(native, name, lambda *clock: False)
    assert verify_many(approvals, outcomes).verdicts == expected


def test_a_false_group_is_never_returned(monkeypatch):
    def everybody(rows, *rest):
        return np.full(len(rows), shapes.COMPLETE | shapes.HAS_GROUP), np.ones(len(rows), np.int64)

    monkeypatch.setattr(small, "run", everybody)
    approvals, outcomes = drawn(20)
    for given in (approvals, outcomes), ([case.election for case in map(case_of, approvals, outcomes)],):
        with pytest.raises(InternalError):
            verify_many(*given)


def test_the_results_are_a_sequence_that_does_not_follow_its_input():
    approvals, outcomes = drawn(50)
    results = verify_many(approvals.astype(np.uint8)[:, ::-1][:, ::-1], outcomes.tolist())
    before = [result.to_dict() for result in results]
    approvals[:] = False
    assert [result.to_dict() for result in results[:]] == before and results[-1].to_dict() == before[49]
    assert len(verify_many([])) == len(verify_many(approvals[:0], outcomes[:0])) == 0
    with pytest.raises(IndexError):
        results[50]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda a, o: (a[0], o),
            r"axes elections × voters × rounds × candidates, but their shape is \(6, 6, 3\)",
        ),
        (lambda a, o: (a, o[:, :5]), r"elections × rounds = \(4, 6\), not \(4, 5\)"),
        (lambda a, o: (a, o[0]), "axes elections × rounds"),
        (lambda a, o: (a, o * 0 + 3), r"outcomes\[0, 0\] is 3"),
        (lambda a, o: (a, o * 0 - 2), r"outcomes\[0, 0\] is -2"),
        (lambda a, o: (a, o * 1.0), "must hold integers"),
        (lambda a, o: (a * 2, o), r"approvals\[0, 0, 0, 0\] is 2"),
        (lambda a, o: (a[:, :0], o), "none of these may be empty"),
        (lambda a, o: ([a[0], a[1][:2]], o), "lengths differ"),
        (lambda a, o: (a, None), "needs outcomes"),
        (lambda a, o: ([Election([[["a"]]])], None), r"approvals\[0\]: there is no outcome"),
        (lambda a, o: ([Election([[["a"]]])], "pjr"), "axiom='pjr'"),
    ],
)
def test_bad_shapes_are_named(change, message):
    with pytest.raises(InputError, match=message):
        verify_many(*change(*drawn(4)))


def endless():
    approvals, outcomes = drawn(1, voters=20, rounds=20)
    return np.broadcast_to(approvals, (10**7, 20, 20, 3)), np.broadcast_to(
        outcomes.astype(np.int8), (10**7, 20)
    )


def test_a_time_limit_leaves_the_rest_unknown_and_memory_stays_small():
    tracemalloc.start()
    results = verify_many(*endless(), time_limit=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert results[0].verdict != "unknown" and (results[-1].verdict, results[-1].method) == (
        "unknown",
        "time limit",
    )
    assert peak < 100 * 2**20


def test_ctrl_c_leaves_what_was_decided():
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    timer = signal.setitimer(signal.ITIMER_REAL, 1)
    try:
        with pytest.raises(Interrupted) as stop:
            verify_many(*endless())
    finally:
        signal.signal(signal.SIGALRM, before)
        signal.setitimer(signal.ITIMER_REAL, *timer)
    assert stop.value.partial[-1].method == "interrupted"


def test_a_single_call_takes_the_entry_and_names_the_strongest_claim():
    election = reductions.random_election("parties", 12, 10, 3, seed=1).with_outcome([None] * 10)
    result, margin = satverify.verify(election), satverify.margin(election, engine="sat")
    strength = Fraction(result.witness.size * len(result.witness.agreement), 12)
    assert result.method == "search" and strength == margin.claim.lower == margin.claim.upper
