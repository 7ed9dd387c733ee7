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
from satverify.engines.presolve import bounds, heuristic, polynomial
from satverify.engines.profile import Profile
from satverify.engines.question import Answer, Effort, Question
from satverify.engines.sat import solver
from satverify.engines.search import driver
from satverify.engines.settings import Settings
from satverify.support.clock import Allowance, Clock, Pace, Spent, Stopped


@pytest.fixture
def ending(monkeypatch):
    """Makes every budget of the engines end at a step drawn from a seed. `met` counts those that did."""
    monkeypatch.setattr(pipeline, "is_small", lambda *shape: False)

    class Counted(Allowance):
        def tick(self):
            try:
                super().tick()
            except Spent:
                at_random.met += 1
                raise

    def at_random(seed):
        rng = random.Random(seed)

        def allowance(clock, ticks):
            return Counted(clock, rng.choice([0, 1, 2, 3, 5, 8, 13, 40, ticks]))

        monkeypatch.setattr(pipeline, "Allowance", allowance)
        monkeypatch.setattr(optimise, "Allowance", allowance)
        monkeypatch.setattr(optimise, "_CHEAP_SECONDS", rng.choice([0, 1]))
        monkeypatch.setattr(bounds, "_SHARE_CELLS", rng.choice([0, 10**6]))
        monkeypatch.setattr(driver, "_FIRST_WORDS", rng.choice([0, 3000, 2**20]))
        monkeypatch.setattr(solver, "Pace", lambda first, seconds: Pace(rng.randint(1, 3), seconds))
        return rng

    at_random.met = 0
    return at_random


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_no_box_holds_a_voter_who_is_too_satisfied(axiom, seeds):
    for seed in seeds(200):
        election = random_case(seed, voters=8, rounds=10).election
        question = Question.violation(Profile(election, election.winners(None), Clock()), Axiom(axiom))
        boxes = list(bounds.open_boxes(question, Allowance(Clock(), seed % 9)))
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


def test_a_time_limit_that_ends_at_any_step_leaves_only_what_is_true(monkeypatch, shortcut, seeds):
    left, seen = [0], set()

    def tick(clock):
        left[0] -= not clock.endless
        if left[0] < 0 and not clock.endless:
            raise Stopped

    monkeypatch.setattr(Clock, "tick", tick)
    for seed in seeds(200):
        case, axiom = random_case(seed, voters=8, rounds=10), THRESHOLDS[seed % len(THRESHOLDS)]
        left[0] = seed % 11
        seen.add(verdict := satverify.verify(case.election, None, axiom, time_limit=60, engine="sat").verdict)
        assert verdict in ("unknown", case.verdict(axiom)), seed
        left[0] = seed % 2
        margin = satverify.margin(case.election, None, axiom, time_limit=60)
        assert margin.claim.lower <= case.claim(axiom) <= margin.claim.upper, seed
    assert seen == {"satisfied", "violated", "unknown"}


@pytest.mark.parametrize("axiom", ["ejr", "pjr", "w-ejr", "s-ejr", "droop-ejr"])
def test_presolve_is_exact_at_the_best_group_at_whichever_step_it_ends(axiom, monkeypatch, seeds):
    monkeypatch.setattr(pipeline, "_BOUNDS_BUDGET", 0)
    for seed in seeds(160):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            for ticks in range(8):
                monkeypatch.setattr(pipeline, "_LEAST_TICKS", ticks)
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
    def open_boxes(question, clock, within=None):
        return question.levels(question.whole())

    def best_group(question, *rest, **options):
        return (10**9, question.voters) if stage == "heuristic" else (0, np.zeros_like(question.voters))

    def decide(question, clock):
        return Answer(question.voters, "monotonic") if stage == "polynomial" else None

    monkeypatch.setattr(bounds, "open_boxes", open_boxes)
    monkeypatch.setattr(heuristic, "best_group", best_group)
    monkeypatch.setattr(pipeline, "_by_walking", lambda *arguments: None)
    monkeypatch.setattr(polynomial, "decide", decide)
    monkeypatch.setattr(pipeline, "_by_sat", lambda question, *rest: Answer(question.voters, "sat"))
    with pytest.raises(InternalError, match="misses its EJR goal"):
        job(satverify.Election([[["a"]] * 4, [["b"]] * 4], outcome=["b"] * 4), engine="sat")
