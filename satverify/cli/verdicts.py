"""The commands `verify` and `margin`."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import click

import satverify
from satverify.axioms.table import Axiom, chosen_axioms
from satverify.cli import options, reading, shell, status
from satverify.election import Election, Outcome
from satverify.engines.settings import EngineOptions
from satverify.formats.options import ReadOptions
from satverify.report import text, words
from satverify.results import Bounds, Margin, Result, Verdict, undecided
from satverify.support import suffixes, tabular
from satverify.support.clock import Clock
from satverify.support.errors import InputError, listing
from satverify.support.logs import notes

_HOW_TO_STOP = "Exact values can take very long. Ctrl-C stops, and prints the bounds so far."

report_option = click.option(
    "--report", metavar="OUT.html", help="Write a web page that explains the result."
)


@shell.command()
@click.argument("file")
@options.axioms
@options.outcome
@options.time_limit
@options.long_run
@click.option(
    "--certificate",
    metavar="OUT",
    help="Write evidence for the verdicts, which anybody can test with `satverify check`.",
)
@report_option
@options.as_json
@options.engine
@reading.options
def verify(
    file: str,
    axioms: tuple[str, ...],
    given: dict[str, Any],
    time_limit: float | None,
    run: dict[str, Any],
    certificate: str | None,
    report: str | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
) -> int:
    """Decide whether an outcome is proportional, and name who is short-changed.

    An axiom is violated if some group that votes together received fewer rounds than it may demand. The
    exit code is 0 if all axioms are satisfied, 1 if one is violated, and 3 if time ran out.

    \b
    Examples:
      satverify verify instances/charity.json
      satverify verify ballots.csv --outcome shelter,library --axiom ejr
      satverify verify participants-votes.csv --rule av --json
      satverify verify hard.json --axiom ejr --time-limit 3600 --checkpoint hard.checkpoint
    """
    clock, asked = Clock(time_limit), chosen_axioms(axioms or None)
    for option in ("checkpoint", "scheduler") if certificate is not None else ():
        if run[option] is not None:
            raise InputError(
                f"--certificate cannot be used with --{option}, since one run on one machine writes a proof"
            )
    outputs = [suffixes.CERTIFICATE.checked(certificate), suffixes.PAGE.checked(report), run["checkpoint"]]
    shell.check_outputs(outputs, reading.inputs(file, read, given), prints=True)
    certified = None
    with status.working(status.RESUMABLE if run["checkpoint"] else status.SO_FAR):
        election, outcome = reading.subject(file, read, given, clock, search)
        if outcome is None:
            results = undecided(asked, "time limit", election.seats)
        elif certificate is None:
            results = shell.so_far(
                lambda: satverify.verify_all(
                    election, outcome, asked, time_limit=clock.left(), **run, **search
                )
            )
        else:
            certified = shell.so_far(
                lambda: satverify.certify(
                    election, outcome, asked, time_limit=clock.left(), work_limit=run["work_limit"], **search
                )
            )
            results = certified.results
    code = present(file, election, outcome, results, as_json, report)
    if certified is not None and certificate is not None:
        claims = certified.certificate.claims
        if unproven := [
            a.label for a, r in results.items() if a not in claims and r.verdict is not Verdict.UNKNOWN
        ]:
            notes.warning(
                "there was no %s left to certify %s",
                "time" if not clock.left() or run["work_limit"] is None else "work",
                listing(unproven, len(unproven)),
            )
        if claims:
            certified.certificate.save(certificate)
        else:
            notes.warning("no certificate was written, since it would claim nothing")
    return code


@shell.command()
@click.argument("file")
@options.axioms
@options.outcome
@options.time_limit
@options.long_run
@report_option
@options.as_json
@options.engine
@reading.options
def margin(
    file: str,
    axioms: tuple[str, ...],
    given: dict[str, Any],
    time_limit: float | None,
    run: dict[str, Any],
    report: str | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
) -> int:
    """Measure how unfair an outcome is, or how close to unfair.

    The shortfall is the most rounds that any group received less than it may demand. The claim ratio says
    how close the worst-off group is to a complaint: below 1 the axiom holds, and from 1 on it is violated.
    Exact values can take very long. At the time limit, or at Ctrl-C, you get proven bounds.

    \b
    Examples:
      satverify margin instances/charity.json
      satverify margin ballots.csv --rule av --axiom ejr --time-limit 30 --report report.html
    """
    clock = Clock(time_limit)
    shell.check_outputs(
        [suffixes.PAGE.checked(report), run["checkpoint"]], reading.inputs(file, read, given), prints=True
    )
    with status.working(_HOW_TO_STOP, _bounds_so_far):
        election, outcome = reading.subject(file, read, given, clock, search)
        # Without an outcome there is no time left either, and any stand-in gives the widest bounds.
        winners, seconds = (outcome, clock.left()) if outcome else ([None] * len(election.rounds), 0)
        measure = partial(satverify.margin_all, election, winners, axioms or None, time_limit=seconds)
        results = shell.so_far(partial(measure, **(run if outcome else {}), **search))
    return present(file, election, outcome, results, as_json, report)


def _bounds_so_far(bounds: Mapping[Axiom, list[Bounds[Fraction]]]) -> list[str]:
    return list(tabular.aligned([[f"  {a.label}", *_measures(s.whole(), c)] for a, (s, c) in bounds.items()]))


def titled(kind: str, file: str) -> str:
    """The title of a page about a file."""
    return kind if file == "-" else f"{kind}: {Path(file).name}"


def present(
    file: str,
    election: Election,
    outcome: Outcome | None,
    results: Mapping[Axiom, Result],
    as_json: bool,
    report: str | None,
) -> int:
    """Print the results, write their report, and give the exit code."""
    shown = list(results.values())
    if outcome is None:
        notes.warning("the rule found no outcome within the time limit")
    if as_json:
        shell.say_json({"results": [result.to_dict() for result in shown], "outcome": outcome})
        for sentence in words.about_seats(election):
            notes.info("%s", sentence)
    else:
        shell.show(
            text.Table([_row(result) for result in shown]), *map(text.Paragraph, words.about_seats(election))
        )
        for heading, axiom, group in words.featured(shown):
            shell.show(*text.section(f"{heading}:", words.explanation(election, group, axiom)))
    if report is not None and outcome is not None:
        satverify.write_report(election, outcome, shown, report, title=titled("Proportionality report", file))
    return shell.exit_code(result.verdict for result in shown)


def _row(result: Result) -> list[str]:
    measures = _measures(result.shortfall, result.claim) if isinstance(result, Margin) else []
    remark = words.remark(result)
    return [result.axiom.label, result.verdict, *measures, f"({remark})" if remark else ""]


def _measures(shortfall: Bounds[int], claim: Bounds[Fraction]) -> list[str]:
    return [f"shortfall {words.shortfall(shortfall)}", f"claim ratio {words.claim(claim)}"]
