"""The one question that every engine answers: is there a group that reaches a goal?"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, Self

import numpy as np

from satverify.axioms import Axiom
from satverify.axioms.demands import Goal, short_by
from satverify.engines.profile import Profile
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.integers import ceil_div


class Box(NamedTuple):
    """Part of a question: groups among `voters` that agree only on `pairs`, with both figures in range.

    Whoever takes a box may assume one thing: none of its voters is more satisfied than `most_received`.
    `Question.between` keeps that true. Nothing else is certain, since a budget may have ended before the
    box was narrowed. It may span many levels, and hold voters and pairs that no such group could use.
    Under PJR its groups received the rounds in `won`. An engine may ignore that, and then only searches more.
    """

    voters: Bits
    pairs: Ints
    least_received: int
    most_received: int
    least_agreed: int
    most_agreed: int
    won: tuple[int, ...] = ()

    @property
    def ranges(self) -> tuple[int, int, int, int]:
        """Both ranges: of what was received, and of the agreement."""
        return self.least_received, self.most_received, self.least_agreed, self.most_agreed

    @property
    def levels(self) -> range:
        """What its groups may have received."""
        return range(self.least_received, self.most_received + 1)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of its voters and of its pairs."""
        return int(np.bitwise_count(self.voters).sum()), len(self.pairs)

    @property
    def is_empty(self) -> bool:
        """Whether it plainly holds no group."""
        return not (self.levels and self.least_agreed <= self.most_agreed and all(self.shape))

    def equals(self, other: "Box") -> bool:
        """Whether both hold the same groups in the same way."""
        return self[2:] == other[2:] and all(map(np.array_equal, self[:2], other[:2]))


def hull(boxes: Sequence[Box]) -> Box:
    """The smallest box that holds all these."""
    return Box(
        np.bitwise_or.reduce([box.voters for box in boxes]),
        np.flatnonzero(np.bincount(np.concatenate([box.pairs for box in boxes]))),
        min(box.least_received for box in boxes),
        max(box.most_received for box in boxes),
        min(box.least_agreed for box in boxes),
        max(box.most_agreed for box in boxes),
    )


class Figures(NamedTuple):
    """A group's size, agreement, what it received, and its worth."""

    size: int
    agreed: int
    received: int
    worth: int


