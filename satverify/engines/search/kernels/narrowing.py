"""The rules of `presolve.bounds` and `presolve.shares` on one node of `branching`."""

from typing import NamedTuple

from satverify.engines.search.kernels.logging import log, stage
from satverify.engines.search.kernels.primitives import (
    at,
    halves,
    has,
    helper,
    lowest_bit,
    popcount,
    remove,
    zeros_above,
)
from satverify.engines.search.kernels.sharing import peel, share
from satverify.engines.search.shapes import (
    BUCKETS,
    HEADER,
    LEAST_AGREED,
    LEAST_RECEIVED,
    MOST_AGREED,
    MOST_RECEIVED,
    WORK,
    Ballots,
    Lanes,
    Tallies,
    Thread,
    Words,
)
from satverify.support.proof_steps import LEVELS, ROUNDS, SPARE

CLOSED, OPEN, AGAIN, WITNESS = range(4)


class Node(NamedTuple):
    """The parts of a node. The group lies among `group`, agrees only on `live` pairs, and received `won`."""

    ranges: Words
    group: Words
    live: Words
    won: Words
    agreeing_weights: Lanes
    avoiding_weights: Lanes


class Counts(NamedTuple):
    """What narrowing leaves for the choice of a split. `best` is the largest size · factor still possible."""

    state: int
    size: int
    words: int
    pairs: int
    rows: int
    win_rows: int
    best: int


@helper
def parts(b: Ballots, words: Words) -> Node:
    """A row of the stack as a node."""
    live = at(words, HEADER + b.words)
    won = at(live, (b.pairs + 63) >> 6)
    weights = halves(at(won, (b.rounds + 63) >> 6))
    return Node(words, at(words, HEADER), live, won, weights, at(weights, b.rounds))


@helper
def weigh(b: Ballots, one: Words, other: Words, first: int, end: int) -> int:
    """The number of voters in both sets, of which one lies in the words from `first` to `end`."""
    total = 0
    for digit in range(b.digits):
        plane, found = at(b.planes, digit * b.words), 0
        for w in range(first, min(end, b.plane_words[digit])):
            found += popcount(one[w] & other[w] & plane[w])
        total += found << digit
    return total


@helper
def _meet(one: Words, other: Words, first: int, end: int) -> bool:
    for w in range(first, end):  # noqa: SIM110
        if one[w] & other[w]:
            return True
    return False


@helper
def _list_words(b: Ballots, t: Tallies, node: Node) -> int:
    """No member is more satisfied than the group received. Lists the words that still hold a voter."""
    modest, words = at(b.up_to, (node.ranges[MOST_RECEIVED] + 1) * b.words), 0
    for w in range(b.words):
        node.group[w] &= modest[w]
        t.agreeing.occupied[words] = w
        words += node.group[w] != 0
    return words


@helper
def _best_served(b: Ballots, node: Node, first: int, end: int) -> int:
    """The highest satisfaction among the voters, or one less than the range."""
    received: int = node.ranges[MOST_RECEIVED]
    while received >= node.ranges[LEAST_RECEIVED]:
        below = at(b.up_to, received * b.words)
        for w in range(first, end):
            if node.group[w] & ~below[w]:
                return received
        received -= 1
    return received


@helper
def _scan_wins(b: Ballots, t: Tallies, node: Node, words: int) -> tuple[int, int]:
    """Give a row to each further round that the voters would receive. Returns the rows and the rounds won."""
    r, rows, won = t.avoiding, 0, 0
    for round in range(b.rounds):
        anybody = 0
        for k in range(words):
            word = node.group[r.occupied[k]] & b.wins[round * b.words + r.occupied[k]]
            r.lost[rows * words + k] = word
            anybody |= word
        r.round[rows], r.weight[rows] = round, node.avoiding_weights[round]
        known = has(node.won, round)
        won += known
        rows += anybody != 0 and not known
    return rows, won


