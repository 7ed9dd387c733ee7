"""What is given beside an election: outcomes, fixed rounds and minimum satisfactions."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterable, Sequence

from satverify.election import Election, Outcome, OutcomeLike
from satverify.election.lists import names_in
from satverify.formats.finishing import side_tables
from satverify.formats.finishing.winners import Winners, with_winners
from satverify.formats.inferring import header
from satverify.formats.published import voteview_tables
from satverify.formats.sources.paths import Source
from satverify.formats.tables import cells
from satverify.formats.tables.building import from_lines
from satverify.formats.tables.opening import headed_table, is_binary, open_table, unpacked
from satverify.formats.tables.table import T, Table
from satverify.formats.words import vocabulary
from satverify.formats.words.headers import hint
from satverify.support import files, names
from satverify.support.errors import InputError, located, quote, two_winners, unknown

_FILE_NAME = re.compile(r"[^,]*\.(csv|tsv|txt|json|xlsx|gz)", re.IGNORECASE)


class _Spellings:
    """Finds the name that a cleaned cell stands for."""

    def __init__(self, known: Sequence[str], kind: str, sides: Election | None = None) -> None:
        """With `sides`, any word for a side or for a result stands for that election's candidate."""
        self._known, self.kind, self._sides = known, kind, sides
        self._by_cell: dict[str, list[str]] = {}
        for name in known:
            # `elect` spells control characters out, and up to 0.2.0 also the joiners of Persian names.
            for cell in {name, *map(cells.clean, (name, names.printable(name), names.printable(name, "")))}:
                self._by_cell.setdefault(cell, []).append(name)

    def __contains__(self, cell: object) -> bool:
        return cell in self._by_cell

    def find(self, cell: str) -> str:
        if cell not in self:
            if self._sides is not None:
                known = Winners(self._sides, {})
                if name := known.sides.get(known.side(cell, plainly=True) or vocabulary.side_anywhere(cell)):
                    return name
            if self.kind == "winner" and (several := names_in(cell, self)):
                raise two_winners(several)
            raise unknown(self.kind, cell, self._known)
        name, *others = self._by_cell[cell]
        if others:
            raise InputError(f"{quote(cell)} may mean {quote(name)} or {quote(others[0])}; use a JSON list")
        return name

    def find_or_none(self, cell: str) -> str | None:
        return self.find(cell) if cell and (cell != "null" or cell in self) else None


def load_outcome(source: files.PathLike, election: Election) -> Outcome:
    """Read an outcome from a file, or from a text that lists the winners with commas between them.

    In a record of yes and no, any word for a side or for a result will do. For a part of an election, the
    outcome may also be one of the whole.

    Args:
        source: The text, or the path of a file. The file may hold a JSON list, the output of `satverify
            elect`, one winner on each line, or a table of the rounds with their results.
        election: The election whose rounds and candidates are meant.

    Returns:
        The winners, in the order of the rounds.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.load_outcome("park,null", election)
        ('park', None)
    """
    winners = _Spellings(election.candidates, "winner", election)
    text = os.fspath(source)
    is_file = not isinstance(source, str) or text == "-" or os.path.exists(text) or _FILE_NAME.fullmatch(text)
    if not is_file or (isinstance(source, str) and text in winners and not os.path.isfile(text)):
        with located("--outcome"):
            return election.name_winners(election.winners(_from_list(text, winners)))
    with located(files.label(source)):
        return election.name_winners(election.winners(_from_file(source, election, winners)))


def _from_list(text: str, winners: _Spellings) -> list[str | None]:
    if cells.clean(text) in winners:
        return [winners.find(cells.clean(text))]
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return _each(((f"winner {place}", cells.clean(item)) for place, item in enumerate(items, 1)), winners)


def _each(items: Iterable[tuple[str, str]], winners: _Spellings) -> list[str | None]:
    found = []
    for place, cell in items:
        with located(place):
            found.append(winners.find_or_none(cell))
    return found


