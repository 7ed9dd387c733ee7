"""Each engine and shortcut agrees with enumeration, alone and together."""

import logging
import random
import time
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from conftest import SETUPS
from oracle import AXIOMS, THIRTEEN, THRESHOLDS, Case, near_threshold, random_case

import satverify
from satverify.axioms import Axiom
from satverify.engines import pipeline
from satverify.engines.loop import rivals
from satverify.engines.loop.crew import Crew
from satverify.engines.loop.loop import Loop
from satverify.engines.loop.parts import Step
from satverify.engines.loop.steps import Stepper
from satverify.engines.optimise import CLAIM
from satverify.engines.presolve import bounds, flow, polynomial, tabu
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Question
from satverify.engines.sat import maxsat, solver
from satverify.engines.search import for_cliques, layout, shapes, small
from satverify.engines.settings import CARDINALITIES, SOLVERS, Settings
from satverify.support.clock import Clock, finish


def violation(election, axiom, outcome=None):
    return Question.violation(Profile(election, election.winners(outcome), Clock()), Axiom(axiom))


def tight_questions(case, axiom):
    """The goals just at and just above the best group: any bound that is off by one gets one wrong."""
    question, best = violation(case.election, axiom), Fraction(case.claim(axiom))
    above = CLAIM.above(best, sum(case.counts))
    yield replace(question, goal=above), False
    if best:
        yield replace(question, goal=above._replace(base=above.base - 1)), True


def looped(question, boxes, settings, watch=None):
    """The loop's answer for some boxes, with no presolve before it."""
    stepper = Stepper(question, settings)
    with Crew(settings) as crew:
        return finish(Loop(stepper, map(stepper.part, boxes), Effort(), watch).run(crew, Clock()))


def by_search(question, boxes=None):
    alone = Settings(engine="search", presolve=False, threads=1)
    return looped(question, [question.whole()] if boxes is None else boxes, alone).group


def by_sat(question, settings=None, find=solver.find):
    return finish(find(question, question.whole(), settings or Settings(), solver.Tally(), Clock()))


def by_maxsat(question, settings=None):
    return by_sat(question, settings, maxsat.find)


def assert_answers(question, group, exists):
    assert (group is not None) == exists
    assert group is None or question.reached_by(group)


def test_the_random_cases_tell_all_six_axioms_apart():
    verdicts = [{axiom: random_case(seed).verdict(axiom) for axiom in AXIOMS} for seed in range(250)]
    for one in AXIOMS:
        for other in AXIOMS:
            separated = any(v[one] == "satisfied" and v[other] == "violated" for v in verdicts)
            assert separated != Axiom(one).implies(Axiom(other)), (one, other)


@pytest.mark.parametrize(("engine", "presolve", "shortcut"), SETUPS, indirect=["shortcut"])
def test_verdicts_equal_enumeration(engine, presolve, shortcut, reached, seeds):
    for seed in seeds(250):
        case = random_case(seed)
        six, together = (
            satverify.verify_all(case.election, None, axioms, engine=engine, presolve=presolve)
            for axioms in (None, "all")
        )
        for axiom in THIRTEEN:
            alone = satverify.verify(case.election, None, axiom, engine=engine, presolve=presolve)
            for result in alone, together[axiom], six.get(axiom, alone):
                assert result.verdict == case.verdict(axiom), (seed, axiom)
                assert (result.witness is not None) == (result.verdict == "violated")
                if result.witness:
                    assert satverify.is_witness(case.election, None, result.witness.voters, axiom)
    assert reached.keys() >= SETUPS[engine, presolve, shortcut] and ("small" in reached) == shortcut


@pytest.mark.parametrize("axiom", THRESHOLDS)
@pytest.mark.parametrize("engine", [by_sat, by_maxsat, by_search])
def test_each_exact_engine_is_exact_at_the_best_group(engine, axiom, seeds):
    for seed in seeds(1050 if engine is by_search else 175):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            assert_answers(question, engine(question), exists)


