"""Voteview's CSV and .ord files. A roll call is a round with the candidates `yea` and `nay`."""

import re
import unicodedata

import numpy as np

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.formats.applying import ballots
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table
from satverify.support import files
from satverify.support.errors import InputError, plural, quote, unknown
from satverify.support.logs import notes

HEADERS = (("rollnumber", "icpsr", "cast_code"),)
_CANDIDATES = ("yea", "nay")
_CAST = np.array([-1, 0, 0, 0, 1, 1, 1, -1, -1, -1])
# Washington is 99869 and his successors follow. Other numbers from 90000 are members who changed party.
_PRESIDENTS = range(99869, 99950)
_CHAMBERS = ("House", "Senate")
_IDENTITY = 36
_STATE_COLUMN = 12
_ORD_LINE = re.compile(r"[ \t]*\d[\d ]{7,11}[^\W\d].{23}\d+[ \t]*")


def read_table(table: Table, header_row: int | None, options: ReadOptions) -> Election:
    """Where a file spans congresses or chambers, they become part of a round's name."""
    body = table.below(header_row or 0)
    member, cast = body.index("icpsr"), body.index("cast_code")
    positions = np.isin(body.numbers(member, _number), _PRESIDENTS)
    if positions.all():
        raise InputError("the file holds only the President's positions")
    if number := int(positions.sum()):
        notes.info("dropped %s of the President, which are no votes", plural(number, "position"))
    body = body.rows(~positions)
    parts = [ballots.numeric_order(*body.labels(body.index("rollnumber"), "roll call"))]
    for name, meaning in ("chamber", _chamber), ("congress", lambda text: str(_number(text))):
        if (column := body.optional(name)) is not None:
            values, rows = body.parse(column, meaning)
            distinct, place = np.unique(values, return_inverse=True)
            part = ballots.numeric_order(distinct.tolist(), place[rows])
            parts = [part, *parts] if len(part[0]) > 1 else parts
    shape = [len(names) for names, _ in parts]
    keys, which = np.unique(np.ravel_multi_index([rows for _, rows in parts], shape), return_inverse=True)
    places = zip(*np.unravel_index(keys, shape), strict=True)
    rounds = ["-".join(names[i] for (names, _), i in zip(parts, place, strict=True)) for place in places]
    voters, votes = body.labels(member, "member"), _CAST[body.numbers(cast, _cast_code)]
    if (row := ballots.first_conflict([voters[1], which], votes)) is not None:
        raise body.error(row, cast, "this member already has another vote in this roll call")
    election = ballots.from_records(voters, (rounds, which), (_CANDIDATES, votes))
    row_of = dict(zip(rounds, np.unique(which, return_index=True)[1].tolist(), strict=True))
    origin = Details(origin=body.attributes({name: body.optional(name) for name in ("congress", "chamber")}))
    return election.described(rounds=origin.take(np.array([row_of[name] for name in election.rounds])))


def _chamber(text: str) -> str:
    if text.title() not in _CHAMBERS:
        raise unknown("chamber", text, _CHAMBERS)
    return text.title()


def _number(text: str) -> int:
    number = cells.whole_number(text)
    if number is None or number > 10**9:
        raise InputError(f"expected a whole number, not {quote(text)}")
    return number


def _cast_code(text: str) -> int:
    if text not in (*"0123456789", "", "NA"):
        raise InputError(f"a cast code is a digit, not {quote(text)}")
    return int(text) if text.isdigit() else 0


def is_ord(lines: list[str]) -> bool:
    """Whether the first lines are members' lines."""
    return any(_ORD_LINE.fullmatch(line) and not re.search("[,;]", line[:24]) for line in lines[:3])


def read_ord(text: str, options: ReadOptions) -> Election:
    """Each line has 36 characters of identity, then a digit for each roll call."""
    members, identities, width = dict[str, str](), list[str](), 0
    for number, line in files.numbered_lines(unicodedata.normalize("NFC", text)):
        if not _ORD_LINE.fullmatch(line):
            raise InputError(f"line {number}: expected {_IDENTITY} characters of identity, then only digits")
        # Indentation may have been added or lost, so line up on the state's name.
        line = " " * (_STATE_COLUMN - next(i for i, char in enumerate(line) if char.isalpha())) + line
        name, digits = f"{line[25:_IDENTITY].strip()} ({line[3:8].strip()})", line[_IDENTITY:]
        width = width or len(digits)
        if len(digits) != width or not (digits.isascii() and digits.isdigit()):
            found = plural(len(digits), "roll call")
            raise InputError(f"line {number}: the member has {found}, expected {width}")
        if line[8:10] == "99":
            notes.info("dropped the positions of the President, %s, which are no votes", name)
        elif name in members:
            raise InputError(f"line {number}: duplicate member {quote(name)}")
        else:
            members[name] = digits
            identities.append(line[:_IDENTITY])
    if not members:
        raise InputError("the file holds only the President's positions")
    votes = _CAST[np.frombuffer("".join(members.values()).encode(), np.uint8) - ord("0")]
    voter, round = np.divmod(np.arange(len(votes)), width)
    rounds = [str(t + 1) for t in range(width)]
    election = ballots.from_records((list(members), voter), (rounds, round), (_CANDIDATES, votes))
    labels, state, party, district, congress = (
        Attribute.of([line[start:end].strip() for line in identities])
        for start, end in ((25, 36), (12, 19), (19, 23), (10, 12), (0, 3))
    )
    party = Attribute.of([re.sub(r"\D", "", text or "") for text in party])
    sitting = {"chamber": "Senate" if set(district.values) <= {"0", "00"} else "House"}
    if len(congress.values) == 1 and congress[0]:
        sitting["congress"] = congress.values[0].lstrip("0")
    origin = {name: Attribute.of([value] * len(election.rounds)) for name, value in sitting.items()}
    about = Details(labels, {"party": party, "state": state})
    return election.described(voters=about, rounds=Details(origin=origin))
