"""The verdicts that an audit asks for. They share a clock, so that a hard one holds up no other."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

from satverify.axioms import Axiom
from satverify.election import Election
from satverify.engines.settings import Settings
from satverify.results import Result, Verdict, undecided
from satverify.support.clock import Clock
from satverify.support.logs import STAGE, progress
from satverify.support.passes import in_passes
from satverify.verify import decided


class Questions:
    """Elections by key. Each is made only when its turn comes, and is None if it is empty."""

    def __init__(self, what: str, axiom: Axiom, settings: Settings, seats: int | None) -> None:
        self._open = undecided([axiom], "interrupted", seats)[axiom]
        self._what, self._axiom, self._settings = what, axiom, settings
        self._makers: dict[Hashable, Callable[[], Election | None]] = {}
        self._results: dict[Hashable, Result] = {}
        self.sizes: dict[Hashable, int] = {}

    def ask(self, key: Hashable, make: Callable[..., Election | None], *arguments: object) -> None:
        """Add the election that `make` gives for these arguments, unless the key is known."""
        self._makers.setdefault(key, partial(make, *arguments))

    def __getitem__(self, key: Hashable) -> Result:
        return self._results.get(key, self._open)

    def follows(self, key: Hashable, source: Axiom) -> None:
        """It is satisfied, since a stronger axiom is."""
        self._results[key] = replace(self._open, verdict=Verdict.SATISFIED, method=f"implied by {source}")

    def decide(self, clock: Clock) -> None:
        """As many as the clock allows."""
        waiting = (item for item in enumerate(self._makers, 1) if self[item[1]].verdict is Verdict.UNKNOWN)
        in_passes(waiting, self._settles, clock)

    def _settles(self, numbered: tuple[int, Hashable], clock: Clock) -> bool:
        (number, key), axiom = numbered, self._axiom
        progress.debug("%s %d of %d", self._what, number, len(self._makers), extra=STAGE)
        election = self._makers[key]()
        self.sizes[key] = 0 if election is None else election.size
        if election is None:
            self._results[key] = replace(self._open, verdict=Verdict.SATISFIED, method="bounds")
        else:
            self._results[key] = decided(election, election.winners(None), (axiom,), self._settings, clock)[
                axiom
            ]
        return self[key].verdict is not Verdict.UNKNOWN
