"""The paper's enumeration over voters, for groups that must agree in every round on offer.

Such a group is a clique among compatible voters, so greedy colouring bounds it, as in Tomita's and
San Segundo's clique solvers. Being a clique is not enough, so a node also keeps the common ballot.

A node's words: members, voters who may join, the common ballot, rounds received, the members' number.
A ballot is laid out in layers: bit t of layer j stands for the j-th pair of round t.
"""

from typing import NamedTuple

from satverify.bits import Ints
from satverify.engines.kernels.primitives import (
    copy,
    helper,
    insert,
    kernel,
    lowest_bit,
    popcount,
    remove,
)


class Data(NamedTuple):
    """A box of one level and one agreement. Arrays have a row for each voter; `wins` is empty outside PJR."""

    adjacent: Ints
    ballots: Ints
    wins: Ints
    counts: Ints
    every_round: Ints
    smallest: int
    most_received: int


class Scratch(NamedTuple):
    """One thread's working memory."""

    node: Ints
    uncoloured: Ints
    free: Ints
    order: Ints
    bound: Ints


@helper
def _can_join(data: Data, ballot: Ints, received: Ints, voter: int) -> bool:
    """Whether the group would still agree everywhere, and not have received too much."""
    width = len(data.every_round)
    for w in range(width):
        agreed = 0
        for layer in range(len(ballot) // width):
            agreed |= ballot[layer * width + w] & data.ballots[voter, layer * width + w]
        if agreed != data.every_round[w]:
            return False
    total = 0
    for w in range(len(received)):
        total += popcount(received[w] | data.wins[voter, w])
    return total <= data.most_received


@helper
def _colour(data: Data, s: Scratch, joiners: Ints) -> int:
    """Order the voters class by class. `bound[i]` is the most that the first i of them can add."""
    copy(s.uncoloured, joiners)
    placed, before = 0, -1
    while placed > before:
        before, heaviest = placed, 0
        copy(s.free, s.uncoloured)
        for w in range(len(joiners)):
            while s.free[w]:
                voter = 64 * w + lowest_bit(s.free[w])
                remove(s.uncoloured, voter)
                remove(s.free, voter)
                for later in range(w, len(joiners)):
                    s.free[later] &= ~data.adjacent[voter, later]
                # A group holds one voter of a class at most.
                heaviest = max(heaviest, data.counts[voter])
                s.order[placed] = voter
                placed += 1
                s.bound[placed] = s.bound[before] + heaviest
    return placed


@kernel
def search(data: Data, s: Scratch, stack: Ints, top: int, budget: int) -> tuple[int, int, bool]:
    """Returns the new top, the nodes visited, and whether `stack[top]` begins with a group found."""
    width = data.adjacent.shape[1]
    received_start = 2 * width + data.ballots.shape[1]
    joiners, ballot = s.node[width : 2 * width], s.node[2 * width : received_start]
    received = s.node[received_start:-1]
    nodes = 0
    while 0 < top <= len(stack) - len(data.counts) and nodes < budget:
        nodes += 1
        top -= 1
        copy(s.node, stack[top])
        missing = data.smallest - s.node[-1]
        if missing <= 0:
            return top, nodes, True
        placed = _colour(data, s, joiners)
        if s.bound[placed] < missing:
            continue
        dropped = False
        for i in range(placed):
            if not _can_join(data, ballot, received, s.order[i]):
                remove(joiners, s.order[i])
                dropped = True
        if dropped:
            placed = _colour(data, s, joiners)

        # Child i holds the groups whose last new member, in this order, is voter i.
        for w in range(width):
            s.free[w] = 0
        for i in range(placed):
            voter = s.order[i]
            if s.bound[i + 1] >= missing:
                child = stack[top]
                top += 1
                for w in range(width):
                    child[w], child[width + w] = s.node[w], s.free[w] & data.adjacent[voter, w]
                insert(child, voter)
                for w in range(len(ballot)):
                    child[2 * width + w] = ballot[w] & data.ballots[voter, w]
                for w in range(len(received)):
                    child[received_start + w] = received[w] | data.wins[voter, w]
                child[-1] = s.node[-1] + data.counts[voter]
            insert(s.free, voter)
    return top, nodes, False
