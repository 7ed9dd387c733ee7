"""The exceptions that callers see, and the wording that their messages share."""

import difflib
import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from types import ModuleType
from typing import Any

CHOICES = 60  # a message lists so many of the names from which the user has to choose


class InputError(ValueError):
    """A file or an argument cannot be used, or an optional package is missing. The message says why."""


class MissingExtra(InputError):
    """A feature needs an optional package. The message gives the command that installs it."""


class TooLarge(InputError, MemoryError):
    """An input is within the limits, but does not fit this machine's memory."""


class InternalError(RuntimeError):
    """An answer failed its independent check, which is a bug, or a program that we call gave no answer."""


class ToolError(InternalError):
    """A program that satverify called crashed or gave no answer. That is no verdict."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. Its `partial` is what the call would have returned at a time limit."""

    def __init__(self, partial: Any) -> None:
        super().__init__()
        self.partial = partial

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return type(self), (self.partial,)


class located:
    """Put `place` in front of any input error raised inside."""

    def __init__(self, place: object) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            raise type(error)(f"{self._place}: {error}") from None


def quote(value: object) -> str:
    """A user's value as it stands in a message: quoted, escaped and short."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def listing(names: Iterable[object], limit: int = 8) -> str:
    """The first few names, and how many more there are."""
    items = [str(name) for name in names]
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def plural(number: int, noun: str) -> str:
    """`1 round`, `2 rounds`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def two_winners(names: Iterable[object]) -> InputError:
    """The error for a round that is given several."""
    return InputError(f"a round has one winner, but this one is given {listing(map(quote, names), 4)}")


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest one."""
    options = {option.casefold()[:200]: option for option in islice(known, 5000)}
    near = difflib.get_close_matches(str(name).casefold()[:200], options, n=1, cutoff=0.5)
    if near:
        return InputError(f"unknown {kind} {quote(name)}; did you mean {quote(options[near[0]])}?")
    choices = listing(map(quote, options.values()), CHOICES) or "none"
    return InputError(f"unknown {kind} {quote(name)}; known: {choices}")


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtra(
            f"{purpose} needs the package {module.split('.')[0]}; "
            f'in a clone of satverify, run: pip install ".[{extra}]"'
        ) from None


def require_pysat() -> None:
    """Make sure that `pysat` is PySAT: an unrelated package on PyPI installs into the same folder."""
    try:
        importlib.import_module("pysat.solvers")
    except Exception as error:  # the other package's import can fail in many ways
        raise MissingExtra(
            f"the SAT engine needs the package python-sat, which cannot be imported ({error}). "
            "The package named pysat is something else and overwrites it; "
            "run: pip uninstall pysat, and then: pip install --force-reinstall python-sat"
        ) from None


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Whatever a library raises over a user's file becomes one message. Rust's panics are no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        cause = str(error) if isinstance(error, Exception) else ""
        raise InputError(f"{what} ({cause or 'it is damaged'})") from None
