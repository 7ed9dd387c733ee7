"""The groups and the members in words."""

from fractions import Fraction

from satverify.axioms import Group
from satverify.election import Election
from satverify.findings.audit import AuditFindings, Member, Share
from satverify.report import words
from satverify.results import Bounds
from satverify.support.errors import plural

_GROUPS_LISTED = 10
_MEMBERS_LISTED = 700


def titled(attribute: str, value: str) -> str:
    """`party 100`, but not `precinct Precinct 7`."""
    return value if value.casefold().startswith(attribute.casefold()) else f"{attribute} {value}"


def called(election: Election, title: str, value: str) -> str:
    """A group's name: `Green`, but `group 1` where the value alone would not be understood."""
    spelt = election.voter_details.spelt(title, value)
    return spelt if spelt != value or (value[:1].isalpha() and len(value) > 1) else titled(title, value)


def namely(election: Election, group: Group) -> str:
    """A group by what its members have in common, or else by their names."""
    return group.summary or words.members(election, group, 3)


def listed_groups(audit: AuditFindings) -> tuple[list[Share], str]:
    """The largest and the least satisfied groups, and a sentence on all other voters."""
    listed, half, rest = list(audit.groups), _GROUPS_LISTED // 2, []
    if len(listed) > _GROUPS_LISTED + 1:
        smaller = sorted(listed[half:], key=lambda group: group.mean_satisfaction)
        listed, others = listed[:half] + smaller[:half], smaller[half:]
        rest.append(
            f"These are the {half} largest groups and the {half} least satisfied of the rest. "
            f"The other {len(others):,} have {plural(sum(group.size for group in others), 'voter')}, "
            "and a mean satisfaction "
            f"from {mean(others[0])} to {mean(others[-1])}."
        )
    if audit.groups and (missing := audit.election.size - sum(group.size for group in audit.groups)):
        rest.append(f"In no group: {plural(missing, 'voter')}.")
    return listed, " ".join(rest)


def mean(group: Share) -> str:
    """The mean satisfaction, to one place."""
    return f"{float(group.mean_satisfaction):,.1f}"


def percent(part: int, whole: int) -> str:
    """A share, of which only all is 100 % and only none is 0 %."""
    rounded = (200 * part + whole) // (2 * whole)
    return (
        "under 1 %"
        if part and not rounded
        else "over 99 %"
        if rounded == 100 and part < whole
        else f"{rounded} %"
    )


def strongest(audit: AuditFindings, claim: Bounds[Fraction]) -> str:
    """The strongest claim among a group's members, as a sentence."""
    if (found := claim.group) is None:
        return (
            f"No part of it {'has' if claim.proven else 'was found to have'} a claim that this test counts."
        )
    who = f"{found.size:,} of them agree" if found.size > 1 else "One of them votes"
    if 0 < found.cohesion < found.size:
        who = f"Of {found.size:,} of them, at least {found.cohesion:,} agree"
    got = "between them they got" if audit.result.axiom.collective else "the best served got"
    return (
        f"{who} in {plural(len(found.cohesive_rounds or found.agreement), 'round')} "
        f"and may demand {found.demand:,}; "
        f"{got if found.size > 1 else 'that member got'} {found.received:,}."
    )


def listed_members(audit: AuditFindings) -> tuple[list[tuple[Member, str]], str]:
    """Those who lost most often come first, each with her group. The sentence is on the others."""
    election, title = audit.election, audit.attribute
    values = election.voter_attributes[title] if title else [None] * len(audit.members)
    rows = [
        (member, called(election, title, value) if title and value else "")
        for member, value in zip(audit.members, values, strict=False)
    ]
    rows.sort(key=lambda row: (not row[0].voted, Fraction(row[0].won, row[0].voted or 1), row[0].name))
    if len(rows) <= _MEMBERS_LISTED:
        return rows, ""
    rows.sort(key=lambda row: row[0].won - row[0].voted)
    return rows[:20], f"These are the 20 of {len(rows):,} who lost the most rounds. The JSON output has all."
