"""The worst-off group under EJR+, exactly and in polynomial time.

An overruled group approves some losing pair, and one member does not approve that round's winner. Add all
other supporters of the pair who are no more satisfied than its best-served member: it is still overruled,
has received the same, and is worth no less. So the best group is one of those, for a pair and a level. What a
pair is worth at the top of a range of levels bounds it on the whole range. The most promising range is
halved, and keeps only the pairs that could beat the best group so far.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from satverify.axioms import demands
from satverify.axioms.demands import Goal
from satverify.engines.profile import Profile
from satverify.engines.question import Figures
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

_CELLS = 2**16  # that are counted at once, which bounds the memory and fits the processor's cache
_WORDS_IN_A_UNIT = 700  # of work
_NEVER = 2**63 - 1


def figures(profile: Profile, group: Bits) -> Figures | None:
    """Those of any group, or None unless it is overruled."""
    agreed = profile.pair_round[profile.agreed_pairs(group)]
    if not (group & ~profile.wins[agreed]).any():
        return None
    sides = np.maximum.reduceat(
        profile.scale.weigh(profile.support & group), bits.run_starts(profile.pair_round)
    )
    size, received = int(profile.scale.weigh(group)), int(profile.satisfaction[bits.members(group)].max())
    return Figures(size, len(agreed), received, demands.cohesive_worth(sides, profile.n)[0])


class _Camps:
    """The supporters of each pair, up to a level. Voters are sorted, so low levels fill few words."""

    def __init__(self, profile: Profile) -> None:
        self._n, order = profile.n, np.lexsort((profile.satisfaction, profile.counts == 1))
        self._satisfaction = profile.satisfaction[order]
        self._support = bits.select(profile.support, profile.voters, order)
        self._words, self._starts = np.ascontiguousarray(self._support.T), bits.run_starts(profile.pair_round)
        self._planes = bits.Scale(profile.counts[order]).planes
        self._kind = np.uint16 if profile.size < 2**16 else np.int64
        self._lasts = np.append(self._starts[1:], len(self._support)) - 1

    def worths(self, pairs: Ints, level: int, clock: Clock) -> Ints:
        """That of each pair's supporters with at most this satisfaction."""
        below, step = bits.pack(self._satisfaction <= level), max(_CELLS // len(self._support), 1)
        masks = [plane & below[: len(plane)] for plane in self._planes]
        found = []
        for start in range(0, len(pairs), step):
            shared = self._shared(self._support[pairs[start : start + step]], masks, clock)
            sides = self._largest_sides(shared)  # NumPy sorts 32 bits far more quickly than 16
            falling = np.sort(sides.astype(np.promote_types(sides.dtype, np.int32)))[:, ::-1]
            found.append(demands.cohesive_worths(falling, self._n).max(axis=1))
        return np.concatenate(found)

    def _shared(self, groups: Bits, masks: list[Bits], clock: Clock) -> Any:
        """How many of each group approve each pair."""
        shared: Any = np.zeros((len(groups), len(self._support)), self._kind)
        step = max(_CELLS // shared.size, 1)
        for digit, mask in enumerate(masks):
            used = np.flatnonzero(mask)
            clock.tick(20 + shared.size * (len(used) + 2) // _WORDS_IN_A_UNIT)
            for start in range(0, len(used), step):
                words = used[start : start + step]
                both = np.bitwise_count(
                    (groups[:, words] & mask[words]).T[:, :, None] & self._words[words, None]
                )
                summed = both[0] if len(words) == 1 else both.sum(axis=0, dtype=self._kind)
                shared += summed.astype(self._kind) << digit if digit else summed
        return shared

    def _largest_sides(self, shared: Any) -> Any:
        """With two candidates in a round, whole columns are far quicker."""
        if (self._lasts - self._starts).max() > 1:
            return np.maximum.reduceat(shared, self._starts, axis=1)
        return np.maximum(shared.take(self._starts, axis=1), shared.take(self._lasts, axis=1))


def closing_in(
    profile: Profile, value: Callable[[int, int], Fraction], goal: Callable[[], Goal], clock: Clock
) -> Iterator[tuple[Bits | None, Fraction]]:
    """Groups that reach the caller's `goal`, and bounds on the value of all that are still to come.

    `value` takes a worth and what was received. When it ends, no group reaches the goal as it then is.
    """
    pairs, firsts = _overruled(profile)
    if not len(pairs):
        return
    camps, levels, order = _Camps(profile), np.unique(profile.satisfaction), count()
    firsts = np.searchsorted(levels, firsts)
    most = demands.STANDARD.worth(profile.scale.weigh(profile.support[pairs]), profile.rounds, profile.n, 0)
    heap: list[tuple[Fraction, int, int, int, Ints, Ints, bool]] = []
    needs: dict[Goal, Ints] = {}

    def hopeful(low: Ints, worths: Ints) -> Any:
        if (now := goal()) not in needs:
            needs.clear()
            needs[now] = np.array([min(now.need(level), _NEVER) for level in levels.tolist()], np.int64)
        return worths >= needs[now][low]

    def push(low: int, high: int, own: Ints, worths: Ints, exact: bool) -> None:
        """`worths` are those at the level `high` if they are `exact`, and otherwise at least those."""
        if (kept := (firsts[own] <= high) & hopeful(np.maximum(firsts[own], low), worths)).any():
            own, worths = own[kept], worths[kept]
            low = max(low, int(firsts[own].min()))
            bound = value(int(worths.max()), int(levels[low]))
            heapq.heappush(heap, (-bound, next(order), low, high, own, worths, exact))

    push(0, len(levels) - 1, np.arange(len(pairs)), most, False)
    while heap:
        yield None, -heap[0][0]
        _, _, low, high, own, worths, exact = heapq.heappop(heap)
        if not len(own := own[kept := hopeful(np.maximum(firsts[own], low), worths)]):
            continue
        worths, level = worths[kept], int(levels[high])
        if not exact:
            worths = camps.worths(pairs[own], level, clock)
        best = int(worths.argmax())
        if hopeful(np.array([high]), worths[best : best + 1]).all():
            ceiling = max([value(int(worths[best]), int(levels[low])), *(-entry[0] for entry in heap[:1])])
            yield profile.support[pairs[own[best]]] & profile.up_to(level), ceiling
        if low < high:
            middle = _middle(levels, low, high)
            push(low, middle, own, worths, False)
            push(middle + 1, high, own, worths, True)


def _middle(levels: Ints, low: int, high: int) -> int:
    """A bound is loose by the ratio of a range's ends, so that is what is halved."""
    mean = math.isqrt((int(levels[low]) + 1) * (int(levels[high]) + 1)) - 1
    return min(max(int(np.searchsorted(levels, mean, "right")) - 1, low), high - 1)


def _overruled(profile: Profile) -> tuple[Ints, Ints]:
    """The losing pairs, each with the least satisfaction of a supporter who does not approve the winner."""
    pairs = np.flatnonzero(profile.losing)
    displeased = profile.support[pairs] & ~profile.wins[profile.pair_round[pairs]]
    pairs, displeased = pairs[some := displeased.any(axis=1)], displeased[some]
    if not len(pairs):
        return pairs, pairs
    rising = np.argsort(profile.satisfaction, kind="stable")
    rows = bits.select(displeased, profile.voters, rising)
    word = (rows != 0).argmax(axis=1)
    lowest = rows[np.arange(len(rows)), word]
    return pairs, profile.satisfaction[
        rising[64 * word + np.bitwise_count(~lowest & (lowest - np.uint64(1)))]
    ]