@dataclass(frozen=True, eq=False)
class Question:
    """Is there a group among `voters` that the axiom binds and that reaches the goal?"""

    profile: Profile
    axiom: Axiom
    goal: Goal
    voters: Bits

    @classmethod
    def violation(cls, profile: Profile, axiom: Axiom) -> Self:
        """Is there a witness?"""
        axiom.family.check_size(max(profile.n, profile.size), profile.rounds)
        return cls(profile, axiom, short_by(1, profile.n), profile.everybody)

    def whole(self) -> Box:
        """The box that holds every group."""
        rounds, pairs = self.profile.rounds, np.arange(len(self.profile.support))
        box = Box(self.voters, pairs, 0, rounds, rounds if self.axiom.weak else 1, rounds)
        return self.between(box, 0, 0) if self.axiom.minimal else box

    def between(self, box: Box, least: int, most: int) -> Box:
        """The part of a box whose groups received from `least` to `most`."""
        voters = box.voters & self.profile.up_to(most)
        return box._replace(voters=voters, least_received=least, most_received=most)

    def within(self, box: Box, levels: Collection[int]) -> list[Box]:
        """The parts of a box that lie in some levels, each as wide as it can be."""
        runs = (list(run) for kept, run in groupby(box.levels, levels.__contains__) if kept)
        return [self.between(box, run[0], run[-1]) for run in runs]

    def halves(self, box: Box) -> tuple[Box, Box]:
        """The lower levels of a box, and the higher ones."""
        middle = (box.least_received + box.most_received) // 2
        return self.between(box, box.least_received, middle), self.between(box, middle + 1, box.most_received)

    def agreeing(self, box: Box, pair: int) -> tuple[Box, Box]:
        """The part of a box whose groups agree on a pair, and the rest."""
        inside = box._replace(voters=box.voters & self.profile.support[pair])
        return inside, box._replace(pairs=box.pairs[box.pairs != pair])

    def need(self, received: int) -> int:
        """The least size · factor for a group that received this much."""
        return self.axiom.family.product(self.goal.need(received))

    def fewest(self, received: int) -> int:
        """The least agreement of such a group."""
        least = self.axiom.family.fewest(self.goal.need(received), self.profile.n)
        return max(least, self.profile.rounds) if self.axiom.weak else least

    def worth(self, size: Any, agreed: Any) -> Any:
        """Of one group, or of arrays of sizes and agreements."""
        return self.axiom.family.worth(
            bits.wide(size), bits.wide(agreed), self.profile.n, self.profile.rounds
        )

    @property
    def factors(self) -> Ints:
        """For each agreement, what a group's size is multiplied by."""
        return self.axiom.family.factors(self.profile.rounds)

    def smallest(self, received: int, agreed: int) -> int:
        """The least size at which a group with these figures reaches the goal."""
        return ceil_div(self.need(received), self.axiom.family.factor(agreed, self.profile.rounds))

    def levels(self, box: Box) -> Iterator[Box]:
        """The box, cut into one for each amount that a group may have received."""
        profile = self.profile
        present = set(profile.satisfaction[bits.members(box.voters)].tolist())
        for received in box.levels:
            # Outside PJR a group receives what one of its members does.
            if self.axiom.collective or received in present:
                level = self.between(box, received, received)
                size = int(profile.scale.weigh(level.voters))
                if self.goal.need(received) <= self.worth(size, box.most_agreed):
                    yield level

    def anchors(self, received: int) -> Bits:
        """Voters of whom a group holds one if it received this much or more: outside PJR, its best-served."""
        everybody = self.profile.everybody
        return everybody if self.axiom.collective else everybody & ~self.profile.up_to(received - 1)

    def steps(self, level: Box) -> Iterator[tuple[int, int]]:
        """The (agreement, size) pairs that just reach the goal in a box of one level.

        Of several agreements that ask for the same size only the least is given: it includes the others.
        """
        above = int(self.profile.scale.weigh(level.voters)) + 1
        for agreed in range(
            max(level.least_agreed, self.fewest(level.least_received)), level.most_agreed + 1
        ):
            if (size := self.smallest(level.least_received, agreed)) < above:
                yield agreed, size
                above = size

    def figures(self, group: Bits) -> Figures:
        """The figures of a non-empty group."""
        profile = self.profile
        if self.axiom.collective:
            received = (profile.wins & group).any(axis=1).sum()
        else:
            received = profile.satisfaction[bits.members(group)].max()
        size, agreed = int(profile.scale.weigh(group)), len(profile.agreed_pairs(group))
        return Figures(size, agreed, int(received), self.worth(size, agreed))

    def binds(self, figures: Figures) -> bool:
        """Whether the axiom speaks of a group with these figures."""
        return figures.agreed > 0 and self.axiom.binds(figures.agreed, figures.received, self.profile.rounds)

    def reached_by(self, group: Bits) -> bool:
        """Whether this group answers the question."""
        if not group.any() or (group & ~self.voters).any():
            return False
        figures = self.figures(group)
        return self.binds(figures) and figures.worth >= self.goal.need(figures.received)

    def enlarged(self, group: Bits) -> Bits:
        """The group with everybody who can join it at no cost in agreement or in what it received."""
        profile = self.profile
        joiners: Bits = self.voters & np.bitwise_and.reduce(profile.support[profile.agreed_pairs(group)])
        if self.axiom.collective:
            otherwise_served: Bits = np.bitwise_or.reduce(profile.wins[~(profile.wins & group).any(axis=1)])
            return joiners & ~otherwise_served
        return joiners & profile.up_to(self.figures(group).received)


class Answer(NamedTuple):
    """A group that reaches the goal, or None if there is none, and the method that told."""

    group: Bits | None
    method: str


@dataclass
class Effort:
    """The SAT solver's conflicts and the search's nodes so far, and the work of earlier runs."""

    conflicts: int = 0
    nodes: int = 0
    work: int = 0
