"""Wherever a budget happens to end, the answer is that of enumeration, and no group leaves unchecked."""

import random

import numpy as np
import pytest
from oracle import THRESHOLDS, divided, random_case
from test_engines import tight_questions

import satverify
from satverify import InternalError
from satverify.axioms import Axiom
from satverify.engines import optimise, pipeline
from satverify.engines.loop.loop import Loop
from satverify.engines.presolve import bounds, heuristic, polynomial, tabu
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Effort, Question
from satverify.engines.sat import solver
from satverify.engines.settings import Settings
from satverify.support.clock import Clock


@pytest.fixture
def ending(monkeypatch):
    """Makes every budget of the engines end at a step drawn from a seed. `met` counts those that did."""
    monkeypatch.setattr(pipeline, "is_small", lambda *shape: False)
    monkeypatch.setattr(pipeline, "_LEAST_PASSES", 0)
    leave = Clock.__exit__

    def counting(clock, *error):
        at_random.met += (ended := leave(clock, *error))
        return ended

    def at_random(seed):
        rng = random.Random(seed)
        for owner, budget in (
            (pipeline, "_BOUNDS_WORK"),
            (pipeline, "_QUICK_WORK"),
            (optimise, "_GLANCE_WORK"),
        ):
            monkeypatch.setattr(owner, budget, 400 * rng.choice([0, 1, 2, 3, 5, 8, 13, 40]))
        monkeypatch.setattr(optimise, "_CHEAP", rng.choice([0, 10**6]))
        monkeypatch.setattr(bounds, "_SHARE_CELLS", rng.choice([0, 10**6]))
        monkeypatch.setattr("satverify.engines.loop.loop._FIRST_WORK", rng.choice([1, 5000]))
        monkeypatch.setattr(solver, "_FIRST_CONFLICTS", rng.randint(1, 3))
        return rng

    monkeypatch.setattr(Clock, "__exit__", counting)
    at_random.met = 0
    return at_random


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_box_holds_a_voter_who_is_too_satisfied(axiom, seeds):
    for seed in seeds(200):
        election = random_case(seed, voters=8, rounds=10).election
        question = Question.violation(Profile(election, election.winners(None), Clock()), Axiom(axiom))
        boxes = list(bounds.open_boxes(question, question.whole(), Clock(), seed % 9 * 400))
        levels = [level for box in boxes for level in question.levels(box)]
        for box in boxes + levels:
            assert not (box.voters & ~question.profile.up_to(box.most_received)).any(), seed
            worth, group = heuristic.best_group(question, box, Clock())
            assert worth < question.goal.need(box.most_received) or question.reached_by(group), seed


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_verdicts_and_margins_equal_enumeration_wherever_a_budget_ends(axiom, ending, seeds):
    seen = set()
    for seed in seeds(160):
        case = random_case(seed, voters=8, rounds=10)
        engine = ending(seed).choice(["auto", "sat", "search"])
        seen.add(verdict := satverify.verify(case.election, None, axiom, engine=engine).verdict)
        assert verdict == case.verdict(axiom), seed
        if seed % 4 == 0:
            margin = satverify.margin(case.election, None, axiom, engine=engine)
            assert margin.claim.lower == margin.claim.upper == case.claim(axiom), seed
            assert margin.shortfall.lower == margin.shortfall.upper == case.shortfall(axiom), seed
    assert seen == {"satisfied", "violated"}
    assert ending.met > len(seeds(16 if Axiom(axiom).minimal else 40))  # JR has one level, and ends sooner


def test_rules_are_fair_and_repairs_least_wherever_a_budget_ends(ending, seeds):
    for seed in seeds(80):
        case = divided(seed, rounds=4)
        ending(seed)
        fair = [other.outcome for other in case.all_outcomes() if other.verdict("ejr") == "satisfied"]
        fewest = min(sum(map(str.__ne__, outcome, case.outcome)) for outcome in fair)
        assert satverify.elect(case.election, "ilp", repair=case.outcome).changes == fewest, seed
        assert case.under(satverify.elect(case.election, "gcr").outcome).verdict("ejr") == "satisfied"
    assert ending.met > len(seeds(40))


def test_a_limit_that_ends_at_any_step_leaves_only_what_is_true(shortcut, seeds):
    seen = set()
    for seed in seeds(200):
        case, axiom = random_case(seed, voters=8, rounds=10), THRESHOLDS[seed % len(THRESHOLDS)]
        result = satverify.verify(case.election, None, axiom, work_limit=seed % 11 * 500, engine="sat")
        seen.add(result.verdict)
        assert result.verdict in ("unknown", case.verdict(axiom)), seed
        margin = satverify.margin(case.election, None, axiom, work_limit=seed % 5 * 400)
        assert margin.claim.lower <= case.claim(axiom) <= margin.claim.upper, seed
    assert seen == {"satisfied", "violated", "unknown"}


@pytest.mark.parametrize("axiom", ["ejr", "pjr", "w-ejr", "s-ejr", "droop-ejr"])
def test_presolve_is_exact_at_the_best_group_at_whichever_step_it_ends(axiom, monkeypatch, seeds):
    monkeypatch.setattr(pipeline, "_BOUNDS_WORK", 0)
    for seed in seeds(160):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            for ticks in range(8):
                monkeypatch.setattr(pipeline, "_LEAST_PASSES", ticks)
                answer = pipeline.decide(question, Settings(engine="search"), Effort(), Clock())
                assert (answer.group is not None) == exists, (seed, ticks)


@pytest.mark.parametrize("stage", ["polynomial", "heuristic", "sat"])
@pytest.mark.parametrize(
    "job",
    [
        satverify.verify,
        satverify.margin,
        lambda election, **options: satverify.elect(election, "ilp", repair=election.outcome, **options),
    ],
    ids=["verify", "margin", "ilp"],
)
def test_a_false_group_from_any_stage_is_an_internal_error(stage, job, monkeypatch):
    def open_boxes(question, box, clock, work=None):
        return question.levels(question.whole())

    def best_group(question, *rest, **options):
        return (10**9, question.voters) if stage == "heuristic" else (0, np.zeros_like(question.voters))

    def decide(question, clock):
        return Answer(question.voters, "monotonic") if stage == "polynomial" else None

    def run(loop, crew, clock):
        yield
        return Answer(loop.stepper.question.voters, "sat")

    monkeypatch.setattr(bounds, "open_boxes", open_boxes)
    monkeypatch.setattr(heuristic, "best_group", best_group)
    monkeypatch.setattr(tabu, "affordable", lambda *arguments: False)
    monkeypatch.setattr(polynomial, "decide", decide)
    monkeypatch.setattr(Loop, "run", run)
    with pytest.raises(InternalError, match="misses its EJR goal"):
        job(satverify.Election([[["a"]] * 4, [["b"]] * 4], outcome=["b"] * 4), engine="sat")