def _from_file(path: files.PathLike, election: Election, winners: _Spellings) -> OutcomeLike:
    data = unpacked(files.read_raw(path))
    lines = [] if is_binary(data) else list(files.numbered_lines(data.decode()))
    filled = [line for _, line in lines]
    if all(cells.clean(line) in winners for line in filled) and filled:
        table, header_row = from_lines((n, [line]) for n, line in lines), None  # a name may hold commas
    elif "".join(filled).lstrip().startswith(("{", "[")):
        document = files.parse_json(data)
        named = isinstance(document, dict) and "outcome" in document and "outcome" not in election.rounds
        if not isinstance(outcome := document["outcome"] if named else document, list | dict):
            raise InputError("the file holds no list of winners")
        return outcome
    else:
        headers = ["winner"], *voteview_tables.ROLL_CALLS
        table, header_row = open_table(data, {}, lambda head: head.find_either(*headers))
        if header_row is not None and table.find_header("winner") is None:
            return voteview_tables.outcome(table.below(header_row), election)
    if not len(table):
        raise InputError("the file holds no winners")
    if header_row is None and len(table) == 1 and (table.widths[0] != 2 or len(election.rounds) > 1):
        return _each(((f"winner {place}", cell) for place, cell in enumerate(table.row(0), 1)), winners)
    if header_row is None and (found := _from_results(data, table, election)) is not None:
        return found
    body = table.below(header_row)
    if header_row is not None:
        round, winner = body.optional("round"), body.index("winner")
    else:
        round, winner = (0, 1) if body.codes[:, 1:].any() else (None, 0)
    if round is None:
        return _each(zip((f"line {line}" for line in body.lines), body.column(winner), strict=True), winners)
    values, which = body.parse(winner, winners.find_or_none)
    further = range(winner, len(body.header)) if header_row is None else [winner]
    _check_one_winner_each(body, round, further, winners)
    return _keyed(body, round, _Spellings(election.all_rounds, "round"), [values[i] for i in which])


def _check_one_winner_each(body: Table, round: int, columns: Iterable[int], winners: _Spellings) -> None:
    """A second winner may stand on another line or, in a table with no header, in a further column."""
    given: dict[str, dict[str, None]] = {}
    for row, (name, *texts) in enumerate(zip(*map(body.column, (round, *columns)), strict=True)):
        given.setdefault(name, {}).update(dict.fromkeys(text for text in texts if text in winners))
        if len(given[name]) > 1:
            raise body.error(row, None, f"round {quote(name)}: {two_winners(given[name])}")


def _from_results(data: bytes, table: Table, election: Election) -> Outcome | None:
    """The outcome in a table that could serve as --round-info, if its header says that it holds results."""
    titles = table.row(header.first(table))
    headed = any(hint(title).role == "result" for title in titles)
    if len(titles) < 2 or titles[0] in election.all_rounds or not headed:
        return None
    before, remedy = election.with_outcome(None), "give the table as --round-info, with"
    joined = side_tables.with_info(before, "round", Source("the table", data), {})
    joined, title = with_winners(joined, {}, guess=True)
    if title is None or joined.outcome is None or joined.rounds != election.rounds:
        raise InputError(f"no column says who won these rounds; {remedy} --result-column")
    known = Winners(election, {})
    for name, text in zip(joined.rounds, joined.round_attributes[title], strict=True):
        if not known.knows(text or ""):
            cause = f"cannot tell who won round {quote(name)} from {quote(text or '')}"
            raise InputError(f"{cause}; {remedy} --carried and --lost")
    return joined.outcome


def _keyed(body: Table, column: int, known: _Spellings, values: list[T]) -> dict[str, T]:
    body.labels(column, known.kind, unique=True)
    return dict(zip(body.parse(column, known.find)[0], values, strict=True))


def load_minimum(source: str, election: Election) -> int | dict[str, int]:
    """One minimum satisfaction for everybody, or a `voter,minimum` table."""

    def number(text: str) -> int:
        if (value := cells.whole_number(text)) is None:
            raise InputError(f"a minimum satisfaction must be a whole number, 0 or more, not {quote(text)}")
        return value

    if re.fullmatch(r"[-+\d. ]+", source) and source != "-" and not os.path.isfile(source):
        return number(cells.clean(source))
    with located(files.label(source)):
        table, header_row = headed_table(files.read_raw(source), ["voter", "minimum"])
        body = table.below(header_row)
        voter, minimum = map(body.index, ("1", "2") if header_row is None else ("voter", "minimum"))
        values, which = body.parse(minimum, number)
        return _keyed(body, voter, _Spellings(election.voters, "voter"), [values[i] for i in which])
