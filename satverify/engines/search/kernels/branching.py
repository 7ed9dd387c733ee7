"""Branch and bound over voters and (round, candidate) pairs: the paper's two enumerations in one tree.

A node holds the voters and the pairs that a group may still use, and ranges for what it received and for
its agreement. Once narrowed, it is split on a pair (the group agrees on it, or not), on a voter (she is a
member, or not), on what was received or, under PJR, on a round (the group receives it, or not). Floats
only choose the split; every choice is sound.
"""

from satverify.engines.search.kernels.logging import is_full, log
from satverify.engines.search.kernels.narrowing import (
    AGAIN,
    OPEN,
    WITNESS,
    Counts,
    Node,
    narrow,
    parts,
    weigh,
)
from satverify.engines.search.kernels.primitives import (
    at,
    copy,
    has,
    helper,
    insert,
    lowest_bit,
    popcount,
    remove,
    watch,
)
from satverify.engines.search.shapes import (
    BUDGET,
    FOUND,
    LEAST_RECEIVED,
    MOST_CHILDREN,
    MOST_RECEIVED,
    MOST_WORK,
    NODES,
    PAUSED,
    ROOM,
    TOP,
    WORK,
    Ballots,
    Tallies,
    Thread,
    Words,
)
from satverify.support.proof_steps import LEVEL, PAIR, ROUND, VOTER

# These were tuned on legislatures, Polis conversations and generated party-line elections.
_FOR_VOTERS = 2.0
_OF_THE_EXCESS, _LEAST_EASING = 0.3, 0.1  # levels stay together unless cutting them apart gains this much
_AT_ONCE = 0.05


@helper
def _fork(b: Ballots, stack: Words, top: int) -> tuple[Node, Node]:
    """Two copies of the node at `top`. The first is visited later."""
    later, sooner = at(stack, top * b.node_words), at(stack, (top + 1) * b.node_words)
    copy(sooner, later, b.node_words)
    return parts(b, later), parts(b, sooner)


@helper
def _rarest_pair(t: Tallies, pairs: int) -> int:
    """Its place in the list."""
    fewest = t.pair_size[0]
    for i in range(pairs):
        fewest = min(fewest, t.pair_size[i])
    place = 0
    while t.pair_size[place] != fewest:
        place += 1
    return place


@helper
def _loner(t: Tallies, among: Words, words: int) -> tuple[int, int, int]:
    """The voter who is lost in most rows, their number, and the number of voters looked at."""
    loner, most, voters = 0, -1, 0
    for k in range(words):
        word = among[t.agreeing.occupied[k]]
        voters += popcount(word)
        while word:
            lane = lowest_bit(word)
            word &= word - 1
            if t.agreeing.missed[64 * k + lane] > most:
                loner, most = 64 * t.agreeing.occupied[k] + lane, t.agreeing.missed[64 * k + lane]
    return loner, most, voters


@helper
def _largest_camp(b: Ballots, t: Tallies, node: Node, counts: Counts) -> tuple[int, int]:
    """The round whose winner most voters approve, and their number."""
    first, end = t.avoiding.occupied[0], t.avoiding.occupied[counts.words - 1] + 1
    best, camp = 0, 0
    for row in range(counts.win_rows):
        weight = weigh(b, node.group, at(b.wins, t.avoiding.round[row] * b.words), first, end)
        if weight > camp:
            best, camp = t.avoiding.round[row], weight
    return best, camp


@helper
def _best_cut(b: Ballots, t: Tallies, least: int, most: int) -> tuple[int, float]:
    """Where to cut the range of levels, and the factor by which that eases the harder part."""
    middle, eased = least, 1.0
    for level in range(least, most):
        factor = max(t.caps[level] / t.caps[most], b.need[least] / b.need[level + 1])
        if factor < eased:
            middle, eased = level, factor
    return middle, eased


@helper
def _gain(lost: float) -> float:
    """Roughly −log(1 − lost)."""
    return lost * (6.0 - 3.0 * lost) / (6.0 - 6.0 * lost + lost * lost)


