"""A box as the arrays that the kernel `cliques` reads."""

from dataclasses import dataclass
from math import log1p

import numpy as np

from satverify.engines import colouring
from satverify.engines.question import Box, Question
from satverify.engines.search import shapes
from satverify.engines.search.layout import Plan, bit_counts, members, signed, zeros
from satverify.engines.search.shapes import MEMBERS, NEVER
from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints
from satverify.support.clock import Clock

_FEW_CHOICES = 14  # with so few rounds to choose in, enumerating rounds beats enumerating voters
_BALLOT_BITS = 2**28
_FINER = 8  # a node costs so little that a sample can take more of them


@dataclass(frozen=True, eq=False)
class Cliques(Plan):
    """A node has members, and voters who may join them. `places` has each pair's bit in a ballot."""

    kernel = "cliques"
    places: Ints

    @property
    def children(self) -> int:
        """One for each voter."""
        return len(self.voters)

    @property
    def longest_pass(self) -> int:
        """A colouring."""
        return len(self.voters) + 10

    def scratch(self) -> shapes.Colours:
        """One thread's working memory."""
        voters, words = len(self.voters), self.data.words
        return shapes.Colours(
            node=zeros(self.data.node_words),
            uncoloured=zeros(words),
            free=zeros(words),
            order=zeros(voters),
            bound=zeros(voters + 1),
            listed=zeros(voters, kind=np.int32),
        )

    def node(self, box: Box) -> Ints:
        """It has no members yet."""
        data, places = self.data, self.places[np.isin(self.box.pairs, box.pairs)]
        ballot = bits.from_members(places, 64 * data.layers * data.round_words).view(np.int64)
        won = signed(np.isin(np.arange(64 * data.win_words), box.won))
        return np.concatenate([zeros(MEMBERS + data.words), self._packed(box.voters), ballot, won])

    def box_of(self, node: Ints) -> Box:
        """The members stay as voters. They approve all that is left, so a search soon takes them again."""
        sizes = MEMBERS, self.data.words, self.data.words, self.data.layers * self.data.round_words
        _, inside, joiners, ballot, won = np.split(node, np.cumsum(sizes))
        voters, pairs = (
            self._unpacked(inside | joiners),
            self.box.pairs[np.isin(self.places, members(ballot))],
        )
        return self.box._replace(voters=voters, pairs=pairs, won=tuple(members(won).tolist()))

    def group(self, node: Ints) -> Bits:
        """The members."""
        return self._unpacked(node[MEMBERS : MEMBERS + self.data.words])

    def strata(self, nodes: Ints, fineness: int) -> list[tuple[int, ...]]:
        """By the members, and the voters who may join."""
        sizes = bit_counts(nodes[:, MEMBERS : MEMBERS + 2 * self.data.words], [0, self.data.words])
        return [(inside, -int(_FINER * fineness * log1p(joiners))) for inside, joiners in sizes]


def suits(question: Question, box: Box) -> bool:
    """Whether the levels of this box are problems of cliques."""
    rounds = question.profile.pair_round[box.pairs]
    choices = np.diff(bits.run_starts(rounds), append=len(rounds))
    voters = int(np.bitwise_count(box.voters).sum())
    return (
        box.least_agreed == len(choices)
        and int((choices - 1).sum()) > _FEW_CHOICES
        and colouring.affordable(len(box.pairs), voters)
        and voters * int(choices.max()) * len(choices) <= _BALLOT_BITS
    )


def plan(question: Question, level: Box, clock: Clock) -> Plan:
    """Lay out a box of one level that `suits`."""
    profile = question.profile
    voters = bits.members(level.voters)
    approves = bits.unpack(bits.select(profile.support[level.pairs], profile.voters, voters), len(voters))
    _, first, row = np.unique(profile.pair_round[level.pairs], return_index=True, return_inverse=True)
    adjacent = colouring.compatible(approves, row, len(first), clock)
    order = _densest_first(adjacent)
    voters, adjacent = voters[order], adjacent[np.ix_(order, order)]

    layer = np.arange(len(row)) - first[row]
    ballots = np.zeros((len(voters), int(layer.max()) + 1, len(first)), np.bool_)
    ballots[:, layer, row] = approves.T[order]
    packed = signed(ballots)
    wins = profile.wins if question.axiom.collective else profile.wins[:0]
    words = bits.words(len(voters))
    smallest = NEVER
    if len(first) >= question.fewest(level.most_received):
        smallest = min(question.smallest(level.most_received, len(first)), NEVER)
    data = shapes.Graph(
        voters=len(voters),
        words=words,
        layers=packed.shape[1],
        round_words=packed.shape[2],
        win_words=bits.words(len(wins)),
        adjacent=signed(adjacent),
        ballots=packed,
        wins=bits.transpose(wins, profile.voters)[voters].view(np.int64),
        counts=profile.counts[voters],
        every_round=signed(np.ones(len(first), np.bool_)),
        smallest=smallest,
        most_received=level.most_received,
        node_words=MEMBERS + 2 * words + packed[0].size + bits.words(len(wins)),
    )
    return Cliques(level, voters, data, 64 * packed.shape[2] * layer + row)


def _densest_first(adjacent: Bools) -> Ints:
    """The reverse of the order in which voters of least degree can be taken away."""
    degree = adjacent.sum(axis=1)
    order = zeros(len(adjacent))
    for place in reversed(range(len(adjacent))):
        order[place] = voter = len(degree) - 1 - int(degree[::-1].argmin())
        degree -= adjacent[voter]
        degree[voter] = 2 * len(adjacent)
    return order
