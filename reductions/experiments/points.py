"""One run of a sweep, in a worker: draw its election, and put it to its engine."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from time import monotonic
from typing import Any

import satverify
from reductions.constructions.problems import PROBLEMS, random_graph
from reductions.experiments import solvers
from reductions.experiments.models import random_election
from reductions.experiments.near import Descent
from reductions.experiments.sweep import ALL_AXIOMS, ENGINE_AXES, NEAR, RANDOM, SHARING_AXES, Point, Sweep
from reductions.testing import known
from satverify import Axiom, Election, InputError, Verdict, batch
from satverify.batch import Record
from satverify.rules.catalogue import Rule
from satverify.support.clock import Clock
from satverify.support.errors import ToolError


def axioms_of(sweep: Sweep, point: Point) -> tuple[Axiom, ...]:
    """By default all six for a model, and for a graph problem the strongest that its reduction speaks for."""
    if ALL_AXIOMS in sweep.axioms:
        return Axiom.all()
    if sweep.axioms:
        return tuple(map(Axiom, sweep.axioms))
    return tuple(Axiom) if "model" in point else (PROBLEMS[point["problem"]].strongest,)


def edge_axiom(sweep: Sweep) -> Axiom:
    """The one on whose edge the rule `near` draws: the first that is named, or else EJR."""
    return next((Axiom(name) for name in sweep.axioms if name != ALL_AXIOMS), Axiom.EJR)


def rule_of(point: Point) -> list[str]:
    """The label of the point's results, if they have one."""
    return [point["rule"]] if point.get("rule", RANDOM) != RANDOM else []


@cache
def load_the_search() -> None:
    """Loading, and perhaps compiling, is no part of the time measured."""
    with suppress(ToolError):  # each run that needs the search says so itself
        satverify.verify(Election([[["a"]]]), [None], engine="search", presolve=False)


@dataclass(frozen=True)
class Runner:
    """What all runs of a sweep share."""

    sweep: Sweep
    rules: Mapping[str, Rule]
    outside: Mapping[str, list[str]]
    threads: int = 1
    memory: int | None = None

    def __call__(self, point: Point, earlier: Record | None = None) -> Record:
        """The point's line, without what stands in an `earlier` one."""
        shared = [value for axis, value in point.items() if axis not in SHARING_AXES]
        seed = zlib.crc32(repr([self.sweep.seed, *shared]).encode())
        if point["engine"] in ("auto", "search"):
            load_the_search()
        run = self._on_a_model if "model" in point else self._on_a_graph
        record = run(point, seed, earlier)
        if any(result["method"] == solvers.WRONG_MODEL for result in record["results"]):
            record["fault"] = f"the model that {point['engine']} gave holds no witness"
        return {"point": point, **record}

    def _verified(self, point: Point, election: Election, rules: Mapping[str, Rule], earlier: Any) -> Record:
        sweep = self.sweep
        judge: batch.Judge | None = None
        options: Any = {"threads": self.threads} | {
            axis: point[axis] for axis in ENGINE_AXES if axis in point
        }
        if (name := point["engine"]) in self.outside:
            judge = solvers.Solver(name, self.outside[name], point["cardinality"], self.memory).judge
            del options["engine"]
        asked = election, axioms_of(sweep, point), rules, Clock(sweep.time_limit), options
        return batch.verify_outcomes(
            *asked, judge, measures=sweep.measures, work_limit=sweep.work_limit, earlier=earlier
        )

    def _on_a_model(self, point: Point, seed: int, earlier: Record | None) -> Record:
        keys = "model", "voters", "rounds", "candidates", *self.sweep.parameters
        seats, arguments = point.get("seats"), {"seed": seed} | {key: point[key] for key in keys}
        if point["rule"] != NEAR:
            rules = {label: self.rules.get(label, label) for label in rule_of(point)}
            record = self._verified(point, _drawn(seats, **arguments), rules, earlier)
            if point["rule"] not in (*self.rules, "ilp"):
                record.pop("outcomes", None)  # they follow from the seed
            return record
        batch.stages.enter(batch.stages.RULE)
        start, distance = monotonic(), point.get("distance", 1)
        descent = _descent(edge_axiom(self.sweep), seats, **arguments)
        label = {"rule": NEAR, "rule_seconds": round(monotonic() - start, 6)}
        earlier = earlier and earlier | {key: _unlabelled(earlier[key]) for key in ("results", "standing")}
        record = self._verified(point, descent.at(distance), {}, earlier)
        results = [result | label for result in record["results"]]
        return record | {"results": results, "near": {"steps": descent.steps(distance), "edge": descent.edge}}

    def _on_a_graph(self, point: Point, seed: int, earlier: Record | None) -> Record:
        name, k = point["problem"], point["k"]
        graph = random_graph(name, point["size"], point["density"], k=k, planted=point["planted"], seed=seed)
        reduction = PROBLEMS[name].reduce(graph, k)
        if idle := [axiom for axiom in axioms_of(self.sweep, point) if axiom not in reduction.axioms]:
            raise InputError(f"the reduction from {name} says nothing about {idle[0].label}")
        record, before = self._verified(point, reduction.election, {}, earlier), earlier or {}
        batch.stages.enter("")
        expected = known.in_the_graph(name, graph, k, point["planted"])
        results = [*before.get("standing", ()), *record["results"]]
        verdict = Verdict.overall(result["verdict"] for result in results)
        return record | {
            "expected": expected,
            "checked": verdict is Verdict.VIOLATED or (verdict is Verdict.SATISFIED and expected is not None),
            "fault": known.fault(name, graph, k, reduction, expected, results),
        }


def _unlabelled(results: list[Record]) -> list[Record]:
    return [result | {"rule": ""} for result in results]


@lru_cache(maxsize=1, typed=True)
def _drawn(seats: int | None, **arguments: Any) -> Election:
    """The last election is kept, since the next run is often another rule or engine on the same one."""
    return random_election(**arguments).with_seats(seats)


@lru_cache(maxsize=1, typed=True)
def _descent(axiom: Axiom, seats: int | None, **arguments: Any) -> Descent:
    return Descent(_drawn(seats, **arguments), axiom, arguments["seed"])
