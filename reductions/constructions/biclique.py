"""Maximum edge biclique → JR, PJR and EJR, with two candidates.

Claim: the outcome violates each of them exactly when the graph has a biclique of k edges or more.

Left vertices are voters and right vertices rounds; a voter approves p in her neighbours' rounds.
Padding voters approve q, which always wins, and bring n to k. A group of vertex voters is then a
witness when size · agreement ≥ k: a biclique. This needs k ≥ |L|. Taking a copies of each voter
and c of each round multiplies every biclique, and so k, by a·c. The paper blows both up by
|L| + |R| + 1; the least that is sound is a = 1 and c = ⌈|L|/k⌉.

Without empty ballots, a voter approves a candidate of her own in the other rounds. She then always
agrees with herself, which must not be enough: a·k > |R|, with a candidate for each copy.
"""

from __future__ import annotations

import math
from fractions import Fraction

import networkx as nx
import numpy as np

from reductions.constructions.reduction import (
    Ballots,
    Claim,
    Reduction,
    adjacency,
    check_size,
    labels,
    simple,
)
from reductions.graphs import Graph, Vertex
from satverify import Axiom, InputError
from satverify.support import limits
from satverify.support.errors import quote

AXIOMS = (Axiom.JR, Axiom.PJR, Axiom.EJR)
_SMALL_CELLS = 50_000
_MOST_PRIVATE_APPROVALS = 4_000_000


def biclique(graph: Graph, k: int, *, nonempty: bool = False, blow_up: bool = False) -> Reduction:
    """Build an election that violates JR, PJR and EJR exactly if the graph has a biclique with k edges.

    The construction may copy vertices. If that would make the election large, the graph is first cut down to
    a part with the same answer.

    Args:
        graph: A bipartite NetworkX graph.
        k: The least number of edges of the biclique.
        nonempty: Leave no ballot empty, at the price of a candidate for each voter.
        blow_up: Copy every vertex as often as the paper does.

    Returns:
        A `Reduction`.

    Examples:
        >>> reduction = reductions.biclique(networkx.ladder_graph(3), 4)
        >>> print(satverify.verify(reduction.election, None, "jr").verdict)
        violated
    """
    graph, k = simple(graph, k)
    all_left, all_right = left, right = sides(graph)
    voter_copies, round_copies = _copies(len(left), len(right), k, nonempty, blow_up)
    copies, star = voter_copies * round_copies, False
    if not blow_up and copies > 1 and copies * len(left) * len(right) > _SMALL_CELLS:
        kept, star = _kernel(graph, k)
        left, right = ([vertex for vertex in side if vertex in kept] or side[:1] for side in (left, right))
        voter_copies, round_copies = _copies(len(left), len(right), k, nonempty, blow_up)

    entries = voter_copies if nonempty else 1
    check_size(entries * len(left), round_copies * max(len(right), 1))
    if nonempty:
        pairs = entries * len(left) * round_copies * len(right)
        limits.at_most(pairs, _MOST_PRIVATE_APPROVALS, "the number of ballots with a candidate of their own")
    voters, rounds = _copied(left, entries), _copied(right, round_copies) or ["none"]
    padding = voter_copies * (round_copies * k - len(left))
    ballots = Ballots(voters, padding, count=voter_copies // entries)
    joined = adjacency(graph, right, left) if right else np.zeros((1, len(left)), np.bool_)
    for t in range(len(rounds)):
        neighbours = np.repeat(joined[t // round_copies], entries)
        ballots.approve(t, 0, neighbours)
        ballots.approve(t, 1, False, padding=True)
        if nonempty:
            for entry in np.flatnonzero(~neighbours).tolist():
                ballots.approve(t, 2 + entry, np.arange(len(voters)) == entry)
    candidates = ["p", "q"]
    if nonempty:
        candidates += [f"p {voter}" for voter in voters]
    details = {"nonempty": nonempty, "voter_copies": voter_copies, "round_copies": round_copies}
    details["vertices_used"] = len(left) + len(right)
    vertex_of = {voter: left[entry // entries] for entry, voter in enumerate(voters)}

    def with_common_neighbours(chosen: frozenset[Vertex]) -> frozenset[Vertex]:
        return chosen | {vertex for vertex in all_right if all(other in graph[vertex] for other in chosen)}

    def witness(chosen: frozenset[Vertex]) -> list[str]:
        if strangers := chosen - {*all_left, *all_right}:
            raise InputError(f"unknown vertex {quote(min(strangers, key=str))}")
        return [voter for voter, vertex in vertex_of.items() if star or vertex in chosen]

    election = ballots.election(rounds, candidates, "q", Claim("biclique", graph, k, AXIOMS), **details)
    return Reduction(election, AXIOMS, vertex_of, with_common_neighbours, witness)


def sides(graph: Graph) -> tuple[list[Vertex], list[Vertex]]:
    """Left and right: the node attribute `bipartite` is 0 or 1. Without it, the graph is 2-coloured."""
    side = dict(graph.nodes(data="bipartite"))
    labelled = any(value is not None for value in side.values())
    for root in graph:
        if not labelled and side[root] is None:
            side |= {vertex: depth % 2 for vertex, depth in nx.shortest_path_length(graph, root).items()}
    for vertex, value in side.items():
        if value not in (0, 1, "0", "1"):
            raise InputError(
                f"vertex {quote(vertex)} has the side {quote(value)}; 'bipartite' must be 0 or 1"
            )
    for one, other in graph.edges:
        if int(side[one]) == int(side[other]):
            cause = "joins two vertices of one side" if labelled else "closes an odd cycle"
            raise InputError(f"the graph is not bipartite: the edge {quote(one)} – {quote(other)} {cause}")
    left, right = ([vertex for vertex in graph if int(side[vertex]) == value] for value in (0, 1))
    return (left, right) if left else (right, left)


def _copies(left: int, right: int, k: int, nonempty: bool, blow_up: bool) -> tuple[int, int]:
    if blow_up:
        return left + right + 1, left + right + 1
    return max(right, 1) // k + 1 if nonempty else 1, math.ceil(Fraction(left, k))


def _copied(vertices: list[Vertex], copies: int) -> list[str]:
    return labels(
        vertex if copies == 1 else f"{vertex}#{copy + 1}" for vertex in vertices for copy in range(copies)
    )


def _kernel(graph: Graph, k: int) -> tuple[set[Vertex], bool]:
    """Vertices that hold a biclique of k edges if the graph does, and whether they are just a star."""
    centre, degree = max(graph.degree, key=lambda item: item[1])
    if degree >= k:
        return {centre, *list(graph[centre])[:k]}, True
    # No star will do, so the degrees at a solution's edge are 2 or more, and their product k or more.
    core = nx.Graph(graph.edges)
    while idle := [
        (one, other)
        for one, other in core.edges
        if min(len(core[one]), len(core[other])) < 2 or len(core[one]) * len(core[other]) < k
    ]:
        core.remove_edges_from(idle)
    return {vertex for vertex in core if core[vertex]}, False
