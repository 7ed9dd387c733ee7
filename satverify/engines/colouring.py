"""Which voters can stand in one group, and colour classes of those who cannot.

Two voters who agree in too few rounds exclude each other. A group holds at most one voter of a
class in which all exclude each other, so classes can be counted instead of voters.
"""

from itertools import pairwise

import numpy as np

from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.clock import Clock

_RECOLOURINGS = 30


def affordable(pairs: int, voters: int) -> bool:
    """Whether `compatible` takes no more than about a second."""
    return voters <= 4096 and pairs * voters**2 <= 2 * 10**9


def compatible(approves: Bools, rounds: Ints, least_agreed: int, clock: Clock) -> Bools:
    """Voters × voters: whether two different voters agree often enough. `approves` is pairs × voters."""
    voters = approves.shape[1]
    agreed = np.zeros((voters, voters), np.int32)
    for start, end in pairwise([*bits.run_starts(rounds).tolist(), len(rounds)]):
        together = np.zeros((voters, voters), np.bool_)
        for row in approves[start:end]:
            clock.tick(10 + voters**2 // 3000)
            together[row] |= row
        agreed += together
    np.fill_diagonal(agreed, 0)
    return agreed >= least_agreed


def classes(adjacent: Bools, clock: Clock) -> list[list[int]]:
    """Few classes without an edge inside. Recolouring class by class never needs more (Culberson)."""
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in bits.pack(adjacent)]
    orders = range(len(adjacent)), np.argsort(-adjacent.sum(axis=1), kind="stable").tolist()
    best = min((_first_fit(neighbours, list(order)) for order in orders), key=len)
    if len(best) == len(adjacent):
        return best
    for attempt in range(_RECOLOURINGS):
        clock.tick(len(best) * len(adjacent) // 20)
        shuffled = best[::-1] if attempt % 2 else sorted(best, key=len, reverse=attempt % 4 == 0)
        best = _first_fit(neighbours, [voter for members in shuffled for voter in members])
    return best


def _first_fit(neighbours: list[int], order: list[int]) -> list[list[int]]:
    found = []
    while order:
        members, rest, barred = [], [], 0
        for voter in order:
            if barred >> voter & 1:
                rest.append(voter)
            else:
                members.append(voter)
                barred |= neighbours[voter]
        found.append(members)
        order = rest
    return found
