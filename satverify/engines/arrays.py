"""Many elections at once, through the search's cheap entry. The caller checks each group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satverify.axioms import Axiom
from satverify.axioms.demands import short_by
from satverify.election import Election
from satverify.engines.search import native, small
from satverify.engines.search.shapes import ANY_GROUP, COMPLETE, HAS_GROUP, Item
from satverify.engines.settings import Settings
from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints
from satverify.support.clock import Clock

work = small.work
_EFFORT = 2**24  # in words read, which takes some 50 ms


class Verdicts(NamedTuple):
    """For each election: whether the search ended, whether it found a group, its nodes, and that group."""

    decided: Bools
    violated: Bools
    nodes: Ints
    groups: Sequence[Bits] | Bits


def usable(settings: Settings, clock: Clock) -> bool:
    """Whether the options allow the entry, and the search can be compiled. It waits for that."""
    return settings.shortcuts and native.usable(Clock(clock.seconds_left()))


def _run(rows: Ints, groups: Sequence[Bits] | Bits, axiom: Axiom, stop: Ints) -> Verdicts:
    states, nodes = small.run(rows, axiom, ANY_GROUP, _EFFORT, stop)
    return Verdicts(states & COMPLETE > 0, states & HAS_GROUP > 0, nodes, groups)


def _undecided(groups: Sequence[Bits] | Bits) -> Verdicts:
    decided, violated = np.zeros((2, len(groups)), np.bool_)
    return Verdicts(decided, violated, np.zeros(len(groups), np.int64), groups)


def of_cubes(approvals: Bools, winners: Ints, axiom: Axiom, n: int, stop: Ints) -> Verdicts:
    """From an array of elections × voters × rounds × candidates. It ends once `stop` is set."""
    number, voters, rounds, width = approvals.shape
    words, pairs = bits.words(voters), rounds * width
    groups = np.tile(bits.full(voters), (number, 1))
    if not small.fits(voters, rounds, pairs, max(n, voters)):
        return _undecided(groups)
    octets = np.zeros((8 * words, number, pairs), np.uint8)
    for voter in range(voters):
        octets[voter >> 3] |= approvals[:, voter].reshape(number, pairs).view(np.uint8) * np.uint8(
            1 << (voter & 7)
        )
    support = np.ascontiguousarray(octets.transpose(1, 2, 0)).view(np.uint64)
    round, candidate = np.divmod(np.arange(pairs, dtype=np.int64), width)
    shared = {"pair_round": round, "pair_candidate": candidate, "counts": np.ones(voters, np.int64)}
    own = {"support": support, "winners": np.ascontiguousarray(winners, np.int64), "group": groups}
    first = small.row((voters, rounds, pairs, n), short_by(1, n), **shared, **own)
    steps = [own[name][0].nbytes if name in own else 0 for name in Item._fields]
    rows = np.array(first, np.int64) + np.outer(np.arange(number, dtype=np.int64), steps)
    return _run(rows, groups, axiom, stop)


def of_elections(
    elections: Sequence[Election], winners: Sequence[Ints], axiom: Axiom, stop: Ints
) -> Verdicts:
    """From elections of any shapes. One that is too large is left undecided."""
    rows, groups, alive = [], [bits.full(len(election.voters)) for election in elections], []
    fitting = np.zeros(len(elections), np.bool_)
    for place, (election, won, group) in enumerate(zip(elections, winners, groups, strict=True)):
        columns, n = election.columns, election.n
        shape = len(election.voters), len(election.rounds), len(columns.round)
        if small.fits(*shape, max(n, election.size)):
            arrays = {
                "support": np.ascontiguousarray(columns.bits),
                "pair_round": np.ascontiguousarray(columns.round),
                "pair_candidate": np.ascontiguousarray(columns.candidate),
                "winners": np.ascontiguousarray(won),
                "counts": np.ascontiguousarray(election.counts),
            }
            alive.append(arrays)
            rows.append(small.row((*shape, n), short_by(1, n), **arrays, group=group))
            fitting[place] = True
    found = _run(np.array(rows, np.int64).reshape(-1, len(Item._fields)), groups, axiom, stop)
    every = _undecided(groups)
    every.decided[fitting], every.violated[fitting], every.nodes[fitting] = found[:3]
    return every
