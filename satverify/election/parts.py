"""`select`: a part of an election, which is an election of its own, with its own n."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from satverify.election.details import Details
from satverify.election.model import Election
from satverify.support import bits, names
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, plural, quote, unknown
from satverify.support.logs import notes

Wanted = Mapping[str, str | int | Iterable[str | int]]
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")
_ISO = re.compile(r"\d{4}(?:-\d\d(?:-\d\d(?:[ T][\d:]+)?)?)?")


def select(
    election: Election,
    *,
    from_round: str | None = None,
    to_round: str | None = None,
    only_rounds: Wanted | None = None,
    only_voters: Wanted | None = None,
    contested: float | None = None,
    drop_absent: bool = False,
) -> Election:
    """Keep a part of an election. The part is an election of its own.

    Args:
        election: The voters and what they approve.
        from_round: The name of the first round to keep.
        to_round: The name of the last round to keep.
        only_rounds: A mapping from attributes to the value, or the values, that a round must have. With `!`
            behind the attribute it must differ from them. With `>` or `<` it must be at least or at most the
            value, as in `{"date>": "2024"}`.
        only_voters: The same for voters, as in `{"party": ["Red", "Green"]}`.
        contested: Keep the rounds in which at least this percentage of those who vote do not approve the most
            approved candidate.
        drop_absent: Whether to leave out the voters who approve nothing in the rounds that are kept.

    Returns:
        The part. It also takes an outcome of the whole election, and cuts that to fit.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> satverify.select(election, from_round="2").rounds
        ('2',)
    """
    first = 0 if from_round is None else _position(election, from_round)
    last = len(election.rounds) - 1 if to_round is None else _position(election, to_round)
    if first > last:
        raise InputError(
            f"round {quote(election.rounds[first])} comes after round {quote(election.rounds[last])}"
        )
    rounds = having(election.round_details, only_rounds, len(election.rounds), "round")
    rounds[:first] = rounds[last + 1 :] = False
    voters = having(election.voter_details, only_voters, len(election.voters), "voter")
    if contested is not None and voters.any():
        rounds &= contested_rounds(election.part(np.flatnonzero(voters), np.arange(len(rounds))), contested)
    if not rounds.any():
        raise InputError("no round is left, since none meets all the conditions that choose a part")
    if drop_absent:
        voters &= present(election, rounds)
    if not voters.any():
        raise InputError("no voter is left, since none meets all the conditions that choose a part")
    part = election.part(np.flatnonzero(voters), np.flatnonzero(rounds))
    rounds_kept = f"{len(part.rounds):,} of {plural(len(election.rounds), 'round')}"
    voters_kept = f"{part.size:,} of {plural(election.size, 'voter')}"
    shares = f"so shares are taken of {part.size:,}"
    if part.seats is not None:
        shares = f"and shares are taken of {plural(part.seats, 'seat')}"
    notes.info("kept %s and %s, %s", rounds_kept, voters_kept, shares)
    return part


def stretch_of(election: Election, places: Sequence[int], drop_absent: bool) -> Election | None:
    """Some rounds, in ascending order, as an election. It is None if no round or no voter is left."""
    rounds = np.zeros(len(election.rounds), np.bool_)
    rounds[list(places)] = True
    entries = np.flatnonzero(present(election, rounds)) if drop_absent else np.arange(len(election.voters))
    return election.part(entries, np.flatnonzero(rounds)) if len(entries) and len(places) else None


def contested_rounds(election: Election, percent: float) -> Bools:
    """The rounds in which at least this share of those who vote do not approve the leading candidate."""
    if (
        isinstance(percent, bool)
        or not isinstance(percent, int | float | Fraction | np.integer | np.floating)
        or not 0 <= percent <= 100
    ):
        raise InputError(f"--contested takes a percentage from 0 to 100, not {quote(percent)}")
    share, most = Fraction(str(percent)) / 100, np.zeros(len(election.rounds), np.int64)
    np.maximum.at(most, election.columns.round, election.support)
    voting = bits.Scale(election.counts).weigh(election.turnout()).tolist()
    return np.array(
        [all_ > 0 and all_ - top >= share * all_ for all_, top in zip(voting, most.tolist(), strict=True)]
    )


def in_order_of_date(election: Election) -> Ints | None:
    """The rounds from the earliest to the latest, or None if a reader found no dates.

    A round without a date stays behind the one before it. If the file begins with the newest, so does each
    day.
    """
    if (dates := election.round_details.origin.get("moment")) is None or not any(dates):
        return None
    known = list(accumulate(dates, lambda last, date: date or last, initial=next(filter(None, dates))))[1:]
    steps = [(a < b) - (a > b) for a, b in pairwise(map(str, known))]
    places = range(len(known))
    return np.array(
        sorted(
            places if sum(steps) >= 0 or 10 * steps.count(1) > steps.count(-1) else places[::-1],
            key=lambda t: str(known[t]),
        )
    )


def present(election: Election, rounds: Bools) -> Bools:
    """The voter entries who approve somebody in one of these rounds."""
    rows = election.columns.bits[rounds[election.columns.round]]
    return bits.unpack(np.bitwise_or.reduce(rows), len(election.voters))


def _position(election: Election, round: object) -> int:
    if (name := names.name(round)) not in election.rounds:
        raise unknown("round", name, election.rounds)
    return election.rounds.index(name)


def having(details: Details, wanted: Wanted | None, length: int, kind: str) -> Bools:
    """Those who meet the condition on each attribute."""
    if not isinstance(wanted, Mapping | None):
        raise InputError(f"only_{kind}s must map attributes to values, not {quote(wanted)}")
    kept = np.ones(length, np.bool_)
    for given, values in (wanted or {}).items():
        listed = [values] if isinstance(values, str | int | np.integer) else names.items(values, given)
        texts, sign = list(map(names.name, listed)), str(given)[-1:]
        if sign not in ("!", ">", "<") or details.look_up(given) is not None:
            kept &= _equal(details, details.find(given, kind), texts)
        elif sign == "!":
            kept &= ~_equal(details, details.find(given[:-1], kind), texts)
        else:
            for text in texts:
                kept &= _beyond(details, given[:-1], sign, text, kind)
    return kept


def _equal(details: Details, title: str, values: list[str]) -> Bools:
    """Those who have one of the values. A code's name will do, in any letter case."""
    attribute, chosen = details.attributes[title], []
    known = [text for text in attribute.values if text]
    spellings = {t: (t.casefold(), (details.meaning(title, t) or t).casefold()) for t in known}
    for value in values:
        like = [text for text in known if value.casefold() in spellings[text]] if value else [""]
        if not like:
            raise unknown(f"{quote(title)} value", value, known)
        chosen += [value] if value in like else like
    return attribute.among(chosen)


