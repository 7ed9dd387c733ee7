"""Clique → w-JR, w-PJR and w-EJR, with three candidates.

Claim: the outcome violates each of them exactly when the graph has a clique of k vertices.

Each of the ν vertices is a voter and a round. In her own round a voter approves only p2; in a
neighbour's, p1 and p2; elsewhere only p1. So some vertex voters agree in every round exactly when
they form a clique. (k − 1)·ν padding voters approve p3, which always wins; they make n = k·ν, so a
group demands a round once it has k voters.
"""

from __future__ import annotations

import numpy as np

from reductions.constructions.clique_standard import clique_standard
from reductions.constructions.clique_two_candidates import clique_two_candidates
from reductions.constructions.reduction import WEAK, Ballots, Claim, Reduction, adjacency, labels, simple
from reductions.graphs import Graph
from satverify import InputError


def clique(graph: Graph, k: int, *, standard: bool = False, two_candidates: bool = False) -> Reduction:
    """Build an election that violates the weak axioms exactly if the graph has a clique of k vertices.

    Args:
        graph: A NetworkX graph. Loops are ignored.
        k: The size of the clique, from 1 to the number of vertices.
        standard: Build one that does so for JR, PJR and EJR as well.
        two_candidates: Build one with two candidates, for PJR, EJR and their weak forms.

    Returns:
        A `Reduction`.

    Examples:
        >>> reduction = reductions.clique(networkx.house_graph(), 3)
        >>> result = satverify.verify(reduction.election, None, "w-jr")
        >>> sorted(reduction.solution(result.witness))
        [2, 3, 4]
    """
    if standard and two_candidates:
        raise InputError("choose either --standard or --two-candidates")
    graph, k = simple(graph, k)
    vertices, named = list(graph), labels(graph)
    if k > len(vertices):
        raise InputError(f"k is {k}, but the graph has only {len(vertices)} vertices")
    if standard:
        return clique_standard(graph, k)
    if two_candidates:
        return clique_two_candidates(graph, k)
    ballots = Ballots(named, padding=(k - 1) * len(vertices))
    for t, neighbours in enumerate(adjacency(graph, vertices, vertices)):
        own = np.arange(len(vertices)) == t
        ballots.approve(t, 0, ~own)
        ballots.approve(t, 1, own | neighbours)
        ballots.approve(t, 2, False, padding=True)
    claim = Claim("clique", graph, k, WEAK)
    return claim.by_vertices(ballots.election(named, ["p1", "p2", "p3"], "p3", claim))
