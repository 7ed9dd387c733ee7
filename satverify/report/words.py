"""The sentences that explain a result."""

import math
from fractions import Fraction

from satverify.axioms import Axiom, Group
from satverify.election import Election
from satverify.errors import listing, plural
from satverify.margin import Bounds, Margin
from satverify.results import Result, Verdict


def promise(axiom: Axiom) -> str:
    """What an axiom guarantees."""
    who = "Every group that agrees in all rounds" if axiom.weak else "Every group"
    if axiom.minimal:
        return f"{who} gets a winner that a member approves, if its share is a round or more."
    if axiom.collective:
        return f"{who} gets its share of rounds, counting the winners that any member approves."
    return f"{who} has a member who approves the winner in the group's share of rounds."


def remark(result: Result) -> str:
    """Why the verdict is what it is, where that needs saying."""
    if result.vacuous:
        return "only because no group agrees in every round"
    if result.verdict is Verdict.UNKNOWN:
        return f"not decided: {result.method}"
    if result.method.startswith("implied by "):
        return f"follows from {Axiom(result.method.removeprefix('implied by ')).label}"
    return result.method


def explanation(election: Election, group: Group, axiom: Axiom, limit: int = 8) -> list[tuple[str, str]]:
    """Who the group is, where it agrees, what it may demand and why, and what it got."""
    agreed, received = len(group.agreement), plural(group.received, "round")
    counts = election.counts[election.entries(group.voters[:limit])].tolist() + [1] * len(group.voters)
    who = (
        name if count == 1 else f"{name} (×{count:,})"
        for name, count in zip(group.voters, counts, strict=False)
    )
    where = (
        f"{candidate} in {'round ' * t.isdigit() * (len(t) < 4)}{t}"
        for t, candidate in group.agreement.items()
    )
    share = Fraction(group.size * agreed, election.size)
    demand = f"{plural(group.demand, 'round')}: it is {group.size:,}/{election.size:,} of the voters"
    demand += f", and that share of {plural(agreed, 'agreed round')} is "
    demand += f"{decimal(share)}, rounded down" if share.denominator > 1 else f"{group.demand:,}"
    if not group.received:
        got = "no member approves the winner of any round"
    elif axiom.collective:
        got = f"in {received} some member approves the winner"
    else:
        got = f"its best-served member approves the winner in {received}"
    return [
        ("Who", f"{group.size:,} of {plural(election.size, 'voter')}: {listing(who, limit)}"),
        ("Agrees", f"in {agreed:,} of {plural(len(election.rounds), 'round')}: {listing(where, limit)}"),
        ("May demand", demand),
        ("Got", got),
    ]


def decimal(value: Fraction, *, up: bool = False) -> str:
    """Three places, rounded down unless `up`, so that a ratio below 1 never shows as 1."""
    thousandths = math.ceil(value * 1000) if up else math.floor(value * 1000)
    return f"{thousandths // 1000:,}.{thousandths % 1000:03}"


def shortfall(bounds: Bounds[int]) -> str:
    """The shortfall, or its bounds."""
    rounds = plural(bounds.upper, "round")
    return rounds if bounds.proven else f"between {bounds.lower} and {rounds}, not proven"


def claim(bounds: Bounds[Fraction]) -> str:
    """The claim ratio, or its bounds."""
    if bounds.proven:
        return str(bounds.lower) + f" ({decimal(bounds.lower)})" * (bounds.lower.denominator > 1)
    return f"between {decimal(bounds.lower)} and {decimal(bounds.upper, up=True)}, not proven"


def featured(results: list[Result]) -> list[tuple[str, Axiom, Group]]:
    """The groups worth showing, each once: a heading, and an axiom under which its figures hold."""
    roles: dict[tuple[object, ...], tuple[Axiom, Group, dict[str, list[str]]]] = {}
    for result in results:
        groups = {"Short-changed": result.witness}
        if isinstance(result, Margin) and result.claim.group != result.witness:
            groups["Strongest claim" if result.claim.proven else "Strongest claim found"] = result.claim.group
        for role, group in groups.items():
            if group is not None:
                entry = roles.setdefault((group.voters, group.received), (result.axiom, group, {}))
                entry[2].setdefault(role, []).append(result.axiom.label)
    return [
        ("; ".join(f"{role} under {', '.join(labels)}" for role, labels in named.items()), axiom, group)
        for axiom, group, named in roles.values()
    ]
