"""The command `advise`."""

import logging

import click

import satverify
from satverify.cli import options, reading, shell, status
from satverify.engines.settings import EngineOptions
from satverify.formats.finishing.winners import NOT_YET_DECIDED
from satverify.formats.options import ReadOptions
from satverify.results import Verdict
from satverify.rules.catalogue import FAIR_RULE, ONLINE
from satverify.support.errors import located
from satverify.support.files import label
from satverify.support.logs import notes


def _is_news(record: logging.LogRecord) -> bool:
    return not record.getMessage().startswith(NOT_YET_DECIDED)


@shell.command()
@click.argument("file")
@click.option(
    "--outcome",
    metavar="WINNERS|FILE",
    help="The winners so far, with null for each open round. The default is the results in FILE.",
)
@options.rule(
    among=ONLINE,
    default=FAIR_RULE,
    help=f"The rule that decides the open rounds. The default is {FAIR_RULE}.",
)
@options.axiom("The standard by which each possible winner is judged. The default is ejr.", default="ejr")
@options.time_limit
@options.as_json
@options.engine
@reading.options
def advise(
    file: str,
    outcome: str | None,
    rule: str,
    axiom: str,
    time_limit: float | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
) -> int:
    """Say how a fair rule would decide the last rounds, which have ballots but no winner yet.

    The rule goes on from what has really won. A sheet whose last result cells are empty works as it is.

    \b
    Examples:
      satverify advise votes.csv
      satverify advise instances/charity.json --outcome 'food bank,food bank,food bank,null,null'
    """
    from satverify.report import advice_words

    notes.addFilter(_is_news)
    try:
        with status.working(status.SO_FAR):
            election = reading.election_in(file, read, {"outcome": outcome})
            history = None if outcome is None else satverify.load_outcome(outcome, election)
            with located(label(file)):
                advice = shell.so_far(
                    lambda: satverify.advise(
                        election, history, rule, axiom=axiom, time_limit=time_limit, **search
                    )
                )
    finally:
        notes.removeFilter(_is_news)
    if as_json:
        shell.say_json(advice.to_dict())
    else:
        shell.show(*advice_words.account(advice))
    verdicts = {option.verdict for round in advice.rounds for option in round.candidates}
    return shell.UNDECIDED if advice.unreached or Verdict.UNKNOWN in verdicts else 0
