"""Who: the voters with each value of an attribute, as one group."""

import math
import re
from fractions import Fraction

import numpy as np

from satverify.axioms import Axiom, definitions
from satverify.election import Election
from satverify.findings.audit import Member, Share
from satverify.formats.words.headers import hint
from satverify.results import Bounds
from satverify.support import bits
from satverify.support.bits import Ints
from satverify.support.logs import notes

MOST_VALUES, MOST_MEMBERS = 1000, 10_000
_FEW = 12


def sensible_attribute(election: Election) -> str | None:
    """A party if there is one; otherwise one that most voters have, with few values but more than one."""
    ranked = []
    for place, (title, attribute) in enumerate(election.voter_details.attributes.items()):
        sizes = attribute.sizes(election.counts)
        if 1 < len(sizes) <= MOST_VALUES and 2 * len(sizes) <= sum(sizes.values()):
            preferred = _names_a_party(title) and not all(map(str.isdigit, sizes))
            rare = 2 * sum(sizes.values()) < election.size
            ranked.append(
                (not _names_a_party(title), not preferred, rare, max(len(sizes), _FEW), place, title)
            )
    return min(ranked)[-1] if ranked else None


def _names_a_party(title: str) -> bool:
    return (
        bool(re.search("party|group|faction", title.casefold())) or "party" in hint(title).kinds
    ) and title != "counting group"


def members(election: Election, title: str) -> dict[str, Ints]:
    """The voter entries with each value, the largest group first."""
    attribute = election.voter_details.attributes[title]
    sizes = attribute.sizes(election.counts)
    if len(sizes) > MOST_VALUES:
        notes.info(
            "%s has %s values; only the %s commonest are looked at", title, f"{len(sizes):,}", MOST_VALUES
        )
    order = np.argsort(attribute.codes, kind="stable")
    runs = np.split(order, bits.run_starts(attribute.codes[order])[1:])
    entries = {attribute.values[attribute.codes[run[0]]]: run for run in runs}
    return {value: entries[value] for value in sorted(sizes, key=lambda value: -sizes[value])[:MOST_VALUES]}


def shares(
    election: Election, winners: Ints, axiom: Axiom, title: str, entries: dict[str, Ints], contested: Ints
) -> list[Share]:
    """Each group's figures. Its claim is bounded only by its size, until it is searched."""
    satisfaction, wins = definitions.satisfactions(election, winners), election.columns.winning(winners)
    found, scale, voting = [], bits.Scale(election.counts), election.turnout()
    for value, group in entries.items():
        own, counts = satisfaction[group], election.counts[group]
        size, agreed = int(counts.sum()), len(definitions.common_candidates(election, group))
        row = bits.from_members(group, len(election.voters))
        pleased, present = scale.weigh(wins & row), scale.weigh(voting & row)
        received = int((pleased > 0).sum()) if axiom.collective else int(own.max())
        most = definitions.claim_of(election, size, len(election.rounds), int(own.min()), axiom)
        demand = definitions.demand_of(election, size, agreed, axiom)
        bound = axiom.binds(agreed, received, len(election.rounds))
        if axiom.cohesive:
            assessed = definitions.assess(election, winners, group, axiom)
            demand, bound = assessed.demand, definitions.binds(election, assessed, axiom)
        found.append(
            Share(
                value=value,
                label=election.voter_details.spelt(title, value),
                size=size,
                mean_satisfaction=Fraction(int(own @ counts), size),
                least_satisfaction=int(own.min()),
                most_satisfaction=int(own.max()),
                agreement=agreed,
                demand=demand,
                received=received,
                claim=Bounds(Fraction(0), most, None),
                bound=bound,
                contested_won=int((pleased > present - pleased)[contested].sum()),
                voted=int((present > 0).sum()),
                outvoted=int((pleased < present - pleased).sum()),
                rice=_rice(election, scale.weigh(election.columns.bits & row), present),
            )
        )
    return found


def _rice(election: Election, supports: Ints, present: Ints) -> float | None:
    """The mean lead of its largest side over all its others, as a part of those who vote, or 0."""
    largest = np.zeros(len(present), np.int64)
    np.maximum.at(largest, election.columns.round, supports)
    leads = np.maximum(largest - (present - largest), 0)[present > 0] / present[present > 0]
    return round(math.fsum(leads) / len(leads), 4) if len(leads) else None


def each_member(election: Election, winners: Ints, contested: Ints) -> tuple[Member, ...]:
    """Each voter entry's record, unless there are too many to be the members of a body."""
    if (entries := len(election.voters)) > MOST_MEMBERS:
        return ()
    voting, wins = election.turnout(), election.columns.winning(winners)
    run, longest = np.zeros((2, entries), np.int64)
    for voted, won in zip(voting, wins, strict=True):
        run = (run + bits.unpack(voted, entries)) * ~bits.unpack(won, entries)
        longest = np.maximum(longest, run)
    sums = [
        bits.column_sums(rows, entries).tolist()
        for rows in (voting, wins, voting[contested], wins[contested])
    ]
    labels = map(election.voter_details.label, range(entries))
    return tuple(map(Member, election.voters, labels, *sums, longest.tolist()))


def typical_turnout(election: Election) -> int:
    """The median number of voters who vote in a round."""
    return int(np.sort(bits.Scale(election.counts).weigh(election.turnout()))[len(election.rounds) // 2])
