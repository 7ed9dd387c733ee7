"""Whether the rounds are those of one body, in their order. Shares are taken of n, so n must be its size."""

import statistics

import numpy as np

from satverify.election import Election, parts
from satverify.election.details import Details
from satverify.formats.options import spelt
from satverify.formats.tables import cells
from satverify.formats.thresholds import FAR_AHEAD, FEW, MOST
from satverify.support import bits
from satverify.support.bits import Bools
from satverify.support.errors import InputError, plural, quote, unknown
from satverify.support.logs import doubt, notes


def where(election: Election, title: str, value: str) -> Election:
    """The rounds or voters with this value, as if the file held no others.

    So voters who vote only in other rounds go too, as do rounds in which only other voters vote.
    """
    wanted, voting = {title: cells.clean(str(value))}, election.turnout()
    entries, length = len(election.voters), len(election.rounds)
    if election.round_details.look_up(title) is not None:
        rounds = parts.having(election.round_details, wanted, length, "round")
        voters = parts.present(election, rounds) | ~parts.present(election, ~rounds)
    elif election.voter_details.look_up(title) is not None:
        voters = parts.having(election.voter_details, wanted, entries, "voter")
        rounds = np.logical_or((voting & bits.pack(voters)).any(axis=1), ~voting.any(axis=1))
    else:
        raise unknown("column", title, [*election.round_attributes, *election.voter_attributes])
    if not rounds.any() or not voters.any():
        raise InputError(f"--where {title}={value} leaves no votes")
    notes.info(f"--where kept {plural(int(rounds.sum()), 'round')} and {plural(int(voters.sum()), 'voter')}")
    return election.part(np.flatnonzero(voters), np.flatnonzero(rounds))


def by_date(election: Election) -> Election:
    """With its rounds in the order of their dates."""
    if (order := parts.in_order_of_date(election)) is None:
        raise InputError("--order date needs dates; name them with --date-column, or give --round-info")
    return election.reordered(order)


def doubt_order(election: Election) -> None:
    """Point out that the dates put the rounds in another order."""
    if (order := parts.in_order_of_date(election)) is not None and (np.diff(order) < 0).any():
        doubt(
            "the rounds keep the order of the file, which is not that of their dates. That matters to "
            "rules and to stretches of rounds, but not to a verdict on all. --order date sorts them, and "
            "--order file confirms it"
        )


def doubt_size(election: Election) -> None:
    """Point out two bodies in one file, or one whose members changed."""
    seated, entries = election.round_details.origin.get("seated"), len(election.voters)
    if seated is None or _doubt_parts(election):
        return
    typical = statistics.median_low([int(text) for text in seated if text and text != "0"] or [entries])
    if typical < MOST * entries and election.seats is None:
        doubt(
            f"a typical round lists {plural(typical, 'voter')}, but the file holds {entries:,}, and shares "
            "are taken of all. If members changed, every group may demand too little, and --seats gives the "
            "size of the body. If committees are mixed in, choose a part with --where"
        )


def _doubt_parts(election: Election) -> bool:
    """Grow a body from the fullest round, by the rounds that are mostly its members'. See who is left."""
    voting = election.turnout()
    sizes = np.bitwise_count(voting).sum(axis=1)
    inside = np.arange(len(sizes)) == sizes.argmax()
    while True:
        members = np.bitwise_or.reduce(voting[inside])
        grown = (FAR_AHEAD * np.bitwise_count(voting & members).sum(axis=1) >= sizes) & (sizes > 0)
        if (grown == inside).all() or not grown.any():
            break
        inside = grown
    outside = ~inside & (sizes > 1)
    ours, theirs = (parts.present(election, rounds) for rounds in (inside, outside))
    if not outside.any() or (ours & theirs).sum() > FEW * min(ours.sum(), theirs.sum()):
        return False
    split = _splitting(election.round_details, inside, outside)
    split = split or _splitting(election.voter_details, ours & ~theirs, theirs & ~ours)
    remedy = "Choose one with --where, on a column of this file or of --round-info"
    if split:
        remedy = f"{quote(split[0])} tells them apart: choose one, as with {spelt('where', '='.join(split))}"
    doubt(
        f"the file seems to hold two bodies that never vote together: {plural(int(ours.sum()), 'voter')} in "
        f"{plural(int(inside.sum()), 'round')}, and {plural(int(theirs.sum()), 'voter')} in {outside.sum()} "
        f"others. Shares are taken of all, so every group may demand too little. {remedy}"
    )
    return True


def _splitting(details: Details, one: Bools, other: Bools) -> tuple[str, str] | None:
    """The attribute with the fewest values of which the two parts share none, and the first part's value."""
    found = []
    for title, attribute in details.attributes.items():
        ours, theirs = (set(attribute.codes[part].tolist()) for part in (one, other))
        if ours and not ours & theirs and (value := attribute[int(one.argmax())]):
            found.append((len(ours), len(theirs), title, value))
    best = min(found, key=lambda entry: entry[:2], default=None)
    return best[2:] if best and 2 * best[0] <= max(one.sum(), 2) else None
