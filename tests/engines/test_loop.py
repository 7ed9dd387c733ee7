"""The open parts cover the question after every kind of step, in memory and in a checkpoint."""

import json
import random
import threading
from collections import Counter
from pathlib import Path

import pytest
from oracle import THRESHOLDS, near_threshold, random_case
from test_engines import assert_answers, tight_questions

import reductions
import satverify
from satverify.engines import pipeline
from satverify.engines.loop import costs, loop, rivals, steps
from satverify.engines.loop.crew import Crew
from satverify.engines.loop.parts import Search
from satverify.engines.question import Effort
from satverify.engines.search import for_cliques
from satverify.engines.settings import STAGES, Settings
from satverify.engines.spectral import bounder
from satverify.support.clock import Clock


@pytest.fixture
def jumbled(loop_first, monkeypatch):
    """Steps are as short as can be, and every choice between them is drawn. It counts their kinds."""
    rng, kinds, end = random.Random(0), Counter(), loop.Loop._end

    def counting(self, subject, step):
        end(self, subject, step)
        kinds.update(
            proof=step.proof is not None,
            split=bool(step.splits),
            sample=step.sampled is not None,
            search=any(part.search for part in step.parts),
            abandoned=isinstance(subject, Search) and subject not in self._searches(),
            refuted=bool(step.refuted),
            unfinished=step.unfinished,
        )

    monkeypatch.setattr(loop.Loop, "_end", counting)
    monkeypatch.setattr(costs, "of_bounding", lambda *figures: rng.choice([0, 0, 1, 10**9]))
    monkeypatch.setattr(rivals.Rival, "__init__", drawing_its_turns(rivals.Rival.__init__, rng))
    monkeypatch.setattr(Crew, "longest", 1)
    monkeypatch.setattr(steps, "_LONGEST_TRY", 1)
    monkeypatch.setattr(bounder, "_MOST_STEPS", 6)
    monkeypatch.setattr(loop, "_BREADTH", 5)
    monkeypatch.setattr(for_cliques, "_FEW_CHOICES", 3)
    return kinds


def drawing_its_turns(begin, rng):
    def begun(rival, *arguments):
        begin(rival, *arguments)
        rival.is_due = lambda done, left: rng.random() < 0.2

    return begun


def drawn_settings(rng):
    without = [stage for stage in ("bounds", "heuristic") if rng.random() < 0.6]
    return {"engine": rng.choice(["auto", "search"]), "without": ["polynomial", *without]}


def test_the_loop_is_exact_when_its_parts_are_stored_and_read_back_after_its_steps(jumbled, seeds):
    for seed in seeds(1260):
        rng = random.Random(seed)
        for question, exists in tight_questions(
            random_case(seed, voters=9, rounds=10), THRESHOLDS[seed % 12]
        ):
            stored = answer = None
            while answer is None:
                settings = Settings(threads=rng.choice([1, 3]), steady=True, **drawn_settings(rng))
                inquiry = pipeline.Inquiry(question, settings, Effort())
                if stored is not None:
                    inquiry.resume(json.loads(stored))
                with Crew(settings) as crew:
                    turns = inquiry.decide(crew, Clock())
                    try:
                        for _ in range(rng.choice([1, 1, 2, 8, 30])):
                            next(turns)
                        turns.close()
                    except StopIteration as end:
                        answer = end.value
                stored = json.dumps(inquiry.stored())
            assert_answers(question, answer.group, exists)
    assert all(jumbled[kind] for kind in ("proof", "split", "sample", "search", "abandoned", "refuted"))


