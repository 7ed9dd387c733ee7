"""Which column of a side table names the voters or rounds, and which of its rows belongs to each."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from satverify.election.details import Details
from satverify.formats.applying.recipe import Columns
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table
from satverify.formats.thresholds import COMMONEST
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import fold
from satverify.support.bits import Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt, notes


def _words(text: str) -> str:
    """`Ash, Ada` is `ada ash`."""
    return " ".join(sorted(fold(text).split())) if not re.search(r"\d", text) else fold(text)


def _number(text: str) -> str:
    """`mpid40034` and `040034` are `40034`."""
    return match[1] if (match := re.fullmatch(r"(?:\D*|.*/)0*(\d+)", text)) else ""


class Join(NamedTuple):
    """`rows` has each voter's or round's row, or −1. `plain` says that the names match as they stand."""

    columns: Columns
    rows: Ints
    plain: bool


def rows_of(texts: Sequence[str], known: Sequence[str | None], spelling: Callable[[str], str]) -> Ints:
    """Each name's first row, or −1. Texts that only the spelling makes equal match nothing."""
    row_of: dict[str, int] = {}
    for row, text in enumerate(texts):
        if texts[first := row_of.setdefault(key := spelling(text), row)] != text or first < 0:
            row_of[key] = -1
    row_of[""] = -1
    return np.array([row_of.get(spelling(name or ""), -1) for name in known], np.int64)


def check_no_duplicates(body: Table, columns: Sequence[int], kind: str) -> None:
    """Two rows for one name must say the same."""
    row_of: dict[str, int] = {}
    for row, text in enumerate(_texts(body, columns)):
        first = row_of.setdefault(text, row)
        if text and first != row and (body.codes[first] != body.codes[row]).any():
            cause = f"duplicate {kind} {quote(text)}, first on line {body.lines[first]}"
            raise body.error(row, columns[0], cause)


def _texts(body: Table, columns: Sequence[int]) -> list[str]:
    return [" ".join(filter(None, parts)) for parts in zip(*map(body.column, columns), strict=True)]


def _matched(join: Join) -> int:
    return len(set(join.rows.tolist()) - {-1})


def _joins(body: Table, keys: list[Columns], known: Sequence[str], details: Details) -> Iterator[Join]:
    """By the names, and then by each label or attribute that tells them apart; exactly, and then loosely."""
    others = [details.labels, *details.attributes.values()]
    for names in known, *(values for values in others if values and len(set(values)) == len(known) > 2):
        for spelling in (cells.clean, _words, _number) if names is known else (cells.clean, _words):
            plain = names is known and spelling is cells.clean
            yield from (Join(key, rows_of(_texts(body, key), names, spelling), plain) for key in keys)


def find(body: Table, known: Sequence[str], details: Details, kind: str, given: str | None) -> Join:
    """The join that matches the most. The first column, with the names as they stand, wins a tie."""
    hints = dict(enumerate(map(hint, body.header[:COMMONEST])))
    first = [column for column in hints if hints[column].is_("first_name")]
    last = [column for column in hints if hints[column].is_("last_name", "name")]
    keys: list[Columns] = [*((column,) for column in hints), *product(first, last)]
    if given is not None:
        keys = [tuple(map(body.index, given.split("+") if body.find(given) is None else [given]))]
    joins: list[Join] = []
    for join in _joins(body, keys, known, details):
        # What matches all names exactly, or every row, cannot be bettered.
        if not join.plain and joins and max(map(_matched, joins)) == min(len(known), len(body)):
            break
        joins.append(join)
    best = max(joins, key=_matched)
    if 2 * _matched(joins[0]) > _matched(best) > 0 and best.columns != joins[0].columns:
        best = joins[0]
    check_no_duplicates(body, best.columns, kind)
    rivals = (j for j in joins if j.plain == best.plain and _matched(j) == _matched(best) > 0)
    rival = next((join for join in rivals if (join.rows != best.rows).any()), None)
    title = body.name(*best.columns)
    if rival is not None and given is None and not hint(title).is_(kind):
        other, remedy = quote(body.name(*rival.columns)), body.option(f"{kind}_key", *rival.columns)
        doubt(f"the {kind}s are matched by {quote(title)}, but {other} fits as well; {remedy} takes that")
    elif best is not joins[0] and given is None:
        notes.info("the %ss are matched by the column %s; --%s-key names another", kind, quote(title), kind)
    return best
