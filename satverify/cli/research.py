"""The commands `compare` and `counterexample`."""

from functools import partial

import click

import satverify
from satverify.cli import options, reading, shell, status, streams, verdicts
from satverify.counterexamples import search
from satverify.engines.settings import EngineOptions
from satverify.formats.options import ReadOptions
from satverify.report import comparison_words, counterexample_words, words
from satverify.results import Verdict
from satverify.support import files, suffixes
from satverify.support.clock import Clock
from satverify.support.errors import InputError
from satverify.support.logs import notes

_latex = click.option(
    "--latex",
    metavar="[OUT.tex]",
    is_flag=False,
    flag_value="-",
    help="Print the table as LaTeX, or write it to this file.",
)


@shell.command()
@click.argument("file")
@options.rule(
    "rules",
    multiple=True,
    help="A rule to compare, which may be repeated. The default is all but droop-pav, gcr and ilp.",
)
@click.option(
    "--outcome",
    metavar="WINNERS|FILE",
    help="Winners to show beside the rules, in the row `given`. The default is the results in FILE.",
)
@options.axioms
@options.time_limit
@click.option("--report", metavar="OUT.html", help="Write a page that draws fairness against welfare.")
@click.option(
    "--csv",
    metavar="[OUT.csv]",
    is_flag=False,
    flag_value="-",
    help="Print the table as CSV, or write it to this file.",
)
@_latex
@options.as_json
@options.engine
@reading.options
def compare(
    file: str,
    rules: tuple[str, ...],
    outcome: str | None,
    axioms: tuple[str, ...],
    time_limit: float | None,
    report: str | None,
    csv: str | None,
    latex: str | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
) -> int:
    """Put rules side by side: their verdicts, welfare and fairness.

    Welfare is the number of times that a voter approves a winner. A violation is just a result here, so
    the exit code is 0, or 3 if time ran out. In Python, satverify.compare also takes a rule of your own.

    \b
    Examples:
      satverify compare instances/council.json --report rules.html
      satverify compare ballots.csv --rule av --rule phragmen --axiom ejr --csv
    """
    clock, given = Clock(time_limit), {"outcome": outcome, "rule": None}
    if as_json + [csv, latex].count("-") > 1:
        raise InputError("only one of --json, --csv and --latex can be printed; give --csv or --latex a file")
    tables = [path for path in (suffixes.TABLE.checked(csv), suffixes.LATEX.checked(latex)) if path != "-"]
    shell.check_outputs(
        [suffixes.PAGE.checked(report), *tables], reading.inputs(file, read, given), prints=True
    )
    with status.working(status.SO_FAR):
        if outcome is None:
            election, winners = reading.election_in(file, read, given), None
        else:
            election, winners = reading.subject(file, read, given, clock, search)
        run = partial(satverify.compare, election, rules or None, winners, axioms or None)
        comparison = shell.so_far(partial(run, time_limit=clock.left(), **search))
    if as_json:
        shell.say_json(comparison.to_dict())
    elif "-" not in (csv, latex):
        shell.show(*comparison_words.account(comparison.rules))
    for sentence in words.about_seats(election):
        notes.info("%s", sentence)
    if csv is not None:
        with streams.printing():
            comparison.write_csv(csv)
    if latex is not None:
        with streams.printing(), files.replacing(latex) as stream:
            stream.write(comparison.latex())
    if report is not None:
        comparison.write_report(report, title=verdicts.titled("Rules compared", file))
    found = {result.verdict for row in comparison.rules for result in row.results.values()}
    return shell.UNDECIDED if Verdict.UNKNOWN in found else 0


@shell.command()
@options.rule(required=True, help="The rule to test.")
@options.axiom(required=True)
@options.out("Save the election and the rule's outcome to this JSON file.", required=False)
@click.option("--seed", type=int, default=0, show_default=True, help="The same seed gives the same election.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    default=search.SECONDS,
    show_default=True,
    help="How long to search.",
)
@_latex
@options.as_json
def counterexample(
    rule: str, axiom: str, out: str | None, seed: int, time_limit: float, latex: str | None, as_json: bool
) -> int:
    """Find a small election on which a rule violates an axiom.

    It exits with 0 if it found one, and with 3 if not, which proves nothing. For a rule of your own, write a
    function from an election to its winners, and call satverify.counterexample(function, "ejr") in Python.

    \b
    Examples:
      satverify counterexample --rule mes --axiom pjr -o small.json
      satverify counterexample --rule quota --axiom jr --latex
    """
    if [out, latex].count("-") + as_json > 1:
        raise InputError("only one of --json, --latex and --out can take standard output")
    shell.check_outputs([suffixes.INSTANCE.checked(out), suffixes.LATEX.checked(latex)], [])
    with status.working(status.SO_FAR):
        found = shell.so_far(lambda: satverify.counterexample(rule, axiom, seed=seed, time_limit=time_limit))
    if found.election is not None and out is not None:
        with streams.printing():
            satverify.save(found.election, out, "json")
    if found.election is not None and latex is not None:
        with streams.printing(), files.replacing(latex) as stream:
            stream.write(found.latex())
    if as_json:
        shell.say_json(found.to_dict())
    elif "-" not in (out, latex):
        shell.show(*counterexample_words.account(found))
    elif found.election is None:
        notes.info("%s", found.headline)
    if found.election is not None and not found.shrunk:
        notes.warning("this election may not be as small as it can be")
    return shell.UNDECIDED if found.election is None else 0
