"""The command `batch`."""

from typing import Any

import click

import satverify
from satverify.cli import options, reading, shell, status
from satverify.engines.settings import EngineOptions
from satverify.formats.options import ReadOptions
from satverify.results import Verdict


@shell.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.out(
    "The file of results, with a line of JSON for each election. If it exists, the batch goes on from there."
)
@options.axioms
@options.rule(
    "rules", multiple=True, help="Judge this rule's winners, and not each file's own. It may be repeated."
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="The time that each election may take.")
@click.option(
    "--work-limit",
    type=float,
    metavar="WORK",
    help="The work that each election's verdicts may take. A million is about a second.",
)
@options.memory_limit
@options.jobs
@options.scheduler
@click.option("--csv", metavar="OUT.csv", help="Also export the results as a table.")
@click.option(
    "--certificates", metavar="FOLDER", help="Write evidence for the verdicts on each file into this folder."
)
@click.option(
    "--check",
    metavar="FOLDER",
    help="Take the verdicts from the certificates in this folder. The exit code is 1 if one is rejected.",
)
@options.engine
@reading.options
def batch(
    paths: tuple[str, ...],
    out: str,
    axioms: tuple[str, ...],
    rules: tuple[str, ...],
    search: EngineOptions,
    read: ReadOptions,
    **how: Any,
) -> int:
    """Verify many elections at once.

    A PATH is a file, a folder or a pattern. If the batch is stopped, the same command resumes it. With a
    higher limit it tries the unknown ones again, and with a further rule or axiom it does only what is new.

    \b
    Examples:
      satverify batch instances --out results.jsonl
      satverify batch instances --out proven.jsonl --certificates proofs
      satverify batch instances --out checked.jsonl --check proofs
      satverify batch 'polis/*.csv' --rule av --rule mes --time-limit 60 --out results.jsonl
    """
    shell.check_outputs([out, how["csv"]], [*paths, *reading.tables(read)])
    with status.working(status.RESUMABLE) as on_progress:
        summary = shell.so_far(
            lambda: satverify.verify_batch(
                paths,
                out,
                axioms=axioms or None,
                rules=rules,
                read_options=read,
                on_progress=on_progress,
                **how,
                **search,
            )
        )
    if code := shell.show_batch(summary, "file"):
        return code
    verdicts = {verdict for _, _, verdict in summary.verdicts}
    if summary.unfinished:
        verdicts.add(Verdict.UNKNOWN)
    if how["check"] is not None:
        # A violation that its certificate proves is a success here.
        return 1 if summary.rejected else shell.exit_code(verdicts - {Verdict.VIOLATED})
    return shell.exit_code(verdicts)
