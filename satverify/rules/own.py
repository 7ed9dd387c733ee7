"""A user's rule: a function that is online, with two arguments, or offline, with one."""

import hashlib
import inspect
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from satverify.election import Election, Outcome, OutcomeLike
from satverify.support.bits import Ints
from satverify.support.clock import Clock
from satverify.support.errors import InputError, located, quote

OnlineFunction = Callable[[Election, int], str | None]
"""From the election up to the present round, whose winner is None, and the number of rounds, to a winner."""

OfflineFunction = Callable[[Election], OutcomeLike]

_KINDS = "an offline rule takes an election, and an online rule the election so far and the number of rounds"


class OwnRule:
    """Calls the function, and turns whatever goes wrong in it into one message."""

    def __init__(self, function: Callable[..., Any], name: str | None = None) -> None:
        self.function = function
        self.name = name or getattr(_inner(function), "__name__", type(function).__name__).strip("<>")

    def takes(self, arguments: int) -> bool:
        """Whether the function can be called with this many. One without a signature may be."""
        try:
            signature = inspect.signature(self.function)
        except (TypeError, ValueError):
            return True
        try:
            signature.bind(*range(arguments))
        except TypeError:
            return False
        return True

    def is_online(self) -> bool:
        """Whether it needs two arguments, and not one."""
        if self.takes(0) and self.takes(3):
            raise InputError(f"cannot tell whether the rule {quote(self.name)} is online: {_KINDS}")
        if not self.takes(1) and not self.takes(2):
            raise InputError(f"the rule {quote(self.name)} has the wrong arguments: {_KINDS}")
        return not self.takes(1)

    def winners(self, election: Election, clock: Clock) -> Ints:
        """The outcome. Python cannot stop a function, so the clock is read only between calls."""
        clock.tick()
        if not self.is_online():
            outcome = self._call("", election)
            if hasattr(outcome, "outcome"):  # what `elect` returns
                clock.tick()
                outcome = outcome.outcome
            if isinstance(outcome, str) or not isinstance(outcome, Iterable):
                raise InputError(
                    f"the rule {quote(self.name)} returned {quote(outcome)}, not a list of winners; {_KINDS}"
                )
            with located(f"the rule {quote(self.name)}"):
                return election.winners(outcome)  # type: ignore[arg-type]
        return election.winners(list(self.in_turn(election, clock)))

    def in_turn(self, election: Election, clock: Clock, history: Outcome = ()) -> Iterator[str | None]:
        """An online rule's winners after those of the `history`, each as it is asked for."""
        chosen = history
        for _ in election.rounds[len(history) :]:
            clock.tick()
            chosen += (self.winner(election.after(chosen), len(election.rounds)),)
            yield chosen[-1]

    def winner(self, so_far: Election, rounds: int) -> str | None:
        """An online rule's choice in the last round of `so_far`."""
        present = so_far.rounds[-1]
        winner = self._call(f" in round {quote(present)}", so_far, rounds)
        if winner is None or (type(winner) is str and winner in so_far.candidates):
            return winner
        with located(f"the rule {quote(self.name)}"):
            return so_far.name_winners(so_far.some_winners({present: winner}).values())[0]

    def _call(self, when: str, *arguments: Any) -> Any:
        try:
            answer = self.function(*arguments)
            return list(answer) if inspect.isgenerator(answer) else answer
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            where = f" ({frames[0].filename}, line {frames[0].lineno})" if frames else ""
            raise InputError(f"the rule {quote(self.name)} raised {error!r}{when}{where}") from error

    def fingerprint(self) -> str:
        """A hash of its own code and of the plain values bound to it, but not of what it calls."""
        inner = _inner(self.function)
        inner = inner if inspect.isroutine(inner) else type(inner).__call__
        parts: list[object] = [self.name, getattr(inner, "__defaults__", None)]
        if isinstance(self.function, partial):
            parts += [self.function.args, self.function.keywords]
        with suppress(AttributeError, TypeError, ValueError):
            parts += [inner.__code__, [cell.cell_contents for cell in inner.__closure__ or ()]]
        return hashlib.sha256(repr(_plain(parts, 20)).encode(errors="replace")).hexdigest()


def _inner(function: Any) -> Any:
    return function.func if isinstance(function, partial) else function


def _plain(value: object, depth: int) -> object:
    """What stays the same of a value from one run to the next."""
    if inspect.iscode(value):
        value = value.co_code, value.co_consts, value.co_names
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, frozenset | set):
        return sorted(repr(_plain(item, depth - 1)) for item in value)
    if isinstance(value, list | tuple) and depth > 0:
        return [_plain(item, depth - 1) for item in value]
    return value if isinstance(value, str | bytes | int | float) else None
