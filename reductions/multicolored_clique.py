"""Multicoloured clique → w-JR, w-PJR and w-EJR, in k rounds. It shows W[1]-hardness in ℓ.

Claim: the outcome violates each of them exactly when a clique has one vertex of each of the k colours.

Each colour is a round, whose candidates are its vertices and a dummy that wins. Each vertex is a
voter, who approves herself and her neighbours. Vertex voters who always agree have distinct colours,
and k of them are a clique. Padding makes k the number that it takes to demand a round: with ν < k²
it is k² − ν voters who approve nothing; with ν > k², ⌈(ν − k²)/(k − 1)⌉ who approve every vertex, but
not the dummy. For k = 1 any vertex is a solution, and only the first is kept.
"""

import numpy as np

from reductions.reduction import (
    PADDING,
    WEAK,
    Ballots,
    Graph,
    Reduction,
    Vertex,
    adjacency,
    labels,
    provenance,
    simple,
    voters_for,
)
from satverify import InputError
from satverify.engines.question import ceil_div
from satverify.errors import plural, quote


def multicolored_clique(graph: Graph, k: int) -> Reduction:
    """Colours come from the node attribute `color`; without it, from k equal consecutive blocks."""
    graph = simple(graph, k)
    colour = colours(graph, k)
    vertices = list(graph)[:1] if k == 1 else list(graph)
    named = labels(vertices, (PADDING, "dummy"))
    rounds = {value: t for t, value in enumerate(dict.fromkeys(colour.values()))}
    surplus = len(vertices) - k * k
    ballots = Ballots(named, ceil_div(surplus, k - 1) if surplus > 0 else -surplus)
    for place, neighbours in enumerate(adjacency(graph, vertices, vertices)):
        supporters = neighbours | (np.arange(len(vertices)) == place)
        ballots.approve(rounds[colour[vertices[place]]], place, supporters, padding=surplus > 0)
    meta = provenance("multicolored-clique", graph, k, WEAK)
    election = ballots.election(labels(rounds), [*named, "dummy"], "dummy", meta)
    vertex_of = dict(zip(named, vertices, strict=True))

    def witness(chosen: frozenset[Vertex]) -> list[str]:
        return named if k == 1 else voters_for(vertex_of, chosen) + [PADDING] * (surplus > 0)

    return Reduction(election, WEAK, vertex_of, frozenset, witness)


def colours(graph: Graph, k: int) -> dict[Vertex, str]:
    """Each vertex's colour. There must be k of them, and no edge inside one."""
    given = dict(graph.nodes(data="color"))
    if all(value is None for value in given.values()):
        if len(graph) % k:
            raise InputError(f"{len(graph)} vertices without colours cannot be cut into {k} equal blocks")
        given = {vertex: place // (len(graph) // k) + 1 for place, vertex in enumerate(graph)}
    for vertex in (vertex for vertex, value in given.items() if value is None):
        raise InputError(f"vertex {quote(vertex)} has no color, although others have")
    colour = {vertex: str(value) for vertex, value in given.items()}
    if (found := len(set(colour.values()))) != k:
        raise InputError(f"k is {k}, but the graph has {plural(found, 'colour')}")
    for one, other in graph.edges:
        if colour[one] == colour[other]:
            raise InputError(
                f"the edge {quote(one)} – {quote(other)} lies inside the colour class {colour[one]}"
            )
    return colour
