"""Cast vote records with a column of 1 and 0 for each choice: Dominion, Clear Ballot and some of ES&S."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satverify.election import Election
from satverify.formats.inferring import strays
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.published import contests
from satverify.formats.tables.table import Table, tally
from satverify.formats.thresholds import FEW
from satverify.support.errors import InputError, plural, quote
from satverify.support.logs import doubt, notes

OPTIONS = {"ignore_columns", "keep_columns", "attribute_columns"}
_MARK = re.compile(r"([01])(?: ?\(\d+(?:\.\d+)? ?%?\))?")  # with the share of the oval that is filled
_ONE_SEAT = re.compile(r"\s*\(vote for\s*=\s*1\)$", re.IGNORECASE)
_BLANK, _HIDDEN = -1, -2
_STRAYS = 20  # of the ballots with several marks in two contests, one in so many may be a true overvote

Marks = NDArray[np.int8]  # choices × ballots


class Choice(NamedTuple):
    """A column of marks. Where a file numbers its contests, `contest` tells those of one title apart."""

    column: int
    title: str
    name: str
    party: str = ""
    contest: str = ""


def choices(titles: Sequence[str], names: Sequence[str], parties: Sequence[str]) -> list[Choice]:
    """From rows of headers. A merged cell holds its title only once."""
    found: list[Choice] = []
    for column in range(len(titles)):
        title = titles[column] or (found[-1].title if found and names[column] else "")
        if title:
            found.append(Choice(column, title, names[column], parties[column]))
    return found


def read(body: Table, offered: list[Choice], number: int | None, options: ReadOptions) -> Election:
    """More than one mark in a contest is an overvote, which approves nothing. `number` names the ballots."""
    ignored = _titles(body, offered, options.get("ignore_columns", ()))
    kept = _titles(body, offered, options.get("keep_columns", ()))
    body = _without_sums(strays.without_units(body, number, options), offered, number, options)
    found = contests.Contests()
    cells = body.codes[:, [choice.column for choice in offered]]
    zeros = any(text[0] == "0" and is_mark(text) for text in map(body.texts.__getitem__, tally(cells)))
    for (title, _), group in groupby(offered, key=lambda choice: (choice.title, choice.contest)):
        span = list(group)
        if title in ignored:
            continue
        if title not in kept and (why := contests.why_outside(title)):
            found.skip(title, why)
            continue
        marks = np.array([body.numbers(choice.column, _mark) for choice in span], np.int8)
        cuts = [] if title in kept or span[0].contest else _cuts(title, span, marks, zeros)
        for start, end in pairwise([0, *cuts, len(span)]):
            _add(found, span[start:end], marks[start:end], sure=title in kept)
    return contests.finished(found, body, number, options)


def _titles(body: Table, offered: list[Choice], named: Iterable[str]) -> set[str]:
    """A contest is named by its title, or by the number of one of its columns."""
    header = [""] * len(body.header)
    for _, group in groupby(offered, key=lambda choice: choice.title):
        first = next(group)
        header[first.column] = "" if _short(first.title) in header else _short(first.title)
    columns = {replace(body, header=header).index(_short(str(name))) for name in named}
    return {choice.title for choice in offered if choice.column in columns}


def titled(title: str, seats: int) -> str:
    """A contest's title with its number of winners, as Dominion writes it."""
    return f"{title} (Vote For={seats})"


def _short(title: str) -> str:
    return _ONE_SEAT.sub("", title)


def is_mark(text: str) -> bool:
    """Whether a cell may stand in a choice's column."""
    return not text or bool(_MARK.fullmatch(text)) or contests.is_redacted(text)


def _mark(text: str) -> int:
    if contests.is_redacted(text) or text.casefold() == "x":
        return _HIDDEN
    if text and not _MARK.fullmatch(text):
        raise InputError(f"a mark is 1, 0 or empty, not {quote(text)}")
    return int(text[0]) if text else _BLANK