@pytest.mark.parametrize("axiom", ["jr", "pjr", "ejr"])
def test_the_search_is_exact_on_sparse_ballots(axiom):
    for seed in range(100):
        rng = random.Random(seed)
        ballots = [[{c for c in "ab" if rng.random() < 0.17} for _ in range(12)] for _ in range(9)]
        case = Case(
            ballots, [rng.randint(1, 2) for _ in ballots], rng.choices(["a", *[None] * 5], k=12), "ab"
        )
        for question, exists in tight_questions(case, axiom):
            assert_answers(question, by_search(question), exists)


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_the_bounds_keep_the_best_group(axiom, seeds):
    closed = 0
    for seed in seeds(300):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            boxes = list(bounds.open_boxes(question, question.whole(), Clock()))
            closed += not boxes
            for engine in ("search", "sat") if seed < 80 else ("search",):
                answer = looped(question, boxes, Settings(engine=engine, threads=1))
                assert_answers(question, answer.group, exists)
    assert closed > len(seeds(100))


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_bounds_that_run_out_of_their_allowance_keep_the_best_group(axiom, seeds):
    ranges = 0
    for seed in seeds(200):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            boxes = list(bounds.open_boxes(question, question.whole(), Clock(), seed % 7 * 400))
            ranges += any(box.least_received < box.most_received for box in boxes)
            assert_answers(question, by_search(question, boxes), exists)
    assert ranges or Axiom(axiom).minimal


def with_padding(case, rng):
    """The same groups, spread over several words by voters and rounds that add nothing to any."""
    rounds = sorted(rng.sample(range(140), len(case.outcome)))
    ballots, outcome = [[set() for _ in range(140)] for _ in case.counts], [None] * 140
    for old, new in enumerate(rounds):
        outcome[new] = case.outcome[old]
        for ballot, original in zip(ballots, case.ballots, strict=True):
            ballot[new] = original[old]
    return Case(ballots, case.counts, outcome, case.election.candidates)


@pytest.mark.parametrize("axiom", ["jr", "pjr", "ejr"])
def test_the_search_is_exact_across_many_words_of_voters_and_rounds(axiom, seeds):
    for seed in seeds(40):
        rng = random.Random(seed)
        case = with_padding(random_case(seed, voters=7, rounds=10, huge=False), rng)
        entries = [(ballot, count) for ballot, count in zip(case.ballots, case.counts, strict=True)] * 30
        rng.shuffle(entries)
        copies = satverify.Election(
            [ballot for ballot, _ in entries], counts=[count for _, count in entries], outcome=case.outcome,
            candidates=case.election.candidates,
        )  # fmt: skip
        profile = Profile(copies, copies.winners(None), Clock(), merge=False)
        best, question = Fraction(case.claim(axiom)), Question.violation(profile, Axiom(axiom))
        above = CLAIM.above(best, copies.size)
        for goal, exists in [(above, False), (above._replace(base=above.base - 1), True)][: 1 + bool(best)]:
            tight = replace(question, goal=goal)
            assert_answers(tight, by_search(tight), exists)


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_the_local_search_finds_most_best_groups_and_always_the_same(axiom, seeds):
    found = Counter()
    for seed in seeds(100):
        for question, exists in tight_questions(random_case(seed, voters=8, rounds=10), axiom):
            if tabu.affordable(question, question.whole()):
                one, other = (list(tabu.groups(question, question.whole(), Clock())) for _ in range(2))
                assert [group.tolist() for group in one] == [group.tolist() for group in other]
                found[exists, any(map(question.reached_by, one))] += 1
    assert not found[False, True] and found[True, True] > 5 * found[True, False]


