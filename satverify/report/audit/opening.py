"""What an audit says first: its cautions, its finding, and how much the verdict says."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from satverify.axioms import Axiom, Group
from satverify.findings.audit import AuditFindings
from satverify.findings.kinds import Fails, Part
from satverify.report import words
from satverify.report.audit.sentences import said
from satverify.results import Bounds, Verdict
from satverify.support import bits
from satverify.support.errors import plural

CONTESTED = (
    "A round is contested at 40 % if at least 40 % of those who vote in it do not approve its most approved "
    "candidate. Rounds that nearly everybody wins hide what happens in the others."
)


def cautions(audit: AuditFindings) -> list[str]:
    """That far fewer vote in a typical round than shares are taken of, if so."""
    election = audit.election
    if 10 * audit.turnout >= 7 * election.n or election.seats is not None:
        return []
    return [
        f"In a typical round only {audit.turnout:,} of the {plural(election.size, 'voter')} vote, yet "
        "shares are taken of all of them. That makes every demand smaller and a pass easier. If the "
        "members changed over time, --seats gives the size of the body."
    ]


def paragraphs(audit: AuditFindings) -> list[str]:
    """The findings in words, by what they are about."""
    return [" ".join(said(finding, audit) for finding in paragraph) for paragraph in audit.paragraphs]


class Featured(NamedTuple):
    """The group that the pictures show, with its rounds and the axiom under which its figures hold."""

    part: Part
    axiom: Axiom
    group: Group


def featured(audit: AuditFindings) -> Featured | None:
    """The first that is short-changed, or else the one with the strongest claim on the whole."""
    for finding in audit.findings:
        if isinstance(finding, Fails):
            return Featured(finding.part, finding.axiom, finding.group)
    whole = Part(audit.election, 0, len(audit.election.all_rounds))
    claims = (Axiom.EJR_PLUS, audit.ejr_plus[0].claim.group), (audit.result.axiom, audit.claim.group)
    return next((Featured(whole, axiom, group) for axiom, group in claims if group is not None), None)


def meaning(audit: AuditFindings) -> str:
    """What proportional means, in two sentences, of which the second has the audit's own numbers."""
    first = (
        "Proportional means that every group of voters who often agree gets its way about as often as its "
        "size deserves."
    )
    if (found := featured(audit)) is None:
        return f"{first} A group with a quarter of the votes that agrees in 8 rounds may demand 2."
    (part, axiom, group), election = found, found.part.election
    agreed = len(group.cohesive_rounds or group.agreement)
    rounds = f"{agreed:,} of the contested rounds" if part.percent else plural(agreed, "round")
    whole = f"{election.n:,} {'seats' if election.seats else 'voters'}"
    who = f"a group with {group.size:,} of the {whole} agrees"
    if 0 < group.cohesion < group.size:
        who = f"in one group, at least {group.cohesion:,} of the {whole} vote together"
    got = "between them they got" if axiom.collective else "the best served of them got"
    return (
        f"{first} Here, for example, {who} in {rounds}, so it may demand {group.demand:,}, "
        f"{'but' if group.received < group.demand else 'and'} {got} {group.received:,}."
    )


def weight(audit: AuditFindings) -> list[tuple[str, str]]:
    """How much the verdict says."""
    result = audit.result
    verdict = f"{result.axiom.label} is {result.verdict}"
    if result.vacuous or result.verdict is Verdict.UNKNOWN:
        verdict += f" ({words.remark(result)})"
    return [
        ("Verdict", verdict),
        ("Contrast", f"Giving every round to its least approved candidate {_contrast(audit)}"),
        ("Claim ratio", f"{ratio(audit.claim)}; at 1 some group is owed another round"),
    ]


def _contrast(audit: AuditFindings) -> str:
    """The least approved outcome tells something about a pass, and about nothing else."""
    passes = audit.result.verdict is Verdict.SATISFIED
    if audit.least_approved is Verdict.UNKNOWN:
        return "was not decided in the time given"
    if audit.least_approved is Verdict.VIOLATED:
        if passes:
            return "would fail, so the test can tell outcomes apart on these ballots"
        return "would fail too" if audit.result.verdict is Verdict.VIOLATED else "would fail"
    if passes:
        return ". ".join(["would pass, so a pass says little on these ballots", *_why_little(audit)])
    return "would meet the axiom"


def _why_little(audit: AuditFindings) -> list[str]:
    """Facts about the ballots that make an axiom easy to meet. None of them proves that it is met."""
    election, columns = audit.election, audit.election.columns
    rounds, facts = len(election.rounds), []
    taking_part = bits.column_sums(bits.union_by(columns.bits, columns.round), len(election.voters))
    order = np.argsort(taking_part)
    median = int(
        taking_part[order[np.searchsorted(np.cumsum(election.counts[order]), (election.size + 1) // 2)]]
    )
    if 2 * median < rounds:
        facts.append(
            f"Half of the voters or more take part in at most {median:,} of {plural(rounds, 'round')}, "
            "and a group agrees only where all its members vote"
        )
    if 4 * (uncontested := int((np.bincount(columns.round) == 1).sum())) >= rounds:
        facts.append(f"In {uncontested:,} of {plural(rounds, 'round')} only one candidate has any approval")
    if audit.result.axiom.weak:
        facts.append("This axiom binds only groups that agree in every round")
    return facts


def ratio(claim: Bounds[Fraction]) -> str:
    """A claim ratio or its bounds, to three places."""
    if claim.proven:
        return words.decimal(claim.lower)
    upper = (
        "1" if claim.upper < 1 and claim.upper > Fraction(999, 1000) else words.decimal(claim.upper, up=True)
    )
    return f"between {words.decimal(claim.lower)} and {upper}"
