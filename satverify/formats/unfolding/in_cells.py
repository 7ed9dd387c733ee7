"""A table whose cells hold whole rolls is a tree, and each of its rows a record.

A roll may be JSON, a list as Python prints it, `Ash: yes; Fir: no` or `Yes: Ash, Fir; No: Oak`.
"""

import json
import re
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import chain, product
from typing import Any

from satverify.formats.applying.values import Words
from satverify.formats.inferring import header
from satverify.formats.options import ReadOptions
from satverify.formats.tables.building import text_of
from satverify.formats.tables.table import Table
from satverify.formats.thresholds import BRIEF, FAR_AHEAD, RUNS
from satverify.formats.trees import keys, rows
from satverify.formats.trees.parts import Parts
from satverify.formats.words import headers
from satverify.formats.words.name_lists import names_in
from satverify.formats.words.vocabulary import SIDES
from satverify.support import files
from satverify.support.errors import InputError
from satverify.support.logs import notes

_PYTHON = re.compile(r"""'((?:[^'\\]|\\.)*+)'|"(?:[^"\\]|\\.)*+"|\b(?:None|nan|True|False)\b|[()]""")
_IN_JSON = {"None": "null", "nan": "null", "True": "true", "False": "false", "(": "[", ")": "]"}
_PAIR = re.compile(rf"(.{{1,{2 * BRIEF}}})[-–:=(] *([^:=()]{{1,{BRIEF}}})\)?")
_PIECE = re.compile(r"""[^][(){}'",;:=|\n–-]+""")


def opened(table: Table, others: Parts) -> Table | None:
    """A row for each vote, if cells hold far more votes than are cells themselves."""
    options, top = others.options, header.stated(table, others.options)
    top = header.first(table) if top is None else top
    head = [table.padded(row) for row in range(top, min(len(table), top + 1 + RUNS))]
    pieces = {text: Counter(map(str.strip, _PIECE.findall(text))) for text in dict.fromkeys(chain(*head))}
    words = Words.of(Counter(piece for some in pieces.values() for piece in some), options)
    if words is None or words.coded:
        return None

    def votes(title: str, text: str) -> int:
        listed = text.startswith("[") and headers.side(title) in SIDES
        held = _value(text, options) if len(pieces[text]) > 1 or listed else text
        if listed and isinstance(held, list):
            return len(held)
        if isinstance(held, dict) and all(isinstance(names, list) for names in held.values()):
            return sum(len(names) for side, names in held.items() if words.sense(side) in SIDES)
        return sum(times for piece, times in pieces[text].items() if words.sense(piece) in SIDES)

    inside, plain, is_a_vote = Counter[int](), 0, cache(words.of_cell)
    for row in head[1:]:
        for column, text in enumerate(row):
            if is_a_vote(text) and pieces[text].total() <= 2:
                plain += 1
            elif text and (number := votes(head[0][column], text)):
                inside[column] += number
    bare = all(map(_PAIR.fullmatch, filter(None, head[0]))) and any(votes("", text) for text in head[0])
    if inside.total() <= max(FAR_AHEAD * plain, 2 * (len(head) - 1)):
        return None
    if bare:  # each cell is one name with its vote
        body, titles, nested = table.rows(slice(top, None)), ["motion", "votes"], {1}
        cells = [[str(row + 1), ";".join(filter(None, body.row(row)))] for row in range(len(body))]
    elif max(inside.values()) > 2 * (len(head) - 1):
        body = header.loose_body(table, top, table.widths > 1)
        titles = list(map(body.title, body.others()))
        nested = {c for c, title in enumerate(titles) if c in inside or headers.side(title)}
        nested -= set(map(body.find, options.get("ignore_columns", ())))
        cells = list(map(body.row, range(len(body))))
    else:
        return None
    people = {c for c, title in enumerate(titles) if headers.hint(title).is_("voter", "name")} - nested
    records = []
    for place, row in enumerate(cells):
        held = [_value(text, options) if c in nested else text for c, text in enumerate(row)]
        for c, other in product(nested, people):  # the names in one cell, and their votes in another
            names = _items(row[other]) if max(c, other) < len(row) else []
            if len(names) > 1 and len(cast := _items(row[c])) == len(names):
                held[c] = [{"member": name, "vote": vote} for name, vote in zip(names, cast, strict=True)]
                held[other] = ""
        for c, text in enumerate(row):
            if c in nested and held[c] is text and not words.of_cell(text) and _mentions(text, words):
                remedy = body.option("ignore_columns", c) if body.header else "--as-is"
                cause = "the cell seems to hold names with their votes, in a form that cannot be read"
                remedy = f"Write them as in 'Ash: yes; Fir: no'; if they are no votes, use {remedy}"
                raise body.error(place, c if body.header else None, f"{cause}. {remedy}")
        records.append((int(body.lines[place]), dict(zip(titles, held, strict=False))))
    if not nested or (found := rows.of_records(records, others)) is None:
        return None
    notes.info("cells that hold names with their votes are read as a row for each vote")
    return found


def _mentions(text: str, words: Words) -> bool:
    return any(words.sense(piece.strip()) in SIDES for piece in _PIECE.findall(text))


def _as_json(found: re.Match[str]) -> str:
    return _IN_JSON.get(found[0], found[0]) if found[1] is None else json.dumps(found[1].replace("\\'", "'"))


def _items(text: str) -> list[str]:
    """The plain values that a cell lists."""
    if text.startswith("["):
        held = _value(text, {})
        return list(map(text_of, held)) if isinstance(held, list) and keys.is_plain(held) else []
    return [] if ":" in text else list(map(str.strip, text.split(_mark_in(text))))


def _mark_in(text: str) -> str:
    return next((mark for mark in ";|\n," if mark in text), ";")


def _value(text: str, options: ReadOptions) -> Any:
    """What a cell holds, which is its text unless it is a roll."""
    if text.startswith(("[", "{")):
        with suppress(InputError):
            return files.parse_json(_PYTHON.sub(_as_json, text), infinite_is_null=True)
        return text
    items = [item.strip() for item in text.split(_mark_in(text)) if item.strip()]
    lists = dict(item.partition(":")[::2] for item in items)
    if items and len(lists) == len(items) and all(map(headers.side, lists)) and all(lists.values()):
        names = names_in(lists.values(), options)
        return {side.strip(): names[listed] for side, listed in lists.items()}
    pairs = list(filter(None, map(_PAIR.fullmatch, items)))
    return [{"member": pair[1], "vote": pair[2]} for pair in pairs] if 0 < len(pairs) == len(items) else text
