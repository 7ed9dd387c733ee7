"""A quick, incomplete search for a strong group. It has no randomness."""

import numpy as np

from satverify.engines.question import Box, Question
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

_SEEDS = 4


def best_group(question: Question, level: Box, clock: Clock, *, thorough: bool = False) -> tuple[int, Bits]:
    """The largest worth found in a box of one level, and the group that has it.

    The greedy runs once freely, and then within the ballots of a few voters, to reach other camps.
    Unless `thorough`, it stops once the goal is reached.
    """
    profile = question.profile
    members = bits.members(level.voters)
    best = _greedy(question, level, level.pairs, clock)
    for seed in members[:: max(1, len(members) // _SEEDS)][:_SEEDS].tolist():
        if not thorough and best[0] >= question.goal.need(level.most_received):
            break
        approved = profile.support[level.pairs, seed // 64] >> np.uint64(seed % 64) & np.uint64(1)
        best = max(best, _greedy(question, level, level.pairs[approved == 1], clock), key=lambda x: x[0])
    return best


def _greedy(question: Question, level: Box, pairs: Ints, clock: Clock) -> tuple[int, Bits]:
    """Keep giving up the fewest voters for one more agreed round, or for one round less received."""
    profile = question.profile
    group, least_agreed = level.voters, question.whole().least_agreed
    best = 0, group
    unsettled = np.ones(profile.rounds, np.bool_)
    while size := int(profile.scale.weigh(group)):
        clock.tick(30 + profile.support.size // 200)
        sizes = profile.scale.weigh(profile.support[pairs] & group)
        unsettled[profile.pair_round[pairs[sizes == size]]] = False
        agreed = profile.rounds - int(np.count_nonzero(unsettled))
        kept = unsettled[profile.pair_round[pairs]] & (question.worth(sizes, level.most_agreed) > best[0])
        pairs, sizes = pairs[kept], sizes[kept]
        camps = profile.scale.weigh(profile.wins & group) if question.axiom.collective else np.zeros(0)
        served = np.count_nonzero(camps) > level.most_received
        if served and agreed:
            group = group & ~profile.wins[np.where(camps > 0, camps, size + 1).argmin()]
            continue
        if not served and agreed >= least_agreed and question.worth(size, agreed) > best[0]:
            best = question.worth(size, agreed), group
        if not len(pairs):
            break
        group = group & profile.support[pairs[sizes.argmax()]]
    return best
