"""Tables under our own headers, or in a layout that the options state. Each row and column holds votes."""

import re
from dataclasses import replace

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.applying.values import Words
from satverify.formats.inferring import edges, header, long, matrix, strays
from satverify.formats.inferring.sample import Block
from satverify.formats.options import ReadOptions
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words import results
from satverify.formats.words.contents import Contents, describes
from satverify.formats.words.headers import hint, side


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
    assert block.words is not None
    block, row = replace(block, words=block.words.opened()), given.header_row or 0
    body = replace(table.rows(slice(row + 1, None)), header=table.padded(row, table.codes.shape[1]))
    claimed, voting, wide = given.claimed(body), block.rows(body), given.layout == "wide"

    def is_added(title: str, held: Contents | None) -> bool:
        """`held` is None for a line of vote words."""
        if held is None:
            return hint(title).is_("result", "total") or results.said(title)[1] or bool(side(title))
        named = describes(title, held) and not hint(title).is_("voter", "body")
        return named or held.numbers or held.dates or not title or bool(edges.FOOTNOTE.fullmatch(title))

    def has_facts(column: int) -> bool:
        if column in block.columns:
            return not wide and (is_added(body.header[column], None) or describes(body.header[column]))
        held = Contents.of(body.texts, body.codes[:, column])
        figures = held.numbers and (
            len(block.columns) >= thresholds.SEVERAL - 1 or "%" in "".join(held.counts)
        )
        return bool(held.counts) and (not wide or figures or edges.holds_facts(body, column))

    every = np.arange(len(body))
    looked_at = np.union1d(
        np.flatnonzero(~voting)[: thresholds.SAMPLE_ROWS], [*every[:HEAD_ROWS], *every[-HEAD_ROWS:]]
    )
    added = {
        r: is_added(
            edges.label(body, r, block),
            None if voting[r] else Contents.of(body.texts, body.codes[r, block.columns]),
        )
        for r in looked_at.tolist()
    }
    facts = {column: has_facts(column) for column in range(len(body.header)) if column not in claimed}
    tidy = header.first(table) == row and len(set(body.widths.tolist())) == 1
    if (
        tidy
        and not any(added.values())
        and not any(facts.values())
        and (body.codes[:, 0] != table.codes[row, 0]).all()
    ):
        return by_line(table, given, block.words)
    options, results_at = given.options, given.result_rows(body)
    rows = [int(body.lines[r]) for r in added if not added[r] and r not in results_at]
    columns = [body.name(c) for c in facts if not facts[c] and c in block.columns]
    columns += [body.name(c) for c in facts if not facts[c] and c not in block.columns and body.header[c]]
    keeping: ReadOptions = {**options, "keep_rows": [*options.get("keep_rows", ()), *rows]}
    keeping["keep_columns"] = [*options.get("keep_columns", ()), *columns]
    return matrix.around(table, block, replace(given, options=keeping))


def with_rounds_kept(table: Table, block: Block, given: Given) -> Given:
    """Options may state a wide table with other questions beside those of yes and no, and like titles."""
    row = header.above(table, block)[0] if given.options.get("header", True) else None
    width = table.codes.shape[1]
    body = replace(
        table.rows(slice(0 if row is None else row + 1, None)),
        header=[""] * width if row is None else table.padded(row, width),
    )

    def shape(title: str) -> object:
        return (
            re.sub(r"\d+", "0", title)
            if re.search(r"\d", title) and " " not in title
            else min(len(title.split()), 2)
        )

    def is_a_name(column: int) -> bool:
        return (
            column < block.columns[0]
            and body.tells_apart(column)
            and not re.search(r"\d", body.header[column])
        )

    shapes, claimed = {shape(body.header[column]) for column in block.columns}, given.claimed(body)
    others = (
        c
        for c in range(width)
        if c not in claimed and c not in block.columns and shape(body.header[c]) in shapes
    )
    rounds = [c for c in others if not edges.holds_facts(body, c) and not is_a_name(c)]
    if given.layout == "transposed" or edges.rows_are_rounds(body, block, {}) >= (
        np.inf if given.layout else edges.CONVINCING
    ):
        return given
    return replace(
        given,
        options={
            **given.options,
            "keep_columns": [*given.options.get("keep_columns", ()), *map(body.name, rounds)],
        },
    )
