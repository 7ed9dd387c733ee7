"""The tables that Voteview publishes beside the votes: members, and roll calls with their results."""

import re
from collections.abc import Sequence

import numpy as np

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.formats.tables.table import Table
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, quote

MEMBERS = ("icpsr", "bioname"), ("icpsr", "party_code")  # the headers of NAME_members.csv
ROLL_CALLS = ("rollnumber", "vote_result"), ("rollnumber", "yea_count"), ("rollnumber", "date")
_OF_A_MEMBER = {"party": "party_code", "state": "state_abbrev"}
_OF_A_ROLL_CALL = {"date": "date", "question": "vote_question", "bill": "bill_number"}
_OF_A_ROLL_CALL |= {"result": "vote_result", "description": "vote_desc"}
_OF_A_ROLL_CALL |= {name: name for name in ("session", "chamber", "congress")}
READ_OF_A_MEMBER = ("icpsr", "bioname", *_OF_A_MEMBER.values())
READ_OF_A_ROLL_CALL = ("rollnumber", *_OF_A_ROLL_CALL.values())
_SUBJECT = (
    r"(?:(?:amendment|bill|nomination|conference report"
    r"|(?:joint |concurrent )?resolution(?: of ratification)?"
    r"|cloture motion|cloture on the motion to proceed"
    r"|motion(?: (?:to|for)(?: (?!not\b)[a-z]+){1,5}?)?) )?"
)
_POINT = r"(?:point of order|decision of (?:the )?chair|objection)"
_RESULTS = {
    "yea": re.compile(
        rf"{_SUBJECT}(?:agreed to|passed|confirmed|adopted)|{_POINT} (?:sustained|well taken)"
        r"|veto overridden|guilty|amendment germane"
    ),
    "nay": re.compile(
        rf"{_SUBJECT}(?:not agreed to|rejected|failed|defeated)|{_POINT} not (?:sustained|well taken)"
        r"|veto sustained|not guilty|amendment not germane"
    ),
}


def members(body: Table, election: Election) -> tuple[Details, Ints]:
    """Each row's details, and each voter's row or −1. Her last row in the election's congresses counts."""
    usable = np.flatnonzero(_of_these_sittings(body, election))
    numbers = body.column(body.index("icpsr"))
    row_of = {numbers[row]: row for row in usable.tolist()}
    # In an .ord file a member is named NAME (icpsr).
    wanted = (match[1] if (match := re.search(r"\((\d+)\)$", name)) else name for name in election.voters)
    name = body.optional("bioname")
    labels = None if name is None else Attribute.of([" ".join(text.split()) for text in body.column(name)])
    return Details(labels, _attributes(body, _OF_A_MEMBER)), np.array([row_of.get(n, -1) for n in wanted])


def roll_calls(body: Table, election: Election) -> tuple[Details, Ints]:
    """Each row's details, and each round's row or −1."""
    attributes = _attributes(body, _OF_A_ROLL_CALL)
    parts = [attributes[name] for name in ("question", "bill", "description") if name in attributes]
    labels = [": ".join(filter(None, texts)) for texts in zip(*parts, strict=True)]
    winners = {"winner": Attribute.of(map(_winner, attributes["result"]))} if "result" in attributes else {}
    return Details(Attribute.of(labels) if any(labels) else None, attributes, winners), _rows(body, election)


def _winner(result: str | None) -> str | None:
    words = " ".join((result or "").casefold().split())
    return next((side for side, known in _RESULTS.items() if words == side or known.fullmatch(words)), None)


def outcome(body: Table, election: Election) -> list[str]:
    """What really won, from the words of each result. Counting would miss supermajorities."""
    column, winners = body.index("vote_result"), []
    for name, row in zip(election.rounds, _rows(body, election).tolist(), strict=True):
        if row < 0:
            raise InputError(f"no row is round {quote(name)}; is this the election's congress and chamber?")
        if (winner := _winner(text := body.cell(row, column))) is None:
            cause = f"cannot tell who won roll call {name} from the result {quote(text)}"
            raise body.error(row, column, f"{cause}; write yea or nay there, or leave the round out")
        winners.append(winner)
    return winners


def _attributes(body: Table, headers: dict[str, str]) -> dict[str, Attribute]:
    return body.attributes({title: body.optional(header) for title, header in headers.items()})


def _sitting(election: Election, name: str) -> Sequence[str | None] | None:
    """Each round's congress or chamber, if the election knows it."""
    details = election.round_details
    return details.origin.get(name) or details.attributes.get(name)


def _of_these_sittings(body: Table, election: Election) -> Bools:
    kept = np.ones(len(body), np.bool_)
    for name in "congress", "chamber":
        if (ours := _sitting(election, name)) is not None and (column := body.optional(name)) is not None:
            wanted = {text.casefold() for text in ours if text}
            kept &= np.array([text.casefold() in wanted for text in body.column(column)])
    return kept


def _rows(body: Table, election: Election) -> Ints:
    """A round is named [CONGRESS-][CHAMBER-]NUMBER, with the parts in which the election's rounds differ."""
    sittings = {name: _sitting(election, name) for name in ("congress", "chamber")}
    columns = {name: body.column(c) for name in sittings if (c := body.optional(name)) is not None}
    by_number: dict[str, list[int]] = {}
    for row, number in enumerate(body.column(body.index("rollnumber"))):
        by_number.setdefault(number, []).append(row)
    found = []
    for t, round in enumerate(election.rounds):
        *parts, number = round.split("-")
        wanted = {"congress" if part.isdigit() else "chamber": part for part in parts}
        wanted |= {name: value for name, values in sittings.items() if values and (value := values[t])}
        rows = by_number.get(number, [])
        for name in wanted.keys() & columns:
            rows = [row for row in rows if columns[name][row].casefold() == wanted[name].casefold()]
        if len(rows) > 1:
            cause = f"this row and line {body.lines[rows[0]]} may both be round {quote(round)}"
            remedy = "give the roll calls of the election's congress and chamber alone"
            raise body.error(rows[1], None, f"{cause}; {remedy}")
        found.append(rows[0] if rows else -1)
    return np.array(found, np.int64)
