"""Approval voting: each round goes to its most approved candidate. It promises no group anything."""

from satverify.bits import Ints
from satverify.election import NOBODY
from satverify.rules.online import Chooser


def av(counts: Ints, rounds: int) -> Chooser:
    """A tie goes to the candidate listed first."""
    return lambda ballots: max(ballots, key=lambda c: int(counts[ballots[c]].sum()), default=NOBODY)
