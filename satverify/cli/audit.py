"""The command `audit`."""

import shlex
from os.path import isdir, isfile
from typing import Any

import click

import satverify
from satverify.axioms import Axiom
from satverify.cli import options, reading, shell, status, verdicts
from satverify.engines.settings import EngineOptions
from satverify.formats.options import ReadOptions
from satverify.formats.reading import complete
from satverify.formats.sources.paths import Source
from satverify.results import undecided
from satverify.support import suffixes
from satverify.support.clock import Clock
from satverify.support.logs import notes


@shell.command()
@click.argument("file")
@options.axiom("The standard, by default ejr (extended justified representation).", default="ejr")
@options.outcome
@click.option(
    "--by",
    metavar="ATTRIBUTE",
    help="Compare the voters by this attribute. The default is their party, or something like it.",
)
@click.option(
    "--topic",
    metavar="ATTRIBUTE",
    help="Also test the rounds with each value of this attribute, such as each committee.",
)
@click.option(
    "--window",
    type=int,
    metavar="W",
    multiple=True,
    help="The number of rounds in a window. It may be repeated. By default a few lengths are chosen.",
)
@click.option(
    "--step", type=int, metavar="S", help="Start a window every S rounds. The default is half its length."
)
@click.option("--prefixes", is_flag=True, help="Also test the rounds from the first to each later one.")
@click.option(
    "--shuffles",
    type=int,
    metavar="K",
    help="Count the failing windows also in K random orders of the rounds, to see what chance "
    "gives. The default is 100.",
)
@click.option("--seed", type=int, default=0, metavar="N", help="Draw other random orders.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="The time for the whole audit. Without a limit, the same file always gives the same figures.",
)
@verdicts.report_option
@click.option("--title", metavar="TEXT", help="The title of that page.")
@options.as_json
@options.engine
@reading.options
def audit(
    file: str,
    axiom: str,
    given: dict[str, Any],
    window: tuple[int, ...],
    time_limit: float | None,
    report: str | None,
    title: str | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
    **how: Any,
) -> int:
    """Say who was short-changed and when, even if the record passes as a whole.

    It tests all rounds together, then the contested rounds, and then windows, which are runs of
    consecutive rounds in the order of their dates. With --drop-absent, each window and topic leaves out
    those who never vote in it. The exit code is 0 if the whole record passes, and 1 if it does not.

    \b
    Examples:
      satverify audit instances/council.json --report audit.html
      satverify audit votes.csv --voter-info members.csv --outcome rollcalls.csv --window 20
    """
    from satverify.auditing.run import VERDICT_SECONDS
    from satverify.report.audit import terminal

    clock = Clock(VERDICT_SECONDS if time_limit is None else time_limit)
    shell.check_outputs([suffixes.PAGE.checked(report)], reading.inputs(file, read, given), prints=True)
    if how["by"] in read["ignore_columns"]:
        read["attribute_columns"] = [*read["attribute_columns"], how["by"]]
    inputs, read = reading.inputs(file, read, given), complete(read)
    # A list of winners is in the order of the file, so the rounds are sorted only once they have it.
    how["order"] = read.get("order", "date")
    read.setdefault("order", "file")
    with status.working(status.SO_FAR):
        election, outcome = reading.subject(file, read, given, clock, search, by_date=how["order"] == "date")
        if outcome is None:
            return verdicts.present(
                file, election, None, undecided([Axiom(axiom)], "time limit", election.seats), as_json, None
            )
        how |= {"window": window or None, "drop_absent": read.get("drop_absent", False)}
        how["time_limit"] = None if time_limit is None else clock.left()
        found = shell.so_far(lambda: satverify.audit(election, outcome, axiom, **how, **search))
    if as_json:
        shell.say_json(found.to_dict())
        if found.least_approved == found.result.verdict == "satisfied":
            notes.warning("a pass says little on these ballots: even the least approved outcome would pass")
    else:
        shell.show(*terminal.account(found))
    if report is not None:
        rule = "" if given["rule"] is None else f", decided by the rule {given['rule']}"
        found.write_report(
            report,
            title=title or verdicts.titled("Proportionality audit", file) + rule,
            command=shlex.join(["satverify", "audit", *click.get_current_context().meta["typed"]]),
            hashes={
                name: Source.read(name).digest() for name in inputs if name and (isfile(name) or isdir(name))
            },
        )
    return shell.exit_code([found.result.verdict])
