"""The verdicts that an audit asks for. They share a clock, so that a hard one holds up no other."""

from collections.abc import Callable, Hashable
from functools import partial

from satverify.axioms import Axiom
from satverify.election import Election
from satverify.engines.settings import Settings
from satverify.results import Result, Verdict, undecided
from satverify.support.clock import Clock
from satverify.support.logs import STAGE, progress
from satverify.verify import decided

_FIRST_TRY_SECONDS = 0.2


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

    def decide(self, clock: Clock) -> None:
        """In passes, each of which gives what is still open four times as long."""
        seconds = _FIRST_TRY_SECONDS
        while waiting := [key for key in self._makers if self[key].verdict is Verdict.UNKNOWN]:
            for done, key in enumerate(waiting, len(self._makers) - len(waiting)):
                progress.debug("%s %d of %d", self._what, done + 1, len(self._makers), extra=STAGE)
                self._answer(key, clock if len(waiting) == 1 else clock.within(seconds))
                if not clock.left():
                    return
            seconds *= 4

    def _answer(self, key: Hashable, clock: Clock) -> None:
        election, axiom = self._makers[key](), self._axiom
        self.sizes[key] = 0 if election is None else election.size
        if election is None:
            self._results[key] = Result(axiom, Verdict.SATISFIED, None, "bounds", 0.0, seats=self._open.seats)
        else:
            self._results[key] = decided(election, election.winners(None), (axiom,), self._settings, clock)[
                axiom
            ]