@pytest.mark.parametrize("axiom", ["w-jr", "w-pjr", "w-ejr", "s-pjr", "droop-pjr"])
def test_the_clique_kernel_is_exact_at_the_best_group(axiom, monkeypatch, seeds):
    used = Counter()
    original = for_cliques.plan
    monkeypatch.setattr(for_cliques, "_FEW_CHOICES", -1)
    monkeypatch.setattr(for_cliques, "plan", lambda *args: used.update([exists]) or original(*args))
    for seed in seeds(1400):
        for question, exists in tight_questions(random_case(seed, voters=9, rounds=5, candidates=5), axiom):
            # Outside the weak axioms, only the bounds show that every round must be agreed.
            boxes = (
                [question.whole()]
                if question.axiom.weak
                else list(bounds.open_boxes(question, question.whole(), Clock()))
            )
            assert_answers(question, by_search(question, boxes), exists)
    assert used[True] > 20 and used[False] > (20 if Axiom(axiom).weak else 0), used


@pytest.mark.parametrize("cardinality", CARDINALITIES)
@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_and_cardinality_encoding_is_exact(name, cardinality):
    settings = Settings(solver=name, cardinality=cardinality, presolve=False)
    for seed in range(18):
        for question, exists in tight_questions(random_case(seed), AXIOMS[seed % 6]):
            for engine in by_sat, by_maxsat:
                assert_answers(question, engine(question, settings), exists)


@pytest.mark.parametrize("shape", ["static", "growing", "shrinking"])
def test_monotonic_elections_are_decided_without_search(shape, seeds):
    seen = Counter()
    for seed in seeds(200):
        case = random_case(seed, shape=shape, candidates=6)
        for axiom in THRESHOLDS:
            result = satverify.verify(case.election, None, axiom)
            assert result.verdict == case.verdict(axiom), (seed, axiom)
            if axiom == "s-pjr":
                assert result.method != "monotonic"
                continue
            assert result.method in ("monotonic", "two-candidates", "one-candidate")
            seen[axiom, result.method, result.verdict] += 1
            for question, exists in tight_questions(case, axiom):
                assert_answers(question, polynomial.decide(question, Clock()).group, exists)
    for axiom in set(THRESHOLDS) - {"s-pjr"}:
        assert seen[axiom, "monotonic", "satisfied"] and seen[axiom, "monotonic", "violated"], axiom


