"""Branch and bound over voters and (round, candidate) pairs: the paper's two enumerations in one tree.

A node holds the voters and the pairs that a group may still use. It is split on a pair (the group
agrees on it, or not), on a voter (she is a member, or not) or, under PJR, on a round (the group
receives it, or not). Before that, the rules of `bounds` and `shares` narrow it.

A node's words: voters, pairs, rounds known to be received, least agreement, most agreement.
"""

from typing import NamedTuple

from satverify.bits import Ints
from satverify.engines.kernels.primitives import (
    copy,
    has,
    helper,
    insert,
    kernel,
    list_bits,
    lowest_bit,
    popcount,
    remove,
    sort,
)
from satverify.engines.shares import HEAVIEST, START

CLOSED, OPEN, FOUND = 0, 1, 2
MOST_CHILDREN = 16


class Data(NamedTuple):
    """A box of one level. `wins` has no rows outside PJR. `planes` are the binary digits of `counts`.

    A group of this level holds one of the `anchors`.
    """

    support: Ints
    pair_round: Ints
    wins: Ints
    anchors: Ints
    counts: Ints
    planes: Ints
    plane_words: Ints
    need: int
    most_received: int
    parts: int


class Scratch(NamedTuple):
    """One thread's working memory. The share weights carry over from node to node."""

    voters: Ints
    missed: Ints
    portion: Ints
    pairs: Ints
    pair_size: Ints
    lost: Ints
    row_round: Ints
    ceiling: Ints
    load: Ints
    edges: Ints
    edge_end: Ints
    round_weight: Ints
    win_weight: Ints


@helper
def _weigh(data: Data, one: Ints, other: Ints) -> int:
    """The number of voters in both sets."""
    total = 0
    for digit in range(len(data.planes)):
        found = 0
        for i in range(data.plane_words[digit]):
            found += popcount(one[i] & other[i] & data.planes[digit, i])
        total += found << digit
    return total


@helper
def _scan_pairs(data: Data, s: Scratch, group: Ints, live: Ints, size: int, smallest: int) -> tuple[int, int]:
    """Drop useless pairs. Give each round left a row: its best support, and whom it loses.

    Returns the number of rows, and of those in which all voters agree.
    """
    pairs = list_bits(live, s.pairs)
    rows = agreed = 0
    for i in range(pairs):
        pair = s.pairs[i]
        anchored = 0
        for w in range(len(group)):
            anchored |= group[w] & data.support[pair, w] & data.anchors[w]
        weight = s.pair_size[pair] = _weigh(data, group, data.support[pair]) if anchored else 0
        same_round = rows > 0 and s.row_round[rows - 1] == data.pair_round[pair]
        # The whole group supports a pair that it agrees on, and one such pair a round is enough.
        if weight < smallest or (same_round and s.ceiling[rows - 1] == size):
            remove(live, pair)
            continue
        if not same_round:
            s.row_round[rows], s.ceiling[rows] = data.pair_round[pair], 0
            copy(s.lost[rows], group)
            rows += 1
        s.ceiling[rows - 1] = max(s.ceiling[rows - 1], weight)
        agreed += weight == size
        for w in range(len(group)):
            s.lost[rows - 1, w] &= ~data.support[pair, w]
    return rows, agreed


@helper
def _scan_wins(data: Data, s: Scratch, group: Ints, received: Ints) -> tuple[int, int]:
    """Give a row to each further round that the voters would receive.

    Returns the number of rows, and how many of them the group can afford.
    """
    rows, spare = 0, data.most_received
    for t in range(len(data.wins)):
        if has(received, t):
            spare -= 1
            continue
        anybody = 0
        for w in range(len(group)):
            s.lost[rows, w] = group[w] & data.wins[t, w]
            anybody |= s.lost[rows, w]
        if anybody:
            s.row_round[rows] = t
            rows += 1
    return rows, spare


@helper
def _mostly_lost(s: Scratch, voters: int, rows: int) -> bool:
    """Whether the rows lose most voters. Shares then bound little, and cost much."""
    total = 0
    for row in range(rows):
        for w in range(s.lost.shape[1]):
            total += popcount(s.lost[row, w])
    return 2 * total > voters * rows


@helper
def _peel(s: Scratch, group: Ints, voters: int, rows: int, allowed: int, sparse: bool) -> bool:
    """Drop the voters lost in more than `allowed` rows. Unless `sparse`, list whom each row loses."""
    for i in range(voters):
        s.missed[s.voters[i]] = rows if sparse else 0
    edges = 0
    for row in range(rows):
        for w in range(len(group)):
            word = group[w] & ~s.lost[row, w] if sparse else s.lost[row, w]
            while word:
                bit = lowest_bit(word)
                word ^= 1 << bit
                s.edges[edges] = 64 * w + bit
                s.missed[64 * w + bit] += -1 if sparse else 1
                edges += 1
        s.edge_end[row + 1] = edges
    dropped = False
    for i in range(voters):
        if s.missed[s.voters[i]] > allowed:
            remove(group, s.voters[i])
            dropped = True
    return dropped


