"""The options that say how a file is read, and getting the election and the outcome that they name."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from satverify.cli.options import Decorator, assignments, bundle, choice, listed, switch_off, under
from satverify.election import Election, Outcome
from satverify.engines.settings import EngineOptions
from satverify.formats.finishing.dating import in_time
from satverify.formats.options import (
    CHOICES,
    HELP,
    KINDS,
    LISTS,
    METAVARS,
    OF_A_PART,
    Lines,
    ReadOptions,
    comma_list,
    flag,
)
from satverify.formats.outcomes import load_outcome
from satverify.formats.reading import complete, load
from satverify.formats.recognition import FORMATS
from satverify.formats.sources.paths import companions
from satverify.rules.catalogue import RULES
from satverify.rules.electing import outcome_of
from satverify.support.clock import Clock
from satverify.support.errors import InputError, located
from satverify.support.files import label


def _wanted(context: Any, parameter: Any, values: tuple[str, ...]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for name, sign, value in (value.partition("=") for value in values):
        if not sign:
            raise click.BadParameter("expected ATTRIBUTE=VALUE, or the same with !=, >= or <=")
        wanted.setdefault(name, []).append(value)
    return wanted


def _commas(context: Any, parameter: Any, values: tuple[str, ...]) -> list[str]:
    return [item for value in values for item in comma_list(value)]


# Each heading of the help stands above the option with which it begins.
_HEADINGS = {
    "recipe": "Reading a record",
    "where": "Choosing a part",
    "transpose": "If the layout is misread (a COLUMN is its header, or its number from 1)",
    "as_is": "Rarely needed for reading",
}
_CALLBACKS = {"V,V": _commas, "COLUMN=VALUE": assignments, "ATTRIBUTE=VALUE": _wanted}


_IN_BRIEF = "Reading (`satverify info --help` has many more options, which all work here)"
_SHOWN_EVERYWHERE = "recipe", "where", *OF_A_PART


def _each_option(*, in_full: bool) -> Iterator[Decorator]:
    heading = ""
    for key, kind in KINDS.items():
        heading = _HEADINGS.get(key, heading)
        place = under(heading) if in_full else under(_IN_BRIEF, folded=key not in _SHOWN_EVERYWHERE)
        settings = {"help": HELP[key], **({} if key == "seats" else place)}
        if key == "header":
            yield switch_off(flag(key), key, **settings)
        elif key == "format":
            yield listed(flag(key), among=FORMATS, metavar=METAVARS[key], **settings)
        elif kind is bool:
            yield click.option(flag(key), key, is_flag=True, **settings)
        else:
            number = {int: int, float: float, Lines: int}.get(kind)
            yield click.option(
                flag(key),
                key,
                type=choice(CHOICES[key]) if key in CHOICES else number,
                metavar=METAVARS[key] or None,
                multiple=key in LISTS or METAVARS[key] in _CALLBACKS,
                callback=_CALLBACKS.get(METAVARS[key]),
                **settings,
            )


options = bundle("read", KINDS, *_each_option(in_full=False))
options_in_full = bundle("read", KINDS, *_each_option(in_full=True))


def inputs(file: str, read: ReadOptions, given: dict[str, Any] | None = None) -> list[str | None]:
    """Every file that a command reads."""
    beside = map(str, companions(Path(file)).values())
    return [file, (given or {}).get("outcome"), *tables(read), *beside]


def tables(read: ReadOptions) -> list[str | None]:
    """The recipe and the side tables."""
    whole = read if read.get("recipe") in (None, "-") else complete(read)
    return [read.get("recipe"), whole.get("voter_info"), whole.get("round_info")]


def election_in(file: str, read: ReadOptions, given: dict[str, Any]) -> Election:
    """The election in a file."""
    if inputs(file, read, given).count("-") > 1:
        raise InputError("only one of the election, the outcome and the tables can come from standard input")
    return load(file, **read)


def subject(
    file: str,
    read: ReadOptions,
    given: dict[str, Any],
    clock: Clock,
    search: EngineOptions,
    *,
    by_date: bool = False,
) -> tuple[Election, Outcome | None]:
    """The election in a file, with the outcome that the options name or else its own.

    The outcome is None only if a rule ran out of time. With `by_date`, a rule sees the rounds in that order.
    """
    if given["outcome"] is not None and given["rule"] is not None:
        raise InputError("give either --outcome or --rule, not both")
    election = election_in(file, read, given)
    if (
        given["outcome"] in RULES
        and given["outcome"] not in election.candidates
        and not Path(given["outcome"]).exists()
    ):
        raise InputError(f"--outcome takes winners; for those of a rule, write --rule {given['outcome']}")
    if given["outcome"] is not None:
        return election, load_outcome(given["outcome"], election)
    if given["rule"] is not None:
        election = in_time(election) if by_date else election
        return election, outcome_of(election, given["rule"], clock, search)
    with located(label(file)):
        return election, election.name_winners(election.winners(None))
