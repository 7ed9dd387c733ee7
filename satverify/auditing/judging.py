"""From an audit's figures to its findings, in paragraphs of which the strongest comes first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from satverify.axioms import Axiom, Group
from satverify.election.parts import stretch_of
from satverify.findings import kinds
from satverify.findings.audit import AuditFindings, Cohesive, Topic, Window
from satverify.findings.kinds import Fails, FairRule, Finding, Part
from satverify.results import Verdict

PLUS = Axiom.EJR_PLUS


def paragraphs(audit: AuditFindings) -> tuple[tuple[Finding, ...], ...]:
    """A failure of the whole leads. So does one of the contested rounds, if the fair rule passes on them."""
    whole = _whole(audit)
    contested = _contested(audit, explained=any(isinstance(each, kinds.Spoilt) for each in whole))
    fair = next((each.verdict for each in contested if isinstance(each, FairRule)), None)
    leads = fair is Verdict.SATISFIED and not isinstance(whole[0], Fails)
    first = (contested, whole) if leads else (whole, contested)
    found: list[tuple[Finding, ...]] = []
    for findings in *first, _topics(audit), _windows(audit):
        for place, finding in enumerate(findings):
            found.append((*(found.pop() if place and not isinstance(finding, Fails) else ()), finding))
    return tuple(found)


def _part(audit: AuditFindings, percent: int) -> Part:
    places = next(each.places for each in audit.ejr_plus if each.percent == percent)
    election = stretch_of(audit.election, places, False) if percent else audit.election
    assert election is not None
    return Part(election, percent, len(audit.election.all_rounds))


def _whole(audit: AuditFindings) -> list[Finding]:
    part, result, plus = _part(audit, 0), audit.result, audit.ejr_plus[0]
    own = None if result.witness is None else _fails(audit, part, result.witness)
    found = list(_failures(audit, own, None, plus, result.verdict, explained=False))
    little = [kinds.SaysLittle(part, result.axiom)] * (
        result.verdict is audit.least_approved is Verdict.SATISFIED
    )
    return [*(found or _no_failure(part, {result.axiom: result.verdict}, plus)), *little]


def _contested(audit: AuditFindings, *, explained: bool) -> list[Finding]:
    verdicts, rounds = {each.percent: each.verdict for each in audit.contested}, len(audit.election.rounds)
    some = [each for each in audit.ejr_plus[1:] if each.rounds]
    failing = [each for each in some if each.verdict is Verdict.VIOLATED and each.rounds < rounds]
    plus = max(
        failing, key=lambda each: (each.fair_verdict is Verdict.SATISFIED, each.claim.lower), default=None
    )
    own = fair = None
    if (telling := audit.telling) is not None and telling.witness is not None:
        own, fair = _fails(audit, _part(audit, telling.percent), telling.witness), telling.fair_verdict
    if own is not None or plus is not None:
        verdict = Verdict.VIOLATED if plus is None else verdicts[plus.percent]
        return list(_failures(audit, own, fair, plus, verdict, explained=explained))
    if Verdict.VIOLATED in (audit.result.verdict, audit.ejr_plus[0].verdict):
        return []
    if not some:
        return [kinds.NoneContested(audit.contested[0].percent)]
    shown = next((each for each in some[::-1] if verdicts[each.percent] is Verdict.UNKNOWN), some[-1])
    if shown.rounds == rounds:
        return [kinds.AllContested(shown.percent)]
    return _no_failure(_part(audit, shown.percent), {audit.result.axiom: verdicts[shown.percent]}, shown)


def _no_failure(part: Part, verdicts: dict[Axiom, Verdict], plus: Cohesive) -> list[Finding]:
    if verdicts.get(PLUS, Verdict.UNKNOWN) is Verdict.UNKNOWN:
        verdicts[PLUS] = plus.verdict
    passed = tuple(axiom for axiom, verdict in verdicts.items() if verdict is Verdict.SATISFIED)
    open_ = [
        kinds.Undecided(part, axiom) for axiom, verdict in verdicts.items() if verdict is Verdict.UNKNOWN
    ]
    return [*([kinds.Passes(part, passed)] if passed else []), *open_]


def _fails(audit: AuditFindings, part: Part, witness: Group) -> Fails:
    """Under the audit's own axiom, with the strongest claim that was found."""
    worst = audit.worst.get(part.percent)
    if worst is None or worst.group is None or worst.lower < 1:
        return Fails(part, audit.result.axiom, witness, False)
    return Fails(part, audit.result.axiom, worst.group, worst.proven)


