"""The spectral bound closes nothing that holds a group, whatever the floats propose."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from oracle import THRESHOLDS, divided, near_threshold, random_case
from test_engines import looped, tight_questions, violation

import reductions
import satverify
from satverify.engines import optimise, pipeline
from satverify.engines.loop import costs
from satverify.engines.optimise import CLAIM
from satverify.engines.settings import Settings
from satverify.engines.spectral import bounder, proposer
from satverify.support import rectangles
from satverify.support.clock import Clock


def bounded(question, *without):
    """The loop's answer, and how many of its steps were proofs of the bound and splits on pairs."""
    steps = Counter()

    def watch(part, step):
        steps.update(proof=step.proof is not None, split=bool(step.splits))

    settings = Settings(engine="search", threads=1, without=["heuristic", *without])
    return looped(question, [question.whole()], settings, watch), steps


def largest_rectangle(ones, counts):
    groups = (
        list(g) for size in range(len(ones)) for g in itertools.combinations(range(len(ones)), size + 1)
    )
    return max(sum(counts[g].tolist()) * int(ones[g].all(axis=0).sum()) for g in groups)


def is_proven(ones, counts, matrix, bound, factor=None):
    slack = rectangles.slack(ones, counts, matrix, bound, lambda: None)
    factor = proposer.factor(slack) if factor is None else factor
    return factor is not None and rectangles.is_semidefinite(slack, factor, lambda: None)


