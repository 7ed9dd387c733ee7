"""A box as the arrays that the kernel `branching` reads."""

from math import log1p

import numpy as np

from satverify.engines.question import Box, Question
from satverify.engines.search import shapes
from satverify.engines.search.layout import Plan, bit_counts, members, signed, zeros
from satverify.engines.search.shapes import HEADER, LEAST_RECEIVED, MOST_RECEIVED, NEVER
from satverify.support import bits
from satverify.support.bits import Bits, Ints


class Branching(Plan):
    """A node is a box, with the weights of the share bound."""

    kernel, children = "branching", shapes.MOST_CHILDREN

    @property
    def longest_pass(self) -> int:
        """The weights of the rounds, and a split."""
        return int(self.data.rounds) + 5 * shapes.MOST_CHILDREN + 20

    def scratch(self) -> shapes.Tallies:
        """One thread's working memory."""
        return tallies(self.data.words, self.data.pairs, self.data.rounds, self.data.collective)

    def node(self, box: Box) -> Ints:
        """Its weights are all alike."""
        weights = np.full(2 * self.data.rounds, min(shapes.FIRST_WEIGHT, self.data.heaviest), np.int32)
        live, won = np.isin(self.box.pairs, box.pairs), np.isin(np.arange(self.data.rounds), box.won)
        parts = box.ranges, self._packed(box.voters), signed(live), signed(won), weights.view(np.int64)
        return np.concatenate(parts)

    def box_of(self, node: Ints) -> Box:
        """Only the weights are lost."""
        sizes = HEADER, self.data.words, bits.words(self.data.pairs), bits.words(self.data.rounds)
        ranges, voters, live, won, _ = np.split(node, np.cumsum(sizes))
        least, most, fewest, agreed = ranges.tolist()
        pairs, rounds = self.box.pairs[members(live)], tuple(members(won).tolist())
        return Box(self._unpacked(voters), pairs, least, most, fewest, agreed, rounds)

    def group(self, node: Ints) -> Bits:
        """All the voters that are left."""
        return self._unpacked(node[HEADER : HEADER + self.data.words])

    def strata(self, nodes: Ints, fineness: int) -> list[tuple[int, ...]]:
        """By the voters, the pairs and the levels that are left."""
        words = self.data.words
        sizes = bit_counts(nodes[:, HEADER : HEADER + words + bits.words(self.data.pairs)], [0, words])
        levels = (nodes[:, MOST_RECEIVED] - nodes[:, LEAST_RECEIVED]).tolist()
        return [
            (-int(fineness * log1p(v)), -int(fineness * log1p(p)), -int(fineness / 4 * log1p(max(width, 0))))
            for (v, p), width in zip(sizes, levels, strict=True)
        ]


def plan(question: Question, box: Box) -> Plan:
    """Lay out any box that has voters and pairs."""
    profile, rounds = question.profile, question.profile.rounds
    voters, pairs = _alike_together(question, box), len(box.pairs)
    words = bits.words(len(voters))
    counts, satisfaction = profile.counts[voters], profile.satisfaction[voters]

    def among_these(rows: Bits) -> Ints:
        return bits.select(rows, profile.voters, voters).view(np.int64)

    digits = bits.Scale(counts).planes
    planes = zeros(len(digits), words)
    for plane, digit in zip(planes, digits, strict=True):
        plane[: len(digit)] = digit.view(np.int64)
    up_to = np.zeros((rounds + 2, words), np.uint64)
    places = np.arange(len(voters))
    np.bitwise_or.at(up_to, (satisfaction + 1, places >> 6), np.uint64(1) << (places & 63).astype(np.uint64))
    # This is the most that one lane can come to hold, and four lanes must fit 32 bits.
    scale = 30 - int(np.maximum.reduceat(counts, np.arange(0, len(counts), 64)).sum()).bit_length()
    mass = np.zeros(64 * words, np.int32)
    mass[: len(voters)] = counts << scale if scale >= 0 else counts >> -scale
    whole, received = question.whole(), range(rounds + 1)
    heaviest = min(shapes.HEAVIEST, (2**31 - 1) // rounds)
    data = shapes.Ballots(
        words=words,
        pairs=pairs,
        rounds=rounds,
        collective=question.axiom.collective,
        support=among_these(profile.support[box.pairs]),
        pair_round=profile.pair_round[box.pairs],
        wins=among_these(profile.wins if question.axiom.collective else profile.wins[:0]),
        up_to=np.bitwise_or.accumulate(up_to).view(np.int64),
        satisfaction=satisfaction,
        counts=counts,
        digits=len(digits),
        planes=planes,
        plane_words=np.array([len(digit) for digit in digits], np.int64),
        mass=mass,
        finer=max(scale, 0),
        coarser=max(-scale, 0),
        heaviest=heaviest,
        need=np.array(
            [min(question.need(u), NEVER) if u <= whole.most_received else NEVER for u in received]
        ),
        fewest=np.array([min(question.fewest(u), rounds + 1) for u in received]),
        factor=question.factors,
        node_words=HEADER + words + bits.words(pairs) + bits.words(rounds) + rounds,
    )
    return Branching(box, voters, data)


def tallies(words: int, pairs: int, rounds: int, collective: bool) -> shapes.Tallies:
    """One thread's working memory for `branching`, on a box that is no larger than this."""
    occupied = zeros(words + 1)

    def rows(length: int) -> shapes.Rows:
        weight, missed, portion = (zeros(size, kind=np.int32) for size in (length, 64 * words, 64 * words))
        return shapes.Rows(
            occupied,
            zeros(length),
            zeros(length, words),
            weight,
            missed,
            portion,
            zeros(length),
            zeros(length),
        )

    return shapes.Tallies(
        agreeing=rows(rounds + 1),
        avoiding=rows(rounds + 1 if collective else 0),
        pairs=zeros(pairs),
        pair_size=zeros(pairs),
        ceiling=zeros(rounds),
        largest=zeros(rounds + 1),
        caps=zeros(rounds + 1),
        bucket_count=zeros(shapes.BUCKETS),
        bucket_sum=zeros(shapes.BUCKETS),
        anchors=zeros(words),
    )


def _alike_together(question: Question, box: Box) -> Ints:
    """The voters in an order that lets a node empty whole words, which it then skips.

    Large counts come first, which keeps their digits short. Then come satisfaction, and how often a voter
    sides with the most, which keeps camps apart.
    """
    profile, voters = question.profile, bits.members(box.voters)
    support = profile.support[box.pairs] & box.voters
    order = np.lexsort((-profile.scale.weigh(support), profile.pair_round[box.pairs]))
    leading = support[order[bits.run_starts(profile.pair_round[box.pairs])]]
    conformity = bits.column_sums(leading, profile.voters)[voters]
    digits = np.searchsorted(1 << np.arange(63, dtype=np.int64), profile.counts[voters], side="right")
    majority = 2 * conformity > len(leading)
    by_count = -digits if len(voters) > 2048 else digits < 2
    return voters[np.lexsort((conformity, profile.satisfaction[voters], majority, by_count))]
