"""Independent set at degree ≤ 3 → w-EJR, with two candidates.

Claim: for k ≤ ν − 3, the outcome violates w-EJR exactly when k vertices are independent.

Each vertex is a voter and a round. In her own round a voter approves only q; in a neighbour's, only
p; elsewhere both. So vertex voters agree in every round exactly when they are independent. There are
ν + 1 − k padding voters, who approve both, and as many further rounds, in which all approve p. Then
n = ℓ, and a group that always agrees demands its size. With q winning throughout, satisfactions
lie between ν − 3 and ν: the padding and k vertices demand ν + 1, and a witness without the padding
has more than ν − 3 ≥ k vertices.
"""

from __future__ import annotations

import networkx as nx
import numpy as np

from reductions.constructions.reduction import PADDING, Ballots, Claim, Reduction, adjacency, labels, simple
from reductions.graphs import MOST_DEGREE, Graph
from satverify import Axiom, InputError
from satverify.support.errors import quote


def independent_set(graph: Graph, k: int) -> Reduction:
    """Build an election that violates w-EJR exactly if the graph has an independent set of k vertices.

    Args:
        graph: A NetworkX graph in which no vertex has more than three neighbours.
        k: The size of the set, from 1 to the number of vertices minus 3.

    Returns:
        A `Reduction`.

    Examples:
        >>> reduction = reductions.independent_set(networkx.petersen_graph(), 5)
        >>> print(satverify.verify(reduction.election, None, "w-ejr").verdict)
        satisfied
    """
    graph, k = simple(graph, k)
    if looped := list(nx.nodes_with_selfloops(graph)):
        raise InputError(f"vertex {quote(looped[0])} has a loop")
    for vertex, degree in graph.degree:
        if degree > MOST_DEGREE:
            raise InputError(f"vertex {quote(vertex)} has degree {degree}; the construction allows at most 3")
    vertices, named = list(graph), labels(graph)
    if k > len(vertices) - MOST_DEGREE:
        raise InputError(
            f"k is {k}, but the construction needs k ≤ {len(vertices) - MOST_DEGREE}, the vertices less 3"
        )
    padding = len(vertices) + 1 - k
    ballots = Ballots(named, padding)
    for t, neighbours in enumerate(adjacency(graph, vertices, vertices)):
        ballots.approve(t, 0, np.arange(len(vertices)) != t, padding=True)
        ballots.approve(t, 1, ~neighbours, padding=True)
    for t in range(len(vertices), len(vertices) + padding):
        ballots.approve(t, 0, True, padding=True)
    rounds = named + labels((f"extra {place + 1}" for place in range(padding)), named)
    claim = Claim("independent-set", graph, k, (Axiom.W_EJR,))
    return claim.by_vertices(ballots.election(rounds, ["p", "q"], "q", claim), PADDING)
