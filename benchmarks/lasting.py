"""Cases that take long: how good the estimate is, what a cluster costs, and what many workers would gain."""

import heapq
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import reductions
import satverify
from benchmarks import frontier, measure
from benchmarks.measure import Bench, heading, row
from satverify.engines import pipeline
from satverify.engines.loop.crew import Crew
from satverify.engines.loop.loop import Loop
from satverify.engines.loop.parts import Part, Step
from satverify.engines.loop.steps import Stepper
from satverify.engines.profile import Profile
from satverify.engines.question import Effort, Question
from satverify.engines.settings import Settings
from satverify.support.clock import SECOND, Clock, finish

_LONG = 8 * SECOND, 60 * SECOND  # the work of a case that counts as long, and that is still finished here
_JOURNEY = 20_000  # the work that a step's way to a worker and back is taken to cost
_WORKERS = 2, 16, 256


def _graph(bench: Bench, vertices: int, size: int) -> Path:
    """An election that asks for a clique which a random graph does not have."""
    graph = reductions.random_graph("clique", vertices, 0.9, seed=bench.seed)
    satverify.save(reductions.clique(graph, size).election, path := bench.out / f"clique-{vertices}.json")
    return path


@cache
def _long(bench: Bench) -> list[tuple[str, list[object], str, int]]:
    """The satisfied cases that are long, each with its work on one thread."""
    cases = [(case.name, case.subject, case.axiom) for case in frontier.cases(bench)]
    cases.append(("w-ejr-clique-200-k43", [_graph(bench, 200, 43)], "w-ejr"))
    found = []
    for name, subject, axiom in cases:
        asked = "verify", *subject, "--axiom", axiom, "--threads", 1, "--json"
        early = measure.satverify(*asked, "--work-limit", _LONG[0]).json()["results"][0]
        if early["verdict"] == "unknown" and (early["remaining"] or {}).get("work", 0) < _LONG[1]:
            whole = measure.satverify(*asked, "--work-limit", _LONG[1]).json()["results"][0]
            found += [(name, subject, axiom, whole["work"])] * (whole["verdict"] == "satisfied")
    return found


def estimates(bench: Bench) -> None:
    """The work that was expected to remain, over the work that did."""
    heading("The estimate, over the truth", "case", "work, millions", "after a tenth", "after half")
    for name, subject, axiom, work in _long(bench):
        asked, ratios = ("verify", *subject, "--axiom", axiom, "--threads", 1, "--json"), []
        for part in 10, 2:
            early = measure.satverify(*asked, "--work-limit", work // part).json()["results"][0]
            ratios.append(early["remaining"] and early["remaining"]["work"] / (work - early["work"]))
        row(name, work / SECOND, *ratios)


def cluster(bench: Bench) -> None:
    """Two Dask workers on this machine, beside two threads."""
    from distributed import LocalCluster

    heading("A cluster, seconds", "case", "two threads", "two workers", "ratio")
    asked = "verify", _graph(bench, 220, 45), "--axiom", "w-ejr", "--json"
    here = measure.satverify(*asked, "--threads", 2)
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as workers:
        there = measure.satverify(*asked, "--scheduler", workers.scheduler_address)
    measure.agree("cluster", [here.verdict(), there.verdict()])
    row("w-ejr-clique-220-k45", here.seconds, there.seconds, there.seconds / here.seconds)


class _Recorded(NamedTuple):
    """The work of one step, and the parts that came of it."""

    work: int
    parts: list[Part]


def replay(bench: Bench) -> None:
    """Record the steps of a run in which searches are handed on as for 256 workers, and replay them."""
    heading("Simulated gain over one worker", "case", "steps", *(f"{count} workers" for count in _WORKERS))
    chosen = [case for case in frontier.cases(bench) if case.name == "ejr-parties-500x200x2-near"]
    cases = [(case.name, case.subject[0], case.axiom) for case in chosen]
    for name, path, axiom in *cases, ("w-ejr-clique-200-k43", _graph(bench, 200, 43), "w-ejr"):
        first, steps = _record(satverify.load(str(path)), axiom)
        alone = sum(step.work for step in steps.values())
        row(name, len(steps), *(f"{alone / _span(first, steps, count):.1f}" for count in _WORKERS))


class _Wide(Crew):
    """It runs one step after another, and asks for as many parts as the most workers would."""

    longest = SECOND

    def slots(self) -> int:
        return max(_WORKERS)


def _record(election: satverify.Election, axiom: str) -> tuple[list[Part], dict[Part, _Recorded]]:
    question = Question.violation(Profile(election, election.winners(None), Clock()), satverify.Axiom(axiom))
    settings, steps = Settings(threads=1), dict[Part, _Recorded]()
    inquiry = pipeline.Inquiry(question, settings, Effort())
    if inquiry.presolve(Clock()) is not None:
        sys.exit("presolve has decided a case that was to be long")

    def watch(part: Part, step: Step) -> None:
        steps[part] = _Recorded(step.work, step.parts)

    first = inquiry.loop.parts()
    with _Wide(settings) as crew:
        finish(Loop(Stepper(question, settings), first, Effort(), watch).run(crew, Clock(), rivals=False))
    return first, steps


def _span(first: list[Part], steps: dict[Part, _Recorded], workers: int) -> int:
    """Until the last step ends, if each begins as soon as its part has arrived and a worker is free."""
    free, ready, order = [0] * workers, [(0, place, part) for place, part in enumerate(first)], len(first)
    while ready:
        arrived, _, part = heapq.heappop(ready)
        work, parts = steps.get(part, (0, []))
        heapq.heappush(free, end := max(heapq.heappop(free), arrived) + work)
        for later in parts:
            heapq.heappush(ready, (end + _JOURNEY * bool(work), order := order + 1, later))
    return max(free)
