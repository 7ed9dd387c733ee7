"""`load`: a source's election, with its side tables, its outcome and its order, cut to the part asked for."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack, cast

from satverify.election import Election
from satverify.election.parts import select
from satverify.formats import recipe_file, recognition
from satverify.formats.finishing import dating, labels, membership, side_tables, spellings, weights, winners
from satverify.formats.options import OF_A_PART, SIDE_TABLES, ReadOptions, checked
from satverify.formats.recognition import Reading
from satverify.formats.sources.paths import Source
from satverify.support import files
from satverify.support.errors import InputError, TooLarge, located
from satverify.support.logs import collected_doubts, notes


def load(source: Any, **options: Unpack[ReadOptions]) -> Election:
    """Read an election. The format is recognised from the content.

    What was assumed goes to the logger `satverify`: notes as INFO, and doubts about the reading as WARNING.
    The election also keeps its `doubts`.

    Args:
        source: A path, "-" for standard input, a pandas or Polars data frame, or a list of abcvoting profiles
            with one for each round. A single profile needs `rounds=`.
        **options: The reading options of the commands, with underscores: `--voter-column name` is
            `voter_column="name"`. `--no-header` is `header=False`, and `where` takes a mapping. Options that
            may be repeated take lists, and these are spelt in the plural: `ignore_columns`, `keep_columns`,
            `attribute_columns`, `label_columns`, `keep_values`, `ignore_rows` and `keep_rows`. `voter_info`
            and `round_info` may be data frames. The options that choose a part are those of `select`.

    Returns:
        The `Election`.

    Examples:
        >>> _ = pathlib.Path("votes.csv").write_text("voter,2024,2025\\nAnn,park,park\\nBo,road,park|road\\n")
        >>> satverify.load("votes.csv").rounds
        ('2024', '2025')
    """
    return read(source, options).election


def read(source: Any, options: ReadOptions) -> Reading:
    """The election, and how it was read."""
    # The message is made only once the memory is free again.
    with suppress(MemoryError), collected_doubts() as doubts:
        reading = _read(source, complete(options))
        return replace(reading, election=reading.election.noted(doubts=tuple(doubts)))
    name = files.label(source) if _is_a_path(source) else getattr(source, "name", "the data")
    raise TooLarge(f"{name}: there is not enough memory to read it")


def _is_a_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def complete(options: ReadOptions) -> ReadOptions:
    """The options, checked, with those of their recipe in its place."""
    given = checked(options)
    return recipe_file.merged(given) if "recipe" in given else given


def with_side_tables(options: ReadOptions) -> ReadOptions:
    """The options with the content of each table that they name in place of its path."""
    given: Any = options
    paths = (key for key in SIDE_TABLES if _is_a_path(given.get(key)))
    return cast(ReadOptions, given | {key: Source.read(given[key]) for key in paths})


def _read(source: Any, options: ReadOptions) -> Reading:
    given: Any = with_side_tables(options)
    own: Any = {key: value for key, value in given.items() if key not in (*SIDE_TABLES, *OF_A_PART)}
    source = Source.read(source) if _is_a_path(source) else source
    name = source.name if isinstance(source, Source) else type(source).__name__
    with located(name):
        reading = recognition.read(source, own)
    election = reading.election
    spellings.doubt_lookalikes(election, reading.format)
    for key in filter(given.__contains__, SIDE_TABLES):
        election = side_tables.with_info(election, key.removesuffix("_info"), given[key], own)
    if reading.format.startswith("polis") and "moderated" not in election.round_attributes:
        remedy = "--round-info comments.csv drops them"
        notes.info("statements that the moderators rejected may be among the rounds; %s", remedy)
    with located(name):
        return _finished(replace(reading, election=election), given)


def _finished(reading: Reading, options: ReadOptions) -> Reading:
    """What the attributes say is used, but not those that an instance stores, unless an option names them."""
    election, conditions = reading.election, options.get("where", {})
    beside = bool(options.keys() & set(SIDE_TABLES))
    guess = "as_is" not in options and (reading.recipe is not None or beside)
    if guess and not conditions:
        winners.check_totals(election)
    for title, value in conditions.items():
        if title not in reading.selected:
            election = membership.where(election, title, value)
    election = labels.labelled(election, options, guess=guess)
    election, certain = dating.dated(election, options)
    if options.get("order") == "date":
        election = membership.by_date(election)
    if options.get("weight_column"):
        election = weights.weighed(election, options)
    elif guess and "weight_column" not in options:
        weights.doubt_unused(election, options)
    # In Polis, what is accepted is a statement, by its moderators.
    decided = guess and not reading.format.startswith("polis")
    election, result = winners.with_winners(election, options, guess=decided)
    seats = options.get("seats", election.seats)
    election = election.with_seats(seats)
    if part := {key: value for key, value in options.items() if key in OF_A_PART}:
        election = select(election, **part)  # type: ignore[arg-type]
    election = election.seated(seats)
    if result is not None:
        winners.doubt_winners(election, result, options)
    if guess:
        membership.doubt_size(election)
        spellings.doubt_twins(election, reading.format)
    if guess and "order" not in options:
        membership.doubt_order(election)
    return replace(reading, election=election, settled=certain, result=result)


def save_recipe(source: Any, path: files.PathLike, **options: Unpack[ReadOptions]) -> None:
    """Read a source as `load` does, and write down how it was read, so that the next file can be read alike.

    Args:
        source: A path, or a data frame, as for `load`.
        path: The file to write.
        **options: The options of `load`.

    Examples:
        >>> _ = pathlib.Path("votes.csv").write_text("Member,Vote 1,Vote 2\\nAnn,Yes,No\\nBo,No,No\\n")
        >>> satverify.save_recipe("votes.csv", "council.toml")
        >>> satverify.load("votes.csv", recipe="council.toml").sides
        ('Yes', 'No')
    """
    given = complete(options)
    write_recipe(read(source, given), given, path)


def write_recipe(reading: Reading, options: ReadOptions, path: files.PathLike) -> None:
    """The recipe of something that was read with these options."""
    if not all(_is_a_path(options.get(key, "")) for key in SIDE_TABLES):
        raise InputError("a recipe can name voter_info and round_info only if they are files")
    recipe_file.write(recipe_file.settled(reading, options), reading.election.doubts, path)