@helper
def _scan_pairs(b: Ballots, t: Tallies, node: Node, words: int, size: int) -> tuple[int, int, int, float]:
    """Drop useless pairs. Give each round left a row: its best support, and whom it loses.

    Returns the numbers of pairs, of rows and of rows in which all agree, and the sum of the supports.
    """
    r, ranges = t.agreeing, node.ranges
    first, end = r.occupied[0], r.occupied[words - 1] + 1
    smallest = -(-b.need[ranges[LEAST_RECEIVED]] // b.factor[ranges[MOST_AGREED]])
    below = at(b.up_to, ranges[LEAST_RECEIVED] * b.words)
    for w in range(first, end):
        t.anchors[w] = node.group[w] & ~below[w]
    pairs = rows = agreed = 0
    supported = 0.0
    for w in range((b.pairs + 63) >> 6):
        word = node.live[w]
        while word:
            pair = 64 * w + lowest_bit(word)
            word &= word - 1
            support, round = at(b.support, pair * b.words), b.pair_round[pair]
            weight = weigh(b, node.group, support, first, end)
            same_round = rows > 0 and r.round[rows - 1] == round
            # The whole group supports a pair that it agrees on, its best-served member too.
            useless = weight < smallest or not (b.collective or _meet(t.anchors, support, first, end))
            # One pair that all support is enough for a round.
            if useless or (same_round and t.ceiling[rows - 1] == size):
                remove(node.live, pair)
                continue
            if same_round:
                for k in range(words):
                    r.lost[(rows - 1) * words + k] &= ~support[r.occupied[k]]
                t.ceiling[rows - 1] = max(t.ceiling[rows - 1], weight)
            else:
                for k in range(words):
                    r.lost[rows * words + k] = node.group[r.occupied[k]] & ~support[r.occupied[k]]
                r.round[rows], r.weight[rows], t.ceiling[rows] = round, node.agreeing_weights[round], weight
                rows += 1
            t.pairs[pairs], t.pair_size[pairs] = pair, weight
            pairs += 1
            agreed += weight == size
            supported += weight
    return pairs, rows, agreed, supported


@helper
def _rank_ceilings(t: Tallies, rows: int) -> None:
    """A group that agrees in j rounds is no larger than the j-th best support: `largest[j]`, rounded up."""
    highest = 0
    for row in range(rows):
        highest = max(highest, t.ceiling[row])
    shift = max(64 - zeros_above(highest) - 8, 0)
    for bucket in range(BUCKETS):
        t.bucket_count[bucket] = 0
    for row in range(rows):
        t.bucket_count[t.ceiling[row] >> shift] += 1
    j = 1
    for bucket in range(highest >> shift, -1, -1):
        for _ in range(t.bucket_count[bucket]):
            t.largest[j] = min(highest, (bucket + 1 << shift) - 1)
            j += 1


@helper
def _fit(b: Ballots, t: Tallies, ranges: Words, rows: int, cap: int) -> int:
    """Narrow both ranges to where a group can be large enough. Returns the best product, or 0 if none can."""
    need, best = b.need[ranges[LEAST_RECEIVED]], 0
    least, most = rows + 1, 0
    for agreed in range(
        max(ranges[LEAST_AGREED], b.fewest[ranges[LEAST_RECEIVED]]), min(rows, ranges[MOST_AGREED]) + 1
    ):
        product = min(cap, t.largest[agreed]) * b.factor[agreed]
        if product >= need:
            least, most, best = min(least, agreed), agreed, max(best, product)
    ranges[LEAST_AGREED], ranges[MOST_AGREED] = least, most
    while best and (b.need[ranges[MOST_RECEIVED]] > best or b.fewest[ranges[MOST_RECEIVED]] > most):
        ranges[MOST_RECEIVED] -= 1
    return best


@helper
def _cap_levels(
    b: Ballots, t: Tallies, node: Node, received: int, win_rows: int, first: int, end: int, size: int
) -> None:
    """Set `caps[u]` to the most voters in a group that received u, and drop low levels with too few."""
    ranges = node.ranges
    least = ranges[MOST_RECEIVED] + 1
    for level in range(ranges[MOST_RECEIVED], ranges[LEAST_RECEIVED] - 1, -1):
        if win_rows:
            t.caps[level] = size - t.avoiding.loss[received - level]
        else:
            t.caps[level] = weigh(b, node.group, at(b.up_to, (level + 1) * b.words), first, end)
        if t.caps[level] * b.factor[ranges[MOST_AGREED]] >= b.need[level]:
            least = level
    ranges[LEAST_RECEIVED] = least


@helper
def _narrow_levels(
    b: Ballots, t: Tallies, node: Node, words: int, size: int, thread: Thread
) -> tuple[int, int, int]:
    """Returns the state, what all the voters together received, and the rows of wins to be avoided."""
    ranges, first, end = node.ranges, t.agreeing.occupied[0], t.agreeing.occupied[words - 1] + 1
    least, most, win_rows, won = ranges[LEAST_RECEIVED], ranges[MOST_RECEIVED], 0, 0
    if b.collective:
        win_rows, won = _scan_wins(b, t, node, words)
    received = won + win_rows if b.collective else _best_served(b, node, first, end)
    if received <= most or won > most:
        win_rows = 0
    if win_rows:
        # A member's own wins must be affordable, and all further rounds must be avoided.
        if peel(t.avoiding, node.group, win_rows, words, most - won):
            log(thread, SPARE, 0, 0, 0, 0)
            return AGAIN, received, win_rows
        stage(thread, t.avoiding.weight, win_rows)
        share(b, t, t.avoiding, win_rows, words, node.avoiding_weights)
    ranges[LEAST_RECEIVED], ranges[MOST_RECEIVED] = max(least, won), min(most, received)
    _cap_levels(b, t, node, received, win_rows, first, end, size)
    if win_rows or ranges[LEAST_RECEIVED] != least or ranges[MOST_RECEIVED] != most:
        log(thread, LEVELS, ranges[LEAST_RECEIVED], ranges[MOST_RECEIVED], 0, win_rows)
    return OPEN if ranges[LEAST_RECEIVED] <= ranges[MOST_RECEIVED] else CLOSED, received, win_rows


@helper
def narrow(b: Ballots, t: Tallies, node: Node, thread: Thread) -> Counts:
    """One pass of the rules. The state is `AGAIN` if another is likely to drop more."""
    ranges, words = node.ranges, _list_words(b, t, node)
    if not words:
        log(thread, LEVELS, 1, 0, 0, 0)
        return Counts(CLOSED, 0, 0, 0, 0, 0, 0)
    size = weigh(b, node.group, node.group, t.agreeing.occupied[0], t.agreeing.occupied[words - 1] + 1)
    # These costs were fitted to the benchmark's hard cases, and are right within a third on those.
    thread.counters[WORK] += 2300 + 10 * (ranges[MOST_RECEIVED] - ranges[LEAST_RECEIVED] + 1) * (words + 4)
    state, received, win_rows = _narrow_levels(b, t, node, words, size, thread)
    thread.counters[WORK] += (3 * b.collective * b.rounds + 9 * win_rows) * (words + 2)
    if state != OPEN:
        return Counts(state, 0, 0, 0, 0, 0, 0)
    pairs, rows, agreed, supported = _scan_pairs(b, t, node, words, size)
    thread.counters[WORK] += 13 * rows * words + 2 * pairs
    if agreed >= b.fewest[received] and size * b.factor[agreed] >= b.need[received]:
        return Counts(WITNESS, 0, 0, 0, 0, 0, 0)
    _rank_ceilings(t, rows)
    most, most_agreed, shared = ranges[MOST_RECEIVED], ranges[MOST_AGREED], 0
    best = _fit(b, t, ranges, rows, t.caps[most])
    # A member approves something on offer in each round that the group agrees on.
    if best and peel(t.agreeing, node.group, rows, words, rows - ranges[LEAST_AGREED]):
        state = AGAIN
    elif best and 2 * supported > size * rows:  # where the rounds lose most voters, shares bound little
        shared = rows
        stage(thread, t.agreeing.weight, rows)
        share(b, t, t.agreeing, rows, words, node.agreeing_weights)
        for j in range(1, rows + 1):
            t.largest[j] = min(t.largest[j], size - t.agreeing.loss[j])
        best = _fit(b, t, ranges, rows, t.caps[most])
    log(thread, ROUNDS, ranges[LEAST_AGREED], ranges[MOST_AGREED], ranges[MOST_RECEIVED], shared)
    if ranges[MOST_RECEIVED] < most or 10 * ranges[MOST_AGREED] < 9 * most_agreed:
        state = AGAIN
    return Counts(state if best else CLOSED, size, words, pairs, rows, win_rows, best)
