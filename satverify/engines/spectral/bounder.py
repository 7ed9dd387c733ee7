"""One bound on size · agreement for the groups of one box, and the levels that it closes."""

from bisect import bisect_right
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satverify.engines.question import Box, Question
from satverify.engines.spectral import proposer, starts
from satverify.engines.spectral.starts import Start
from satverify.support import bits, rectangles
from satverify.support.bits import Bools, Ints
from satverify.support.clock import Clock

_MOST_STEPS, _WINDOW = 200, 5
# The descent is given up when so many times the gain of its last few steps would not suffice. A range of
# levels can be cut instead, but one level cannot.
_HOPE, _HOPE_FOR_A_LEVEL = 6, 20
_ROUNDING = 1.004  # room for what rounding costs
PROVING_STEPS = 4  # a proof takes about as long as so many steps of the descent


class Proof(NamedTuple):
    """No group of these voters that agrees only on these pairs has a size · agreement above `bound`.

    That closes the box's `levels`, which are its highest.
    """

    voters: Ints
    pairs: Ints
    bound: int
    matrix: rectangles.Matrix
    factor: NDArray[np.int32]
    levels: range


class Miss(NamedTuple):
    """The bound stayed `by` times too large for the highest level."""

    by: float


def prove(question: Question, box: Box, start: Start | None, clock: Clock) -> tuple[Proof | Miss, Start]:
    """A bound that closes the highest level. While it falls quickly it is taken further, to close more."""
    needed, wanted = (_least_product(question, box, r) - 1 for r in (box.most_received, box.least_received))
    voters, ones = bits.members(box.voters), _ones(question, box)
    counts, hope = question.profile.counts[voters], _HOPE if len(box.levels) > 1 else _HOPE_FOR_A_LEVEL
    matrix, done = starts.first_matrix(box, ones, counts, start)
    seen, error, ended_at = list[float](), _ROUNDING, Start(box.voters, box.pairs, matrix)
    for value in proposer.descend(ones, counts, matrix, done, clock):
        seen.append(min([value, *seen[-1:]]))
        gain = seen[-1 - _WINDOW] - seen[-1] if len(seen) > _WINDOW else np.inf
        ended = len(seen) >= _MOST_STEPS or not np.isfinite(value)
        if value * error <= needed and (value * error <= wanted or 60 * gain < value or ended):
            clock.tick(PROVING_STEPS * proposer.step_work(*ones.shape))
            entries = proposer.rounded(matrix)
            exact = proposer.largest_eigenvalue(entries, counts)
            if exact <= needed:
                bound = min(int(_ROUNDING * exact) + 1, needed)
                slack = rectangles.slack(ones, counts, entries, bound, clock.tick)
                factor = proposer.factor(slack)
                if factor is not None and rectangles.is_semidefinite(slack, factor, clock.tick):
                    still_open = bisect_right(box.levels, bound, key=partial(_least_product, question, box))
                    return Proof(voters, box.pairs, bound, entries, factor, box.levels[still_open:]), ended_at
            error = max(error, _ROUNDING * exact / max(value, 1)) + 0.001
        if ended or (len(seen) + done > 3 * _WINDOW and seen[-1] * error - hope * gain > needed):
            break
    by = seen[-1] * error / max(needed, 1)
    return Miss(max(by, _ROUNDING) if by < np.inf else np.inf), ended_at


def _least_product(question: Question, box: Box, received: int) -> int:
    """The least size · agreement of a group in the box that reaches the goal with so much received."""
    agreed = max(box.least_agreed, question.fewest(received), 1)
    return question.axiom.family.area(question.need(received), agreed, question.profile.rounds)


def _ones(question: Question, box: Box) -> Bools:
    profile, voters = question.profile, bits.members(box.voters)
    rows = bits.select(profile.support[box.pairs], profile.voters, voters)
    return np.ascontiguousarray(bits.unpack(rows, len(voters)).T)


def best_splits(question: Question, box: Box, missed: Start, clock: Clock) -> list[tuple[int, float]]:
    """The pairs on which a box that was just missed can be split, with the share of voters that each loses.

    Those come first that gain most both if they are agreed on and if they are not.
    """
    clock.tick(proposer.step_work(*box.shape))
    counts = question.profile.counts[bits.members(box.voters)]
    lost = counts / counts.sum() @ ~_ones(question, box)
    order = np.argsort(-proposer.blame(missed.matrix, counts) * lost**0.5, kind="stable")
    order = order[lost[order] > 0]
    return list(zip(box.pairs[order].tolist(), lost[order].tolist(), strict=True))
