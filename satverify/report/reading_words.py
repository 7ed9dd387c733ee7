"""How a file was understood, laid out so that somebody who knows the record can check it."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

from satverify.axioms import Axiom
from satverify.election import Election
from satverify.report import text
from satverify.support.errors import listing
from satverify.support.names import shortened

_ROUNDS_SHOWN = 60
_CORNER = 5
_VALUES_SHOWN = 15
LAYOUTS = {
    "long": "each row is one vote",
    "wide": "each row is a voter, and each column a round",
    "transposed": "each row is a round, and each column a voter",
    "forms": "each row is a response, and each question a round",
    "lists": "each row is a round, with the names on each side",
    "marks": "each row is one vote, with a mark under its side",
}
_FATES = {
    "counted": "counted as votes",
    "replaced": "replaced by a later vote or a copy",
    "left_out": "left out by your options",
    "other": "in headers, results or facts",
    "unexplained": "unexplained",
}


def account(facts: Mapping[str, Any], election: Election) -> list[text.Block]:
    """The sizes, the doubts, the values, a corner of the table, and the first rounds."""
    cases = [f"{Axiom(axiom).label} ({name})" for axiom, name in facts["polynomial"].items()]
    wins = listing((f"{name} {number:,}" for name, number in (facts["wins"] or {}).items()), 4)
    fields = [
        ("format", facts["format"]),
        ("voters", f"{facts['voters']:,}, with {facts['distinct_ballots']:,} distinct ballots"),
        *([("seats", f"{facts['seats']:,}")] if facts["seats"] else []),
        *((key, f"{facts[key]:,}") for key in ("rounds", "candidates", "approvals")),
        (
            "outcome",
            f"in the file; rounds won: {wins or 'none'}" if facts["has_outcome"] else "none in the file",
        ),
        ("polynomial case", listing(cases) or "none applies"),
        *([("layout", LAYOUTS[facts["format"]])] if facts["format"] in LAYOUTS else []),
        *(
            (f"{kind} attributes", listing(titles, 20))
            for kind in ("voter", "round")
            if (titles := facts[f"{kind}_attributes"])
        ),
        *([("ledger", ledger(facts["ledger"]))] if facts["ledger"] else []),
        *(("note", note) for note in facts["notes"] if note not in facts["doubts"]),
        *(("doubt", doubt) for doubt in facts["doubts"]),
    ]
    for ballot in facts["first_ballots"]:
        cells = (f"{t}: {'|'.join(approved)[:80] or '-'}" for t, approved in ballot["approvals"].items())
        count = f" (×{ballot['count']:,})" if ballot["count"] > 1 else ""
        fields.append(("ballot", f"{ballot['name']}{count}: [{listing(cells, 5)}]"))
    blocks = [*text.fields(fields), *_values(facts["values"]), *_corner(election), ""]
    return blocks + text.fields(
        [(label.ljust(len("polynomial case")), line) for label, line in _totals(facts)]
    )


def ledger(entries: Mapping[str, int]) -> str:
    """What became of every yes and no."""
    fates = [f"{entries[key]:,} {fate}" for key, fate in _FATES.items() if entries[key]]
    found = f"the file says yes or no {sum(entries.values()):,} times"
    return f"{found}, and each is counted as a vote" if len(fates) == 1 else f"{found}: {', '.join(fates)}"


def _values(values: list[dict[str, Any]]) -> list[text.Block]:
    rows = [(shortened(v["value"], 40), v["meaning"], f"{v['count']:,}") for v in values[:_VALUES_SHOWN]]
    more = ["and further values; --json has more"] if len(values) > len(rows) else []
    return (
        ["", text.Table([("value in the file", "taken as", "times"), *rows], right=[2]), *more]
        if rows
        else []
    )


def _corner(election: Election) -> list[text.Block]:
    rounds, details = range(min(len(election.rounds), _CORNER)), election.round_details
    rows = [["voter", *(election.rounds[t] for t in rounds)]]
    for title, of in ("(title)", details.label), ("(date)", details.date):
        if any(map(of, rounds)):
            rows.append([title, *(of(t) or "" for t in rounds)])
    for entry, ballot in enumerate(islice(election.ballots(), _CORNER)):
        name = election.voter_details.label(entry) or election.voters[entry]
        rows.append([name, *("|".join(ballot[t]) or "-" for t in rounds)])
    if election.outcome is not None:
        rows.append(["(winner)", *(election.outcome[t] or "-" for t in rounds)])
    return [
        "",
        text.Table(
            [[shortened(cell, 17 if place else 22) for place, cell in enumerate(row)] for row in rows]
        ),
    ]


def _totals(facts: Mapping[str, Any]) -> list[tuple[str, str]]:
    lines = []
    for t, (name, totals) in enumerate(islice(facts["totals"].items(), _ROUNDS_SHOWN)):
        counted = "; ".join(f"{candidate} {number:,}" for candidate, number in totals.items())
        won = f"  (won: {facts['outcome'][t] or 'nobody'})" if facts["outcome"] else ""
        lines.append(("totals", f"{name}: {counted or '-'}{won}"))
    if facts["rounds"] > _ROUNDS_SHOWN:
        lines.append(("totals", f"and {facts['rounds'] - _ROUNDS_SHOWN:,} more rounds; --json has all"))
    return lines
