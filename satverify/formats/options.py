"""What a user may say about how a file is to be read. One table serves Python, the commands and recipes."""

import csv
import re
import shlex
import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated as A
from typing import Any, TypedDict, cast, get_args, get_origin, get_type_hints

import numpy as np

from satverify.support import limits, names
from satverify.support.errors import InputError, quote, unknown
from satverify.support.integers import whole

# Which formats have a use for an option. A published format lists further ones itself.
ANY, TABLES = "any", "tables"
MATRIX, KEYED = "wide transposed", "long marks"
RECORDS = f"{MATRIX} {KEYED} lists forms"
CHOICES = {"order": ("file", "date"), "date_order": ("dmy", "mdy"), "repeats": ("latest", "all", "apart")}
CHOICES["hidden"] = "read", "skip"
Texts = Sequence[str]
Lines = Sequence[int]
Conditions = Mapping[str, Any]


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `load`: each with what stands for its value, who uses it, and what it does.

    A column is given by its header or by its number from 1. Help lists the options in this order.
    """

    recipe: A[Any, "FILE.toml", ANY, "Read as `info --save-recipe` wrote it down."]
    yea: A[Texts, "V,V", RECORDS, "The values that mean yes."]
    nay: A[Texts, "V,V", RECORDS, "The values that mean no. All others then approve nothing."]
    keep_values: A[Texts, "V", RECORDS, "Treat this value, such as abstain, as a third candidate."]
    result_column: A[str, "COLUMN", ANY, "The column that says what won, if it was not found."]
    result_row: A[str, "ROW", MATRIX, "The row that says what won. Give its first cell or its line number."]
    weight_column: A[str, "COLUMN", ANY, "Weigh each voter by the median of her voting power."]
    seats: A[int, "N", ANY, "The size of the body, if members came and went."]
    order: A[str, "", ANY, "Keep the rounds in the order of the file, or sort them by date."]
    voter_info: A[Any, "TABLE", ANY, "A table with the voters' names, parties and the like."]
    round_info: A[Any, "TABLE", ANY, "A table with the rounds' titles, dates or results."]

    where: A[Conditions, "COLUMN=VALUE", ANY, "Read only this part, such as one chamber."]
    from_round: A[str, "ROUND", ANY, "Keep the rounds from this one on."]
    to_round: A[str, "ROUND", ANY, "Keep the rounds up to this one."]
    only_rounds: A[Conditions, "ATTRIBUTE=VALUE", ANY, "Keep such rounds. Also takes !=, >= and <=."]
    only_voters: A[Conditions, "ATTRIBUTE=VALUE", ANY, "Keep such voters, as in party=Green."]
    contested: A[float, "P", ANY, "Keep the rounds in which P % or more vote against the largest side."]
    drop_absent: A[bool, "", ANY, "Leave out those who then approve nothing."]

    transpose: A[bool, "", "transposed", "Each row is a round, and each column a voter."]
    voter_column: A[
        str, "COLUMN", f"wide forms lists {KEYED}", "The column that names the voter. A+B joins two."
    ]
    round_column: A[str, "COLUMN", f"transposed lists {KEYED}", "The column that names the round."]
    candidate_column: A[str, "COLUMN", "long", "The column of votes, if each row is one vote."]
    attribute_columns: A[Texts, "COLUMN", RECORDS, "This column holds a fact such as a party, and no votes."]
    ignore_columns: A[Texts, "COLUMN", RECORDS, "Do not read this column."]
    keep_columns: A[Texts, "COLUMN", f"{MATRIX} forms", "This column holds votes, whatever it looks like."]
    ignore_rows: A[Lines, "LINE", TABLES, "Do not read the row on this line."]
    keep_rows: A[Lines, "LINE", TABLES, "This row holds votes, whatever it looks like."]
    ignore_parts: A[Texts, "NAME", TABLES, "Do not read this file, sheet or path. A * stands for any text."]
    header_row: A[int, "LINE", RECORDS, "The header is on this line."]
    header: A[bool, "", f"{MATRIX} {KEYED}", "The table has no header."]
    format: A[str, "NAME", ANY, "The kind of file. By default it is recognised from the content."]

    as_is: A[bool, "", ANY, "Read every value as a candidate, and look for no results."]
    no_vote: A[Texts, "V", RECORDS, "A value that stands for no vote, such as NA."]
    carried: A[Texts, "V,V", ANY, "The results that mean that yes won."]
    lost: A[Texts, "V,V", ANY, "The results that mean that no won."]
    repeats: A[str, "", RECORDS, "Of a voter's rows in a round, take the latest or all, or keep them apart."]
    namesake_column: A[str, "COLUMN", KEYED, "The column that tells apart voters of one name."]
    label_columns: A[Texts, "COLUMN", ANY, "Show this column in place of the name."]
    date_column: A[str, "COLUMN", ANY, "The column that dates the rounds."]
    date_order: A[str, "", ANY, "Whether the day or the month comes first."]
    voter_key: A[str, "COLUMN", ANY, "The column of --voter-info that names the voter."]
    round_key: A[str, "COLUMN", ANY, "The column of --round-info that names the round."]
    count_column: A[str, "COLUMN", f"wide forms {KEYED}", "For how many identical voters a row stands."]
    separator: A[str, "CH", RECORDS, "What stands between the candidates in one cell. The default is |."]
    score_column: A[str, "COLUMN", "long", "The column with the score that each row gives its candidate."]
    min_score: A[float | str, "X", "long", "Count a score of X or more as an approval."]
    top: A[int, "K", "long", "Count the best K candidates of each ballot as approved."]
    ignore_weights: A[bool, "", "tsoi", "In .tsoi files, approve the top half of a ranking."]
    rounds: A[int, "N", "preflib", "Repeat a PrefLib file for N rounds."]
    sheet: A[str, "NAME", TABLES, "Which sheet of a workbook to read."]
    hidden: A[str, "", TABLES, "Whether to read the hidden rows, columns and sheets of a workbook."]
    delimiter: A[str, "CHAR", TABLES, "The character between the cells, such as a semicolon."]
    encoding: A[str, "NAME", ANY, "The text encoding, if it is unusual."]


_TABLE = {key: get_args(hint) for key, hint in get_type_hints(ReadOptions, include_extras=True).items()}
KINDS, METAVARS, _USERS, HELP = ({key: row[place] for key, row in _TABLE.items()} for place in range(4))
LISTS = {key for key, kind in KINDS.items() if get_origin(kind) is Sequence}
SIDE_TABLES = ("voter_info", "round_info")
OF_A_PART = ("from_round", "to_round", "only_rounds", "only_voters", "contested", "drop_absent")


class Remembered(str):
    """A column or a value that a recipe has from the file it was made for. The next file need not have it."""

    __slots__ = ()


def used_by(*formats: str) -> set[str]:
    """The options of any format, and those of these."""
    return {key for key, users in _USERS.items() if {ANY, *formats} & set(users.split())}


def is_a_matrix(options: ReadOptions) -> bool:
    """Whether the options say that each row is a voter, or a round."""
    return "transpose" in options or options.get("format") in MATRIX.split()


def accept(options: ReadOptions, format: str, further: Collection[str] = (), *, table: bool = False) -> None:
    """An option that has no effect means that the file was not read as the user meant."""
    if idle := sorted(options.keys() - used_by(format, *[TABLES] * table) - set(further)):
        raise InputError(f"{flag(idle[0])} does not apply to the format {format}")


def flag(option: str) -> str:
    """An option as the command line spells it. One that may be repeated is in the singular."""
    name = "no_header" if option == "header" else option.removesuffix("s") if option in LISTS else option
    return "--" + name.replace("_", "-")


def spelt(option: str, value: str | Sequence[str]) -> str:
    """An option with its value, ready to paste. An empty list needs no option."""
    if not isinstance(value, str):
        listed = ",".join(f'"{text}"' if "," in text else text for text in value)
        return spelt(option, listed) if value else ""
    if sys.platform != "win32" or re.fullmatch(r"[\w.+-]+", value):
        return f"{flag(option)} {shlex.quote(value)}"
    return flag(option) + ' "' + value.replace('"', '""') + '"'  # cmd.exe knows no other marks


def checked(options: ReadOptions) -> ReadOptions:
    """The options that were really given, once they are found to be in range."""
    given: Any = {}
    for key, raw in options.items():
        if (value := _plain(raw)) is None or (isinstance(value, list | dict) and not value):
            continue
        if key not in KINDS:
            raise unknown("option", key, KINDS)
        if KINDS[key] is not bool or value is not (key == "header"):
            given[key] = _checked(key, value)
    yea, nay = ({text.casefold() for text in given.get(key, ())} for key in ("yea", "nay"))
    if yea & nay:
        raise InputError(f"{quote(min(yea & nay))} is a value of both --yea and --nay")
    if "as_is" in given and (yea or nay):
        raise InputError("--as-is keeps every value as a candidate, so it cannot go with --yea and --nay")
    return cast(ReadOptions, given)


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's own."""
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _checked(key: str, value: Any) -> Any:
    if key in LISTS:
        if isinstance(value, str) and METAVARS[key] == "V,V":
            return comma_list(value)
        items = [value] if isinstance(value, str | int | float) else names.items(value, flag(key))
        if KINDS[key] == Lines:
            return [whole(line, f"the line of {flag(key)}", 1, 2**62) for line in items]
        return [item if isinstance(item, str) else str(item) for item in items]
    if KINDS[key] is int:
        most = limits.VOTER_ROUNDS if key == "seats" else limits.CLAIMED_ROUNDS
        limits.at_most(whole(value, flag(key), 1), most, flag(key))
    if key in CHOICES and value not in CHOICES[key]:
        raise unknown(f"{flag(key)} value", value, CHOICES[key])
    if key == "where" and not isinstance(value, Mapping):
        raise InputError(f"--where must map columns to values, not {quote(value)}")
    if key == "separator":
        if not isinstance(value, str) or not value:
            raise InputError(f"--separator must be a character or some text, not {quote(value)}")
        return {r"\n": "\n", r"\t": "\t", "tab": "\t"}.get(value, value)
    # cmd.exe passes on the two marks with which other shells write an empty text.
    return "" if METAVARS[key] == "COLUMN" and value == "''" else value


def comma_list(text: str) -> list[str]:
    """The values in `1,2` or `Aye,"Yes, with regret"`."""
    return list(filter(None, next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])))
