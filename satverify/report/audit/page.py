"""What the audit's page shows: the timeline, the groups, and the sections on the worst stretches."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from satverify.election.parts import stretch_of
from satverify.findings.audit import AuditFindings, Window
from satverify.findings.kinds import Fails
from satverify.report import page, words
from satverify.report.audit import opening, pictures, sentences, when, who
from satverify.results import Verdict
from satverify.rules.catalogue import FAIR_RULE
from satverify.support import files

_STRETCHES_EXPLAINED = 3


class _Span(NamedTuple):
    """A piece of a timeline, in per cent of its width."""

    kind: str
    left: float
    width: float


def write(audit: AuditFindings, path: files.PathLike, **more: Any) -> None:
    """Write the page. It also needs its `title`, and the `command`, `hashes` and `fingerprint` at its end."""
    page.render("audit.html", path, codes=False, **more, **_parts(audit))


def _parts(audit: AuditFindings) -> dict[str, Any]:
    election, axiom = audit.election, audit.result.axiom
    rounds = len(election.rounds)
    lanes = [
        _lane([w for w in audit.windows if len(w.places) == length], rounds)
        for length in sorted({len(window.places) for window in audit.windows})
    ]
    if audit.prefixes:
        ends = [Window(p.first, p.last, p.places[-1:], p.verdict) for p in audit.prefixes]
        lanes.append(_lane(ends, rounds))
    listed, more_stretches = when.listed_stretches(audit)
    sections = []
    for stretch in when.worst_first(audit)[:_STRETCHES_EXPLAINED]:
        part, group = stretch_of(election, stretch.worst.places, audit.drop_absent), stretch.worst.witness
        if part is not None and group is not None:
            worst = "at its worst" if stretch.shortfall.proven else "at the worst that was found"
            heading = f"Stretch {listed.index(stretch) + 1} {worst}: {when.span(election, stretch.worst)}"
            sections.append(page.section(part, heading, axiom, group, brief=True))
    marks = dict.fromkeys(quarter * (rounds - 1) // 4 for quarter in range(5))
    return {
        "election": election,
        "audit": audit,
        "opening": opening,
        "when": when,
        "who": who,
        "fair_rule": FAIR_RULE,
        "failures": (failures := _failures(audit)),
        "shown": (shown := opening.featured(audit)),
        "divide": pictures.divide(audit, shown, ringed=bool(failures)),
        "course": shown and pictures.course(shown),
        "rounds_of": sentences.rounds,
        "said": sentences.said,
        "topics": _topics(audit),
        "tone": _tone(audit),
        "lanes": lanes,
        "undecided": any(span.kind == Verdict.UNKNOWN for lane in lanes for span in lane),
        "axis": [(round(100 * (t + 0.5) / rounds, 2), words.moment(election, t)) for t in marks],
        "stretches": listed,
        "more_stretches": more_stretches,
        "sections": sections,
    }


def _failures(audit: AuditFindings) -> list[dict[str, Any]]:
    failures = (finding for finding in audit.findings if isinstance(finding, Fails))
    headings = {f"Short-changed in {sentences.rounds(f.part)} ({f.axiom.label})": f for f in failures}
    return [page.section(f.part.election, text, f.axiom, f.group, brief=True) for text, f in headings.items()]


def _topics(audit: AuditFindings) -> list[dict[str, Any]]:
    failing = [(topic, topic.witness) for topic in audit.topics if topic.witness is not None]
    return [
        page.section(part, f"Short-changed on {topic.value}", audit.result.axiom, witness, brief=True)
        for topic, witness in failing[:_STRETCHES_EXPLAINED]
        if (part := stretch_of(audit.election, topic.places, audit.drop_absent)) is not None
    ]


def _tone(audit: AuditFindings) -> str:
    """A tick is shown only if there is nothing to add to it."""
    if isinstance(audit.findings[0], Fails):
        return Verdict.VIOLATED
    verdicts = [each.verdict for each in (*audit.windows, *audit.prefixes)] + [
        e.verdict for e in audit.ejr_plus
    ]
    verdicts += [each.verdict for each in audit.contested] + [topic.verdict for topic in audit.topics]
    plain = Verdict.overall(verdicts) is Verdict.SATISFIED and audit.least_approved is Verdict.VIOLATED
    plain &= not audit.doubts and not opening.cautions(audit)
    return "qualified" if audit.result.verdict is Verdict.SATISFIED and not plain else audit.result.verdict


def _lane(laid: Sequence[Window], rounds: int) -> list[_Span]:
    """Each round takes the gravest verdict of the windows that hold it."""
    kinds = ("", Verdict.SATISFIED, Verdict.UNKNOWN, Verdict.VIOLATED)
    gravest = np.zeros(rounds, np.int64)
    for window in laid:
        own = gravest[window.places.start : window.places.stop]
        np.maximum(own, kinds.index(window.verdict), out=own)
    starts = np.flatnonzero(np.diff(gravest, prepend=-1)).tolist()
    return [
        _Span(kinds[gravest[start]], round(100 * start / rounds, 2), round(100 * (stop - start) / rounds, 2))
        for start, stop in zip(starts, [*starts[1:], rounds], strict=True)
        if gravest[start]
    ]
