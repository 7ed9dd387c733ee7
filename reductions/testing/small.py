"""Small elections at the very threshold of an axiom, with all six verdicts by enumeration.

In a reduction's election all groups that matter received the same. These elections cover the rest:
counts, rounding, and groups whose members were served in different rounds.
"""

import random

from reductions.testing.enumeration import Draw
from satverify import Axiom

_CANDIDATES = "abc"
_AIMS = (Axiom.PJR, Axiom.EJR, Axiom.JR, Axiom.W_PJR, Axiom.W_EJR, Axiom.W_JR)


def _hides_its_witnesses(draw: Draw, axiom: Axiom) -> bool:
    """Whether each witness leaves out a voter who agrees with it and is less satisfied than a member."""
    satisfaction = [len(draw.satisfied_in(voter)) for voter in range(len(draw.counts))]
    return all(
        any(
            voter not in group
            and satisfaction[voter] < max(satisfaction[member] for member in group)
            and all(map(set.issubset, common, ballot))
            for voter, ballot in enumerate(draw.ballots)
        )
        for group, common in draw.witnesses(axiom)
    )


def at_the_threshold(number: int, seed: str) -> tuple[Draw, Draw]:
    """Two elections that differ in one winner: only the first violates the axiom aimed at."""
    rng, axiom = random.Random(seed), _AIMS[number % len(_AIMS)]
    hidden = axiom.collective and number % (2 * len(_AIMS)) < len(_AIMS)
    while True:
        unfair = _overlapping(rng) if hidden or rng.random() < 0.3 else _camps(rng)
        if not unfair.violates(axiom) or (hidden and not _hides_its_witnesses(unfair, axiom)):
            continue
        outcome = list(unfair.outcome)
        outcome[_below(rng, len(outcome))] = _CANDIDATES[_below(rng, len(_CANDIDATES))]
        if not (fair := unfair._replace(outcome=outcome)).violates(axiom):
            return unfair, fair


def _below(rng: random.Random, limit: int) -> int:
    """Only `random()` gives the same numbers in every version of Python."""
    return int(rng.random() * limit)


def _camps(rng: random.Random) -> Draw:
    """Two camps with noise, and counts up to 5."""
    voters, rounds = 3 + _below(rng, 4), 2 + _below(rng, 5)

    def cell() -> set[str]:
        return {candidate for candidate in _CANDIDATES if rng.random() < 0.4}

    lines = [[cell() for _ in range(rounds)] for _ in range(2)]
    ballots = [[cell() if rng.random() < 0.2 else usual for usual in lines[v % 2]] for v in range(voters)]
    outcome = [_CANDIDATES[_below(rng, len(_CANDIDATES))] for _ in range(rounds)]
    return Draw(ballots, [1 + _below(rng, 5) for _ in range(voters)], outcome)


def _overlapping(rng: random.Random) -> Draw:
    """All agree on a loser throughout, and each also approves the winner in some rounds."""
    voters, rounds = 3 + _below(rng, 3), 4 + _below(rng, 3)
    ballots = [[{"a", "b"} if rng.random() < 0.35 else {"a"} for _ in range(rounds)] for _ in range(voters)]
    return Draw(ballots, [1 + _below(rng, 4) for _ in range(voters)], ["b"] * rounds)
