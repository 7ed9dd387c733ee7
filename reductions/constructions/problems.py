"""The graph problems: each one's reduction, generator, and a solver that knows nothing of elections."""

from __future__ import annotations

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations, product
from numbers import Integral
from typing import NamedTuple

import networkx as nx

from reductions.constructions.biclique import biclique, sides
from reductions.constructions.clique import clique
from reductions.constructions.independent_set import independent_set
from reductions.constructions.multicolored_clique import multicolored_clique
from reductions.constructions.reduction import Reduction
from reductions.graphs import MOST_DEGREE, Graph, Vertex, generators
from satverify import Axiom, InputError
from satverify.support import limits
from satverify.support.errors import quote, unknown
from satverify.support.integers import whole

_MOST_GENERATED = 3000


class Problem(NamedTuple):
    """`value` is the size of a set of vertices as a solution, or 0 if it is none.

    `best` finds an optimal set; up to `solvable` vertices that takes seconds at most. `strongest` is
    the strongest axiom that the reduction speaks for. A `coloured` graph fixes k.
    """

    reduce: Callable[[Graph, int], Reduction]
    generate: Callable[[random.Random, int, float, int, bool], Graph]
    value: Callable[[Graph, frozenset[Vertex]], int]
    best: Callable[[Graph], frozenset[Vertex]]
    largest_k: Callable[[Graph], int]
    solvable: int
    strongest: Axiom = Axiom.W_EJR
    coloured: bool = False

    def optimum(self, graph: Graph) -> int:
        """The size of the best solution."""
        return self.value(graph, self.best(graph))


def _clique_value(graph: Graph, vertices: frozenset[Vertex]) -> int:
    return len(vertices) if all(graph.has_edge(*pair) for pair in combinations(vertices, 2)) else 0


def _best_clique(graph: Graph) -> frozenset[Vertex]:
    return frozenset(nx.max_weight_clique(graph, weight=None)[0])


def _independent_value(graph: Graph, vertices: frozenset[Vertex]) -> int:
    return 0 if graph.subgraph(vertices).number_of_edges() else len(vertices)


def _biclique_value(graph: Graph, vertices: frozenset[Vertex]) -> int:
    left, right = (vertices.intersection(side) for side in sides(graph))
    return len(left) * len(right) if all(graph.has_edge(*pair) for pair in product(left, right)) else 0


def _best_biclique(graph: Graph) -> frozenset[Vertex]:
    """Once each side is made complete, the maximal bicliques are the maximal cliques."""
    left, right = sides(graph)
    completed, on_left = nx.Graph(graph), set(left)
    completed.add_edges_from([*combinations(left, 2), *combinations(right, 2)])
    found = map(frozenset, nx.find_cliques(completed))
    return max(found, key=lambda vertices: len(vertices & on_left) * len(vertices - on_left))


_CLIQUE = Problem(clique, generators.clique_graph, _clique_value, _best_clique, len, 80)
_BICLIQUE = Problem(
    biclique, generators.biclique_graph, _biclique_value, _best_biclique, lambda g: len(g) ** 2, 50, Axiom.EJR
)
# No edge lies inside a colour class, so any clique of k vertices has all k colours.
_MULTICOLORED = _CLIQUE._replace(
    reduce=multicolored_clique, generate=generators.multicolored_graph, coloured=True
)
FROM_THE_PAPER = {
    "clique": _CLIQUE,
    "independent-set": Problem(
        independent_set,
        generators.independent_set_graph,
        _independent_value,
        lambda graph: _best_clique(nx.complement(graph)),
        lambda graph: len(graph) - MOST_DEGREE,
        60,
    ),
    "biclique": _BICLIQUE,
    "biclique-nonempty": _BICLIQUE._replace(reduce=partial(biclique, nonempty=True)),
    "multicolored-clique": _MULTICOLORED,
}
PROBLEMS = FROM_THE_PAPER | {
    "clique-standard": _CLIQUE._replace(reduce=partial(clique, standard=True), strongest=Axiom.EJR),
    "clique-two-candidates": _CLIQUE._replace(
        reduce=partial(clique, two_candidates=True), strongest=Axiom.EJR
    ),
    "multicolored-clique-standard": _MULTICOLORED._replace(
        reduce=partial(multicolored_clique, standard=True), strongest=Axiom.EJR
    ),
}


def problem_named(name: str) -> Problem:
    """A problem by its name."""
    if name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return PROBLEMS[name]


def random_graph(
    problem: str, size: int, density: float, *, k: int = 1, planted: bool = False, seed: int | str = 0
) -> Graph:
    """Draw a graph that meets the conditions of a problem.

    Args:
        problem: The name of the problem, such as "clique".
        size: The number of vertices. A multicoloured graph has this many of each of its k colours.
        density: The probability of each edge, from 0 to 1. For independent sets it is the share that is kept
            of the edges of a graph with three at each vertex.
        k: The size of the solution.
        planted: Whether to hide a solution of that size in the graph.
        seed: The same seed gives the same result.

    Returns:
        A NetworkX graph.

    Examples:
        >>> len(reductions.random_graph("clique", 20, 0.5, k=6, planted=True, seed=1))
        20
    """
    generate = problem_named(problem).generate
    size, k = whole(size, "the size", 1), whole(k, "k", 1)
    seed = int(seed) if isinstance(seed, Integral) else seed
    if not 0 <= density <= 1:
        raise InputError(f"the density must lie between 0 and 1, not {quote(density)}")
    vertices = size * k if PROBLEMS[problem].coloured else size
    limits.at_most(vertices, _MOST_GENERATED, "the number of vertices to generate")
    graph = generate(random.Random(seed), size, density, k, planted)
    graph.graph["source"] = f"random: size {size}, density {density}, seed {seed}"
    if planted:
        graph.graph["source"] += ", planted"
    return graph