def _beyond(details: Details, given: str, sign: str, bound: str, kind: str) -> Bools:
    """Those whose number or date is at least, or at most, the bound. A year stands for all its days."""
    if given.casefold() == "date" and "date" in details.origin:
        title, attribute = given, details.origin["date"]
    else:
        title = details.find(given, kind)
        attribute = details.origin.get(f"date {title}", details.attributes[title])
    known, turn = [text for text in attribute.values if text], 1 if sign == ">" else -1
    if all(map(_NUMBER.fullmatch, known)):
        if not _NUMBER.fullmatch(bound):
            raise InputError(f"{quote(title)} holds numbers, and {quote(bound)} is none")
        return attribute.among(text for text in known if Decimal(text).compare(Decimal(bound)) != -turn)
    if odd := [text for text in known if not _ISO.match(text)]:
        raise InputError(f"{sign}= compares numbers and dates, but {quote(title)} holds {quote(odd[0])}")
    if not _ISO.fullmatch(bound):
        raise InputError(
            f"write the date {quote(bound)} with the year first, as in 2024-03-31, 2024-03 or 2024"
        )
    bound = bound.replace("T", " ")
    starts = {text: text[: len(bound)].replace("T", " ") for text in known}
    return attribute.among(
        text for text, start in starts.items() if (start > bound) - (start < bound) != -turn
    )
