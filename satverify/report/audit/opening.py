"""What an audit says first: its cautions, its finding, and how much the verdict says."""

from fractions import Fraction

import numpy as np

from satverify.election.parts import stretch_of
from satverify.findings.audit import FAIR_RULE, AuditFindings
from satverify.report import words
from satverify.report.audit import when
from satverify.report.audit.who import owed
from satverify.results import Bounds, Verdict
from satverify.support import bits, names
from satverify.support.errors import listing, plural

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


def finding(audit: AuditFindings) -> list[str]:
    """The verdict on the whole, and what the contested rounds, the topics and the windows add."""
    return [sentence for paragraph in paragraphs(audit) for sentence in paragraph]


def paragraphs(audit: AuditFindings) -> list[list[str]]:
    """The finding's sentences, by what they are about."""
    return list(
        filter(
            None,
            (
                [_whole(audit), *_mending(audit, whole=True)],
                _contested(audit) + _mending(audit, whole=False),
                _topics(audit),
                when.finding(audit),
            ),
        )
    )


def _whole(audit: AuditFindings) -> str:
    label, witness = audit.result.axiom.label, audit.result.witness
    if witness is not None:
        first = f"The outcome is not proportional ({label}): {owed(audit.election, witness)}."
    elif audit.result.verdict is Verdict.UNKNOWN:
        first = f"Whether the outcome as a whole is proportional ({label}) was not decided in the time given."
    elif audit.least_approved is Verdict.SATISFIED:
        first = (
            f"The outcome passes {label}, but a pass says little on these ballots: "
            "even the least approved outcome would pass."
        )
    else:
        first = f"As a whole, the outcome is proportional ({label})."
    return first


def _contested(audit: AuditFindings) -> list[str]:
    passes = audit.result.verdict is Verdict.SATISFIED
    if (found := audit.telling) is not None and found.witness is not None:
        fair = {
            Verdict.SATISFIED: "passes on those rounds",
            Verdict.VIOLATED: "fails on those rounds too, so this finding is weak",
            Verdict.UNKNOWN: "was not decided on those rounds",
        }[found.fair_verdict]
        elsewhere = [each.percent for each in audit.contested if each.fair_verdict is Verdict.VIOLATED]
        if elsewhere and found.fair_verdict is Verdict.SATISFIED:
            fair += f", but fails on those contested at {elsewhere[-1]} %, so this finding is weak"
        start = "But it fails" if passes else "It fails too" if audit.result.witness else "It fails"
        return [
            f"{start} on the {plural(found.rounds, 'round')} contested at {found.percent} %: "
            f"{owed(audit.election, found.witness)}.",
            f"A fair rule ({FAIR_RULE}) {fair}.",
        ]
    if not passes or not audit.contested:
        return []
    if not (held := [each for each in audit.contested if each.rounds]):
        return [
            f"No round is contested: in each, over {100 - audit.contested[0].percent} % of those who vote "
            "agree."
        ]
    if undecided := [each for each in held if each.verdict is Verdict.UNKNOWN]:
        return [
            f"Whether it passes on the rounds contested at {undecided[-1].percent} % alone was not decided."
        ]
    last = held[-1]
    if last.rounds == len(audit.election.rounds):
        return [f"Every round is contested at {last.percent} %."]
    return [f"It also passes on the {plural(last.rounds, 'round')} contested at {last.percent} % alone."]


def _mending(audit: AuditFindings, *, whole: bool) -> list[str]:
    if audit.changes is None or whole != (audit.result.witness is not None):
        return []
    rounds = plural(audit.changes, "round") if whole else f"{audit.changes:,} of them"
    return [
        f"Another winner in {rounds} would mend {'it' if whole else 'those rounds'}, and no fewer changes "
        "would."
    ]


def _topics(audit: AuditFindings) -> list[str]:
    if not audit.topics:
        return []
    failing = [names.shortened(topic.value, 40) for topic in audit.topics if topic.witness is not None]
    undecided = sum(topic.verdict is Verdict.UNKNOWN for topic in audit.topics)
    topics = f"{plural(len(audit.topics), 'topic')} by {audit.topic}"
    found = (
        f"it fails on {len(failing):,}: {listing(failing, 5)}"
        if failing
        else "none was found to fail"
        if undecided
        else "it passes on each"
    )
    return [f"Of the {topics}, {found}{f'; {undecided:,} were not decided' if undecided else ''}."]


def meaning(audit: AuditFindings) -> str:
    """What proportional means, in two sentences, of which the second has the audit's own numbers."""
    election, axiom, found = audit.election, audit.result.axiom, audit.telling
    first = (
        "Proportional means that every group of voters who often agree gets its way about as often as its "
        "size deserves."
    )
    stretch = next(iter(when.worst_first(audit)), None)
    claimant = audit.claim.group if audit.claim is not None else None
    examples = [
        (audit.result.witness, "", range(len(election.rounds)), False),
        (
            None if found is None else found.witness,
            " of the contested rounds",
            () if found is None else found.places,
            False,
        ),
        (
            stretch.worst.witness if stretch else None,
            " of one window's rounds",
            stretch.worst.places if stretch else (),
            audit.drop_absent,
        ),
        (claimant, "", range(len(election.rounds)), False),
    ]
    for group, among, places, drop_absent in examples:
        if group is not None and (part := stretch_of(election, places, drop_absent)) is not None:
            agreed = len(group.cohesive_rounds or group.agreement)
            rounds = f"{agreed:,}{among}" if among else plural(agreed, "round")
            whole = f"{part.n:,} {'seats' if part.seats else 'voters'}"
            got = "between them they got" if axiom.collective else "the best served of them got"
            return (
                f"{first} Here, for example, a group with {group.cohesion or group.size:,} of the {whole} "
                f"agrees in {rounds}, so it may demand {group.demand:,}, "
                f"{'but' if group.received < group.demand else 'and'} {got} {group.received:,}."
            )
    return f"{first} A group with a quarter of the {election.n:,} votes that agrees in 8 rounds may demand 2."


def weight(audit: AuditFindings) -> list[tuple[str, str]]:
    """How much the verdict says."""
    result = audit.result
    verdict = f"{result.axiom.label} is {result.verdict}"
    if result.vacuous or result.verdict is Verdict.UNKNOWN:
        verdict += f" ({words.remark(result)})"
    return [
        ("Verdict", verdict),
        ("Contrast", f"Giving every round to its least approved candidate {_contrast(audit)}"),
        (
            "Claim ratio",
            f"does not apply to {result.axiom.label}"
            if audit.claim is None
            else f"{ratio(audit.claim)}; at 1 some group is owed another round",
        ),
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
