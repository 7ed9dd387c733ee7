"""Elections whose verdicts are known without satverify: from solved graphs, or by enumeration."""

import json
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from reductions.constructions.problems import FROM_THE_PAPER, PROBLEMS, problem_named, random_graph
from reductions.constructions.reduction import Reduction
from reductions.graphs import Graph
from reductions.testing import edges, small
from reductions.testing.enumeration import Draw
from satverify import Axiom, Election, Group, InputError, Verdict
from satverify.support import files

SMALL, EDGES, MANY_VOTERS, ALL = "small", "edges", "many-voters", "all"
NAMES = SMALL, EDGES, *PROBLEMS, MANY_VOTERS  # the last may well be too much for a naive verifier
_FIXED = {EDGES: edges.edges, MANY_VOTERS: edges.many_voters}
_SMALLEST = 6

Results = Iterable[Mapping[str, Any]]  # as they stand in JSON


class Known(NamedTuple):
    """An election and its verdicts. `fault` says what is wrong with satverify's results or witnesses."""

    name: str
    problem: str
    election: Election
    verdicts: Mapping[Axiom, Verdict]
    fault: Callable[[Results], str | None]

    def labelled(self) -> Election:
        """The election, with the expected verdicts in its `meta`."""
        return self.election.with_meta((self.election.meta or {}) | {"expected": dict(self.verdicts)})


def write_expected(out: files.PathLike, verdicts: Mapping[Path, Mapping[Any, Any]]) -> list[Path]:
    """Write the folder's `expected.jsonl`, with a line for each of these files."""
    with files.replacing(Path(out, "expected.jsonl")) as stream:
        for path, expected in verdicts.items():
            stream.write(json.dumps({"version": 1, "file": path.name, "expected": expected}) + "\n")
    return list(verdicts)


def in_the_graph(problem: str, graph: Graph, k: int, planted: bool = False) -> Verdict | None:
    """The verdict that the reduction must give, if a solution was planted or the graph is small."""
    if planted:
        return Verdict.VIOLATED
    if len(graph) > PROBLEMS[problem].solvable:
        return None
    return Verdict.VIOLATED if PROBLEMS[problem].optimum(graph) >= k else Verdict.SATISFIED


def from_graph(name: str, problem: str, graph: Graph, k: int, expected: Verdict) -> Known:
    """The election for a graph problem that has been solved."""
    reduction = PROBLEMS[problem].reduce(graph, k)
    judge = partial(fault, problem, graph, k, reduction, expected)
    return Known(name, problem, reduction.election, dict.fromkeys(reduction.axioms, expected), judge)


def fault(
    problem: str,
    graph: Graph,
    k: int,
    reduction: Reduction,
    expected: Verdict | None,
    results: Results,
) -> str | None:
    """What is wrong with these results, judged in the graph."""
    for result in results:
        axiom, witness = Axiom(result["axiom"]), result["witness"]
        if expected is not None and result["verdict"] not in (expected, Verdict.UNKNOWN):
            return f"{axiom.label} is {result['verdict']}, but the graph says {expected}"
        if witness and PROBLEMS[problem].value(graph, reduction.solution(Group(**witness))) < k:
            return f"the {axiom.label} witness is no solution in the graph"
    return None


def cases(problems: Iterable[str] | str | None, graphs: int, size: int, seed: int) -> Iterator[Known]:
    """The elections of some problems, by default the paper's. `all` begins with the small ones."""
    if graphs < 1 or size < _SMALLEST:
        raise InputError(f"it takes 1 graph or more, of {_SMALLEST} vertices or more")
    named = [problems] if isinstance(problems, str) else list(problems or FROM_THE_PAPER)
    for name in dict.fromkeys(NAMES if ALL in named else named):
        if name in _FIXED:
            yield from (_known(f"{name}-{label}", name, draw, Axiom.all()) for label, draw in _FIXED[name]())
            continue
        for number in range(graphs):
            label = f"{name}-{seed}-{number + 1:03}"
            yield from _enumerated(number, label) if name == SMALL else _reduced(name, number, label, size)


def _reduced(name: str, number: int, label: str, size: int) -> Iterator[Known]:
    """The elections at a graph's optimum and one above it.

    A multicoloured graph fixes k, so there every second graph has a planted solution instead.
    """
    problem, rng = problem_named(name), random.Random(label)
    if problem.coloured:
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
        yield from_graph(
            f"{label}-k{k}", name, graph, k, Verdict.VIOLATED if k <= optimum else Verdict.SATISFIED
        )


def _enumerated(number: int, label: str) -> Iterator[Known]:
    for side, draw in zip("ab", small.at_the_threshold(number, label), strict=True):
        yield _known(f"{label}{side}", SMALL, draw, tuple(Axiom))


def _known(name: str, problem: str, draw: Draw, axioms: tuple[Axiom, ...]) -> Known:
    verdicts = draw.verdicts(axioms)
    return Known(name, problem, draw.election(), verdicts, partial(_differing, verdicts))


def _differing(verdicts: Mapping[Axiom, Verdict], results: Results) -> str | None:
    for result in results:
        if result["verdict"] not in (expected := verdicts[axiom := Axiom(result["axiom"])], Verdict.UNKNOWN):
            return f"{axiom.label} is {result['verdict']}, but enumeration says {expected}"
    return None
