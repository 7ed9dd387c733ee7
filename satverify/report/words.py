"""The sentences that explain a result."""

import math
import re
from fractions import Fraction
from itertools import islice

from satverify.axioms import Axiom, Group
from satverify.axioms.demands import DROOP, STANDARD, STRONG
from satverify.election import Election
from satverify.results import Bounds, Margin, Result, Verdict
from satverify.support import names
from satverify.support.errors import listing, plural

_SHARES = {
    STANDARD: "",
    STRONG: " Here the share is its fraction of all rounds, but no more than it agrees in.",
    DROOP: " Here the share counts one more agreed round, and is the next whole number below.",
}
_REASONS = {
    "one-candidate": "nobody approves anyone but the winners",
    "two-candidates": "with at most one loser a round, no group that never won is owed a round",
    "monotonic": "ballots only grow in some order of the rounds; no group is owed more",
    "cohesion": "no group among a loser's supporters is owed more",
    "bounds": "counting shows that no group is owed more",
    "spectral": "an eigenvalue shows that no group is owed more",
    "spectral+search": "an eigenvalue and a complete search show that no group is owed more",
    "spectral+sat": "an eigenvalue and a SAT solver show that no group is owed more",
    "spectral+bounds": "an eigenvalue and counting show that no group is owed more",
    "search": "a complete search found no group that is owed more",
    "sat": "a SAT solver proved that no group is owed more",
}


def promise(axiom: Axiom) -> str:
    """What an axiom guarantees."""
    if axiom.cohesive:
        return (
            "Every group that in some round agrees on a candidate, but not on the winner, has a member who "
            "approves the winner in the group's share of rounds. Here rounds in which only part of the group "
            "agrees count too, for that part."
        )
    return _promise(axiom) + _SHARES[axiom.family]


def _promise(axiom: Axiom) -> str:
    who = "Every group that agrees in all rounds" if axiom.weak else "Every group"
    if axiom.minimal:
        return f"{who} gets a winner that a member approves, if its share is a round or more."
    if axiom.collective:
        return f"{who} gets its share of rounds, counting the winners that any member approves."
    return f"{who} has a member who approves the winner in the group's share of rounds."


def remark(result: Result) -> str:
    """Why the verdict is what it is. A margin's figures say that, so there it is why they are not exact."""
    if result.vacuous:
        return "only because no group agrees in every round"
    if result.verdict is Verdict.UNKNOWN:
        return f"not decided: {result.method}" + (f"; {result.remaining}" if result.remaining else "")
    if isinstance(result, Margin):
        proven = result.shortfall.proven and result.claim.proven
        return "" if proven else result.method
    if (group := result.witness) is not None:
        who = f"{plural(group.size, 'voter')} may demand {plural(group.demand, 'round')}"
        return f"{who} and got {group.received or 'none'}"
    if result.method.startswith("implied by "):
        return f"follows from {Axiom(result.method.removeprefix('implied by ')).label}"
    return _REASONS.get(result.method, result.method)


