"""The commands that test a verifier or a solver."""

from collections import Counter
from typing import Any

import click

import reductions
import satverify
from reductions.cli.seeds import seed_option
from reductions.constructions.problems import PROBLEMS
from reductions.testing import corpus as examples
from reductions.testing.known import ALL, EDGES, MANY_VOTERS, SMALL
from reductions.testing.validation import CRASH, TEST_SET_FORMATS, TIME_OUT, WRONG, Trial
from satverify.cli import options, shell, status
from satverify.engines.settings import EngineOptions
from satverify.report import text
from satverify.support.errors import plural
from satverify.support.logs import notes

_drawn = options.bundle(
    "drawn",
    ("problems", "graphs", "size", "seed"),
    options.listed(
        "--problem",
        "problems",
        among=[*PROBLEMS, SMALL, EDGES, MANY_VOTERS, ALL],
        metavar="PROBLEM",
        multiple=True,
        help="Where the elections come from, which may be repeated. The default is the first five, or all "
        "with --against.",
    ),
    click.option(
        "--graphs", type=int, default=10, show_default=True, help="How many graphs to draw for each problem."
    ),
    click.option(
        "--size", type=int, default=14, show_default=True, help="The number of vertices in each graph."
    ),
    seed_option,
)


@shell.command()
@_drawn
@options.out("The folder for the elections that go wrong. The default is mismatches.", required=False)
@click.option(
    "--against",
    metavar="'COMMAND {file} {axiom}'",
    help="Test the verifier that this command runs, and not satverify.",
)
@options.axioms
@click.option(
    "--jobs", type=int, default=1, metavar="N", help="With --against, how many of its runs go at once."
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="The time for each verdict. With --against the default is 60.",
)
@click.option(
    "--stop-after",
    type=int,
    metavar="N",
    help="End after N faults of one kind. With --against the default is 3.",
)
@options.engine
def validate(drawn: dict[str, Any], out: str | None, search: EngineOptions, **how: Any) -> int:
    """Test satverify, or another verifier, on elections with known verdicts.

    The other verifier gets a JSON instance with its outcome, as test-set writes them, and an axiom such as
    w-pjr. It answers by its exit code: 0 satisfied, 1 violated, 3 unknown. A wrong verdict
    is shrunk to a small election.

    This command exits with 1 if a verdict is wrong. Otherwise it exits with 4 if the verifier crashed, and
    with 3 if it ran out of time or answered unknown, or if this command was stopped.

    \b
    Examples:
      reductions validate --engine sat --no-presolve --graphs 20
      reductions validate --against 'python mine.py {file} {axiom}' --axiom pjr --axiom ejr
    """
    stopped = False
    try:
        with status.working(status.SO_FAR):
            trials = reductions.validate(**drawn, out=out or "mismatches", **how, **search)
    except satverify.Interrupted as stop:
        notes.warning("interrupted; these are the elections so far")
        trials, stopped = stop.partial, True
    kinds = Counter((trial.problem, _column(trial)) for trial in trials)
    columns = ["violated", "satisfied", "unknown", "mismatches"]
    if how["against"] is not None:
        columns += ["crashes", "time-outs"]
    problems = dict.fromkeys(trial.problem for trial in trials)
    shell.show(
        text.Table(
            [["problem", *columns], *([name, *(kinds[name, kind] for kind in columns)] for name in problems)]
        )
    )
    for trial in (trial for trial in trials if trial.fault):
        shell.say(
            f"{'mismatch' if trial.kind == WRONG else trial.kind}: {trial.saved}: {trial.fault}", err=True
        )
        if trial.shrunk is not None:
            shell.say(f"  shrunk: {trial.shrunk}", err=True)
    if any(trial.kind == WRONG for trial in trials):
        return 1
    if any(trial.kind == CRASH for trial in trials):
        return shell.INTERNAL_ERROR
    return shell.UNDECIDED if stopped or any(trial.undecided for trial in trials) else 0


def _column(trial: Trial) -> str:
    if trial.kind is not None:
        return {WRONG: "mismatches", CRASH: "crashes", TIME_OUT: "time-outs"}[trial.kind]
    return "unknown" if trial.undecided else trial.expected


@shell.command("test-set")
@_drawn
@options.out("The folder to write.")
@click.option(
    "--format",
    type=options.choice(TEST_SET_FORMATS),
    default="json",
    help="Write elections (json, the default), or a formula for each election and axiom.",
)
@options.axiom("Keep only the verdicts on this axiom. It may be repeated.", "axioms", multiple=True)
def test_set(drawn: dict[str, Any], out: str, format: str, axioms: tuple[str, ...]) -> None:
    """Write elections or formulas with known answers, to test a verifier or a solver.

    The answers are in the file expected.jsonl, and a formula also has its answer in a comment.

    \b
    Examples:
      reductions test-set --problem clique --graphs 50 --size 30 --out cases
      reductions test-set --problem biclique --axiom ejr --format cnf --out formulas
    """
    with status.working():
        paths = reductions.write_test_set(out, **drawn, format=format, axioms=axioms)
    kind = "election" if format == "json" else "formula"
    notes.info("wrote %s and expected.jsonl to %s", plural(len(paths), kind), out)


@shell.command()
@options.out("The folder to write.")
def corpus(out: str) -> None:
    """Write the project's small examples, the same bytes every time.

    \b
    Example:
      reductions corpus --out instances
    """
    notes.info("wrote %s and a spreadsheet to %s", plural(len(examples.write_corpus(out)), "election"), out)