@pytest.mark.parametrize("scale", [1, 10**20])
def test_the_flow_equals_that_of_networkx_and_its_group_is_left_with_the_money(scale):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        rounds, voters = rng.integers(1, 12), rng.integers(1, 80 if seed % 3 else 12)
        wins = rng.random((rounds, voters)) < rng.choice([0.1, 0.2, 0.4])
        money = [scale * amount for amount in rng.integers(1, 9, voters).tolist()]
        price = int(sum(money) * int(rng.integers(5, 13)) // (10 * int(rounds))) + 1
        graph = nx.DiGraph((v, f"round {t}") for t, v in np.argwhere(wins).tolist())
        graph.add_edges_from(("source", v, {"capacity": amount}) for v, amount in enumerate(money))
        graph.add_edges_from((f"round {t}", "sink", {"capacity": price}) for t in range(rounds))
        payments, left_over, group = flow.spend(wins, money, price, Clock())
        assert left_over == sum(money) - nx.maximum_flow_value(graph, "source", "sink"), seed
        assert left_over == sum(money[v] for v in group) - price * int(wins[:, group].any(axis=1).sum())
        spent, taken = Counter(), Counter()
        for v, t, amount in payments.tolist():
            assert wins[t, v] and amount > 0
            spent[v], taken[t] = spent[v] + amount, taken[t] + amount
        assert all(spent[v] <= money[v] for v in spent) and max(taken.values(), default=0) <= price
        assert spent.total() == sum(money) - left_over


def test_the_cut_is_exact_at_the_best_group():
    for seed in range(150):
        for question, exists in tight_questions(random_case(seed, shape="static", candidates=7), "pjr"):
            assert_answers(question, polynomial.decide(question, Clock()).group, exists)


def test_the_two_candidate_shortcut_equals_enumeration():
    seen = Counter()
    for seed in range(600):
        case = random_case(seed, candidates=2, rounds=4)
        for axiom in "jr", "w-jr", "s-jr", "droop-jr":
            result = satverify.verify(case.election, None, axiom)
            assert result.verdict == case.verdict(axiom), (seed, axiom)
            seen[axiom, result.method, result.verdict] += 1
    assert all(
        seen[a, "two-candidates", v]
        for a in ("jr", "w-jr", "s-jr", "droop-jr")
        for v in ("satisfied", "violated")
    )


def test_one_candidate_is_a_shortcut_only_if_that_candidate_wins():
    ballots = [[{"a"}, set(), {"a"}], [{"a"}, {"a"}, set()]]
    fair = satverify.verify(Case(ballots, [1, 1], ["a"] * 3, "a").election)
    assert (fair.verdict, fair.method) == ("satisfied", "one-candidate")
    assert satverify.verify(Case(ballots, [1, 1], [None] * 3, "a").election).verdict == "violated"


@pytest.mark.parametrize("rival", ["sat", "heuristic"])
def test_a_rival_of_the_search_can_end_the_loop(rival, monkeypatch, seeds):
    """The search is held at its root, so only its rival can answer."""
    monkeypatch.setattr(Stepper, "step", lambda stepper, part, means, clock: Step([replace(part)]))
    monkeypatch.setattr(rivals.Walker, "is_due", lambda *figures: True)
    monkeypatch.setattr(rivals.Sat, "is_due", lambda *figures: True)
    won = Counter()
    for seed in seeds(120):
        for question, exists in tight_questions(
            random_case(seed, voters=8, rounds=10), THRESHOLDS[seed % 12]
        ):
            answer = looped(question, [question.whole()], Settings(presolve=rival != "sat", threads=1))
            assert_answers(question, answer.group, exists)
            won[answer.method, exists] += 1
    assert won[rival, True] > 10 and not won["search", True] + won["search", False]
    assert won[rival, False] > 10 if rival == "sat" else not won[rival, False]


def engines_agree(seed, axiom, **size):
    """The verdicts on both sides of the threshold, on which all engines agreed without the heuristic."""
    election, *outcomes = near_threshold(seed, axiom, **size)
    verdicts = []
    for outcome in outcomes:
        question = violation(election, axiom, outcome)
        found = {
            pipeline.decide(question, settings.lacking("heuristic"), Effort(), Clock()).group is not None
            for settings in (
                Settings(engine="sat"),
                Settings(engine="sat", presolve=False),
                Settings(engine="search"),
                Settings(engine="search", presolve=False, threads=3),
            )
        }
        assert len(found) == 1, (seed, axiom)
        verdicts += found
    return verdicts


@pytest.mark.parametrize("axiom", THRESHOLDS)
def test_the_engines_agree_near_the_threshold(axiom):
    verdicts = [verdict for seed in range(4) for verdict in engines_agree(seed, axiom, voters=30, rounds=14)]
    assert set(verdicts) == {True, False}


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_the_engines_agree_for_ten_minutes_on_fresh_seeds():
    """A failure names its seed."""
    seed, end, seen = int(time.time()) * 1000, time.monotonic() + 600, Counter()
    while time.monotonic() < end:
        seed += 1
        size = [{"voters": 45, "rounds": 18}, {"voters": 16, "rounds": 36}, {"voters": 70, "rounds": 10}][
            seed // 12 % 3
        ]
        seen.update(engines_agree(seed, THRESHOLDS[seed % 12], **size))
    assert min(seen[True], seen[False]) > 10, seen
    logging.getLogger(__name__).warning("violated and satisfied: %s", seen)


@pytest.mark.parametrize("kind", [np.int32, np.float64])
def test_an_array_of_the_wrong_type_never_reaches_a_kernel(kind):
    words = np.zeros(4, np.int64)
    layout.Table(shapes.Thread(words, words, words, np.zeros(4, np.int32)))
    with pytest.raises(TypeError, match="reads stack as int64"):
        layout.Table(shapes.Thread(words.astype(kind), words, words, np.zeros(4, np.int32)))
    with pytest.raises(TypeError, match="cannot read"):
        small.address(words.astype(kind))
