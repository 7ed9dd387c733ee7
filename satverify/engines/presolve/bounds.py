"""Counting arguments that shrink or close a box. Each rule keeps every group that reaches the goal."""

import math
from collections.abc import Iterator

import numpy as np

from satverify.engines.presolve import shares
from satverify.engines.question import Box, Question
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

_SHARE_CELLS = 200_000  # larger boxes get the share bound from the compiled search


def open_boxes(question: Question, box: Box, clock: Clock, work: float | None = None) -> Iterator[Box]:
    """The boxes of one level that the bounds cannot close, lowest level first.

    After so much `work`, the boxes that are left follow, not narrowed any further.
    """
    stack = [box]
    with Clock(None, work, clock) as allowance:
        while stack:
            narrowed = narrow(question, stack[-1], allowance)
            stack.pop()
            if narrowed is not None and len(narrowed.levels) == 1:
                yield narrowed
            elif narrowed is not None:
                stack += reversed(question.halves(narrowed))
    yield from reversed(stack)


def pass_work(question: Question) -> int:
    """That of one pass of the rules."""
    return 400 + question.profile.support.size // 30


def narrow(question: Question, box: Box, clock: Clock) -> Box | None:
    """Apply the rules until nothing changes. None means that the box holds no such group."""
    shared = False
    while True:
        clock.tick(pass_work(question))
        smaller = _count(question, box, with_shares=False)
        if smaller is not None and box.equals(smaller):
            if shared or len(box.levels) > 1 or math.prod(box.shape) > _SHARE_CELLS:
                return box
            smaller, shared = _count(question, box, with_shares=True), True
        if smaller is None:
            return None
        box = smaller


def _count(question: Question, box: Box, *, with_shares: bool) -> Box | None:
    profile, goal = question.profile, question.goal
    voters = box.voters
    if not voters.any() or not len(box.pairs):
        return None
    satisfaction = profile.satisfaction[bits.members(voters)]
    least = max(box.least_received, int(satisfaction.min()))
    most = box.most_received if question.axiom.collective else int(satisfaction.max())
    need = question.need(least)

    support = profile.support[box.pairs] & voters
    sizes = profile.scale.weigh(support)
    rounds = profile.pair_round[box.pairs]
    # A group that agrees in j rounds is no larger than the j-th best support of a round.
    ceiling = np.sort(np.maximum.reduceat(sizes, bits.run_starts(rounds)))[::-1]
    if question.axiom.collective:
        ceiling = np.minimum(ceiling, _unserved(question, voters, most, with_shares=with_shares))
    if with_shares:
        lost = ~bits.union_by(support, rounds)
        ceiling = np.minimum(ceiling, _remaining(question, voters, lost)[1:])
    # Each round agreed on its winner is received, so the others must be agreed on a loser.
    losing = len(bits.run_starts(rounds[profile.losing[box.pairs]]))
    ceiling = ceiling[: min(box.most_agreed, most + losing)]

    products = ceiling * question.factors[1 : len(ceiling) + 1]
    products[: max(box.least_agreed, question.fewest(least)) - 1] = 0
    if int(products.max(initial=0)) < need:
        return None
    worth = question.worth(ceiling, np.arange(1, len(ceiling) + 1, dtype=np.int64))
    most = goal.affords(int(worth[products > 0].max()), most)
    if least > most:
        return None
    least_agreed, most_agreed = (np.flatnonzero(products >= need)[[0, -1]] + 1).tolist()

    # The whole group supports each pair that it agrees on, and each member supports enough of them.
    kept = (sizes >= question.smallest(least, most_agreed)) & (support & question.anchors(least)).any(axis=1)
    reach = bits.column_sums(bits.union_by(support[kept], rounds[kept]), profile.voters)
    voters, pairs = bits.pack(reach >= least_agreed), box.pairs[kept]
    return question.between(Box(voters, pairs, least, most, least_agreed, most_agreed, box.won), least, most)


def _unserved(question: Question, voters: Bits, received: int, *, with_shares: bool) -> int:
    """The most voters who approve, between them, the winners of no more than `received` rounds."""
    profile = question.profile
    wins = profile.wins & voters
    avoided = profile.rounds - received
    # The group holds no supporter of the winner in `avoided` rounds, so it loses the largest such camp.
    camps = np.append(0, np.sort(profile.scale.weigh(wins)))
    size = int(profile.scale.weigh(voters)) - int(camps[avoided])
    return min(size, int(_remaining(question, voters, wins)[avoided])) if with_shares else size


def _remaining(question: Question, voters: Bits, lost: Bits) -> Ints:
    """Element j bounds the voters who are in none of some j rows of `lost`."""
    profile = question.profile
    members = bits.members(voters)
    counts = profile.counts[members]
    matrix = bits.unpack(bits.select(lost, profile.voters, members), len(members))
    return int(counts.sum()) - shares.losses(matrix, counts, shares.unit(profile.size))
