"""What the cast vote records of all vendors have in common."""

import re
from collections.abc import Sequence

from satverify.election import Election
from satverify.election.details import Details
from satverify.formats.applying import ballots
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table
from satverify.support.bits import Ints
from satverify.support.errors import InputError, plural, quote
from satverify.support.logs import notes

CARDS = "a ballot card, and a voter may have cast several"
_ATTRIBUTES = {
    "precinct": ("precinct", "precinctportion", "precinctid"),
    "style": ("ballotstyle", "ballottype", "ballotstyleid"),
    "counting group": ("countinggroup",),
}
_REDACTED = re.compile(r"\*+|\W*(?:redacted|withheld|suppressed)\b.*", re.IGNORECASE)
_WRITE_IN = re.compile(
    r"(?:un\w+ )?write[- _]?ins?\s*:?\s*(?:#?\d+|\(\w*\d*\))?"
    r"|write[- ]?in:?\s*(?:blank|unresolved|no image found)",
    re.IGNORECASE,
)
_SEATS = re.compile(r"(?:vote for|number of positions)\s*(?:=|up to|not? more than)?\s*(\w+)", re.IGNORECASE)
_RANKED = re.compile(
    r"number of ranks|\b(?:\d+(?:st|nd|rd|th)|first|second|third|fourth|fifth) choice\b|\b(?:rank|choice) \d",
    re.IGNORECASE,
)


def is_unnamed_write_in(choice: str) -> bool:
    """Two such marks need not be for the same person, so they approve nobody."""
    return bool(_WRITE_IN.fullmatch(choice))


def is_redacted(text: str) -> bool:
    """Whether a vote was hidden, to keep a ballot secret."""
    return bool(_REDACTED.fullmatch(text))


def has_one_seat(title: str) -> bool:
    """Whether the title says that the contest has one winner."""
    seats = _SEATS.search(title)
    return seats is not None and seats[1].lower() in ("1", "one")


def why_outside(title: str) -> str | None:
    """Why a contest with this title does not fit the model, if it does not."""
    if _RANKED.search(title):
        return "rankings"
    seats = _SEATS.search(title)
    several = seats and re.fullmatch(r"0*[2-9]|[1-9]\d+|two|three|four|five|six|seven", seats[1].lower())
    return "several winners" if several else None


def ballot_names(body: Table, column: int | None) -> list[str]:
    """The ballots' numbers. Where a county has hidden them, by a phrase or a blank, the line stands in."""
    if column is None:
        return ballots.numbered(len(body))
    if body.tells_apart(column):
        return body.column(column)
    hidden = body.numbers(column, lambda text: not re.search(r"\d", text)) == 1
    body.rows(~hidden).labels(column, "ballot", unique=True)
    rows, first = plural(int(hidden.sum()), "row"), body.lines[hidden][0]
    notes.info(f"read {rows} without a number as ballots, the first on line {first}; --ignore-row drops one")
    named = zip(body.column(column), body.lines.tolist(), hidden.tolist(), strict=True)
    return [f"{text} (line {line})".lstrip() if nameless else text for text, line, nameless in named]


def finished(found: "Contests", body: Table, number: int | None, options: ReadOptions) -> Election:
    """The election of a table with a row for each ballot, with its precinct and style."""
    election = found.election(ballot_names(body, number))
    notes.info("each row is %s", CARDS)
    keys = list(map(cells.key, body.header))
    columns = {t: next((keys.index(h) for h in some if h in keys), None) for t, some in _ATTRIBUTES.items()}
    named = ballots.details(body, map(body.index, options.get("attribute_columns", ())))
    return election.described(voters=Details(None, body.attributes(columns)).updated(named))


class Contests:
    """Collects the contests that become rounds, and what has to be said of the others."""

    def __init__(self) -> None:
        self._rounds = ballots.ByRounds()
        self._names: set[str] = set()
        self._skipped: dict[str, list[str]] = {}
        self.overvotes = self.hidden = 0

    def add(self, title: str, choices: Sequence[Sequence[str]], which: Ints) -> None:
        """Add a contest in which ballot i chose `choices[which[i]]`. A title that comes again is numbered."""
        name, number = title, 1
        while name in self._names:
            number += 1
            name = f"{title} ({number})"
        if number > 1:
            notes.info("another contest is titled %s, and is named %s", quote(title), quote(name))
        self._names.add(name)
        self._rounds.add([name], dict(enumerate(choices)), which[None])

    def skip(self, title: str, reason: str) -> None:
        """Leave out a contest that does not fit the model."""
        self._skipped.setdefault(reason, []).append(quote(title))

    def election(self, voters: Sequence[str]) -> Election:
        """The finished election."""
        for reason, titles in self._skipped.items():
            notes.info("skipped %s with %s: %s", plural(len(titles), "contest"), reason, ", ".join(titles))
        if self._skipped and not self._names:
            cause = " or ".join("is ranked" if why == "rankings" else f"has {why}" for why in self._skipped)
            raise InputError(f"every contest {cause}; only those with one winner and no ranks are read")
        for number, what in (self.overvotes, "overvote"), (self.hidden, "redacted vote"):
            if number:
                notes.info("read %s as approving nothing", plural(number, what))
        return self._rounds.election(voters)
