"""The audit's two main pictures, in per cent of their width and height. No finding rests on them."""

from typing import Any, NamedTuple

import numpy as np

from satverify.axioms import demands
from satverify.election import Election
from satverify.findings.audit import AuditFindings
from satverify.report import words
from satverify.report.audit import who
from satverify.report.audit.opening import Featured
from satverify.support import bits
from satverify.support.bits import Ints

_MOST_MEMBERS, _MOST_PAIRS, _STEPS = 1200, 4000, 40
_ENOUGH_ROUNDS = 5  # for a share of wins to say something
_MARKS = "●▲■◆▼✚"  # the last is for all other parties
_MOMENTS = 60


class Dot(NamedTuple):
    """A member. `series` is the place of her party in the legend."""

    x: float
    y: float
    series: int
    ringed: bool


class Divide(NamedTuple):
    """Each member's wins among the rounds contested at `percent`, against her place on the dividing line."""

    dots: list[Dot]
    legend: list[tuple[str, str]]
    percent: int
    rounds: int
    sampled: bool


def divide(audit: AuditFindings, shown: Featured | None, *, ringed: bool) -> Divide | None:
    """None if fewer than two members can be drawn."""
    election, parts = audit.election, {each.percent: each for each in audit.ejr_plus}
    enough = max(percent for percent, each in parts.items() if each.rounds >= _ENOUGH_ROUNDS or not percent)
    part = parts[(shown and shown.part.percent) or enough]
    rounds, entries = np.array(part.places, np.int64), len(election.voters)
    voted = bits.column_sums(election.turnout()[rounds], entries)
    won = bits.column_sums(election.columns.winning(election.winners(None))[rounds], entries)
    voting = np.flatnonzero(voted)
    if len(drawn := voting[_evenly(len(voting), _MOST_MEMBERS)]) < 2:
        return None
    shares, places = won[drawn] / voted[drawn], _places(election, drawn)
    if np.dot(places - places.mean(), shares) < 0:
        places = -places
    low, high = np.percentile(places, [1, 99] if len(places) > 100 else [0, 100])
    xs = (np.clip(places, low, high) - low) / (high - low) if high - low > 1e-6 else np.full(len(places), 0.5)
    legend, series = _parties(audit, drawn)
    members = np.isin(drawn, election.entries(shown.group.voters)) if shown and ringed else xs < 0
    dots = map(Dot, (100 * xs).round(1).tolist(), (100 * shares).round(1).tolist(), series, members.tolist())
    return Divide(list(dict.fromkeys(dots)), legend, part.percent, part.rounds, len(drawn) < len(voting))


def _evenly(number: int, most: int) -> Ints:
    return np.arange(min(number, most), dtype=np.int64) * number // max(min(number, most), 1)


def _places(election: Election, drawn: Ints) -> Any:
    """The first singular vector of the votes, each less the mean of those who vote in its round.

    A member is placed by the rounds that she voted in, so absence does not pull her to the middle.
    """
    pairs, entries = _evenly(len(election.columns.round), _MOST_PAIRS), len(election.voters)
    rows = election.columns.bits[pairs], election.turnout()[election.columns.round[pairs]]
    approves, votes = (
        bits.unpack(bits.select(own, entries, drawn), len(drawn)).astype(np.float32) for own in rows
    )
    weights = (election.counts[drawn] / election.counts[drawn].max()).astype(np.float32)
    centred = approves - votes * (approves @ weights / np.maximum(votes @ weights, 1e-30))[:, None]
    line = centred[:, np.square(centred).sum(axis=0).argmax()] + 1e-3 * np.cos(
        np.arange(len(pairs), dtype=np.float32)
    )
    for _ in range(_STEPS):
        line = centred @ (weights * (line @ centred))
        line /= max(float(np.linalg.norm(line)), 1e-30)
    return (line @ centred / np.maximum(np.square(line) @ votes, 0.002)).astype(np.float64)


def _parties(audit: AuditFindings, drawn: Ints) -> tuple[list[tuple[str, str]], list[int]]:
    if (title := audit.attribute) is None:
        return [(_MARKS[0], "a voter")], [0] * len(drawn)
    values, own = [g.value for g in audit.groups[: len(_MARKS) - 1]], audit.election.voter_attributes[title]
    series = [values.index(own[v]) if own[v] in values else len(values) for v in drawn.tolist()]
    names = [who.called(audit.election, title, value) for value in values] + ["others"] * (
        len(values) in series
    )
    return list(zip(_MARKS, names, strict=False)), series


class Course(NamedTuple):
    """Two lines, each as the points of a polyline, with the `most` at the top and the first and last date."""

    demanded: str
    received: str
    most: int
    ends: tuple[str, str]


def course(shown: Featured) -> Course:
    """What the group could demand of the first rounds, and what it had received in them."""
    election, axiom, rounds = shown.part.election, shown.axiom, len(shown.part.election.rounds)
    entries, size = election.entries(shown.group.voters), shown.group.size
    row, sides = bits.from_members(entries, len(election.voters)), np.zeros(rounds, np.int64)
    np.maximum.at(
        sides, election.columns.round, bits.Scale(election.counts).weigh(election.columns.bits & row)
    )
    wins = bits.select(election.columns.winning(election.winners(None)), len(election.voters), entries)
    points, tally, last = [(0, 0, 0)], np.zeros(len(entries), np.int64), 0
    for stop in (rounds - _evenly(rounds, _MOMENTS)[::-1]).tolist():
        tally, last = tally + bits.column_sums(wins[last:stop], len(entries)), stop
        agreed = int((sides[:stop] == size).sum())
        worth = axiom.family.worth(size, agreed, election.n, stop) if agreed else 0
        if axiom.cohesive:
            worth = demands.cohesive_worth(sides[:stop], election.n)[0]
        received = wins[:stop].any(axis=1).sum() if axiom.collective else tally.max()
        points.append((stop, int(demands.demand(worth, election.n)), int(received)))
    most = max(*points[-1][1:], 1)
    demanded, got = (
        " ".join(f"{100 * p[0] / rounds:.1f},{100 - 100 * p[i] / most:.1f}" for p in points) for i in (1, 2)
    )
    first, end = (words.moment(election, t) for t in (0, rounds - 1))
    return Course(demanded, got, most, (first, end))
