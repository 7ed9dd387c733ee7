"""Local-search PAV. It sees all rounds.

A voter with satisfaction s scores 1 + 1/2 + … + 1/s. Starting from approval voting's outcome, the search goes
through the rounds again and again, and changes a winner whenever that raises the total score by enough.
With n/ℓ² as enough it provides EJR (Chandak, Goel and Peters). Going on until no change gains 1/ℓ², it
provides Droop-EJR and EJR+; docs/proofs.md has the proofs.
"""

import math

import numpy as np

from satverify.axioms.definitions import satisfactions
from satverify.election import Election
from satverify.rules import online
from satverify.rules.av import most_approved
from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.clock import Clock
from satverify.support.logs import progress


def ls_pav(election: Election, clock: Clock) -> Ints:
    """A change goes to the candidate who raises the score most; a tie, to the one listed first."""
    return _improved(election, most_approved(election), election.size, clock)


def droop_pav(election: Election, clock: Clock) -> Ints:
    """The same search, continued."""
    return _improved(election, ls_pav(election, clock), 1, clock)


class _Scores:
    """What one more round is worth to a voter, as a multiple of 1/`unit`: rounded down, or exactly."""

    def __init__(self, election: Election, enough: int) -> None:
        self._counts, self._size, self._rounds, self._enough = (
            election.counts,
            election.size,
            len(election.rounds),
            enough,
        )
        self._unit = 2**62 // election.size
        self._rounded = self._unit // np.arange(1, self._rounds + 1, dtype=np.int64)
        self._exact_unit = math.lcm(*range(1, self._rounds + 1))

    def choice(self, approves: Bools, satisfaction: Ints, present: int) -> int:
        """The row that should win, given the satisfactions without this round.

        Rounding takes less than n off any gain. Exact sums are slow, and needed only where that could matter.
        """
        gains = np.einsum("cv,v->c", approves, self._rounded[satisfaction] * self._counts).tolist()
        if (row := self._settled(gains, self._unit, self._size, present)) is None:
            levels = (online.tally(satisfaction, self._counts, voters.nonzero()[0]) for voters in approves)
            exact = [sum(self._exact_unit // (s + 1) * size for s, size in own) for own in levels]
            row = self._settled(exact, self._exact_unit, 0, present)
        assert row is not None
        return row

    def _settled(self, gains: list[int], unit: int, error: int, present: int) -> int | None:
        most, enough = max(gains), self._enough * unit
        best = max((gain for row, gain in enumerate(gains) if row != present))
        if (best - gains[present] + error) * self._rounds**2 < enough:
            return present
        alone = not error or sum(gain + error >= most for gain in gains) == 1
        return (
            gains.index(most)
            if alone and (most - gains[present] - error) * self._rounds**2 >= enough
            else None
        )


def _improved(election: Election, winners: Ints, enough: int, clock: Clock) -> Ints:
    """Make every change that gains `enough` / ℓ² or more."""
    columns, rounds, entries = election.columns, len(election.rounds), len(election.voters)
    starts, scores = columns.round.searchsorted(np.arange(rounds + 1)).tolist(), _Scores(election, enough)
    satisfaction, candidates = satisfactions(election, winners), columns.candidate.tolist()
    t = unchanged = changes = 0
    while unchanged < rounds:
        clock.tick()
        unchanged += 1
        if len(offered := candidates[starts[t] : starts[t + 1]]) > 1:
            approves, present = (
                bits.unpack(columns.bits[starts[t] : starts[t + 1]], entries),
                offered.index(winners[t]),
            )
            without = satisfaction - approves[present]
            if (row := scores.choice(approves, without, present)) != present:
                winners[t], satisfaction, unchanged, changes = (
                    offered[row],
                    without + approves[row],
                    1,
                    changes + 1,
                )
                progress.debug("local search: %d changes", changes)
        t = (t + 1) % rounds
    return winners
