"""The commands `info` and `convert`."""

from typing import Any

import click

import satverify
from satverify.cli import options, reading, shell, status
from satverify.formats import info as formats_info
from satverify.formats.options import ReadOptions
from satverify.formats.own.writing import WRITTEN, format_of
from satverify.formats.reading import complete, write_recipe
from satverify.report import reading_words
from satverify.support.clock import Clock
from satverify.support.errors import InputError


@shell.command()
@click.argument("file")
@options.as_json
@click.option(
    "--save-recipe", metavar="FILE.toml", help="Write down how the file was read, to edit and use again."
)
@reading.options_in_full
def info(file: str, as_json: bool, save_recipe: str | None, read: ReadOptions) -> None:
    """Show how a file is understood, so that you can check it against what you know.

    You see what each value was taken to mean, a corner of the table, and the totals and winners of the
    first rounds. A doubt says where the reading may be wrong, and which option settles it.

    \b
    Examples:
      satverify info instances/charity.json
      satverify info votes.csv --yea 1 --nay 2 --save-recipe council.toml
    """
    read = complete(read)
    shell.check_outputs([save_recipe], reading.inputs(file, read))
    with status.working():
        found, told = formats_info.read(file, read)
        facts = formats_info.facts(found, told)
    if save_recipe is not None:
        write_recipe(found, read, save_recipe)
    if as_json:
        shell.say_json(facts)
    elif save_recipe != "-":
        shell.show(*reading_words.account(facts, found.election))


@shell.command()
@click.argument("file")
@click.argument("out")
@click.option(
    "--to",
    type=options.choice(WRITTEN),
    help="A wide table has a row for each voter, and a long one for each approval. By default the "
    "name of OUT decides between JSON and wide.",
)
@options.outcome
@reading.options
def convert(file: str, out: str, to: str | None, given: dict[str, Any], read: ReadOptions) -> None:
    """Write an election as JSON, a wide table or a long table.

    \b
    Examples:
      satverify convert export.xlsx election.json --rule av
      satverify convert election.json ballots.csv.gz --to long
    """
    shell.check_outputs([out], reading.inputs(file, read, given))
    if read.get("seats") is not None and format_of(out, to) != "json":
        raise InputError(f"{out}: a table cannot hold --seats; write JSON, or leave that option out")
    with status.working():
        if given["outcome"] is None and given["rule"] is None:
            election = satverify.load(file, **read)
        else:
            election, outcome = reading.subject(file, read, given, Clock(), {})
            election = election.with_outcome(outcome)
    satverify.save(election, out, to)
