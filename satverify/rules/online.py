"""What the rules that see one round at a time have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from satverify.election import NOBODY, Election
from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.clock import Clock
from satverify.support.logs import progress

_BLOCK_CELLS = 2**18
_FEW_SUPPORTERS = 32  # up to here a plain loop is faster than arrays

Round = Mapping[int, Ints]
"""The voter entries behind each approved candidate of one round, in the candidates' order."""


class Chooser(Protocol):
    """Names each round's winner in turn. Given the `real` winner, who may be nobody, it goes by that one."""

    def __call__(self, ballots: Round, real: int | None = None) -> int:
        """The winner of the next round."""


OnlineRule = Callable[[Ints, int], Chooser]
"""A rule is started with the counts and the number of rounds."""


def supporters(election: Election, round: int) -> Round:
    """One round's ballots."""
    columns = election.columns
    return {int(columns.candidate[row]): bits.members(columns.bits[row]) for row in columns.in_round(round)}


def blocks(election: Election) -> Iterator[tuple[range, slice, Bools]]:
    """Runs of rounds of a bounded size, each with its rows of the columns, and those rows unpacked."""
    columns, entries = election.columns, len(election.voters)
    starts = columns.round.searchsorted(np.arange(len(election.rounds) + 1))
    step = max(_BLOCK_CELLS // (entries * int((starts[1:] - starts[:-1]).max() or 1)), 1)
    for first in range(0, len(election.rounds), step):
        rounds = range(first, min(first + step, len(election.rounds)))
        rows = slice(starts[first], starts[rounds.stop])
        yield rounds, rows, bits.unpack(columns.bits[rows], entries)


def each_round(election: Election) -> Iterator[Round]:
    """The ballots of all rounds, in order."""
    columns = election.columns
    for rounds, rows, approves in blocks(election):
        ballots: dict[int, dict[int, Ints]] = {t: {} for t in rounds}
        for t, c, row in zip(
            columns.round[rows].tolist(), columns.candidate[rows].tolist(), approves, strict=True
        ):
            ballots[t][c] = row.nonzero()[0]
        yield from ballots.values()


def in_turn(rule: OnlineRule, election: Election, clock: Clock, history: Sequence[int] = ()) -> Iterator[int]:
    """Show the rule the rounds in order. The first of them were won as `history` says."""
    choose = rule(election.counts, len(election.rounds))
    for t, ballots in enumerate(each_round(election)):
        clock.tick()
        progress.debug("round %d of %d", t + 1, len(election.rounds))
        yield choose(ballots, history[t] if t < len(history) else None)


def run(rule: OnlineRule, election: Election, clock: Clock, history: Sequence[int] = ()) -> Ints:
    """All its winners."""
    return np.fromiter(in_turn(rule, election, clock, history), np.int64)


def best(ballots: Round, merit: Callable[[Ints], Any], real: int | None) -> tuple[int, Ints]:
    """The `real` winner or else the first whose supporters have the most merit, and her supporters."""
    if real is None and len(ballots) > 1:
        return max(ballots.items(), key=lambda pair: merit(pair[1]))
    winner = next(iter(ballots), NOBODY) if real is None else real
    return winner, ballots.get(winner, np.zeros(0, np.int64))


def by_satisfaction(entries: int, merit: Callable[[Ints, Ints], Any]) -> Chooser:
    """The rule that remembers only satisfactions. `merit` gets them, and a candidate's supporters."""
    satisfaction = np.zeros(entries, np.int64)

    def choose(ballots: Round, real: int | None = None) -> int:
        winner, pleased = best(ballots, partial(merit, satisfaction), real)
        satisfaction[pleased] += 1
        return winner

    return choose


def tally(values: Ints, counts: Ints, voters: Ints) -> list[tuple[int, int]]:
    """(value, number of voters) for each value that these voters have, lowest first."""
    if len(voters) <= _FEW_SUPPORTERS:
        few: dict[int, int] = {}
        for value, count in zip(values[voters].tolist(), counts[voters].tolist(), strict=True):
            few[value] = few.get(value, 0) + count
        return sorted(few.items())
    own = values[voters]
    sizes = np.zeros(int(own.max()) + 1, np.int64)
    np.add.at(sizes, own, counts[voters])
    present = np.flatnonzero(sizes)
    return list(zip(present.tolist(), sizes[present].tolist(), strict=True))