def _without_sums(body: Table, offered: list[Choice], number: int | None, options: ReadOptions) -> Table:
    """Counties replace ballots that could be traced by one row of their sums, with no number."""
    summed = np.zeros(len(body), np.bool_)
    for column in range(min(choice.column for choice in offered)):
        summed |= body.numbers(column, lambda text: "aggregated" in text.casefold()) == 1
    if number is not None:
        nameless = np.flatnonzero(body.numbers(number, lambda text: not re.search(r"\d", text)))
        cells = body.codes[nameless][:, [choice.column for choice in offered]]
        summed[nameless] |= body.such(cells, lambda t: t.isdecimal() and t.lstrip("0") > "1").any(axis=1)
    summed &= ~np.isin(body.lines, options.get("keep_rows", ()))
    if summed.all():
        raise InputError("the file holds only redacted sums, and no ballots")
    if summed.any():
        notes.info("dropped %s of redacted sums", plural(int(summed.sum()), "row"))
    return body.rows(~summed) if summed.any() else body


def _cuts(title: str, span: list[Choice], marks: Marks, zeros: bool) -> list[int]:
    """Where a new contest begins among neighbouring columns of one title, such as two towns' mayors."""
    cuts = _by_ballots(marks) if zeros else []
    for start, end in pairwise([0, *cuts, len(span)]):
        cuts += (start + cut for cut in _by_marks(title, span[start:end], marks[start:end]))
    if cuts:
        read = f"{quote(_short(title))} is read as {len(cuts) + 1} contests with one title"
        notes.info("%s; --keep-column with that title makes it one", read)
    return sorted(cuts)


def _by_ballots(marks: Marks) -> list[int]:
    """A contest's columns are all filled on the ballots that carry it, and all empty on the others."""
    filled = marks != _BLANK
    used = np.flatnonzero(filled.any(axis=1)).tolist()
    runs = [list(run) for _, run in groupby(used, key=lambda column: filled[column].tobytes())]
    return [
        after[0]
        for before, after in pairwise(runs)
        # One stray empty cell also changes the pattern, but only that of one column.
        if min(len(before), len(after)) > 1 or not (filled[before[0]] & filled[after[0]]).any()
    ]


def _by_marks(title: str, span: list[Choice], marks: Marks) -> list[int]:
    """Contests that stand on the same ballots would look like one that is full of overvotes."""
    made = np.cumsum(marks == 1, axis=0)
    overvoted = int((made[-1] > 1).sum())
    if not overvoted:
        return []
    first = span[0].name, span[0].party
    again = [place for place, choice in enumerate(span) if place and (choice.name, choice.party) == first]
    if again and not contests.is_unnamed_write_in(span[0].name):
        return again
    if not _ONE_SEAT.search(title) or 2 * overvoted <= int((made[-1] > 0).sum()):
        return []
    cuts: list[int] = []
    before = np.zeros_like(made[0])
    for place in range(1, len(span)):
        if _STRAYS * int((made[place] - before > 1).sum()) > overvoted:
            cuts.append(place)
            before = made[place - 1]
    # If each choice would be a contest of its own, the ballots are simply overvoted.
    return cuts if 2 * (len(cuts) + 1) <= len(span) + 1 and overvoted > 1 else []


def _add(found: contests.Contests, span: Sequence[Choice], marks: Marks, *, sure: bool) -> None:
    title = span[0].title
    # A candidate of two parties has two columns, and marking both is one vote.
    names = ["" if contests.is_unnamed_write_in(choice.name) else choice.name for choice in span]
    for place, name in enumerate(names):
        if name and (first := names.index(name)) < place:
            marks[first] = np.maximum(marks[first], marks[place])
            marks[place] = 0
    made = (marks == 1).sum(axis=0)
    overvotes, voted = int((made > 1).sum()), int((made > 0).sum())
    if overvotes > 1 and overvotes > FEW * voted and not sure:
        if not contests.has_one_seat(title):
            found.skip(title, "several winners")
            return
        doubt(
            f"{overvotes} of {voted} ballots have several marks in {quote(_short(title))}, and approve "
            "nothing there; if it is not one contest with one winner, use "
            f"{spelt('ignore_columns', _short(title))}"
        )
    found.overvotes += overvotes
    found.hidden += int((marks == _HIDDEN).any(axis=0).sum())
    named = [[name] if name else [] for name in names]
    found.add(_short(title), [[], *named], np.where(made == 1, marks.argmax(axis=0) + 1, 0))
