"""Tables under our own headers, or in a layout that the options state. Each row and column holds votes."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.applying.values import Words
from satverify.formats.inferring import edges, header, long, matrix, strays
from satverify.formats.inferring.sample import Block
from satverify.formats.options import ReadOptions
from satverify.formats.tables.table import HEAD_ROWS, Table, distinct
from satverify.formats.thresholds import SAMPLE_ROWS, SEVERAL
from satverify.formats.words import headers, results
from satverify.formats.words.contents import Contents, describes
from satverify.formats.words.headers import hint, side
from satverify.formats.words.vocabulary import SIDES


def by_vote(table: Table, given: Given) -> tuple[Frame, Recipe]:
    """A row for each approval, under the headers voter, round and candidate."""
    body = header.plain_body(table, given.header_row, given.options)
    frame = long.selected(Frame(body, int(table.lines[given.header_row or 0])), given)
    voter, round, vote = (given.key(body, role) for role in ("voter", "round", "candidate"))
    frame = replace(frame, body=strays.without_units(frame.body, voter[0], given.options))
    words = long.words_in(frame.body, vote[0], given)
    return long.of_keys(frame, voter, round, vote[0], words and words.opened(), given)


def by_line(table: Table, given: Given, words: Words | None = None) -> tuple[Frame, Recipe]:
    """A row for each voter or, if the table is transposed, for each round."""
    options, layout = given.options, given.layout or "wide"
    body = header.plain_body(table, given.header_row, options)
    rows = given.result_rows(body)
    margins = {given.title_of(body, row): body.codes[row] for row in rows}
    frame = Frame(body.without(rows), margins=margins, left_out=body.lines[rows].tolist())
    naming, describing = given.key(body, "voter" if layout == "wide" else "round"), set[int]()
    if layout == "transposed" and options.get("header", True):
        describing = strays.leading_facts(frame.body, given.claimed(body), given.kept(body))
        naming = naming or tuple(sorted(filter(frame.body.tells_apart, describing))[:1])
    body = strays.without_units(frame.body, naming[0] if naming else None, options)
    if layout == "wide":
        strays.warn_of_totals(body, naming[0] if naming else None, options)
    return matrix.of_frame(replace(frame, body=body), layout, describing, words, given, guess=False)


def of_yes_and_no(table: Table, block: Block, given: Given) -> tuple[Frame, Recipe]:
    """As `by_line`, unless a clerk added lines such as totals. Only those are then left to inference."""
    block, row = replace(block, words=block.words and block.words.opened()), given.header_row or 0
    body, wide = table.under(row), given.layout == "wide"
    voting, every = block.rows(body), np.arange(len(body))

    def is_added(row: int) -> bool:
        title, held = edges.label(body, row, block), Contents.of(body.texts, body.codes[row, block.columns])
        if voting[row]:
            return _is_a_summary(title)
        named = describes(title, held) and not hint(title).is_("voter", "body")
        return named or held.numbers or not title or bool(edges.FOOTNOTE.fullmatch(title))

    def has_facts(column: int) -> bool:
        if column in block.columns:
            return not wide and (_is_a_summary(body.header[column]) or describes(body.header[column]))
        held = Contents.at(body, column)
        figures = held.numbers and (len(block.columns) >= SEVERAL - 1 or "%" in "".join(held.counts))
        voted = block.words is not None and not set(SIDES).isdisjoint(map(block.words.of_cell, held.counts))
        return bool(held.counts) and not voted and (not wide or figures or edges.holds_facts(body, column))

    odd = {*np.flatnonzero(~voting)[:SAMPLE_ROWS].tolist(), *every[:HEAD_ROWS], *every[-HEAD_ROWS:]}
    rows, free = set(filterfalse(is_added, odd)), set(body.others(given.claimed(body)))
    columns = set(filterfalse(has_facts, free))
    tidy = header.first(table) == row and distinct(body.widths) <= 1
    if tidy and table.codes[row, 0] not in body.codes[:, 0] and rows == odd and columns == free:
        return by_line(table, given, block.words)
    lines = body.lines[sorted(rows - set(given.result_rows(body)))].tolist()
    titles = [body.name(column) for column in columns if column in block.columns or body.header[column]]
    return matrix.around(table, block, _keeping(given, titles, lines))


def with_rounds_kept(table: Table, block: Block, given: Given) -> Given:
    """Options may state a wide table with other questions beside those of yes and no, and like titles."""
    headed = given.header_row is None and given.options.get("header", True)
    body = table.under(header.above(table, block)[0] if headed else given.header_row)
    turned = given.layout is None and edges.rows_are_rounds(body, block, {}) >= edges.CONVINCING
    if turned or given.layout == "transposed":
        return given

    def shape(column: int) -> object:
        numbered = re.fullmatch(r"\S*\d\S*", title := body.header[column])
        return headers.shape(title) if numbered else min(len(title.split()), 2)

    def is_a_round(column: int) -> bool:
        named = column < block.columns[0] and isinstance(shape(column), int) and body.tells_apart(column)
        return shape(column) in shapes and not named and not edges.holds_facts(body, column)

    shapes, free = set(map(shape, block.columns)), body.others(given.claimed(body), block.columns)
    return _keeping(given, map(body.name, filter(is_a_round, free)))


def _is_a_summary(title: str) -> bool:
    return hint(title).is_("result", "total") or results.said(title)[1] or bool(side(title))


def _keeping(given: Given, columns: Iterable[str], lines: Iterable[int] = ()) -> Given:
    options: ReadOptions = {**given.options, "keep_rows": [*given.options.get("keep_rows", ()), *lines]}
    options["keep_columns"] = [*options.get("keep_columns", ()), *columns]
    return replace(given, options=options)