@helper
def _split(b: Ballots, t: Tallies, thread: Thread, top: int, counts: Counts) -> int:
    """Replace the node at `top` by the cases of a telling question, and return the new top.

    A question scores what "yes" takes off the product, times what "no" does.
    """
    stack = thread.stack
    node = parts(b, at(stack, top * b.node_words))
    least, most, size = node.ranges[LEAST_RECEIVED], node.ranges[MOST_RECEIVED], counts.size
    excess = _gain(1.0 - b.need[least] / counts.best)
    place = _rarest_pair(t, counts.pairs)
    by_pair = _gain((size - t.pair_size[place]) / size) / counts.rows
    voter, missed, voters = _loner(t, node.group, counts.words)
    by_voter = _FOR_VOTERS * _gain(missed / counts.rows) / voters
    if not b.collective:
        # The group holds an anchor, so "no" to all of them ends the node.
        anchor, missed, anchors = _loner(t, t.anchors, counts.words)
        by_anchor = _gain(missed / counts.rows) * excess / anchors
        if by_anchor > by_voter:
            voter, by_voter = anchor, by_anchor
    round, camp = _largest_camp(b, t, node, counts)
    by_round = _gain(camp / size) / max(counts.win_rows, 1)
    settled = not (by_pair or by_voter or by_round)
    middle, eased = _best_cut(b, t, least, most)
    if least < most and (settled or _gain(1.0 - eased) > _OF_THE_EXCESS * excess + _LEAST_EASING):
        log(thread, LEVEL, middle, 0, 0, 0)
        more, less = _fork(b, stack, top)
        less.ranges[MOST_RECEIVED], more.ranges[LEAST_RECEIVED] = middle, middle + 1
        return top + 2
    if by_round > max(by_pair, by_voter):
        log(thread, ROUND, round, 0, 0, 0)
        no, yes = _fork(b, stack, top)
        insert(yes.won, round)
        for w in range(b.words):
            no.group[w] &= ~b.wins[round * b.words + w]
        return top + 2
    if by_voter > by_pair:
        yes, no = _fork(b, stack, top)
        log(thread, VOTER, voter, 0, 0, 0)
        remove(no.group, voter)
        for i in range(counts.pairs):
            if not has(at(b.support, t.pairs[i] * b.words), voter):
                remove(yes.live, t.pairs[i])
        yes.ranges[LEAST_RECEIVED] = max(least, b.satisfaction[voter])
        for round in range(b.rounds if b.collective else 0):
            if has(at(b.wins, round * b.words), voter):
                insert(yes.won, round)
        return top + 2
    # One pair less changes little, so the case "no" is split again at once on the next one.
    for _ in range(min(1 + int(excess * counts.rows * _AT_ONCE), MOST_CHILDREN - 1)):
        if t.pair_size[place] == size:
            break
        yes, no = _fork(b, stack, top)
        log(thread, PAIR, t.pairs[place], 0, 0, 0)
        remove(no.live, t.pairs[place])
        for w in range(b.words):
            yes.group[w] &= b.support[t.pairs[place] * b.words + w]
        top += 1
        t.pair_size[place] = size
        place = _rarest_pair(t, counts.pairs)
    return top + 1


@helper
def search(b: Ballots, t: Tallies, thread: Thread) -> int:
    """Work off the stack. If a group is found, its node is left on top."""
    counters = thread.counters
    while 0 < counters[TOP] <= counters[ROOM] and counters[NODES] < counters[BUDGET]:
        counts = narrow(b, t, parts(b, at(thread.stack, (counters[TOP] - 1) * b.node_words)), thread)
        if counts.state != AGAIN:
            counters[NODES] += 1
            if counts.state == WITNESS:
                return FOUND
            counters[TOP] -= 1
        if counts.state == OPEN:
            counters[TOP] = _split(b, t, thread, counters[TOP], counts)
        if counters[WORK] >= counters[MOST_WORK] or is_full(thread) or watch(thread.stop):
            break
    return PAUSED
