"""Clear Ballot's table of cast vote records: identifiers, then a column of 1 and 0 for each choice.

Later exports describe a choice in its header, `Choice_1_1:Mayor:Vote For 1:Ash:Green`. In earlier ones
`Choice_1_1` points into the tables `choices` and `contests` beside the file.
"""

import re
from collections.abc import Mapping

from satverify.election import Election
from satverify.formats.options import ReadOptions
from satverify.formats.published import marks
from satverify.formats.tables.opening import headed_table
from satverify.formats.tables.table import Table
from satverify.support.errors import InputError, located, quote
from satverify.support.logs import notes

_CHOICE = re.compile(r"Choice_(\d+)_\d+(?::(.*):Vote For (\d{1,9}):(.*):([^:]*))?", re.IGNORECASE | re.DOTALL)
_NUMBERED = re.compile(r"Choice_\d+_\d+(?::|$)", re.IGNORECASE)


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row."""
    return next((row for row, texts in table.head() if any(map(_NUMBERED.match, texts))), None)


def read(table: Table, top: int | None, options: ReadOptions, beside: Mapping[str, bytes] = {}) -> Election:
    """A ballot is named by its BallotID."""
    body, listed, offered = table.below(top or 0), dict[str, marks.Choice](), list[marks.Choice]()
    for column, header in enumerate(body.header):
        if not _NUMBERED.match(header):
            if offered and body.codes[:, column].any():
                notes.info("ignored the column %s, which is no choice", body.titles([column]))
        elif not (match := _CHOICE.fullmatch(header)):
            expected = "Choice_N_N:contest:Vote For K:name:party"
            raise InputError(f"column {column + 1}: expected {expected}, not {quote(header)}")
        elif match[2] is not None:
            title = marks.titled(match[2].strip(), int(match[3]))
            offered.append(marks.Choice(column, title, match[4].strip(), match[5].strip()))
        elif match[1] in (listed := listed or _listed(beside, options.get("encoding"))):
            offered.append(listed[match[1]]._replace(column=column))
        else:
            raise InputError(f"column {quote(header)}: the table of choices has no ChoiceID {match[1]}")
    if not offered:
        raise InputError("expected columns that are headed like Choice_1_1")
    order = {contest: place for place, contest in enumerate(dict.fromkeys(c.contest for c in offered))}
    offered.sort(key=lambda choice: order[choice.contest])
    return marks.read(body, offered, body.optional("BallotID"), options)


def _listed(beside: Mapping[str, bytes], encoding: str | None) -> dict[str, marks.Choice]:
    """Each choice by its number."""

    def opened(kind: str) -> tuple[Table, list[str]]:
        table, row = headed_table(beside[f"{kind}s"], [key := f"{kind.title()}ID"], encoding=encoding)
        return (body := table.below(row or 0)), body.labels(body.index(key), kind, unique=True)[0]

    if not {"choices", "contests"} <= beside.keys():
        raise InputError(
            "this Clear Ballot table only numbers its choices; "
            "as NAME.cvr.csv it needs NAME.choices.csv and NAME.contests.csv beside it"
        )
    with located("the table of contests"):
        body, numbers = opened("contest")
        titles = body.column(body.index("ContestName"))
        if (column := body.optional("VoteFor", "VoteRule")) is not None:
            seats = (re.search(r"\d{1,9}", text) for text in body.column(column))
            titles = [marks.titled(t, int(k[0])) if k else t for t, k in zip(titles, seats, strict=True)]
        title_of = dict(zip(numbers, titles, strict=True))
    with located("the table of choices"):
        body, numbers = opened("choice")
        contests, names = (body.column(body.index(header)) for header in ("ContestID", "ChoiceName"))
        for row, contest in enumerate(contests):
            if not title_of.get(contest):
                raise body.error(row, None, f"the table of contests names no ContestID {quote(contest)}")
    choices = zip(numbers, contests, names, strict=True)
    return {number: marks.Choice(0, title_of[c], name, contest=c) for number, c, name in choices}
