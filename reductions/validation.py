"""Elections with known verdicts: testing satverify on them, and writing them out for other verifiers."""

import json
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Unpack

import satverify
from reductions.problems import PROBLEMS, problem_named, random_graph
from reductions.reduction import Graph, Reduction
from satverify import Axiom, Election, InputError, InternalError, Result, Verdict, files
from satverify.clock import progress
from satverify.engines.settings import EngineOptions

_SMALLEST = 6


class Known(NamedTuple):
    """A graph problem that has been solved, and its election."""

    name: str
    problem: str
    graph: Graph
    k: int
    reduction: Reduction
    expected: Verdict

    def labelled(self) -> Election:
        """The election, with the expected verdicts in its `meta`."""
        election = self.reduction.election
        return election.with_meta(
            election.meta | {"expected": dict.fromkeys(self.reduction.axioms, self.expected)}
        )


@dataclass(frozen=True)
class Trial:
    """One election's test. `fault` says what went wrong, and `saved` where the instance is."""

    name: str
    problem: str
    expected: Verdict
    undecided: bool
    fault: str | None
    saved: Path | None


def known_cases(problems: Iterable[str] | None, graphs: int, size: int, seed: int) -> Iterator[Known]:
    """For each graph, the elections at the optimum and one above it.

    A multicoloured graph fixes k, so there every second graph has a planted solution instead.
    """
    if graphs < 1 or size < _SMALLEST:
        raise InputError(f"it takes 1 graph or more, of {_SMALLEST} vertices or more")
    for name in dict.fromkeys(problems or PROBLEMS):
        problem = problem_named(name)
        for number in range(graphs):
            label = f"{name}-{seed}-{number + 1:03}"
            rng = random.Random(label)
            if name == "multicolored-clique":
                k = 2 + int(rng.random() * (size**0.5 - 1))
                # Half a multicoloured clique is expected at this density.
                density = round((0.5 / (size // k) ** k) ** (2 / (k * (k - 1))), 3)
                graph = random_graph(name, size // k, density, k=k, planted=number % 2 == 0, seed=label)
                optimum, sizes = problem.optimum(graph), [k]
            else:
                density = round(0.3 + 0.6 * rng.random(), 2)
                graph = random_graph(name, size, density, k=size // 3, planted=number % 2 == 1, seed=label)
                optimum = problem.optimum(graph)
                sizes = sorted({max(1, min(k, problem.largest_k(graph))) for k in (optimum, optimum + 1)})
            for k in sizes:
                expected = Verdict.VIOLATED if k <= optimum else Verdict.SATISFIED
                yield Known(f"{label}-k{k}", name, graph, k, problem.reduce(graph, k), expected)


def fault(
    problem: str,
    graph: Graph,
    k: int,
    reduction: Reduction,
    expected: Verdict | None,
    results: Mapping[Axiom, Result],
) -> str | None:
    """What is wrong with these results, judged in the graph."""
    for axiom, result in results.items():
        if expected is not None and result.verdict not in (expected, Verdict.UNKNOWN):
            return f"{axiom.label} is {result.verdict}, but the graph says {expected}"
        if result.witness and PROBLEMS[problem].value(graph, reduction.solution(result.witness)) < k:
            return f"the {axiom.label} witness is no solution in the graph"
    return None


def validate(
    problems: Iterable[str] | None = None,
    *,
    graphs: int = 10,
    size: int = 14,
    seed: int = 0,
    out: files.PathLike = "mismatches",
    time_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> list[Trial]:
    """Verify each axiom by itself on each election. Those that go wrong are saved in the folder `out`."""
    trials = []
    for case in known_cases(problems, graphs, size, seed):
        progress.debug("%s", case.name)
        election, results = case.reduction.election, {}
        try:
            for axiom in case.reduction.axioms:
                results[axiom] = satverify.verify(election, None, axiom, time_limit=time_limit, **options)
            wrong = fault(case.problem, case.graph, case.k, case.reduction, case.expected, results)
        except InternalError as error:
            wrong = str(error)
        saved = None if wrong is None else _save(case, out)
        undecided = any(result.verdict is Verdict.UNKNOWN for result in results.values())
        trials.append(Trial(case.name, case.problem, case.expected, undecided, wrong, saved))
    return trials


def write_test_set(
    out: files.PathLike,
    problems: Iterable[str] | None = None,
    *,
    graphs: int = 10,
    size: int = 14,
    seed: int = 0,
) -> list[Path]:
    """Write the elections that `validate` would test, and their verdicts in `expected.jsonl`."""
    paths, lines = [], []
    for case in known_cases(problems, graphs, size, seed):
        progress.debug("%s", case.name)
        paths.append(_save(case, out))
        expected = dict.fromkeys(case.reduction.axioms, case.expected)
        lines.append(json.dumps({"version": 1, "file": paths[-1].name, "expected": expected}) + "\n")
    with files.replacing(Path(out, "expected.jsonl")) as stream:
        stream.writelines(lines)
    return paths


def _save(case: Known, folder: files.PathLike) -> Path:
    path = files.folder(folder) / f"{case.name}.json"
    satverify.save(case.labelled(), path)
    return path
