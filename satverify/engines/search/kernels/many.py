"""Many whole elections in one call. Each is laid out here, and then handed to `branching`.

For a small election `layout.plan_branching` takes far longer in NumPy than the search does. EJR+ needs no
search, and follows `engines.cohesion`.
"""

from typing import Any

from satverify.axioms import demands
from satverify.axioms.demands import STANDARD, Family, Goal
from satverify.engines.search.kernels.narrowing import parts, weigh
from satverify.engines.search.kernels.primitives import (
    at,
    call,
    copy,
    helper,
    insert,
    lowest_bit,
    reader,
    watch,
    zeros_above,
)
from satverify.engines.search.shapes import (
    ANY_GROUP,
    BEST_CLAIM,
    BUDGET,
    COHESIVE,
    COMPLETE,
    FIRST_WEIGHT,
    FOUND,
    HAS_GROUP,
    HEADER,
    HEAVIEST,
    LEAST_AGREED,
    MOST_AGREED,
    MOST_CHILDREN,
    MOST_RECEIVED,
    NEVER,
    NODES,
    ROOM,
    TOP,
    Ballots,
    Desk,
    Item,
    Items,
    Thread,
    Words,
)

# `Items` has the fields of a `Family`, and stands in for it.
_worth, _factor, _product, _fewest = map(
    helper, list[Any]([Family.worth, Family.factor, Family.product, Family.fewest])
)
_need, _demand = helper(Goal.need), helper(demands.demand)
_short_by, _claiming_more = helper(demands.short_by), helper(demands.claiming_more)
_ballots_in, _item_in = reader(Ballots), reader(Item)
_ITEM_WORDS, _STATE, _ITEM_NODES = len(Item._fields), Item._fields.index("state"), Item._fields.index("nodes")
_WORDS, _PAIRS, _ROUNDS, _COLLECTIVE, _DIGITS, _FINER, _COARSER, _HEAVIEST, _NODE_WORDS = map(
    Ballots._fields.index,
    ("words", "pairs", "rounds", "collective", "digits", "finer", "coarser", "heaviest", "node_words"),
)


@helper
def _fill(row: Words, words: int, value: int) -> None:
    for w in range(words):
        row[w] = value


