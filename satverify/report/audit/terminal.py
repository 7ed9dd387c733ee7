"""An audit on one screen. The page and the JSON output have the rest."""

from satverify.findings.audit import AuditFindings, Cohesive
from satverify.report import text, words
from satverify.report.audit import opening, when, who
from satverify.rules.catalogue import FAIR_RULE
from satverify.support.errors import plural

_STRETCHES = 3


def account(audit: AuditFindings) -> list[text.Block]:
    """The cautions and the finding, and then the main figures."""
    doubts = [
        f"The file may have been misread: see the warning{'s' * (len(audit.doubts) > 1)} above."
    ] * bool(audit.doubts)
    first = [*doubts, *words.about_seats(audit.election), *opening.cautions(audit)]
    blocks: list[text.Block] = [
        *map(text.Paragraph, first),
        *map(text.Paragraph, opening.paragraphs(audit)),
    ]
    blocks += ["", *text.fields(opening.weight(audit) + _contested(audit) + _when(audit))]
    if remarks := [when.fewer_shuffles(audit), *[when.CAVEAT] * bool(audit.stretches)]:
        blocks.append(text.Paragraph(" ".join(filter(None, remarks))))
    return [*blocks, *_who(audit)]


def _contested(audit: AuditFindings) -> list[tuple[str, str]]:
    def plus(each: Cohesive) -> str:
        return f"{opening.ratio(each.claim)}, under {FAIR_RULE} {opening.ratio(each.fair_claim)}"

    whole, *parts = audit.ejr_plus
    lines = [("EJR+", f"is {whole.verdict}, with a claim ratio of {plus(whole)}")]
    for each, other in zip(audit.contested, parts, strict=True):
        said = f"{plural(each.rounds, 'round')}: {each.verdict}; under {FAIR_RULE} {each.fair_verdict}"
        lines.append(
            (f"Contested at {each.percent} %", f"{said}; EJR+ {plus(other)}" if each.rounds else "no round")
        )
    return lines


def _when(audit: AuditFindings) -> list[tuple[str, str]]:
    election, lines = audit.election, when.tallies(audit)
    stretches, rest = when.listed_stretches(audit, _STRETCHES)
    lines += [("Stretch", f"{when.span(election, s)}: {when.short_for(election, s)}") for s in stretches]
    return lines + [("", rest)] * bool(rest)


def _who(audit: AuditFindings) -> list[text.Block]:
    if not audit.groups:
        return []
    (listed, rest), contested = who.listed_groups(audit), audit.contested[-1].rounds
    rows = [
        [f"Who, by {audit.attribute}:", "voters", "of all", "contested rounds won", "strongest claim inside"]
    ]
    for group in listed:
        found = group.claim.group
        claim = "" if found is None else f"{found.size:,} may demand {found.demand:,}, got {found.received:,}"
        won = who.percent(group.contested_won, contested) if contested else "-"
        rows.append(
            [f"  {group.label}", f"{group.size:,}", who.percent(group.size, audit.election.size), won, claim]
        )
    return [
        "",
        text.Table(rows, right=(1, 2, 3)),
        text.Paragraph(rest),
    ]
