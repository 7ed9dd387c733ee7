"""What every construction returns, and the steps that they share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from reductions.graphs import Graph, Vertex
from satverify import Axiom, Election, Group, InputError
from satverify.election.columns import Supporters
from satverify.support import limits, names
from satverify.support.bits import Bools
from satverify.support.errors import unknown
from satverify.support.integers import whole

WEAK = (Axiom.W_JR, Axiom.W_PJR, Axiom.W_EJR)
PADDING, BLOC = "padding", "bloc"


@dataclass(frozen=True)
class Reduction:
    """An election whose outcome is unfair exactly when a graph has a solution of size k.

    Attributes:
        election: The election, with its outcome.
        axioms: The axioms of which that is true.
    """

    election: Election
    axioms: tuple[Axiom, ...]
    _vertex_of: Mapping[str, Vertex]
    _complete: Callable[[frozenset[Vertex]], frozenset[Vertex]]
    _to_witness: Callable[[frozenset[Vertex]], Iterable[str]]

    @property
    def outcome(self) -> tuple[str | None, ...]:
        """The outcome to verify. The election holds it too."""
        return self.election.outcome or ()

    def solution(self, witness: Group | Iterable[str]) -> frozenset[Vertex]:
        """The graph's vertices behind a witness: a clique, an independent set or both sides of a biclique."""
        voters = list(witness.voters if isinstance(witness, Group) else witness)
        self.election.entries(voters)
        return self._complete(
            frozenset(self._vertex_of[voter] for voter in voters if voter in self._vertex_of)
        )

    def witness(self, solution: Iterable[Vertex]) -> tuple[str, ...]:
        """The voters who form a witness, given the vertices of a solution."""
        return tuple(self._to_witness(frozenset(solution)))


class Claim(NamedTuple):
    """A construction of this name: the axioms fail exactly if the graph has a solution of size k."""

    name: str
    graph: Graph
    k: int
    axioms: tuple[Axiom, ...]

    def by_vertices(self, election: Election, *helpers: str) -> Reduction:
        """The first voters are the graph's vertices. A witness is those of a solution, and the helpers."""
        vertex_of = dict(zip(election.voters, self.graph, strict=False))

        def witness(chosen: frozenset[Vertex]) -> list[str]:
            if strangers := chosen - set(self.graph):
                raise unknown("vertex", min(map(str, strangers)), vertex_of)
            return [*(voter for voter, vertex in vertex_of.items() if vertex in chosen), *helpers]

        return Reduction(election, self.axioms, vertex_of, frozenset, witness)


def simple(graph: Graph, k: int) -> tuple[Graph, int]:
    """The graph without directions and parallel edges, and k once it is known to be a positive integer."""
    k = whole(k, "k", 1)
    if not len(graph):
        raise InputError("the graph has no vertices")
    return nx.Graph(graph) if graph.is_directed() or graph.is_multigraph() else graph, k


def labels(vertices: Iterable[object], taken: Iterable[str] = (PADDING,)) -> list[str]:
    """A distinct name for each vertex: its own, with primes added where two would clash."""
    used, found = {"", *taken}, []
    for vertex in vertices:
        label = names.name(str(vertex))
        while label in used:
            label += "′"
        used.add(label)
        found.append(label)
    return found


def adjacency(graph: Graph, rows: Sequence[Vertex], columns: Sequence[Vertex]) -> Bools:
    """Whether each row's vertex is joined to each column's. Loops do not count."""
    check_size(len(rows), len(columns))
    place = {vertex: column for column, vertex in enumerate(columns)}
    joined = np.zeros((len(rows), len(columns)), np.bool_)
    for row, vertex in enumerate(rows):
        joined[row, [place[other] for other in graph[vertex] if other in place and other != vertex]] = True
    return joined


def check_size(voters: int, rounds: int) -> None:
    """Refuse an election that is too large to build."""
    limits.at_most(voters * rounds, limits.GENERATED_CELLS, "the election's voter entries × rounds")


class Ballots:
    """The voters of a construction, then one entry for the bloc and one for the padding, if there are any."""

    def __init__(self, voters: Sequence[str], padding: int, count: int = 1, *, bloc: int = 0) -> None:
        self._extra = {name: size for name, size in ((BLOC, bloc), (PADDING, padding)) if size}
        self._voters = [*voters, *self._extra]
        self._counts = [count] * len(voters) + list(self._extra.values())
        self._supporters = Supporters(len(self._voters))

    def approve(
        self, round: int, candidate: int, voters: Bools | bool, *, padding: bool = False, bloc: bool = False
    ) -> None:
        """Say who approves a candidate in a round."""
        flags = np.zeros(len(self._voters), np.bool_)
        own = len(flags) - len(self._extra)
        flags[:own] = voters
        flags[own:] = [bloc if name == BLOC else padding for name in self._extra]
        self._supporters.add(round, candidate, flags)

    def election(
        self, rounds: Sequence[str], candidates: Sequence[str], winner: str, claim: Claim, **details: Any
    ) -> Election:
        """The election in which one candidate wins every round. Its `meta` says how it was made."""
        graph = {"vertices": len(claim.graph), "edges": claim.graph.number_of_edges()}
        if "source" in claim.graph.graph:
            graph["source"] = str(claim.graph.graph["source"])
        axioms = [axiom.value for axiom in claim.axioms]
        return Election(
            self._supporters.columns(),
            voters=self._voters,
            counts=self._counts,
            rounds=rounds,
            candidates=candidates,
            outcome=[winner] * len(rounds),
            meta={"reduction": claim.name, "k": claim.k, "axioms": axioms, "graph": graph, **details},
        )