@helper
def _sized(table: Words, e: Item, collective: int) -> Ballots:
    """The table with this election's numbers in it."""
    words, most, lane = (e.entries + 63) >> 6, 0, 0
    for w in range(words):
        largest = 0
        for voter in range(64 * w, min(64 * w + 64, e.entries)):
            largest = max(largest, e.counts[voter])
        most, lane = max(most, largest), lane + largest
    scale = zeros_above(lane) - 34
    table[_WORDS], table[_PAIRS], table[_ROUNDS], table[_COLLECTIVE] = words, e.pairs, e.rounds, collective
    table[_DIGITS], table[_FINER], table[_COARSER] = 64 - zeros_above(most), max(scale, 0), max(-scale, 0)
    table[_HEAVIEST] = min(HEAVIEST, (2**31 - 1) // e.rounds)
    table[_NODE_WORDS] = HEADER + words + ((e.pairs + 63) >> 6) + ((e.rounds + 63) >> 6) + e.rounds
    ballots: Ballots = _ballots_in(table)
    return ballots


@helper
def _lay_out(b: Ballots, e: Item) -> None:
    """The ballots, who won what, and the counts."""
    copy(b.support, e.support, e.pairs * b.words)
    copy(b.pair_round, e.pair_round, e.pairs)
    _fill(b.wins, e.rounds * b.words, 0)
    _fill(b.satisfaction, e.entries, 0)
    _fill(b.up_to, (e.rounds + 2) * b.words, 0)
    _fill(b.planes, b.digits * b.words, 0)
    _fill(b.plane_words, b.digits, b.words)
    for pair in range(e.pairs):
        for w in range(b.words if e.pair_candidate[pair] == e.winners[e.pair_round[pair]] else 0):
            word = b.wins[e.pair_round[pair] * b.words + w] = e.support[pair * b.words + w]
            while word:
                b.satisfaction[64 * w + lowest_bit(word)] += 1
                word &= word - 1
    for voter in range(64 * b.words):
        count = e.counts[voter] if voter < e.entries else 0
        b.mass[voter] = count << b.finer >> b.coarser
        if count:
            insert(at(b.up_to, (b.satisfaction[voter] + 1) * b.words), voter)
        while count:
            insert(at(b.planes, lowest_bit(count) * b.words), voter)
            count &= count - 1
    for w in range(b.words, (e.rounds + 2) * b.words):
        b.up_to[w] |= b.up_to[w - b.words]


@helper
def _set_goal(b: Ballots, items: Items, n: int, goal: Goal) -> None:
    """The three tables of `Question.need`, `Question.fewest` and `Question.factors`."""
    for u in range(b.rounds + 1):
        worth = _need(goal, u)
        b.need[u] = NEVER if u and items.minimal else _product(items, worth)
        b.fewest[u] = min(max(_fewest(items, worth, n), b.rounds if items.weak else 1), b.rounds + 1)
        b.factor[u] = _factor(items, u, b.rounds)


@helper
def _best_supports(b: Ballots, group: Words, best: Words) -> None:
    """For each round, the most members who approve one candidate."""
    _fill(best, b.rounds, 0)
    for pair in range(b.pairs):
        weight = weigh(b, group, at(b.support, pair * b.words), 0, b.words)
        best[b.pair_round[pair]] = max(best[b.pair_round[pair]], weight)


@helper
def _figures(b: Ballots, items: Items, n: int, group: Words, best: Words) -> tuple[int, int]:
    """A group's worth, and what it received."""
    size, agreed, received = weigh(b, group, group, 0, b.words), 0, 0
    _best_supports(b, group, best)
    for round in range(b.rounds):
        agreed += best[round] == size
        served = 0
        for w in range(b.words):
            place = round * b.words + w
            served |= group[w] & (b.wins[place] if items.collective else ~b.up_to[place + b.words])
        received += served != 0
    return _worth(items, size, agreed, n, b.rounds), received


@helper
def _branch(b: Ballots, items: Items, desk: Desk, thread: Thread, e: Item) -> int:
    """Search from the root. Unless any group will do, each one found raises the goal for the rest."""
    root, counters, state = parts(b, thread.stack), thread.counters, 0
    _fill(root.ranges, b.node_words, 0)
    root.ranges[MOST_RECEIVED] = 0 if items.minimal else e.rounds
    root.ranges[LEAST_AGREED], root.ranges[MOST_AGREED] = e.rounds if items.weak else 1, e.rounds
    for w in range(b.words):
        root.group[w] = e.group[w] & b.up_to[(e.rounds + 1) * b.words + w]
    for pair in range(e.pairs):
        insert(root.live, pair)
    for round in range(2 * e.rounds):
        root.agreeing_weights[round] = min(FIRST_WEIGHT, b.heaviest)
    counters[TOP], counters[BUDGET], counters[ROOM] = (
        1,
        items.effort // (e.pairs * b.words + 500),
        desk.stack_words // b.node_words - MOST_CHILDREN,
    )
    goal = Goal(e.gain, e.price, e.base)
    while True:
        _set_goal(b, items, e.n, goal)
        if call(desk.branching, desk.ballots, desk.tallies, desk.thread) != FOUND:
            return state | (0 if counters[TOP] else COMPLETE)
        copy(e.group, at(thread.stack, (counters[TOP] - 1) * b.node_words + HEADER), b.words)
        state = HAS_GROUP
        if items.aim == ANY_GROUP:
            return state | COMPLETE
        worth, received = _figures(b, items, e.n, e.group, desk.spare)
        if items.aim == BEST_CLAIM:
            goal = _claiming_more(worth, received)
        else:
            goal = _short_by(_demand(worth, e.n) - received + 1, e.n)


@helper
def _short(b: Ballots, n: int, group: Words, best: Words) -> None:
    """Leave the largest part of the group in which everybody has less than that part may demand."""
    dropped = 1
    while dropped:
        _best_supports(b, group, best)
        worth = dropped = 0
        for round in range(b.rounds):
            rounds = 0
            for other in range(b.rounds):
                rounds += best[other] >= best[round]
            worth = max(worth, _worth(STANDARD, best[round], rounds, n, 0))
        modest = at(b.up_to, _demand(worth, n) * b.words)
        for w in range(b.words):
            dropped |= group[w] & ~modest[w]
            group[w] &= modest[w]


@helper
def _cohesive(b: Ballots, desk: Desk, thread: Thread, e: Item) -> int:
    """Try everybody first, and then those who are left among the supporters of each losing pair."""
    group = thread.stack
    for pair in range(-1, e.pairs):
        support = at(b.support, pair * b.words) if pair >= 0 else at(b.up_to, (e.rounds + 1) * b.words)
        pleased = at(b.wins, b.pair_round[pair] * b.words) if pair >= 0 else b.up_to
        for step in range(2):
            displeased = 0
            for w in range(b.words):
                group[w] = group[w] if step else e.group[w] & support[w]
                displeased |= group[w] & ~pleased[w]
            if not displeased:
                break
            if not step:
                _short(b, e.n, group, desk.spare)
        if displeased or pair < 0:
            copy(e.group, group, b.words)
        if displeased and pair >= 0:
            return COMPLETE | HAS_GROUP
        if watch(thread.stop):
            return 0
    return COMPLETE


@helper
def search(items: Items, desk: Desk, thread: Thread) -> int:
    """Work off the items, until the word `stop` is set."""
    for place in range(items.number):
        if watch(thread.stop):
            break
        row = at(items.rows, place * _ITEM_WORDS)
        e = _item_in(row)
        b = _sized(desk.ballots, e, items.collective)
        _lay_out(b, e)
        thread.counters[NODES] = 0
        row[_STATE] = (
            _cohesive(b, desk, thread, e) if items.aim == COHESIVE else _branch(b, items, desk, thread, e)
        )
        row[_ITEM_NODES] = thread.counters[NODES]
    return 0
