"""EJR+, in polynomial time.

A witness lies among the supporters of a losing pair. No part of a group demands more than the whole, so
whoever has what the whole could demand is in no witness there. Dropping them until nobody goes leaves the
largest candidate, which is a witness unless all of it approves that round's winner.
"""

import numpy as np

from satverify.axioms import demands
from satverify.engines.profile import Profile
from satverify.support import bits
from satverify.support.bits import Bits
from satverify.support.clock import Clock
from satverify.support.logs import progress

METHOD = "cohesion"


def find(profile: Profile, clock: Clock) -> Bits | None:
    """An EJR+ witness, or None if there is none."""
    modest = _Among(profile, profile.everybody).short(profile.everybody, clock)
    if not modest.any():
        return None
    among, hopeless = _Among(profile, modest), set[bytes]()
    losers = np.flatnonzero(profile.losing).tolist()
    for done, pair in enumerate(losers):
        clock.tick(10)
        progress.debug("EJR+: %d of %d losing candidates", done, len(losers))
        supporters, displeased = among.support[pair], ~among.wins[profile.pair_round[pair]]
        if (supporters & displeased).any() and supporters.tobytes() not in hopeless:
            group = among.short(supporters, clock)
            if (group & displeased).any():
                return bits.from_members(among.voters[bits.members(group)], profile.voters)
            if not group.any():
                hopeless.add(supporters.tobytes())
    return None


class _Among:
    """The profile's rows for some of its voters."""

    def __init__(self, profile: Profile, voters: Bits) -> None:
        self.voters, self._n = bits.members(voters), profile.n
        self.support = bits.select(profile.support, profile.voters, self.voters)
        self.wins = bits.select(profile.wins, profile.voters, self.voters)
        self._satisfaction = profile.satisfaction[self.voters]
        self._scale = bits.Scale(profile.counts[self.voters])
        self._starts = bits.run_starts(profile.pair_round)

    def short(self, group: Bits, clock: Clock) -> Bits:
        """The largest part of the group in which everybody has less than that part may demand."""
        while group.any() and len(self._starts):
            clock.tick(50 + self.support.size // 200)
            utmost = demands.STANDARD.worth(int(self._scale.weigh(group)), len(self._starts), self._n, 0)
            most = demands.demand(utmost, self._n)
            if np.array_equal(fewer := group & bits.pack(self._satisfaction < most), group):
                best = np.maximum.reduceat(self._scale.weigh(self.support & group), self._starts)
                demand = demands.demand(demands.cohesive_worth(best, self._n)[0], self._n)
                if np.array_equal(fewer := group & bits.pack(self._satisfaction < demand), group):
                    return group
            group = fewer
        return np.zeros_like(group)
