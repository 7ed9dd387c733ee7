"""Guesses at the work of bounding a box, by which a step chooses between the bound and the search.

They were fitted to the benchmark's hard cases. A poor guess costs time, and never a verdict.
"""

import math

import numpy as np

from satverify.engines.question import Box, Question
from satverify.engines.spectral import bounder, proposer

_COLD_STEPS, _WARM_STEPS = 15, 12  # those of one bound. A cold one takes more, the sparser its matrix is
CAUTION = 3  # a first bound may well miss, so the search must cost so many times as much
_A_PAIR, _A_VOTER = 1.0, 0.8  # what the bound loses with a share of the pairs, and with one of the voters
_NARROWER = 0.3  # and with a share of the levels, since the others need fewer pairs
_WIDE, _PROBES = 0.8, 100  # a range whose need falls below this part is cut if so many bounds cost less
_COUNTLESS = 1e200
_UNPROBED = 25  # a box whose bound is unknown is taken to need at most so many of them
_SETBACKS = 1.7  # parts miss by more than `miss_after` expects, which multiplies the bounds by this


def of_bounding(question: Question, box: Box, miss: float, lost: float) -> float:
    """The work of all the bounds that would close a box. `miss` and `lost` are as in a `Part`."""
    step = proposer.step_work(*box.shape)
    if not miss:
        ones = np.bitwise_count(question.profile.support[box.pairs] & box.voters).sum()
        sparse = math.prod(box.shape) / max(int(ones), 1)
        return CAUTION * step * min(_COLD_STEPS * sparse + bounder.PROVING_STEPS, 100)
    one, spread = step * (_WARM_STEPS + bounder.PROVING_STEPS), narrowness(question, box)
    bounds = len(box.levels) * bounds_for(miss / (1 + _NARROWER * (1 - spread)), len(box.pairs), lost)
    return one * (min(bounds, _PROBES) if spread < _WIDE else bounds)


def expected(by_search: float, by_bounds: float, miss: float) -> float | None:
    """The work that a box will take, or None if nothing can be said. The arguments are as in a `Part`."""
    if miss:
        work = min(_SETBACKS * by_bounds, by_search or math.inf)
    else:  # anything between one bound and the search
        work = min(math.sqrt(by_search * by_bounds), _UNPROBED * by_bounds)
    return work if 0 < work < math.inf else None


def narrowness(question: Question, box: Box) -> float:
    """What a group of the lowest level needs, as a part of what one of the highest does."""
    return question.need(box.least_received) / question.need(box.most_received)


def bounds_for(miss: float, pairs: int, lost: float) -> float:
    """The bounds that it takes to close one level.

    Each pair that is split off lowers the logarithm of the miss by δ, and gives a part whose miss is lower by
    a further g. So the count obeys T'(x) = T(x − g) / δ with T(0) = 1, which this series solves.
    """
    excess, gain, total = math.log(miss), _gain(lost), 1.0
    for depth in range(1, pairs):
        if not (room := excess - (depth - 1) * gain) > 0 or total > _COUNTLESS:
            break
        total += math.exp(min(depth * math.log(room * pairs / _A_PAIR) - math.lgamma(depth + 1), 500))
    return min(total, _COUNTLESS)


def miss_after(miss: float, pairs: int, dropped: int, lost: float) -> float:
    """That of a box without so many of its pairs, and without a share of its voters."""
    return miss * math.exp(-dropped * _A_PAIR / pairs - (lost and _gain(lost)))


def _gain(lost: float) -> float:
    return -_A_VOTER * math.log1p(-min(max(lost, 0.01), 0.99))
