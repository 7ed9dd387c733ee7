"""Tables that have a column for each side: with lists of names under `Ayes` and `Noes`, or with a mark."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from satverify.formats.options import ReadOptions, Remembered
from satverify.formats.records import framing, headers, infer_long, infer_matrix, profile, vocabulary
from satverify.formats.records.framing import Block, Survey
from satverify.formats.records.profile import Held
from satverify.formats.records.recipe import Frame, Recipe
from satverify.formats.records.stated import Stated
from satverify.formats.records.values import Words
from satverify.formats.records.vocabulary import SIDES, Sense
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table, from_lines
from satverify.support import limits
from satverify.support.errors import InputError, quote
from satverify.support.logs import doubt, notes

_COUNT = re.compile(r"^\(?\d+\)?\s*[-–:]\s*|(?<!\s)\s*[-–:]\s*\d+\.?$|(?<!\s)\s*\(\d+\)\.?$|^\(\d+\)\s*")
_NOBODY = {
    "none",
    "nobody",
    "nil",
    "no one",
    "n a",
    "0",
    "keine",
    "niemand",
    "aucun",
    "neant",
    "ninguno",
    "nadie",
}
_NOBODY |= {"nenhum", "nessuno", "geen", "brak", "nikdo", "ingen", "enginn", "ei kukaan", "немає"}
_AND = r",?(?<!\s)\s+(?:and|&|und|et|og|och)\s+"
_UNMARKED = {"", "0", "-", "false", "no"}


def infer(table: Table, stated: Stated) -> tuple[Frame, Recipe] | None:
    """The recipe, if a header names both sides and the cells under it are names or marks."""
    given = [*stated.options.get("yea", ()), *stated.options.get("nay", ())]
    for row, texts in table.head():
        named = {c: Words(None, stated.options).sense(text) for c, text in enumerate(texts) if text in given}
        sides = {c: sense for c, text in enumerate(texts) if (sense := headers.side(text))} | named
        distinct = len({texts[column] for column in sides}) == len(sides) and stated.header_row in (None, row)
        if set(SIDES) <= set(sides.values()) and distinct and row + 1 < len(table):
            if (found := _below(table, row, sides, stated)) is not None:
                return found
            break
    if stated.layout is not None:
        raise InputError(
            f"no header names both sides above {stated.layout}; name the two with --yea and --nay"
        )
    return None


def _lone(table: Table) -> list[int]:
    return list(np.flatnonzero(np.count_nonzero(table.codes, axis=1) == 1).tolist())


def _below(table: Table, row: int, sides: dict[int, Sense], stated: Stated) -> tuple[Frame, Recipe] | None:
    grid = table.codes[row + 1 :][:2000]
    grid = grid[np.count_nonzero(grid, axis=1) > 1]
    held = {column: Held.of(table.texts, grid[:, column]) for column in sides}
    marks = {text for column in sides for text in held[column].counts if text.casefold() not in _UNMARKED}
    mark = np.array([text in marks for text in table.texts]) if 0 < len(marks) <= 2 else None
    voted = [column for column, sense in sides.items() if sense in SIDES]
    if mark is not None and all(len(text) < 5 for text in marks) and stated.layout != "lists":
        single = mark[grid[:, voted]].sum(axis=1)
        return (
            _marks(table, row, sides, marks, stated)
            if single.max() == 1 and 2 * single.sum() > len(grid)
            else None
        )
    listed = {c: sense for c, sense in sides.items() if not held[c].numbers}
    yes = Held.among(text for c in listed if listed[c] == Sense.YES for text in held[c].counts)
    several = yes.share(
        lambda text: bool(re.search(r"[,;|\n]|" + _AND, text)) and not profile.may_be_a_vote(text)
    )
    if (several >= 0.5 or stated.layout == "lists") and set(SIDES) <= set(listed.values()):
        return _lists(table, row, listed, stated)
    return None


def _with_sides(titles: list[str], sides: dict[int, Sense], options: ReadOptions) -> ReadOptions:
    """The options under which the headers themselves are the votes."""
    yea, nay = ([Remembered(titles[c]) for c in sides if sides[c] == side] for side in SIDES)
    neither = [titles[column] for column, sense in sides.items() if sense not in SIDES]
    return {**options, "yea": yea, "nay": nay, "no_vote": [*options.get("no_vote", ()), *neither]}


def _marks(
    table: Table, row: int, sides: dict[int, Sense], marks: set[str], stated: Stated
) -> tuple[Frame, Recipe] | None:
    """The same table with one column of votes in place of the marks."""
    mark = np.array([text in marks for text in table.texts])
    table = framing.without_scraps(
        table, (r for r in _lone(table) if r > row and table.codes[r, list(sides)].any()), stated.options
    )
    table = replace(table, texts=[*table.texts, "marked side"], widths=table.widths.copy())
    vote, first = np.zeros(len(table), np.int32), min(sides)
    for column in sorted(sides, key=lambda column: sides[column] in SIDES):
        vote[mark[table.codes[:, column]]] = table.codes[row, column]
    vote[row] = len(table.texts) - 1
    codes = table.codes.copy()
    codes[:, list(sides)], codes[:, first] = 0, vote
    options: ReadOptions = {
        **_with_sides(table.row(row), sides, stated.options),
        "candidate_column": "marked side",
    }
    table = replace(table, codes=codes)
    found = infer_long.infer(table, Survey(table, options), Stated(options, stated.layout and "long", row))
    return found and (found[0], replace(found[1], unfolded="marks"))


def _lists(table: Table, row: int, sides: dict[int, Sense], stated: Stated) -> tuple[Frame, Recipe]:
    """The same table with a column for each name, in which the header of her list is her vote."""
    framing.tell_of_title(table, row)
    body = framing.loose_body(table, row, np.count_nonzero(table.codes[:, list(sides)], axis=1) > 0)
    body = framing.without_scraps(body, _lone(body), stated.options)
    names = _names({text for column in sides for text in body.factorize(column)[0]}, stated.options)
    texts, index, cast = list(body.texts), dict[str, int](), dict[tuple[int, int], str]()
    for r in range(len(body)):
        for column in sorted(sides):
            for name in names[body.texts[body.codes[r, column]]]:
                place = r, index.setdefault(name, len(index))
                cast[place] = f"{cast[place]}|{body.header[column]}" if place in cast else body.header[column]
    limits.at_most(len(body) * len(index), limits.SHEET_CELLS, "rounds × names")
    _doubt_odd_names(body, list(index), cast, [body.header[c] for c in sides if sides[c] in SIDES])
    code = {text: len(texts) + place for place, text in enumerate(dict.fromkeys(cast.values()))}
    votes, width = np.zeros((len(body), len(index)), np.int32), len(body.header)
    for place, text in cast.items():
        votes[place] = code[text]
    codes = np.hstack([body.codes, votes])
    codes[:, list(sides)] = 0
    options: ReadOptions = {**_with_sides(body.header, sides, stated.options), "separator": "|"}
    header = [*("" if c in sides else title for c, title in enumerate(body.header)), *index]
    body = replace(body, texts=[*texts, *code], codes=codes, widths=body.widths + len(index), header=header)
    block = Block(
        list(range(width, len(header))), np.arange(len(body.texts)) >= len(texts), Words(None, options)
    )
    stated = Stated(options, "transposed", row)
    frame, recipe = infer_matrix.of_frame(
        Frame(body, int(table.lines[row])),
        "transposed",
        set(range(width)) - stated.claimed(body),
        block,
        stated,
    )
    return frame, replace(recipe, unfolded="lists", seats=False)


def _names(texts: set[str], options: ReadOptions) -> dict[str, list[str]]:
    """The names in each cell. A comma parts them only if nothing else does, since it may follow a surname."""
    mark = options.get("separator") or next(
        (m for m in ";|\n" if 4 * sum(m in t for t in texts) > sum("," in t for t in texts)), ","
    )
    pattern = re.compile(
        re.escape(mark) + (r"(?![^()]{0,200}\))(?! ?(?:Jr|Sr|II|III)\b)" if mark == "," else "") + "|" + _AND
    )

    def parts(text: str) -> list[str]:
        found = (
            cells.clean(part).removesuffix(".") if re.search(r"\w{3}\.$", part) else cells.clean(part)
            for part in pattern.split(_COUNT.sub("", text))
        )
        found = (re.sub(r"^(?:and|&) ", "", name) for name in found)
        return [name for name in found if re.search(r"\w", name) and vocabulary.fold(name) not in _NOBODY]

    silent = {text.casefold() for text in options.get("no_vote", ())}
    found = {text: [name for name in parts(text) if name.casefold() not in silent] for text in texts}
    bare = {name: _without_title(name) for some in found.values() for name in some}
    # In `Councillors Ash, Fir and Oak` only the first has a title.
    uneven = len(set(bare.values())) < len(bare)
    return {
        text: list(dict.fromkeys(bare[name] if uneven else name for name in some))
        for text, some in found.items()
    }


def _without_title(name: str) -> str:
    title, _, rest = name.partition(" ")
    return rest if rest and headers.hint(title).is_("voter") else name


def one_name_a_row(table: Table, survey: Survey, stated: Stated) -> Table:
    """A table with a row for each side of each round, as one with a row for each name in that side's list."""
    lists = (
        [c for c in range(survey.grid.shape[1]) if c not in survey.worded] if len(survey.worded) == 1 else []
    )
    for column in lists[:20]:
        held = Held.of(table.texts, survey.grid[1:, column])
        names = _names(set(held.counts), stated.options)
        times = Counter(name for some in names.values() for name in some)
        people = (
            Held.among(times).share(profile.is_a_person) > 0.9
            and max(map(len, names.values()), default=0) > 2
        )
        several = 2 * sum(len(some) > 1 for some in names.values()) > len(names)
        if people and several and times.total() > 2 * len(times):
            names = _names(set(table.factorize(column)[0]), stated.options)
            notes.info("column %d is read as lists of voters", column + 1)
            return from_lines(
                (int(table.lines[row]), [*texts[:column], name, *texts[column + 1 :]])
                for row in range(len(table))
                for texts in [table.padded(row, table.codes.shape[1])]
                for name in names[texts[column]]
            )
    return table


def _doubt_odd_names(
    body: Table, names: list[str], cast: dict[tuple[int, int], str], sides: list[str]
) -> None:
    """A word such as `Unanimous` stands alone in its rows, and a slip of the pen holds another name."""
    voting = [place for place, text in cast.items() if text in sides]
    heads, times = Counter(row for row, _ in voting), Counter(entry for _, entry in cast)
    if alone := sorted({e for _, e in voting} - {entry for row, entry in voting if heads[row] > 1}):
        doubt(
            "%s is read as a voter, but never votes beside another. If it stands for several, write their "
            "names, or leave its rows out, as with --ignore-row %d",
            *(quote(names[alone[0]]), body.lines[next(row for row, entry in voting if entry == alone[0])]),
        )
    rows = {
        entry: {row for row, e in cast if e == entry} for entry in sorted(times, key=times.__getitem__)[:20]
    }
    for entry, own in rows.items():
        for other, name in enumerate(names):
            if (
                other != entry
                and names[entry].endswith(f" {name}")
                and not any((row, other) in cast for row in own)
            ):
                doubt(
                    "%s and %s are read as two voters. If they are one, spell them alike; "
                    "--separator says what stands between names",
                    *(quote(names[entry]), quote(name)),
                )
                return
