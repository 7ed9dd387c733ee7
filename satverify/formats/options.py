"""What a user may say about how a file is to be read."""

import csv
import re
import shlex
import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from satverify.support import limits, names
from satverify.support.errors import InputError, quote, unknown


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
    keep_columns: Sequence[str]
    ignore_rows: Sequence[int]
    keep_rows: Sequence[int]
    transpose: bool
    separator: str
    no_vote: Sequence[str]
    round_column: str
    candidate_column: str
    score_column: str
    min_score: float | str
    top: int
    where: Mapping[str, str]
    rounds: int
    ignore_weights: bool
    attribute_columns: Sequence[str]
    voter_info: Any
    round_info: Any
    from_round: str
    to_round: str
    only_rounds: Mapping[str, Any]
    only_voters: Mapping[str, Any]
    drop_absent: bool
    contested: int | float
    seats: int
    recipe: Any
    yea: Sequence[str]
    nay: Sequence[str]
    keep_values: Sequence[str]
    as_is: bool
    header_row: int
    repeats: str
    namesake_column: str
    result_column: str
    result_row: str
    carried: Sequence[str]
    lost: Sequence[str]
    weight_column: str
    label_columns: Sequence[str]
    date_column: str
    date_order: str
    order: str
    voter_key: str
    round_key: str


class Remembered(str):
    """A column or a value that a recipe has from the file it was made for. The next file need not have it."""

    __slots__ = ()


SIDE_TABLES = ("voter_info", "round_info")
OF_A_PART = ("from_round", "to_round", "only_rounds", "only_voters", "contested", "drop_absent")
# These act on labels and attributes, and so on any format.
OF_ANY_FORMAT = {"format", "encoding", "where", "order", "as_is", "voter_key", "round_key", "weight_column"}
OF_ANY_FORMAT |= {"result_column", "carried", "lost", "label_columns", "date_column", "date_order", "seats"}
OF_ANY_TABLE = OF_ANY_FORMAT | {"delimiter", "sheet", "ignore_rows", "keep_rows"}
LISTS = {"ignore_columns", "keep_columns", "attribute_columns", "label_columns", "no_vote", "keep_values"}
COMMA_LISTS = {"yea", "nay", "carried", "lost"}
CHOICES = {"order": ("file", "date"), "date_order": ("dmy", "mdy"), "repeats": ("latest", "all", "apart")}
FLAGS = {
    "header": "--no-header",
    "ignore_columns": "--ignore-column",
    "attribute_columns": "--attribute-column",
    "keep_columns": "--keep-column",
    "ignore_rows": "--ignore-row",
    "keep_rows": "--keep-row",
    "keep_values": "--keep-value",
    "label_columns": "--label-column",
}


def flag(option: str) -> str:
    """An option as the command line spells it."""
    return FLAGS.get(option, "--" + option.replace("_", "-"))


def typed(text: str) -> str:
    """A text as it is typed in this system's shell. cmd.exe knows only double quotation marks."""
    if sys.platform != "win32" or re.fullmatch(r"[\w.+-]+", text):
        return shlex.quote(text)
    return '"' + text.replace('"', '""') + '"'


def spelt(option: str, value: str | Sequence[str]) -> str:
    """An option with its value, ready to paste. An empty list needs no option."""
    if isinstance(value, str):
        return f"{flag(option)} {typed(value)}"
    items = (f'"{text}"' if "," in text else text for text in value)
    return spelt(option, ",".join(items)) if value else ""


def accept(options: ReadOptions, format: str, allowed: Collection[str]) -> None:
    """An option that has no effect means that the file was not read as the user meant."""
    if idle := sorted(options.keys() - {*OF_ANY_FORMAT, *allowed}):
        raise InputError(f"{flag(idle[0])} does not apply to the format {format}")


def checked(options: ReadOptions) -> ReadOptions:
    """The options that were really given, once they are found to be in range."""
    given: Any = {key: _plain(value) for key, value in options.items() if not _is_empty(value)}
    if strangers := sorted(given.keys() - ReadOptions.__optional_keys__):
        raise unknown("option", strangers[0], ReadOptions.__annotations__)
    # cmd.exe passes on the two marks with which other shells write an empty text.
    given |= {key: "" for key, value in given.items() if key.endswith("_column") and value == "''"}
    for key in "header", "transpose", "ignore_weights", "drop_absent", "as_is":
        if given.get(key) is (key == "header"):
            del given[key]
    for key in (LISTS | COMMA_LISTS) & given.keys():
        given[key] = _texts(given[key], key)
    if both := {text.casefold() for text in given.get("yea", ())} & {
        t.casefold() for t in given.get("nay", ())
    }:
        raise InputError(f"{quote(min(both))} is a value of both --yea and --nay")
    if "as_is" in given and given.keys() & {"yea", "nay"}:
        raise InputError("--as-is keeps every value as a candidate, so it cannot go with --yea and --nay")
    for key in CHOICES.keys() & given.keys():
        if given[key] not in CHOICES[key]:
            raise unknown(f"{flag(key)} value", given[key], CHOICES[key])
    for key in {"ignore_rows", "keep_rows"} & given.keys():
        given[key] = [given[key]] if isinstance(given[key], int) else names.items(given[key], flag(key))
        if not all(type(line) is int and 0 < line < 2**62 for line in given[key]):
            raise InputError(f"{flag(key)} takes the number of a line, not {quote(given[key])}")
    if type(given.get("seats", 1)) is not int or given.get("seats", 1) < 1:
        raise InputError(f"--seats must be a positive integer, not {quote(given['seats'])}")
    if not isinstance(given.get("where", {}), Mapping):
        raise InputError(f"--where must map columns to values, not {quote(given['where'])}")
    if "separator" in given:
        if not isinstance(given["separator"], str) or not given["separator"]:
            raise InputError(f"--separator must be a character or some text, not {quote(given['separator'])}")
        given["separator"] = {r"\n": "\n", r"\t": "\t", "tab": "\t"}.get(
            given["separator"], given["separator"]
        )
    for key in {"rounds", "top", "header_row"} & given.keys():
        if not isinstance(given[key], int) or given[key] < 1:
            raise InputError(f"{flag(key)} must be a positive integer, not {quote(given[key])}")
        limits.at_most(given[key], limits.CLAIMED_ROUNDS, flag(key))
    result: ReadOptions = given
    return result


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's own."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, tuple | list | dict) and not value)


def _texts(value: Any, key: str) -> list[str]:
    if isinstance(value, str) and key in COMMA_LISTS:
        return comma_list(value)
    items = [value] if isinstance(value, str | int | float) else names.items(value, flag(key))
    return [item if isinstance(item, str) else str(item) for item in items]


def comma_list(text: str) -> list[str]:
    """The values in `1,2` or `Aye,"Yes, with regret"`."""
    return list(filter(None, next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])))