@helper
def _share(data: Data, s: Scratch, voters: int, rows: int, weights: Ints) -> None:
    """One pass of the share bound over the listed losses: sorted loads, and better weights."""
    for i in range(voters):
        s.portion[s.voters[i]] = 0
    for row in range(rows):
        weight = weights[s.row_round[row]]
        for edge in range(s.edge_end[row], s.edge_end[row + 1]):
            s.portion[s.edges[edge]] += weight
    for i in range(voters):
        voter = s.voters[i]
        s.portion[voter] = data.parts // max(s.portion[voter], 1) * data.counts[voter]
    total = loaded = 0
    for row in range(rows):
        load = 0
        for edge in range(s.edge_end[row], s.edge_end[row + 1]):
            load += s.portion[s.edges[edge]]
        s.load[row] = load * weights[s.row_round[row]]
        total += s.load[row]
        loaded += load > 0
    step = total // max(loaded, 1) // START + 1
    for row in range(rows):
        if s.load[row]:
            t = s.row_round[row]
            weights[t] = min(max(weights[t] * START // max(s.load[row] // step, START // 4), 1), HEAVIEST)
    sort(s.load, rows)


@helper
def _fit(data: Data, s: Scratch, node: Ints, rows: int, size: int, cap: int, shared: bool) -> bool:
    """Narrow the node's range to the agreements at which a group can be large enough."""
    least, most, loss = rows + 1, 0, 0
    for agreed in range(1, min(rows, node[-1]) + 1):
        if shared:
            loss += s.load[agreed - 1]
        # No larger than the support of its weakest round, nor than what its rounds leave between them.
        largest = min(cap, s.ceiling[rows - agreed], size - (loss + data.parts - 1) // data.parts)
        if agreed >= node[-2] and largest * agreed >= data.need:
            least, most = min(least, agreed), agreed
    node[-2], node[-1] = least, most
    return least <= most


@helper
def _narrow(data: Data, s: Scratch, node: Ints, group: Ints, live: Ints, received: Ints) -> int:
    while True:
        size = cap = _weigh(data, group, group)
        voters = list_bits(group, s.voters)
        rows, spare = _scan_wins(data, s, group, received)
        if spare < 0:
            return CLOSED
        deprived = rows <= spare
        if not deprived:
            # A member's own wins must be affordable, and all rounds but `spare` must be avoided.
            if _peel(s, group, voters, rows, spare, False):
                continue
            _share(data, s, voters, rows, s.win_weight)
            loss = 0
            for row in range(rows - spare):
                loss += s.load[row]
            cap -= (loss + data.parts - 1) // data.parts

        rows, agreed = _scan_pairs(data, s, group, live, size, (data.need + node[-1] - 1) // node[-1])
        if deprived and agreed >= node[-2] and size * agreed >= data.need:
            return FOUND
        sort(s.ceiling, rows)
        if not _fit(data, s, node, rows, size, cap, False):
            return CLOSED
        # A member approves something on offer in each round that the group agrees on.
        sparse = _mostly_lost(s, voters, rows)
        if _peel(s, group, voters, rows, rows - node[-2], sparse):
            continue
        if sparse:
            return OPEN
        _share(data, s, voters, rows, s.round_weight)
        return OPEN if _fit(data, s, node, rows, size, cap, True) else CLOSED


@helper
def _split(data: Data, s: Scratch, stack: Ints, top: int, pair_start: int, received_start: int) -> int:
    """Replace `stack[top]` by the cases "yes" and "no" of a telling question. Returns the new top."""
    yes, no = stack[top], stack[top + 1]
    copy(no, yes)
    group, live = yes[:pair_start], yes[pair_start:received_start]
    size, voters = _weigh(data, group, group), list_bits(group, s.voters)
    pairs = list_bits(live, s.pairs)
    rarest, contested = s.pairs[0], 0
    for i in range(pairs):
        contested += s.pair_size[s.pairs[i]] < size
        if s.pair_size[s.pairs[i]] < s.pair_size[rarest]:
            rarest = s.pairs[i]
    loner = s.voters[0]
    for i in range(voters):
        if s.missed[s.voters[i]] > s.missed[loner]:
            loner = s.voters[i]

    rows, spare = _scan_wins(data, s, group, yes[received_start:-2])
    if rows > spare:
        best, camp = 0, 0
        for row in range(rows):
            weight = _weigh(data, group, s.lost[row])
            if weight > camp:
                best, camp = s.row_round[row], weight
        if camp >= size - s.pair_size[rarest]:
            insert(no[received_start:-2], best)
            for w in range(pair_start):
                yes[w] &= ~data.wins[best, w]
            return top + 2
    if s.missed[loner] and voters < contested:
        remove(no, loner)
        for i in range(pairs):
            if not has(data.support[s.pairs[i]], loner):
                remove(live, s.pairs[i])
        for t in range(len(data.wins)):
            if has(data.wins[t], loner):
                insert(yes[received_start:-2], t)
        return top + 2
    # Losing a rare pair changes little, so the case "no" is split again at once on the next one.
    for _ in range(MOST_CHILDREN - 1):
        copy(stack[top + 1], stack[top])
        remove(stack[top + 1, pair_start:received_start], rarest)
        for w in range(pair_start):
            stack[top, w] &= data.support[rarest, w]
        top += 1
        s.pair_size[rarest] = size
        for i in range(pairs):
            if s.pair_size[s.pairs[i]] < s.pair_size[rarest]:
                rarest = s.pairs[i]
        if s.pair_size[rarest] >= size // 3:
            break
    return top + 1


@kernel
def search(data: Data, s: Scratch, stack: Ints, top: int, budget: int) -> tuple[int, int, bool]:
    """Returns the new top, the nodes visited, and whether `stack[top]` begins with a group found."""
    pair_start = data.support.shape[1]
    received_start = pair_start + (len(data.support) + 63) // 64
    nodes = 0
    while 0 < top <= len(stack) - MOST_CHILDREN and nodes < budget:
        nodes += 1
        top -= 1
        node = stack[top]
        state = _narrow(
            data, s, node, node[:pair_start], node[pair_start:received_start], node[received_start:-2]
        )
        if state == FOUND:
            return top, nodes, True
        if state == OPEN:
            top = _split(data, s, stack, top, pair_start, received_start)
    return top, nodes, False
