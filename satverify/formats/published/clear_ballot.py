"""Clear Ballot's table of cast vote records: identifiers, then a column of 1 and 0 for each choice.

Later exports describe a choice in its header, `Choice_1_1:Mayor:Vote For 1:Ash:Green`. In earlier ones
`Choice_1_1` points into the tables `choices` and `contests` beside the file.
"""

import re
from collections.abc import Mapping

from satverify.election import Election
from satverify.formats.options import ReadOptions
from satverify.formats.published import marks
from satverify.formats.tables.opening import open_table, unpacked
from satverify.formats.tables.table import Table
from satverify.support.errors import InputError, located, quote
from satverify.support.logs import notes

_CHOICE = re.compile(r"Choice_(\d+)_\d+(?::(.*):Vote For (\d{1,9}):(.*):([^:]*))?", re.IGNORECASE | re.DOTALL)
_NUMBERED = re.compile(r"Choice_\d+_\d+(?::|$)", re.IGNORECASE)


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row."""
    return next((row for row, texts in table.head() if any(map(_NUMBERED.match, texts))), None)


def read(
    table: Table, header_row: int | None, options: ReadOptions, beside: Mapping[str, bytes] | None = None
) -> Election:
    """A ballot is named by its BallotID."""
    body = table.below(header_row or 0)
    listed: dict[str, tuple[str, str, str]] | None = None
    offered: list[marks.Choice] = []
    for column, header in enumerate(body.header):
        if not _NUMBERED.match(header):
            if offered and body.codes[:, column].any():
                notes.info("ignored the column %s, which is no choice", body.titles([column]))
        elif not (match := _CHOICE.fullmatch(header)):
            raise InputError(
                f"column {column + 1}: expected Choice_N_N:contest:Vote For K:name:party, not {quote(header)}"
            )
        elif match[2] is not None:
            title = marks.titled(match[2].strip(), int(match[3]))
            offered.append(marks.Choice(column, title, match[4].strip(), match[5].strip()))
        else:
            listed = listed or _listed(beside or {}, options)
            if match[1] not in listed:
                raise InputError(f"column {quote(header)}: the table of choices has no ChoiceID {match[1]}")
            contest, title, name = listed[match[1]]
            offered.append(marks.Choice(column, title, name, contest=contest))
    if not offered:
        raise InputError("expected columns that are headed like Choice_1_1")
    order = {contest: place for place, contest in enumerate(dict.fromkeys(c.contest for c in offered))}
    return marks.read(
        body, sorted(offered, key=lambda c: order[c.contest]), body.optional("BallotID"), options
    )


def _listed(beside: Mapping[str, bytes], options: ReadOptions) -> dict[str, tuple[str, str, str]]:
    """For each choice, its contest's number and title, and its name."""
    if not {"choices", "contests"} <= beside.keys():
        raise InputError(
            "this Clear Ballot table only numbers its choices; "
            "as NAME.cvr.csv it needs NAME.choices.csv and NAME.contests.csv beside it"
        )
    with located("the table of contests"):
        body = _table(beside["contests"], "ContestID", options)
        numbers = body.labels(body.index("ContestID"), "contest", unique=True)[0]
        titles = body.column(body.index("ContestName"))
        column = next((c for c in map(body.optional, ("VoteFor", "VoteRule")) if c is not None), None)
        if column is not None:
            seats = (re.search(r"\d{1,9}", text) for text in body.column(column))
            titles = [marks.titled(t, int(k[0])) if k else t for t, k in zip(titles, seats, strict=True)]
        title_of = dict(zip(numbers, titles, strict=True))
    with located("the table of choices"):
        body = _table(beside["choices"], "ChoiceID", options)
        numbers = body.labels(body.index("ChoiceID"), "choice", unique=True)[0]
        contests, names = (body.column(body.index(header)) for header in ("ContestID", "ChoiceName"))
        for row, contest in enumerate(contests):
            if not title_of.get(contest):
                raise body.error(row, None, f"the table of contests names no ContestID {quote(contest)}")
    return {number: (c, title_of[c], name) for number, c, name in zip(numbers, contests, names, strict=True)}


def _table(data: bytes, header: str, options: ReadOptions) -> Table:
    table, header_row = open_table(
        unpacked(data, options.get("encoding")), {}, lambda head: head.find_header(header)
    )
    return table.below(header_row or 0)
