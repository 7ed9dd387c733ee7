"""What "10 of 58 windows" is to be held against: the same rounds in random orders, and a fair rule."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from satverify.axioms import Axiom
from satverify.election import Election
from satverify.engines.settings import Settings
from satverify.findings.audit import Baseline, Window
from satverify.many.run import decided_many
from satverify.many.sources import Listed
from satverify.results import Verdict
from satverify.rules.catalogue import FAIR_RULE
from satverify.support import bits
from satverify.support.clock import Clock
from satverify.support.logs import STAGE, progress

_EACH_SECONDS = 5  # for the windows of one order


class _Count(NamedTuple):
    violated: int
    undecided: int


class Baselines:
    """The verdicts on the same places as the real windows, in other orders and under other winners."""

    def __init__(
        self,
        election: Election,
        windows: Sequence[range],
        axiom: Axiom,
        settings: Settings,
        drop_absent: bool,
    ) -> None:
        self._election, self._windows, self._axiom, self._settings = (
            election.undescribed(),
            windows,
            axiom,
            settings,
        )
        self._drop_absent = drop_absent and election.seats is None
        self._shuffled: list[list[Verdict]] = []
        self._fair: list[Verdict] | None = None

    def _verdicts(self, election: Election, clock: Clock) -> list[Verdict]:
        """An absent voter is in no group, so leaving her out only makes n smaller."""
        own = [election.between(places.start, places.stop) for places in self._windows]
        if self._drop_absent:
            voting = election.turnout()
            present = np.array(
                [np.bitwise_or.reduce(voting[places.start : places.stop]) for places in self._windows]
            )
            sizes = bits.Scale(election.counts).weigh(present).tolist()
            own = [window.with_seats(size or None) for window, size in zip(own, sizes, strict=True)]
        return decided_many(
            Listed(own, None, self._axiom), self._settings, clock.within(_EACH_SECONDS)
        ).verdicts

    def under(self, fair: Election, clock: Clock) -> None:
        """The windows of the same ballots with the fair rule's outcome."""
        if self._windows:
            self._fair = self._verdicts(fair.undescribed(), clock)

    def shuffle(self, times: int, seed: int, clock: Clock) -> None:
        """Each round keeps its winner. An order that the clock cuts short is not counted."""
        rng, rounds = Random(seed), range(len(self._election.rounds))
        while self._windows and len(self._shuffled) < times and clock.left():
            progress.debug("random order %d of %d", len(self._shuffled) + 1, times, extra=STAGE)
            order = np.argsort(
                [rng.random() for _ in rounds], kind="stable"
            )  # `random()` is the same in every Python
            verdicts = self._verdicts(self._election.reordered(order), clock)
            if clock.left() or Verdict.UNKNOWN not in verdicts:
                self._shuffled.append(verdicts)

    def beside(self, real: Sequence[Window]) -> tuple[Baseline, ...]:
        """One for each length of window."""

        def count(verdicts: Sequence[Verdict], length: int) -> _Count:
            own = [
                verdict
                for verdict, places in zip(verdicts, self._windows, strict=True)
                if len(places) == length
            ]
            return _Count(own.count(Verdict.VIOLATED), own.count(Verdict.UNKNOWN))

        found = []
        for length, windows in Counter(map(len, self._windows)).items():
            shuffled = [count(verdicts, length) for verdicts in self._shuffled]
            fair = None if self._fair is None else count(self._fair, length)
            found.append(
                Baseline(
                    length=length,
                    windows=windows,
                    violated=count([window.verdict for window in real], length).violated,
                    shuffled=tuple(each.violated for each in shuffled),
                    fair_rule=FAIR_RULE,
                    fair_violated=None if fair is None else fair.violated,
                    shuffled_undecided=tuple(each.undecided for each in shuffled),
                    fair_undecided=windows if fair is None else fair.undecided,
                )
            )
        return tuple(found)
