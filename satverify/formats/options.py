"""What a user may say about how a file is to be read."""

from collections.abc import Mapping, Sequence
from typing import TypedDict


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `load`. A column is given by its header or by its number from 1."""

    format: str
    encoding: str
    delimiter: str
    sheet: str
    header: bool
    voter_column: str
    count_column: str
    ignore_columns: Sequence[str]
    no_vote: Sequence[str]
    round_column: str
    candidate_column: str
    score_column: str
    min_score: float | str
    top: int
    where: Mapping[str, str]
    rounds: int


FLAGS = {"header": "--no-header", "ignore_columns": "--ignore-column"}


def flag(option: str) -> str:
    """An option as the command line spells it."""
    return FLAGS.get(option, "--" + option.replace("_", "-"))