def explanation(
    election: Election, group: Group, axiom: Axiom, limit: int = 8, *, rounds: bool = True
) -> list[tuple[str, str]]:
    """Who the group is, where it agrees, what it may demand and why, and what it got."""
    agreed, received = len(group.agreement), plural(group.received, "round")
    demand = f"{plural(group.demand, 'round')}: {_why(election, group, axiom)}"
    if not group.received:
        got = "no member approves the winner of any round"
    elif axiom.collective:
        got = f"in {received} some member approves the winner"
    else:
        got = f"its best-served member approves the winner in {received}"
    who = f"{group.size:,} of {plural(election.size, 'voter')}: "
    if group.summary is None:
        lines = [("Who", who + members(election, group, limit))]
    else:
        lines = [("Who", who + group.summary), ("Members", members(election, group, limit))]
    where = f"in {agreed:,} of {plural(len(election.rounds), 'round')}"
    if axiom.cohesive:
        lines += _cohesion(election, group)
    elif not rounds:
        lines.append(("Agrees", where))
    elif election.round_labels is None:
        position = {name: t for t, name in enumerate(election.rounds)}
        pairs = (f"{c} in {round_title(election, position[t])}" for t, c in group.agreement.items())
        lines.append(("Agrees", f"{where}: {listing(pairs, limit)}"))
    else:
        shown = list(islice(group.agreement.items(), limit // 2))
        lines.append(("Agrees", where + (", among them:" if agreed > len(shown) else ":")))
        lines += (
            ("", f"{candidate} in {round_title(election, election.rounds.index(t))}")
            for t, candidate in shown
        )
    return [*lines, ("May demand", demand), ("Got", got)]


def _why(election: Election, group: Group, axiom: Axiom) -> str:
    """The sum behind a demand."""
    size, agreed, who = group.size, len(group.agreement), "it is"
    if axiom.cohesive:
        size, rounds, who = group.cohesion, len(group.cohesive_rounds), "those who agree are"
        of = plural(rounds, "such round")
    elif axiom.family is STRONG:
        rounds = len(election.rounds)
        of = f"all {plural(rounds, 'round')}"
    else:
        rounds = agreed + axiom.family.more
        of = plural(agreed, "agreed round")
        if axiom.family is DROOP:
            of += " and one more"
    if size > election.n and axiom.family is not STRONG:
        size, who = election.n, f"{who} more than there are seats, which counts as"
    share = Fraction(size * rounds, election.n)
    whole = "seats" if election.seats else "voters"
    text = f"{who} {size:,}/{election.n:,} of the {whole}, and that share of {of} is "
    if group.demand == int(share):
        return text + (f"{decimal(share)}, rounded down" if share.denominator > 1 else f"{group.demand:,}")
    text += decimal(share) if share.denominator > 1 else f"{int(share):,}"
    if axiom.family is DROOP:
        return f"{text}, which a Droop demand stays below"
    return f"{text}, but it agrees in only {agreed:,}"


def about_seats(election: Election) -> list[str]:
    """What it means that shares are taken of seats."""
    if election.seats is None:
        return []
    seats, voters = plural(election.seats, "seat"), plural(election.size, "voter")
    taken = f"Shares are taken of {seats}, and not of the {voters}."
    if election.n < election.size:
        return [f"{taken} With fewer seats than voters, there is sometimes no outcome that passes."]
    return [f"{taken} That is an easier test." if election.n > election.size else taken]


def _cohesion(election: Election, group: Group) -> list[tuple[str, str]]:
    """EJR+: how many agree how often, and where all agreed and lost."""
    t, candidate = next(iter(group.overruled.items()))
    some = (
        "all its members" if group.cohesion == group.size else f"at least {group.cohesion:,} of its members"
    )
    more = len(group.overruled) - 1
    return [
        ("Agrees", f"in {plural(len(group.cohesive_rounds), 'round')}, {some} approve one candidate"),
        (
            "Overruled",
            f"all approve {candidate} in {round_title(election, election.rounds.index(t))}, but not all "
            f"approve the winner{f'; likewise in {more:,} more' if more else ''}",
        ),
    ]


def members(election: Election, group: Group, limit: int) -> str:
    """The first members, by their labels where they have one."""
    first = group.voters[:limit]
    texts = [names.shortened(group.voter_labels[v], 60) if v in group.voter_labels else v for v in first]
    counts = election.counts[election.entries(first)].tolist()
    counted = (
        text if count == 1 else f"{text} (×{count:,})" for text, count in zip(texts, counts, strict=True)
    )
    rest = f" and {len(group.voters) - limit:,} more" if len(group.voters) > limit else ""
    return ("; " if any("," in label for label in group.voter_labels.values()) else ", ").join(counted) + rest


def round_name(name: str) -> str:
    """`round 8`, where a bare number would not be understood."""
    return f"round {name}" if name.isdigit() and len(name) < 4 else name


def day(date: str) -> str:
    """A date without its time."""
    return re.sub(r"(?<=^\d{4}-\d\d-\d\d) [\d:]+$", "", date)


def moment(election: Election, t: int) -> str:
    """A round's day, or else its name."""
    return day(election.round_details.date(t) or "") or round_name(election.rounds[t])


def round_title(election: Election, t: int, length: int = 110) -> str:
    """A round with its date and what it was about, as far as those are known."""
    date, label = election.round_details.date(t), election.round_details.label(t)
    title = (
        f"round {election.rounds[t]}"
        if label and election.rounds[t].isdigit()
        else round_name(election.rounds[t])
    )
    return (
        title
        + (f" ({day(date)})" if date else "")
        + (f", “{names.shortened(label, length)}”" if label else "")
    )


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
        value = bounds.lower
        return f"{value} ({decimal(value)})" if value.denominator > 1 else str(value)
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
                key = group.voters, group.received, result.axiom.family, result.axiom.cohesive
                entry = roles.setdefault(key, (result.axiom, group, {}))
                entry[2].setdefault(role, []).append(result.axiom.label)
    return [
        ("; ".join(f"{role} under {', '.join(labels)}" for role, labels in named.items()), axiom, group)
        for axiom, group, named in roles.values()
    ]
