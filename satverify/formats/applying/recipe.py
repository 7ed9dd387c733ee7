"""A recipe: all that makes an election of a table's rows. `infer` finds one, and `apply` follows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from satverify.formats.applying.values import Split, Values
from satverify.formats.tables.table import Codes, Table, numbered, together
from satverify.support.bits import Ints

Columns = tuple[int, ...]


@dataclass(frozen=True)
class Frame:
    """The rows that hold votes, under their header.

    `margins` are the rows that describe the columns, by title, and `left_out` the lines of all other rows.
    `titles` name the columns where their headers cannot. `unselected` are the lines that --where excludes.
    The `source` has all rows, if marks or lists of names were first turned into votes.
    If the layout was `guessed`, nothing said that the table holds an election at all.
    """

    body: Table
    header_line: int | None = None
    margins: Mapping[str, Codes] = field(default_factory=dict)
    left_out: Sequence[int] = ()
    titles: Mapping[int, str] = field(default_factory=dict)
    unselected: Sequence[int] = ()
    guessed: bool = False
    source: Table | None = None


@dataclass(frozen=True)
class Recipe:
    """The role of each column, and the meaning of each value.

    `voter` and `round` name the rows together; in a matrix `titles` name the columns of `votes`. The user
    has `declared` some columns to describe, and inference found the others. `repeats` says what becomes of
    several rows for one voter in one round, and `time` orders them. With `seats`, a round's rows say who sat
    in it. A table with a column for each side was first `unfolded` into one of the other layouts.
    """

    layout: str
    votes: Columns
    values: Values
    voter: Columns = ()
    round: Columns = ()
    titles: Sequence[str] = ()
    declared: Columns = ()
    about_voters: Columns = ()
    about_rounds: Columns = ()
    count: int | None = None
    score: int | None = None
    time: int | None = None
    namesake: int | None = None
    repeats: str = "all"
    seats: bool = True
    unfolded: str | None = None
    splits: Mapping[int, Split] = field(default_factory=dict)


def joined(body: Table, columns: Sequence[int]) -> tuple[Ints, Ints]:
    """The first row of each combination of values in some columns, in order, and each row's combination."""
    return numbered(*body.codes.T[list(columns)]) if columns[1:] else body.factorize(columns[0])[1:]


def voters_of(body: Table, recipe: Recipe) -> tuple[Ints, Ints]:
    """Each voter's first row, and each row's voter. Only names that clash in a round are told apart."""
    first, which = joined(body, recipe.voter)
    if recipe.namesake is None:
        return first, which
    mark, pair = body.codes[:, recipe.namesake], together(which, joined(body, recipe.round)[1])
    rows, place = numbered(pair)
    shared = np.isin(which, which[mark != mark[rows][place]])
    return numbered(which, np.where(shared, mark, 0))


def told_apart(names: Sequence[str]) -> list[str]:
    """The names, with a number behind each that came before: `Budget`, `Budget (2)`."""
    taken, times, result = set(names), dict[str, int](), []
    for name in names:
        unique = name
        while name in times and unique in taken:
            times[name] += 1
            unique = f"{name} ({times[name]})"
        times.setdefault(name, 1)
        taken.add(unique)
        result.append(unique)
    return result
