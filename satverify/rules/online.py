"""What the rules that see one round at a time have in common."""

from collections.abc import Callable, Mapping

import numpy as np

from satverify import bits
from satverify.bits import Ints
from satverify.clock import Clock, progress
from satverify.election import Election

Round = Mapping[int, Ints]
"""The voter entries behind each approved candidate of one round, in the candidates' order."""

Chooser = Callable[[Round], int]
OnlineRule = Callable[[Ints, int], Chooser]
"""Given the counts and the number of rounds, a function that names each round's winner in turn."""


def supporters(election: Election, round: int) -> Round:
    """One round's ballots."""
    columns = election.columns
    return {int(columns.candidate[row]): bits.members(columns.bits[row]) for row in columns.in_round(round)}


def run(rule: OnlineRule, election: Election, clock: Clock) -> Ints:
    """Show the rule the rounds in order."""
    choose = rule(election.counts, len(election.rounds))
    winners = []
    for t in range(len(election.rounds)):
        clock.tick()
        progress.debug("round %d of %d", t + 1, len(election.rounds))
        winners.append(choose(supporters(election, t)))
    return np.array(winners, np.int64)


class Loads:
    """What each voter has paid, exactly, where a round costs 1.

    Voters with equal loads share a class, and all loads share one denominator, so that a round takes
    few operations on big integers.
    """

    def __init__(self, counts: Ints, denominator: int = 1) -> None:
        self._counts = counts
        self._class = np.zeros(len(counts), np.int64)
        self._numerators = [0]
        self.denominator = denominator

    def among(self, voters: Ints) -> list[tuple[int, int]]:
        """(load × denominator, number of voters) for each load among these voters, lowest first."""
        sizes = np.zeros(len(self._numerators), np.int64)
        np.add.at(sizes, self._class[voters], self._counts[voters])
        present = np.flatnonzero(sizes).tolist()
        return sorted(zip(map(self._numerators.__getitem__, present), sizes[present].tolist(), strict=True))

    def update(self, voters: Ints, scale: int, change: Callable[[int], int]) -> None:
        """Multiply the denominator by `scale`, then apply `change` to these voters' numerators."""
        classes, position = np.unique(self._class[voters], return_inverse=True)
        self._class[voters] = len(self._numerators) + position
        changed = [change(self._numerators[c] * scale) for c in classes.tolist()]
        values = [numerator * scale for numerator in self._numerators] + changed
        index: dict[int, int] = {}
        renumbered = np.zeros(len(values), np.int64)
        for c in np.flatnonzero(np.bincount(self._class)).tolist():
            renumbered[c] = index.setdefault(values[c], len(index))
        self._class, self._numerators = renumbered[self._class], list(index)
        self.denominator *= scale
