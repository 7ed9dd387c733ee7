"""Outcomes on the edge of a violation, which are the hardest to verify. No clock has a say in them."""

from collections.abc import Sequence

import numpy as np

import satverify
from satverify import Axiom, Election, Verdict
from satverify.verify import by_steps

_SECONDS = 1.0


def short_verdict(election: Election, axiom: Axiom) -> Verdict:
    """That of a search whose work is about a second."""
    return by_steps(election, axiom, _SECONDS)


class Descent:
    """Outcomes that get worse a round at a time, and the first that a short search finds unfair.

    The way leads from the most approved candidates to the least approved ones, and on to no winners at all.
    If it is unfair from the start, it starts from a fair rule's winners instead.

    Attributes:
        edge: The steps to the first violation, or None if even the last outcome shows none.
    """

    def __init__(self, election: Election, axiom: Axiom, seed: int) -> None:
        self._election, self._axiom, rounds = election, axiom, len(election.rounds)
        self._rank = np.random.default_rng(seed).permutation(rounds).tolist()
        self._stages = [_stages(election, t) for t in range(rounds)]
        self.edge = self._bisected()
        if self.edge == 0:
            fair = satverify.elect(election, "droop-pav").outcome or ()
            self._stages = [[winner, *own[1:]] for winner, own in zip(fair, self._stages, strict=True)]
            self.edge = self._bisected()

    def _bisected(self) -> int | None:
        def violated(steps: int) -> bool:
            return short_verdict(self._after(steps), self._axiom) is Verdict.VIOLATED

        low, high = 0, (last := 2 * len(self._rank))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if violated(middle) else (middle, high)
        if high == last and not violated(high):
            return None
        return 0 if low == 0 and violated(low) else high

    def _after(self, steps: int) -> Election:
        rounds, places = len(self._rank), zip(self._stages, self._rank, strict=True)
        return self._election.with_outcome([own[(steps - rank - 1) // rounds + 1] for own, rank in places])

    def steps(self, distance: int) -> int:
        """Those that end so many before the edge, as far as the way reaches."""
        last = 2 * len(self._rank)
        return min(max((last if self.edge is None else self.edge) - distance, 0), last)

    def at(self, distance: int) -> Election:
        """The election with that outcome. At 0 it is violated, and a negative distance goes further."""
        return self._after(self.steps(distance))


def _stages(election: Election, t: int) -> Sequence[str | None]:
    pairs = sorted(election.columns.in_round(t), key=lambda pair: -int(election.support[pair]))
    names = [election.candidates[election.columns.candidate[pair]] for pair in pairs]
    return [names[0], names[-1], None] if names else [None] * 3
