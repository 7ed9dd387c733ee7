"""The commands that measure hardness."""

import json
from contextlib import suppress
from typing import Any

import click

import reductions
from reductions.cli.seeds import seed_option
from reductions.experiments import scores
from satverify.cli import options, shell, status
from satverify.report import comparison_words, text
from satverify.support.errors import listing, plural
from satverify.support.logs import notes


@shell.command()
@click.argument("sweep")
@options.out("The folder for the results and the plot. The default is out.", required=False)
@click.option(
    "--outside",
    metavar="NAME=COMMAND",
    multiple=True,
    callback=options.assignments,
    help="A SAT solver that the sweep may name as an engine, as in 'cadical=cadical -q {file}'.",
)
@options.switch_off("--no-plot", "plot", help="Only write the results.")
@options.memory_limit
@options.jobs
@options.scheduler
def experiment(sweep: str, out: str | None, **how: Any) -> int:
    """Run an experiment that a TOML file describes, and plot it.

    If it is stopped, the same command resumes it. The exit code is 1 if a verdict contradicts its graph
    or another engine. A run that reaches its time limit is just a result.

    \b
    Such a file is called a sweep. Every combination of its lists is run.
    The manual's page on experiments explains all keys.
      problem = "clique"
      size = 100
      density = [0.5, 0.7]
      k = [8, 10, 12, 14, 16]
      repetitions = 3

    \b
    Example:
      reductions experiment benchmarks/sweeps/clique.toml --out out
    """
    with status.working(status.RESUMABLE) as on_progress:
        done = reductions.experiment(sweep, out or "out", on_progress=on_progress, **how)
    code = shell.show_batch(done.summary, "run")
    if done.scores:
        shell.show("", text.Table(scores.rows(done.scores)))
    if done.medians:
        medians = [(label, own, "") for label, own in done.medians.items()]
        shell.show("", comparison_words.table(("medians", ""), medians))
    if done.checked:
        shell.say(f"{done.checked:,} checked against their graphs, {len(done.mismatches):,} wrong")
    for mismatch in done.mismatches:
        shell.say(f"mismatch: {mismatch}", err=True)
    written = done.results, done.plot, done.measures_plot, *done.tables
    notes.info("wrote %s", listing(path for path in written if path))
    return 1 if done.mismatches else code


def _typed(value: str) -> Any:
    """A number, true or false, or else text."""
    with suppress(ValueError, RecursionError):
        return json.loads(value)
    return value


@shell.command("hard-cases")
@options.out("The folder to write.")
@seed_option
@click.option("--model", metavar="MODEL", help="Draw one election of this model. The default is parties.")
@click.option("--voters", type=int, metavar="N", help="Its number of voters. The default is 200.")
@click.option("--rounds", type=int, metavar="N", help="Its number of rounds. The default is 50.")
@click.option("--candidates", type=int, metavar="N", help="Its number of candidates. The default is 3.")
@options.axiom("The axiom on whose edge its outcomes lie. The default is ejr.")
@click.option(
    "--parameter",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=options.assignments,
    help="A parameter of the model, such as noise=0.1 or absence=0.05.",
)
@click.option("--distance", default=1, metavar="STEPS", help="How far before the violation -near lies.")
def hard_cases(out: str, parameters: dict[str, str], **how: Any) -> None:
    """Write random elections whose outcomes are hard to verify.

    Each outcome is made worse, a round at a time, until a short search finds a violation. The file that
    ends in -past holds that outcome, and the one that ends in -near holds the outcome one step earlier. A
    name begins with the axiom to verify. The smallest cases take a second, and the largest are out of reach.
    It draws 13 elections, or only one if you give a model, a size, an axiom or a parameter.

    \b
    Examples:
      reductions hard-cases --out hard
      reductions hard-cases --out hard --voters 300 --rounds 80 --axiom pjr --parameter noise=0.1
    """
    with status.working():
        paths = reductions.write_hard_cases(
            out, parameters={k: _typed(v) for k, v in parameters.items()}, **how
        )
    notes.info("wrote %s and expected.jsonl to %s", plural(len(paths), "election"), out)
