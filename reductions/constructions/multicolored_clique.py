"""Multicoloured clique → w-JR, w-PJR and w-EJR, in k rounds. It shows W[1]-hardness in ℓ.

Claim: the outcome violates each of them exactly when a clique has one vertex of each of the k colours.

Each colour is a round, whose candidates are its vertices and a dummy that wins. Each vertex is a
voter, who approves herself and her neighbours. Vertex voters who always agree have distinct colours,
and k of them are a clique. Padding makes k the number that it takes to demand a round: with ν < k²
it is k² − ν voters who approve nothing; with ν > k², ⌈(ν − k²)/(k − 1)⌉ who approve every vertex, but
not the dummy. For k = 1 any vertex is a solution, and only the first is kept.

The standard form, for all six axioms, has a bloc of D > ν·(k − 1) − k² voters who approve every vertex,
and padding who approve the dummy and make n = (D + k)·k. A witness must then agree in all k rounds,
since (D + ν)·(k − 1) < n, and so hold k vertices.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from reductions.constructions.reduction import (
    BLOC,
    PADDING,
    WEAK,
    Ballots,
    Claim,
    Reduction,
    adjacency,
    labels,
    simple,
)
from reductions.graphs import Graph, Vertex
from satverify import Axiom, InputError
from satverify.support.errors import plural, quote


def multicolored_clique(graph: Graph, k: int, *, standard: bool = False) -> Reduction:
    """Build an election with k rounds that violates the weak axioms exactly if a clique has all k colours.

    Args:
        graph: A NetworkX graph with no edge inside a colour. The colours come from the node attribute
            `color`, or else from k equal blocks of consecutive vertices.
        k: The number of colours.
        standard: Build one that does so for JR, PJR and EJR as well.

    Returns:
        A `Reduction`.

    Examples:
        >>> len(reductions.multicolored_clique(networkx.complete_graph(3), 3).election.rounds)
        3
    """
    graph, k = simple(graph, k)
    colour = colours(graph, k)
    vertices = list(graph)[:1] if k == 1 else list(graph)
    named = labels(vertices, (PADDING, "dummy", BLOC) if standard else (PADDING, "dummy"))
    rounds = {value: t for t, value in enumerate(dict.fromkeys(colour.values()))}
    if standard:
        bloc = max(len(vertices) * (k - 1) - k * k, 0) + 1
        ballots = Ballots(named, (bloc + k) * k - bloc - len(vertices), bloc=bloc)
        for t in range(k):
            ballots.approve(t, len(vertices), False, padding=True)
        helpers, axioms = [BLOC], tuple(Axiom)
    else:
        surplus = len(vertices) - k * k
        ballots = Ballots(named, math.ceil(Fraction(surplus, k - 1)) if surplus > 0 else -surplus)
        helpers, axioms = [PADDING] if surplus > 0 else [], WEAK
    _colour_rounds(ballots, graph, vertices, {v: rounds[colour[v]] for v in vertices}, PADDING in helpers)
    claim = Claim("multicolored-clique-standard" if standard else "multicolored-clique", graph, k, axioms)
    election = ballots.election(labels(rounds), [*named, "dummy"], "dummy", claim)
    if k == 1:
        return Reduction(election, axioms, {named[0]: vertices[0]}, frozenset, lambda _: named + helpers)
    return claim.by_vertices(election, *helpers)


def _colour_rounds(
    ballots: Ballots, graph: Graph, vertices: Sequence[Vertex], round_of: Mapping[Vertex, int], padding: bool
) -> None:
    for place, neighbours in enumerate(adjacency(graph, vertices, vertices)):
        supporters = neighbours | (np.arange(len(vertices)) == place)
        ballots.approve(round_of[vertices[place]], place, supporters, padding=padding, bloc=True)


def colours(graph: Graph, k: int) -> dict[Vertex, str]:
    """Each vertex's colour. There must be k of them, and no edge inside one."""
    given = dict(graph.nodes(data="color"))
    if all(value is None for value in given.values()):
        if len(graph) % k:
            raise InputError(f"{len(graph)} vertices without colours cannot be cut into {k} equal blocks")
        given = {vertex: place // (len(graph) // k) + 1 for place, vertex in enumerate(graph)}
    if bare := [vertex for vertex, value in given.items() if value is None]:
        raise InputError(f"vertex {quote(bare[0])} has no color, although others have")
    colour = {vertex: str(value) for vertex, value in given.items()}
    if (found := len(set(colour.values()))) != k:
        raise InputError(f"k is {k}, but the graph has {plural(found, 'colour')}")
    for one, other in graph.edges:
        if colour[one] == colour[other]:
            raise InputError(
                f"the edge {quote(one)} – {quote(other)} lies inside the colour class {colour[one]}"
            )
    return colour
