"""`describe`: how a source was understood."""

from collections import Counter
from itertools import islice
from typing import Any, Unpack

from satverify.axioms import Axiom
from satverify.engines.presolve import polynomial
from satverify.engines.profile import Profile
from satverify.formats import reading
from satverify.formats.applying.values import Values
from satverify.formats.finishing.winners import sides_of, totals
from satverify.formats.options import ReadOptions
from satverify.formats.recognition import Reading
from satverify.rules.av import most_approved
from satverify.support.clock import Clock
from satverify.support.errors import InputError
from satverify.support.logs import collected_notes, notes

_FIRST_BALLOTS = 3
_MOST_VALUES = 100


def describe(source: Any, **options: Unpack[ReadOptions]) -> dict[str, Any]:
    """Read a source as `load` does, and say how it was understood.

    Args:
        source: A path, or a data frame, as for `load`.
        **options: The options of `load`.

    Returns:
        The dictionary that `satverify info --json` prints. Its entry `polynomial` names the axioms that a
        quick special case decides, for the stored outcome or else for the majority's.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], outcome=["road", "road"])
        >>> satverify.save(election, "election.json")
        >>> satverify.describe("election.json")["wins"]["road"]
        2
    """
    return facts(*read(source, options))


def read(source: Any, options: ReadOptions) -> tuple[Reading, list[str]]:
    """How a source is read, with the notes and doubts on the way."""
    try:
        with collected_notes() as collected:
            return reading.read(source, options), collected
    except InputError:
        for note in collected:  # they may be what explains the error
            notes.info("%s", note)
        raise


def facts(found: Reading, told: list[str]) -> dict[str, Any]:
    """What `describe` gives."""
    election, sides = found.election, sides_of(found.election)
    values = Values() if found.recipe is None else found.recipe.values
    winners = election.winners(None) if election.outcome else most_approved(election)
    profile = Profile(election, winners, Clock())
    first = zip(election.voters, election.counts, islice(election.ballots(), _FIRST_BALLOTS), strict=False)
    return {
        "format": found.format,
        "voters": election.size,
        "seats": election.seats,
        "rounds": len(election.rounds),
        "approvals": sum(election.support.tolist()),
        "candidates": len(election.candidates),
        "entries": len(election.voters),
        "distinct_ballots": profile.voters,
        "has_outcome": election.outcome is not None,
        "polynomial": {axiom.value: name for axiom in Axiom if (name := polynomial.case(profile, axiom))},
        "voter_attributes": list(election.voter_attributes),
        "round_attributes": list(election.round_attributes),
        "totals": dict(zip(election.rounds, totals(election), strict=True)),
        "sides": sides and dict(zip(("yes", "no"), sides, strict=True)),
        "values": [
            {"value": value, "meaning": values.meaning(value), "count": count}
            for value, count in Counter(values.counts).most_common(_MOST_VALUES)
        ],
        "ledger": found.ledger,
        "outcome": election.outcome and list(election.outcome),
        "wins": election.outcome and dict(Counter(filter(None, election.outcome)).most_common()),
        "doubts": list(election.doubts),
        "notes": told,
        "first_ballots": [
            {"name": name, "count": int(count), "approvals": dict(zip(election.rounds, ballot, strict=True))}
            for name, count, ballot in first
        ],
    }