@pytest.mark.parametrize("largest", [1, 50, 10**9, 2**62 // 70])
def test_a_bound_is_proven_just_above_the_eigenvalue_and_never_below_the_largest_rectangle(largest):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        ones = rng.random(rng.integers(1, 8, 2)) < rng.choice([0.4, 0.8, 1])
        ones[0, 0], counts = True, rng.integers(1, largest + 1, len(ones))
        entries = proposer.first(ones, counts)
        list(itertools.islice(proposer.descend(ones, counts, entries, 0, Clock()), 20))
        matrix, best = proposer.rounded(entries), largest_rectangle(ones, counts)
        assert is_proven(ones, counts, matrix, int(1.01 * proposer.largest_eigenvalue(matrix, counts)) + 1)
        side = min(ones.shape)
        for forged in matrix, 0 * matrix, rng.integers(-(2**15), 2**15, ones.shape).astype(np.int16):
            for factor in None, np.zeros((side, side), np.int32), rng.integers(-(2**31), 2**31, (side, side)):
                assert not is_proven(ones, counts, forged, best - 1, factor), seed


@pytest.mark.parametrize("shape", [(70, 600), (600, 70)])
def test_the_largest_entries_and_counts_do_not_overflow(shape):
    matrix, counts = np.full(shape, -rectangles.LARGEST, np.int16), np.full(shape[0], 2**62 // 600 // 600)
    ones = np.zeros(shape, np.bool_)
    assert not is_proven(ones, counts, matrix, 2**62)
    small = matrix // 64
    value = proposer.largest_eigenvalue(small, counts)
    assert is_proven(ones, counts, small, int(1.01 * value))
    assert not is_proven(ones, counts, small, int(0.999 * value))


@pytest.mark.parametrize("without", [[], ["bounds"]], ids=["narrowed", "alone"])
@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_the_best_group_is_never_closed(axiom, without, seeds, spectral_first):
    seen = Counter()
    for seed in seeds(60):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            answer, steps = bounded(question, *without)
            seen += steps
            assert (answer.group is not None) == exists, seed
    assert seen["proof"] or not without or satverify.Axiom(axiom).minimal


RUBBISH = {
    "zeros": lambda rng, shape: np.zeros(shape),
    "noise": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-3, 9),
    "not numbers": lambda rng, shape: rng.choice([np.nan, np.inf, -np.inf, 0], shape),
}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("kind", RUBBISH)
def test_a_proposer_that_returns_rubbish_changes_no_answer(kind, monkeypatch, spectral_first, seeds):
    rng = np.random.default_rng(0)

    def descend(ones, counts, matrix, done, clock):
        for _ in range(3):
            matrix[:] = RUBBISH[kind](rng, matrix.shape)
            yield 0.0

    monkeypatch.setattr(proposer, "descend", descend)
    monkeypatch.setattr(proposer, "largest_eigenvalue", lambda matrix, counts: 0.0)
    monkeypatch.setattr(proposer, "factor", lambda slack: RUBBISH[kind](rng, slack.shape).astype(np.int32))
    for seed in seeds(54):
        for question, exists in tight_questions(random_case(seed), THRESHOLDS[seed % len(THRESHOLDS)]):
            assert (bounded(question, "bounds")[0].group is not None) == exists, seed


def test_splits_close_what_the_bound_just_misses_without_any_search(monkeypatch, reached):
    election = reductions.random_election("parties", 120, 50, 3, seed=1)
    election = election.with_outcome(satverify.elect(election, "av").outcome)
    claim, question = satverify.margin(election).claim.lower, violation(election, "ejr")
    monkeypatch.setattr(costs, "of_bounding", lambda *figures: -1)
    reached.clear()
    for percent in range(150, 100, -4):
        answer, steps = bounded(replace(question, goal=CLAIM.above(claim * percent / 100, election.n)))
        assert answer.group is None and not reached["search"]
        if steps["split"] > 3:
            return
    pytest.fail("no goal needed splits")


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_verdicts_and_margins_are_exact_with_the_bound_in_front(axiom, spectral_first, seeds):
    methods = set()
    for seed in seeds(40):
        case, engine = random_case(seed, voters=8, rounds=10), ["auto", "sat", "search"][seed % 3]
        options = {"engine": engine, "without": ["polynomial"] if seed % 2 else ["polynomial", "bounds"]}
        assert satverify.verify(case.election, None, axiom, **options).verdict == case.verdict(axiom)
        margin = satverify.margin(case.election, None, axiom, **options)
        assert margin.claim.lower == margin.claim.upper == case.claim(axiom), seed
        methods.update(margin.method.split("+"))
    assert "spectral" in methods


@pytest.mark.parametrize("axiom", ["ejr", "pjr"])
def test_larger_elections_get_the_verdicts_of_the_search(axiom, request, seeds):
    cases = [near_threshold(seed, axiom) for seed in seeds(24)]
    request.getfixturevalue("spectral_first")
    for election, fair, unfair in cases:
        assert satverify.verify(election, fair, axiom).verdict == "satisfied"
        assert satverify.verify(election, unfair, axiom).verdict == "violated"


def test_gcr_is_fair_with_the_bound_in_front(spectral_first):
    for case in map(divided, range(8)):
        assert case.under(satverify.elect(case.election, "gcr").outcome).verdict("ejr") == "satisfied"


def test_margins_are_exact_when_targets_are_given_up_and_borrowed_from_ejr(monkeypatch, loop_first, seeds):
    rng, given_up, attempt = random.Random(0), [], optimise.Attempt

    def impatient(target, patience, inquiry):
        given_up.append(patience < math.inf and rng.random() < 0.4)
        return attempt(target, -1 if given_up[-1] else math.inf, inquiry)

    monkeypatch.setattr(optimise, "Attempt", impatient)
    monkeypatch.setattr(optimise, "_CHEAP", 0)
    monkeypatch.setattr("satverify.engines.loop.loop._FIRST_WORK", 1)
    for seed in seeds(120):
        case, axiom = random_case(seed, voters=8, rounds=10), ["pjr", "s-pjr", "droop-pjr", "ejr"][seed % 4]
        margin = satverify.margin(case.election, None, axiom, time_limit=600)
        assert margin.claim.lower == margin.claim.upper == case.claim(axiom), seed
        assert margin.shortfall.lower == margin.shortfall.upper == case.shortfall(axiom), seed
    assert any(given_up)


def test_an_easy_case_never_starts_the_bound(monkeypatch):
    monkeypatch.setattr(bounder, "prove", None)
    election = reductions.random_election("parties", 2000, 30, 3)
    assert satverify.verify(election, satverify.elect(election, "av").outcome).method == "bounds"


def test_blas_keeps_to_the_threads(monkeypatch, spectral_first):
    threadpoolctl = pytest.importorskip("threadpoolctl")
    election, seen, real = reductions.random_election("parties", 200, 60, 2), [], bounder.prove

    def prove(*arguments):
        pools = threadpoolctl.threadpool_info()
        seen.extend(pool["num_threads"] for pool in pools if pool["user_api"] == "blas")
        return real(*arguments)

    monkeypatch.setattr(bounder, "prove", prove)
    before = threadpoolctl.threadpool_info()
    satverify.verify(
        election, satverify.elect(election, "av"), threads=1, without="bounds", work_limit=50_000
    )
    assert set(seen) == {1} and threadpoolctl.threadpool_info() == before


def test_the_group_that_a_rule_serves_does_not_depend_on_the_threads(loop_first):
    election, _, unfair = near_threshold(0, "ejr")
    question = violation(election.with_outcome(unfair), "ejr")
    groups = [pipeline.repeatable_group(question, threads, Clock()) for threads in (1, 3)]
    assert question.reached_by(groups[0]) and np.array_equal(*groups)
