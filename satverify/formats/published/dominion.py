"""Dominion cast vote records: rows of contests, choices and identifiers, then 0/1 marks for each choice."""

import re

from satverify.election import Election
from satverify.formats.options import ReadOptions
from satverify.formats.published import marks
from satverify.formats.tables.table import Table
from satverify.support.errors import InputError

_CONTEST = re.compile(r"\((?:vote for|number of positions)\s*=", re.IGNORECASE)


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The row of contests: it begins with empty cells, two rows above the identifiers."""
    identifiers = table.find_header("CvrNumber")
    for row, texts in table.head():
        if not texts[0] and (row + 2 == identifiers or any(map(_CONTEST.search, texts))):
            return row
    return None


def read(table: Table, header_row: int | None, options: ReadOptions) -> Election:
    """Contests begin at the first title."""
    top = 1 if header_row is None else header_row
    if len(table) < top + 4:
        needed = "rows of contests, choices and identifier names, then ballots"
        raise InputError(f"a Dominion export needs {needed}")
    body = table.below(top + 2)
    if not body.header[0] or body.header[0].isdigit():
        raise table.error(top + 2, None, "expected the identifier names, such as CvrNumber")
    titles, names = (table.padded(row, len(body.header)) for row in (top, top + 1))
    if not (offered := marks.choices(titles, names, body.header)):
        raise table.error(top, None, "expected the titles of the contests")
    return marks.read(body, offered, 0, options)
