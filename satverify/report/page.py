"""Self-contained HTML pages, with no scripts and no network use: `write_report`, and what audits share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from satverify.axioms import Axiom
from satverify.axioms.definitions import Group, satisfactions
from satverify.election import Election, OutcomeLike
from satverify.report import words
from satverify.results import Margin, Result, Verdict
from satverify.support import bits, files, names, suffixes
from satverify.support.bits import Ints
from satverify.support.errors import InputError, plural
from satverify.support.integers import ceil_div
from satverify.support.version import __version__

_BARS, _MOST_CODES = 30, 50
_SQUARES = 60
_ROWS, _BRIEF_ROWS, _FOLDED_ROWS = 25, 6, 200


class _Round(NamedTuple):
    name: str
    agreed_on: str | None
    winner: str | None
    pleased: int


class _Period(NamedTuple):
    first: str
    last: str
    length: int
    lost: int
    won: int


class _Bar(NamedTuple):
    label: str
    voters: int
    members: int


def write_report(
    election: Election,
    outcome: OutcomeLike | None,
    results: Result | Iterable[Result] | Mapping[Axiom, Result],
    path: files.PathLike,
    *,
    title: str = "Proportionality report",
) -> None:
    """Write a web page that explains results of `verify` or `margin`.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        results: One result or several, for this election and outcome.
        path: The file to write.
        title: The title of the page.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], outcome=["road", "road"])
        >>> satverify.write_report(election, None, satverify.verify_all(election), "report.html")
    """
    if isinstance(results, Mapping):
        results = results.values()
    shown: list[Result] = [results] if isinstance(results, Result) else list(results)
    winners = election.winners(outcome)
    seats = election.seats or next((result.seats for result in shown), None)
    election = election.with_outcome(election.name_winners(winners)).with_seats(seats)
    if odd := [result for result in shown if (result.seats or election.size) != election.n]:
        raise InputError(
            f"the result for {odd[0].axiom.label} takes shares of {odd[0].seats or election.size:,}, but the "
            f"page would take them of {election.n:,}; give results that were found with the same seats"
        )
    render(
        "report.html",
        path,
        title=title,
        election=election,
        results=shown,
        overall=Verdict.overall(result.verdict for result in shown),
        margins=all(isinstance(result, Margin) for result in shown),
        groups=[section(election, *featured) for featured in words.featured(shown)],
        everybody=_histogram(election, satisfactions(election, winners), np.arange(0)),
        all_rounds=_rounds(election, winners, np.arange(len(election.voters)), {}),
        most_rows=_ROWS,
    )


def render(template: str, path: files.PathLike, *, codes: bool = True, **values: Any) -> None:
    """Fill a template, in which all text is escaped, and write it. `codes` shows those of the parties."""
    import jinja2

    details = values["election"].voter_details
    coded = {
        details.spelt(title, value): meaning
        for title, attribute in details.attributes.items()
        for value in attribute.values[:_MOST_CODES]
        if not codes and (meaning := details.meaning(title, value))
    }

    def shown(value: Any) -> Any:
        if type(value) is not str:
            return value
        for spelt, meaning in coded.items():
            value = value.replace(spelt, meaning)
        return names.printable(names.shortened(value, 2000))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("satverify.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=shown,
    )
    environment.filters["number"] = "{:,}".format
    environment.globals.update(version=__version__, words=words, plural=plural, zip=zip)
    page = environment.get_template(template).render(**values)
    with files.replacing(suffixes.PAGE.checked(path)) as stream:
        stream.write(page)


def section(
    election: Election, heading: str, axiom: Axiom, group: Group, *, brief: bool = False
) -> dict[str, Any]:
    """What a page shows of one group, under the election's own outcome."""
    entries, winners = election.entries(group.voters), election.winners(None)
    rounds = _rounds(election, winners, entries, group.cohesive_rounds or group.agreement)
    most, partly = _BRIEF_ROWS if brief else _ROWS, 0 < group.cohesion < group.size
    agreed = [round for round in rounds if round.agreed_on]
    lost = [round for round in agreed if (round.agreed_on != round.winner if partly else not round.pleased)]
    only_lost = len(agreed) > most and bool(lost)
    return {
        "heading": heading,
        "group": group,
        "brief": brief,
        "partly": partly,
        # The table of rounds says what labelled rounds were about.
        "lines": words.explanation(election, group, axiom, 12, rounds=election.round_labels is None),
        "rounds": rounds,
        "listed": rounds if len(rounds) <= most else lost if only_lost else agreed,
        "only_lost": only_lost,
        "most": most,
        "folded": _FOLDED_ROWS,
        "periods": _periods(election, rounds) if len(rounds) > _SQUARES else [],
        "bars": _histogram(election, satisfactions(election, winners), entries),
    }


def _periods(election: Election, rounds: list[_Round]) -> list[_Period]:
    """A long election in a few dozen bars."""
    length, periods = ceil_div(len(rounds), _SQUARES), []
    for start in range(0, len(rounds), length):
        own = rounds[start : start + length]
        first, last = (words.moment(election, t) for t in (start, start + len(own) - 1))
        agreed = [bool(round.pleased) for round in own if round.agreed_on]
        periods.append(_Period(first, last, len(own), agreed.count(False), agreed.count(True)))
    return periods


def _rounds(election: Election, winners: Ints, entries: Ints, agreement: Mapping[str, str]) -> list[_Round]:
    members = bits.from_members(entries, len(election.voters))
    pleased = bits.Scale(election.counts).weigh(election.columns.winning(winners) & members).tolist()
    rounds = []
    for t, (name, winner) in enumerate(
        zip(election.rounds, election.name_winners(winners.tolist()), strict=True)
    ):
        described = election.round_details.label(t) or election.round_details.date(t)
        title = words.round_title(election, t, 200) if described else name
        rounds.append(_Round(title, agreement.get(name), winner, pleased[t]))
    return rounds


def _histogram(election: Election, satisfaction: Ints, entries: Ints) -> list[_Bar]:
    step = int(satisfaction.max()) // _BARS + 1
    voters, members = np.zeros((2, int(satisfaction.max()) // step + 1), np.int64)
    np.add.at(voters, satisfaction // step, election.counts)
    np.add.at(members, satisfaction[entries] // step, election.counts[entries])
    return [
        _Bar(str(bar) if step == 1 else f"{bar * step}–{bar * step + step - 1}", *sizes)
        for bar, sizes in enumerate(zip(voters.tolist(), members.tolist(), strict=True))
    ]
