"""The options that say how a file is read, and getting the election and the outcome that they name."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from satverify.cli.options import assignments, bundle, choice, listed, switch_off, under
from satverify.election import Election, Outcome
from satverify.engines.settings import EngineOptions
from satverify.formats.options import CHOICES, ReadOptions, comma_list
from satverify.formats.outcomes import load_outcome
from satverify.formats.reading import complete, load
from satverify.formats.recognition import FORMATS
from satverify.formats.records.dating import in_time
from satverify.formats.sources import companions
from satverify.rules.catalogue import RULES
from satverify.rules.electing import outcome_of
from satverify.support.clock import Clock
from satverify.support.errors import InputError, located
from satverify.support.files import label


def _wanted(context: Any, parameter: Any, values: tuple[str, ...]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for name, sign, value in (value.partition("=") for value in values):
        if not sign:
            raise click.BadParameter("expected ATTRIBUTE=VALUE, or the same with !=, >= or <=")
        wanted.setdefault(name, []).append(value)
    return wanted


def _commas(context: Any, parameter: Any, values: tuple[str, ...]) -> list[str]:
    return [item for value in values for item in comma_list(value)]


_LAYOUT = under("If the layout is misread (a COLUMN is its header, or its number from 1)")
_RARE = under("Rarely needed for reading")
_record = partial(click.option, **under("Reading a record (satverify info shows the effect)"))
_part = partial(click.option, **under("Choosing a part"))
_layout = partial(click.option, **_LAYOUT)
_rare = partial(click.option, **_RARE)
_VALUES: dict[str, Any] = {"metavar": "V,V", "multiple": True, "callback": _commas}
_COLUMNS: dict[str, Any] = {"metavar": "COLUMN", "multiple": True}
_LINES: dict[str, Any] = {"type": int, "metavar": "LINE", "multiple": True}
_CONDITIONS: dict[str, Any] = {"metavar": "ATTRIBUTE=VALUE", "multiple": True, "callback": _wanted}

options = bundle(
    "read",
    ReadOptions.__annotations__,
    _record("--recipe", metavar="FILE.toml", help="Read as this recipe says. info --save-recipe writes one."),
    _record("--yea", **_VALUES, help="The values that mean yes."),
    _record("--nay", **_VALUES, help="The values that mean no. All others then approve nothing."),
    _record(
        "--keep-value",
        "keep_values",
        metavar="V",
        multiple=True,
        help="Treat this value, such as abstain, as a third candidate.",
    ),
    _record("--result-column", metavar="COLUMN", help="The column that says what won, if it was not found."),
    _record(
        "--result-row",
        metavar="ROW",
        help="The row that says what won. Give its first cell or its line number.",
    ),
    _record("--weight-column", metavar="COLUMN", help="Weigh each voter by the median of her voting power."),
    _record(
        "--seats",
        type=int,
        metavar="N",
        help="The size of the body. Give it if members came and went, so that the file lists more "
        "people than seats.",
    ),
    _record(
        "--order",
        type=choice(CHOICES["order"]),
        help="Keep the rounds in the order of the file, or sort them by date.",
    ),
    _record("--voter-info", metavar="TABLE", help="A table with the voters' names, parties and the like."),
    _record("--round-info", metavar="TABLE", help="A table with the rounds' titles, dates or results."),
    _part(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        callback=assignments,
        help="Read only this part of the file, such as one chamber.",
    ),
    _part("--from-round", metavar="ROUND", help="Keep the rounds from this one on."),
    _part("--to-round", metavar="ROUND", help="Keep the rounds up to this one."),
    _part(
        "--only-rounds",
        **_CONDITIONS,
        help="Keep the rounds with this value, as in committee=Finance. You may also write !=, and "
        ">= or <= for dates and numbers.",
    ),
    _part("--only-voters", **_CONDITIONS, help="Keep the voters with this value, as in party=Green."),
    _part(
        "--contested",
        type=float,
        metavar="P",
        help="Keep the rounds in which at least P % of those who vote are not on the largest side.",
    ),
    _part("--drop-absent", is_flag=True, help="Leave out voters who approve nothing in the rounds kept."),
    _layout("--transpose", is_flag=True, help="Each row is a round, and each column a voter."),
    _layout("--voter-column", metavar="COLUMN", help="The column that names the voter."),
    _layout("--round-column", metavar="COLUMN", help="The column that names the round. A+B joins two."),
    _layout("--candidate-column", metavar="COLUMN", help="The column of votes, if each row is one vote."),
    _layout(
        "--attribute-column",
        "attribute_columns",
        **_COLUMNS,
        help="This column holds no votes, but a fact such as a party or a date.",
    ),
    _layout("--ignore-column", "ignore_columns", **_COLUMNS, help="Do not read this column."),
    _layout(
        "--keep-column", "keep_columns", **_COLUMNS, help="This column holds votes, whatever it looks like."
    ),
    _layout("--ignore-row", "ignore_rows", **_LINES, help="Do not read the row on this line."),
    _layout("--keep-row", "keep_rows", **_LINES, help="This row holds votes, whatever it looks like."),
    _layout("--header-row", type=int, metavar="LINE", help="The header is on this line."),
    switch_off("--no-header", "header", help="The table has no header.", **_LAYOUT),
    listed(
        "--format",
        among=FORMATS,
        metavar="NAME",
        help="The kind of file. By default it is recognised from the content.",
        **_LAYOUT,
    ),
    _rare("--as-is", is_flag=True, help="Read every value as a candidate, and look for no results."),
    _rare("--no-vote", metavar="V", multiple=True, help="A value that stands for no vote, such as NA."),
    _rare("--carried", **_VALUES, help="The results that mean that yes won."),
    _rare("--lost", **_VALUES, help="The results that mean that no won."),
    _rare(
        "--repeats",
        type=choice(CHOICES["repeats"]),
        help="What to do if a voter has several rows in one round: take the latest, take all, or "
        "keep them apart.",
    ),
    _rare("--namesake-column", metavar="COLUMN", help="The column that tells apart voters of one name."),
    _rare("--label-column", "label_columns", **_COLUMNS, help="Show this column in place of the name."),
    _rare("--date-column", metavar="COLUMN", help="The column that dates the rounds."),
    _rare(
        "--date-order", type=choice(CHOICES["date_order"]), help="Whether the day or the month comes first."
    ),
    _rare("--voter-key", metavar="COLUMN", help="The column of --voter-info that names the voter."),
    _rare("--round-key", metavar="COLUMN", help="The column of --round-info that names the round."),
    _rare(
        "--count-column",
        metavar="COLUMN",
        help="The column that says for how many identical voters a row stands.",
    ),
    _rare(
        "--separator",
        metavar="CH",
        help="What stands between several approved candidates in one cell. The default is |.",
    ),
    _rare(
        "--score-column",
        metavar="COLUMN",
        help="The column with the score that each row gives its candidate.",
    ),
    _rare("--min-score", metavar="X", help="Count a score of X or more as an approval."),
    _rare("--top", type=int, metavar="K", help="Count the best K candidates of each ballot as approved."),
    _rare("--ignore-weights", is_flag=True, help="In .tsoi files, approve the top half of a ranking."),
    _rare("--rounds", type=int, metavar="N", help="Repeat a PrefLib file for N rounds."),
    _rare("--sheet", metavar="NAME", help="Which sheet of a workbook to read."),
    _rare("--delimiter", metavar="CHAR", help="The character between the cells, such as a semicolon."),
    _rare("--encoding", metavar="NAME", help="The text encoding, if it is unusual."),
)


def inputs(file: str, read: ReadOptions, given: dict[str, Any] | None = None) -> list[str | None]:
    """Every file that a command reads."""
    beside = map(str, companions(Path(file)).values())
    return [file, (given or {}).get("outcome"), *tables(read), *beside]


def tables(read: ReadOptions) -> list[str | None]:
    """The recipe and the side tables."""
    whole = read if read.get("recipe") in (None, "-") else complete(read)
    return [read.get("recipe"), whole.get("voter_info"), whole.get("round_info")]


def election_in(file: str, read: ReadOptions, given: dict[str, Any]) -> Election:
    """The election in a file."""
    if inputs(file, read, given).count("-") > 1:
        raise InputError("only one of the election, the outcome and the tables can come from standard input")
    return load(file, **read)


def subject(
    file: str,
    read: ReadOptions,
    given: dict[str, Any],
    clock: Clock,
    search: EngineOptions,
    *,
    by_date: bool = False,
) -> tuple[Election, Outcome | None]:
    """The election in a file, with the outcome that the options name or else its own.

    The outcome is None only if a rule ran out of time. With `by_date`, a rule sees the rounds in that order.
    """
    if given["outcome"] is not None and given["rule"] is not None:
        raise InputError("give either --outcome or --rule, not both")
    election = election_in(file, read, given)
    if (
        given["outcome"] in RULES
        and given["outcome"] not in election.candidates
        and not Path(given["outcome"]).exists()
    ):
        raise InputError(f"--outcome takes winners; for those of a rule, write --rule {given['outcome']}")
    if given["outcome"] is not None:
        return election, load_outcome(given["outcome"], election)
    if given["rule"] is not None:
        election = in_time(election) if by_date else election
        return election, outcome_of(election, given["rule"], clock, search)
    with located(label(file)):
        return election, election.name_winners(election.winners(None))