@pytest.mark.parametrize("call", [satverify.verify_all, satverify.margin_all])
def test_runs_with_little_work_go_on_from_a_checkpoint_to_the_answer(call, jumbled, tmp_path, seeds):
    verdicts = Counter()
    for seed in seeds(140):
        rng, case = random.Random(seed), random_case(seed, voters=8, rounds=10)
        axioms, path, work = rng.sample(THRESHOLDS, 2), tmp_path / f"{seed}.json", 0
        for _ in range(3000):
            limit = rng.choice([1, 300, 3000, 30_000])
            results = call(
                case.election,
                None,
                axioms,
                checkpoint=path,
                work_limit=limit,
                threads=1,
                **drawn_settings(rng),
            )
            assert work <= (work := sum(result.work for result in results.values()))
            for axiom, result in results.items():
                verdicts[result.verdict] += 1
                assert result.verdict in ("unknown", case.verdict(axiom)), seed
                assert (
                    call is satverify.verify_all
                    or result.claim.lower <= case.claim(axiom) <= result.claim.upper
                )
            if all(result.method != "work limit" for result in results.values()):
                break
        else:
            pytest.fail(f"seed {seed} came to no end")
    assert len(verdicts) == 3 and jumbled["unfinished"] and jumbled["search"]


def test_even_the_least_work_limit_gets_further_in_each_run(tmp_path):
    election, fair, _ = near_threshold(2, "ejr", voters=40, rounds=16)
    how = {"checkpoint": tmp_path / "c.json", "work_limit": 1, "without": "small", "threads": 1}
    verdicts = (satverify.verify(election, fair, **how).verdict for _ in range(3000))
    assert next(verdicts) == "unknown" and "satisfied" in verdicts


@pytest.fixture(scope="module")
def lasting():
    """Its search has some thousand nodes."""
    election, fair, _ = near_threshold(2, "ejr", voters=150, rounds=24)
    return election.with_outcome(fair)


@pytest.mark.parametrize("call", [satverify.verify, satverify.margin])
@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_one_thread_does_the_same_work_every_time(call, engine, lasting, spectral_first, reached):
    results = [call(lasting, threads=1, engine=engine, work_limit=150_000) for _ in range(2)]
    one, other = (result.to_dict() | {"seconds": 0} for result in results)
    for figures in one, other:
        (figures.get("remaining") or {}).pop("core_seconds", None)
    assert one == other and one["work"] > 1000 and reached["spectral"]


def test_the_loop_runs_where_no_thread_can_start_and_the_axioms_still_take_turns(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    election = reductions.clique(reductions.random_graph("clique", 300, 0.9), 55).election
    results = satverify.verify_all(election, None, ["w-jr", "w-ejr"], threads=4, work_limit=500_000)
    assert all(result.verdict == "unknown" and result.nodes for result in results.values())


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_that_is_turned_off_is_not_entered(stage, lasting, reached, monkeypatch):
    monkeypatch.setattr(costs, "of_bounding", lambda question, box, miss, lost: 1e30 if miss else 0)
    growing = random_case(1, shape="growing").election
    seen = []
    for without in [], [stage]:
        reached.clear()
        methods = {satverify.verify(growing, without=without).method}
        for more in [], ["small"]:
            assert satverify.verify(lasting, without=without + more).verdict == "satisfied"
        seen.append(stage in reached or (stage == "polynomial" and "monotonic" in methods))
    assert seen == [True, False]


def test_the_estimate_of_a_search_is_near_its_work():
    election = reductions.clique(reductions.random_graph("clique", 200, 0.82), 29).election
    how = {"engine": "search", "threads": 1, "without": "heuristic"}
    whole = satverify.verify(election, None, "w-jr", **how)
    early = satverify.verify(election, None, "w-jr", work_limit=whole.work * 0.7, **how)
    assert (whole.verdict, whole.remaining, early.verdict) == ("satisfied", None, "unknown")
    assert 1 / 3 < (early.work + early.remaining.work) / whole.work < 3 and early.remaining.parts


def test_an_unknown_says_what_may_remain(run):
    satverify.save(
        reductions.clique(reductions.random_graph("clique", 300, 0.9), 55).election, Path("e.json")
    )
    line = "satverify verify e.json --axiom w-jr --work-limit 1e6"
    assert "remain, unless a group turns up first" in " ".join(run(line).stdout.split())
    (result,) = json.loads(run(f"{line} --json").stdout)["results"]
    assert (result["verdict"], result["method"]) == ("unknown", "work limit")
    assert 1e6 <= result["work"] < 1.2e6 and result["remaining"].keys() == {"work", "core_seconds", "parts"}
    (result,) = json.loads(run("satverify verify e.json --axiom w-jr --work-limit 0 --json").stdout)[
        "results"
    ]
    assert result["remaining"] is None