def _failures(
    audit: AuditFindings,
    own: Fails | None,
    fair: Verdict | None,
    plus: Cohesive | None,
    verdict: Verdict,
    *,
    explained: bool,
) -> Iterator[Finding]:
    """That under EJR+ comes first, unless it adds nothing. `verdict` is the own axiom's on its rounds."""
    axiom = audit.result.axiom
    if plus is not None and plus.verdict is Verdict.VIOLATED and (group := plus.claim.group) is not None:
        found = Fails(_part(audit, plus.percent), PLUS, group, plus.claim.proven)
        if own is None or axiom is PLUS or _lacks(group) > _lacks(own.group):
            yield from (found, *_without_result(found))
            if verdict is Verdict.SATISFIED and not explained and not found.part.wrongs(group, Axiom.EJR):
                yield kinds.Spoilt(found.part, axiom, group)
            elif verdict is Verdict.SATISFIED:
                yield kinds.Passes(found.part, (axiom,))
            elif verdict is Verdict.UNKNOWN and axiom is not PLUS:
                yield kinds.Undecided(found.part, axiom)
            yield FairRule(found.part, PLUS, plus.fair_verdict)
            own = None if axiom is PLUS else own
            if own is not None and own.part.percent == plus.percent and fair is plus.fair_verdict:
                fair = None
    if own is not None:
        yield from (own, *_without_result(own))
        if fair is not None:
            yield FairRule(own.part, axiom, fair)
        if audit.changes and bool(own.part.percent) == (audit.result.witness is None):
            yield kinds.Mending(own.part, axiom, audit.changes)


def _lacks(group: Group) -> int:
    return group.demand - group.received


def _without_result(found: Fails) -> list[Finding]:
    election = found.part.election
    decided = [t for t, winner in enumerate(election.outcome or ()) if winner is not None]
    if len(decided) == len(election.rounds):
        return []
    rest = stretch_of(election, decided, False)
    still = rest is not None and replace(found.part, election=rest).wrongs(found.group, found.axiom)
    return [kinds.WithoutResult(found, len(election.rounds) - len(decided), still)]


def _tally(audit: AuditFindings, parts: Sequence[Topic | Window]) -> tuple[Axiom, int, int, int, int]:
    outcome, verdicts = audit.election.outcome or (), Counter(each.verdict for each in parts)
    lacking = sum(any(outcome[t] is None for t in each.places) for each in parts if each.witness)
    return audit.result.axiom, len(parts), verdicts[Verdict.VIOLATED], verdicts[Verdict.UNKNOWN], lacking


def _topics(audit: AuditFindings) -> list[Finding]:
    if not audit.topics:
        return []
    failing = tuple(topic.value for topic in audit.topics if topic.witness)
    return [kinds.Topics(*_tally(audit, audit.topics), audit.topic or "", failing)]


def _windows(audit: AuditFindings) -> Iterator[Finding]:
    windows, rounds = audit.windows, len(audit.election.rounds)
    witnesses = [window.witness for window in windows if window.witness is not None]
    if not windows or (
        not witnesses and Verdict.VIOLATED in (audit.result.verdict, audit.ejr_plus[0].verdict)
    ):
        return
    lengths = tuple(sorted({len(window.places) for window in windows}))
    complete = len(windows) == sum(rounds - length + 1 for length in lengths)
    uncovered = rounds - len(set[int]().union(*(window.places for window in windows)))
    yield kinds.Windows(*_tally(audit, windows), lengths, complete, uncovered, *_mainly(audit, witnesses))
    if not witnesses:
        return
    baselines, real = audit.baselines, len(witnesses)
    surely = [sum(counts) for counts in zip(*(b.shuffled for b in baselines), strict=True)]
    open_ = [sum(counts) for counts in zip(*(b.shuffled_undecided for b in baselines), strict=True)]
    if most := list(map(sum, zip(surely, open_, strict=True))):
        as_many, at_most = (sum(count >= real for count in counts) for counts in (surely, most))
        yield kinds.Shuffled(real, len(most), as_many, at_most - as_many, max(most))
    if all(baseline.fair_violated is not None for baseline in baselines):
        yield kinds.FairWindows(
            sum(b.fair_violated or 0 for b in baselines), sum(b.fair_undecided for b in baselines)
        )


def _mainly(audit: AuditFindings, witnesses: list[Group]) -> tuple[str | None, int]:
    """The value that most members of a witness have, if it is the same in most windows."""
    election, leading = audit.election, Counter[str]()
    for witness in witnesses if audit.attribute is not None else ():
        attribute = election.voter_details.attributes[audit.attribute or ""]
        sizes = attribute.sizes(election.counts, election.entries(witness.voters))
        leading.update(value for value, size in sizes.items() if 2 * size > witness.size)
    value, times = leading.most_common(1)[0] if leading else ("", 0)
    return (value, times) if 2 * times > len(witnesses) else (None, 0)
