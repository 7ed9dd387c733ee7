"""EJR+ is polynomial, so its proof is a recount by plain code that shares only the demand with the engine."""

import numpy as np

from satverify.axioms import demands
from satverify.certificates.cases import Facts, insist
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.clock import Clock


def recount(facts: Facts, clock: Clock) -> None:
    """A witness lies among the supporters of a pair, and one of its members does not approve that winner."""
    satisfaction, starts = facts.wins.sum(axis=0), bits.run_starts(facts.round)

    def short(voters: Ints) -> Ints:
        """Drop those who have what all of these could demand, since no part of them demands more."""
        while len(voters) and len(starts):
            clock.tick()
            support = np.einsum("pv,v->p", facts.approves.take(voters, axis=1), facts.counts[voters])
            worth, _ = demands.cohesive_worth(np.maximum.reduceat(support, starts), facts.n)
            kept = voters[satisfaction[voters] < demands.demand(worth, facts.n)]
            if len(kept) == len(voters):
                break
            voters = kept
        return voters

    possible = short(np.arange(len(facts.counts)))
    for pair in np.flatnonzero(facts.losing).tolist():
        group = short(possible[facts.approves[pair, possible]])
        insist(facts.wins[facts.round[pair], group].all(), "a recount finds a witness")
