"""The words for each kind of finding. They say what it holds, and judge nothing."""

from functools import singledispatch

from satverify.findings import kinds
from satverify.findings.audit import AuditFindings
from satverify.findings.kinds import Finding, Part
from satverify.report.audit.who import namely, titled
from satverify.results import Verdict
from satverify.rules.catalogue import FAIR_RULE
from satverify.support import names
from satverify.support.errors import listing, plural


def rounds(part: Part) -> str:
    """`the 286 rounds contested at 40 %`."""
    number = plural(len(part.election.rounds), "round")
    if part.percent:
        return f"the {number} contested at {part.percent} %"
    return f"the {number} chosen from {part.recorded:,}" if _is_chosen(part) else f"all {number}"


def _is_chosen(part: Part) -> bool:
    return len(part.election.rounds) < part.recorded


def _on(part: Part) -> str:
    return f"On {rounds(part)}" if _is_chosen(part) else "As a whole"


@singledispatch
def said(finding: Finding, audit: AuditFindings) -> str:
    """A finding as one or two sentences."""
    raise NotImplementedError(finding.kind)


@said.register
def _(found: kinds.Fails, audit: AuditFindings) -> str:
    election, group, label = found.part.election, found.group, found.axiom.label
    start = f"The outcome is not proportional ({label})"
    if _is_chosen(found.part):
        start = f"The outcome fails on {rounds(found.part)} ({label})"
    got = "between them they won" if found.axiom.collective else "none of them won more than"
    got = f"{got} {group.received:,}" if group.received else "won none"
    who = "The worst-off group" if found.worst else "The worst-off group found"
    figures = f"{group.size:,} of {plural(election.size, 'voter')} may demand {plural(group.demand, 'round')}"
    return f"{start}: {figures}, and {got}. {who} is {namely(election, group).removesuffix('.')}."


@said.register
def _(found: kinds.Passes, audit: AuditFindings) -> str:
    labels = " and ".join(axiom.label for axiom in found.axioms)
    failed = any(
        isinstance(other, kinds.Fails) and other.part.percent == found.part.percent
        for other in audit.findings
    )
    if failed:
        return f"The same rounds pass {labels}, which asks less."
    return f"{_on(found.part)}, the outcome is proportional ({labels})."


@said.register
def _(found: kinds.Undecided, audit: AuditFindings) -> str:
    return f"{_on(found.part)}, whether it passes {found.axiom.label} was not decided in the time given."


@said.register
def _(found: kinds.Spoilt, audit: AuditFindings) -> str:
    group, label = found.group, found.axiom.label
    return (
        f"The same rounds pass {label}, which counts a round for a group only if all its members vote alike, "
        f"so that one absence or dissent spoils it. All {group.size:,} do so in just "
        f"{plural(len(group.agreement), 'round')}. EJR+ counts those who do vote together: at least "
        f"{group.cohesion:,} of them in each of {plural(len(group.cohesive_rounds), 'round')}."
    )


@said.register
def _(found: kinds.SaysLittle, audit: AuditFindings) -> str:
    label = found.axiom.label
    return f"Under {label} a pass says little on these ballots: even the least approved outcome would pass."


@said.register
def _(found: kinds.FairRule, audit: AuditFindings) -> str:
    label = found.axiom.label
    does = {
        Verdict.SATISFIED: f"passes {label} on those rounds",
        Verdict.VIOLATED: f"fails {label} on those rounds too",
        Verdict.UNKNOWN: "was not decided on those rounds",
    }
    return f"With the same ballots, a fair rule ({FAIR_RULE}) {does[found.verdict]}."


@said.register
def _(found: kinds.Mending, audit: AuditFindings) -> str:
    return f"Another winner in {plural(found.changes, 'round')} would mend this, and no fewer changes would."


@said.register
def _(found: kinds.WithoutResult, audit: AuditFindings) -> str:
    lacking = f"{found.rounds:,} of those rounds without a result, where everybody counts as having lost"
    if found.still:
        return f"That includes {lacking}; the group is short-changed on the others alone too."
    return f"That rests on {lacking}; on the others alone, this group is not short-changed."


@said.register
def _(found: kinds.NoneContested, audit: AuditFindings) -> str:
    return f"No round is contested: in each, over {100 - found.percent} % of those who vote agree."


@said.register
def _(found: kinds.AllContested, audit: AuditFindings) -> str:
    return f"Every round is contested at {found.percent} %."


def _remarks(found: kinds.Tally) -> str:
    lacking = (
        f" Rounds without a result lie in {found.without_result:,} of those that fail, and count as lost."
    )
    return f" {found.undecided:,} of {found.tested:,} are undecided." * bool(
        found.undecided
    ) + lacking * bool(found.without_result)


@said.register
def _(found: kinds.Topics, audit: AuditFindings) -> str:
    failing = listing((names.shortened(value, 40) for value in found.values), 5)
    none = "none was found to fail" if found.undecided else "it passes on each"
    result = f"it fails on {found.failing:,}: {failing}" if found.failing else none
    topics = f"{plural(found.tested, 'topic')} by {found.title} ({found.axiom.label})"
    return f"Of the {topics}, {result}.{_remarks(found)}"


@said.register
def _(found: kinds.Windows, audit: AuditFindings) -> str:
    *others, last = found.lengths
    lengths = f"{listing(others)} or " * bool(others) + f"{plural(last, 'round')} ({found.axiom.label})"
    windows = f"{plural(found.tested, 'window')} of {lengths}"
    if found.failing:
        against = ""
        if found.mainly is not None and (title := audit.attribute) is not None:
            often = "each time" if found.times == found.failing else f"{found.times:,} times"
            value = titled(title, audit.election.voter_details.spelt(title, found.mainly))
            against = f",{f' {often}' * (found.failing > 1)} mainly voters with {value}"
        return f"In {found.failing:,} of {windows} a group got less than its share{against}.{_remarks(found)}"
    if found.undecided:
        return f"No window of {lengths} was found to fail.{_remarks(found)}"
    if found.complete:
        return f"Every window of {lengths} passes."
    uncovered = f", and no window holds {found.uncovered:,} of the rounds" * bool(found.uncovered)
    others_too = f"Windows that start in other rounds were not tested{uncovered}; --step 1 tests them all."
    return f"It passes in the {windows} that {'were' if found.tested > 1 else 'was'} tested. {others_too}"


@said.register
def _(found: kinds.Shuffled, audit: AuditFindings) -> str:
    orders = f"{plural(found.orders, 'random order')} of the same rounds"
    if not found.as_many + found.perhaps:
        return f"In {orders}, {f'at most {found.most:,}' if found.most else 'none'} of the windows failed."
    perhaps = f", and {found.perhaps:,} more might" * bool(found.perhaps)
    return f"Of {orders}, {found.as_many:,} fail as many windows or more{perhaps}."


@said.register
def _(found: kinds.FairWindows, audit: AuditFindings) -> str:
    undecided = f", with {found.undecided:,} undecided" * bool(found.undecided)
    return f"A fair rule ({FAIR_RULE}) fails {found.failing or 'none'} of the real windows{undecided}."
