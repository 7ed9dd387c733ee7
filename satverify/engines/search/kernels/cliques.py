"""The paper's enumeration over voters, for groups that must agree in every round on offer.

Such a group is a clique among compatible voters, so greedy colouring bounds it, as in Tomita's and
San Segundo's clique solvers. Being a clique is not enough, so a node also keeps the common ballot.
"""

from typing import NamedTuple

from satverify.engines.search.kernels.logging import is_full, log, stage
from satverify.engines.search.kernels.primitives import at, copy, helper, insert, lowest_bit, popcount, remove
from satverify.engines.search.shapes import (
    BUDGET,
    FOUND,
    MEMBERS,
    MOST_WORK,
    NODES,
    PAUSED,
    ROOM,
    SIZE,
    TOP,
    WORK,
    Colours,
    Graph,
    Thread,
    Words,
)
from satverify.support.proof_steps import COLOUR, NEW_CLASS


class _Node(NamedTuple):
    header: Words
    members: Words
    joiners: Words
    ballot: Words
    won: Words


@helper
def _parts(g: Graph, words: Words) -> _Node:
    ballot = at(words, MEMBERS + 2 * g.words)
    return _Node(
        words, at(words, MEMBERS), at(words, MEMBERS + g.words), ballot, at(ballot, g.layers * g.round_words)
    )


@helper
def _can_join(g: Graph, node: _Node, voter: int) -> bool:
    """Whether the group would still agree everywhere, and not have received too much."""
    ballot = at(g.ballots, voter * g.layers * g.round_words)
    for w in range(g.round_words):
        agreed = 0
        for layer in range(g.layers):
            agreed |= node.ballot[layer * g.round_words + w] & ballot[layer * g.round_words + w]
        if agreed != g.every_round[w]:
            return False
    total = 0
    for w in range(g.win_words):
        total += popcount(node.won[w] | g.wins[voter * g.win_words + w])
    return total <= g.most_received


@helper
def _colour(g: Graph, c: Colours, joiners: Words) -> int:
    """Order the voters class by class. `bound[i]` is the most that the first i of them can add."""
    copy(c.uncoloured, joiners, g.words)
    placed, before = 0, -1
    while placed > before:
        before, heaviest = placed, 0
        for w in range(g.words):
            c.free[w] = c.uncoloured[w]
        for w in range(g.words):
            word = c.free[w]
            while word:
                voter = 64 * w + lowest_bit(word)
                remove(c.uncoloured, voter)
                adjacent = at(g.adjacent, voter * g.words)
                word &= word - 1 & ~adjacent[w]
                for later in range(w + 1, g.words):
                    c.free[later] &= ~adjacent[later]
                # A group holds one voter of a class at most.
                heaviest = max(heaviest, g.counts[voter])
                c.order[placed] = voter
                c.listed[placed] = voter + NEW_CLASS if placed == before else voter
                placed += 1
                c.bound[placed] = c.bound[before] + heaviest
    return placed


@helper
def _split(g: Graph, c: Colours, node: _Node, placed: int, stack: Words, top: int) -> int:
    """Child i holds the groups whose last new member, in the order of the colouring, is voter i."""
    missing = g.smallest - node.header[SIZE]
    for w in range(g.words):
        c.free[w] = 0
    for i in range(placed):
        voter = c.order[i]
        if c.bound[i + 1] >= missing:
            child = _parts(g, at(stack, top * g.node_words))
            top += 1
            child.header[SIZE] = node.header[SIZE] + g.counts[voter]
            for w in range(g.words):
                child.members[w] = node.members[w]
                child.joiners[w] = c.free[w] & g.adjacent[voter * g.words + w]
            insert(child.members, voter)
            for w in range(g.layers * g.round_words):
                child.ballot[w] = node.ballot[w] & g.ballots[voter * g.layers * g.round_words + w]
            for w in range(g.win_words):
                child.won[w] = node.won[w] | g.wins[voter * g.win_words + w]
        insert(c.free, voter)
    return top


@helper
def search(g: Graph, c: Colours, thread: Thread) -> int:
    """Work off the stack. If a group is found, its node is left on top."""
    counters, node = thread.counters, _parts(g, c.node)
    while 0 < counters[TOP] <= counters[ROOM] and counters[NODES] < counters[BUDGET]:
        counters[NODES] += 1
        copy(c.node, at(thread.stack, (counters[TOP] - 1) * g.node_words), g.node_words)
        if node.header[SIZE] >= g.smallest:
            return FOUND
        counters[TOP] -= 1
        placed = _colour(g, c, node.joiners)
        counters[WORK] += 230 + placed * (7 + 2 * g.words)
        if node.header[SIZE] + c.bound[placed] >= g.smallest:
            counters[WORK] += 3 * placed * (g.layers * g.round_words + g.win_words)
            dropped = False
            for i in range(placed):
                if not _can_join(g, node, c.order[i]):
                    remove(node.joiners, c.order[i])
                    dropped = True
            if dropped:
                placed = _colour(g, c, node.joiners)
            counters[TOP] = _split(g, c, node, placed, thread.stack, counters[TOP])
        stage(thread, c.listed, placed)
        log(thread, COLOUR, 0, 0, 0, placed)
        if counters[WORK] >= counters[MOST_WORK] or is_full(thread):
            break
    return PAUSED
