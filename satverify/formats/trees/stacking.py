"""One table from many files or sheets: those of the largest family that has one shape, and votes."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from posixpath import dirname

import numpy as np

from satverify.formats import thresholds
from satverify.formats.inferring import header
from satverify.formats.inferring.edges import FOOTNOTE
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.tables.building import Builder
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table
from satverify.formats.trees import parts
from satverify.formats.words import contents, headers
from satverify.support import limits
from satverify.support.errors import InputError, listing, located, plural, quote
from satverify.support.logs import doubt, notes


@dataclass(eq=False)
class _Piece:
    """A table with its header's row, if it has one, and what is said above that."""

    name: str
    table: Table
    row: int | None
    titles: tuple[str, ...]
    facts: dict[str, str] = field(default_factory=dict)

    def fields(self) -> dict[str, dict[str, int]]:
        body = self.table.codes[0 if self.row is None else self.row + 1 :]
        return {title: contents.frequent(self.table.texts, body[:, c]) for c, title in enumerate(self.titles)}


def stacked(
    tables: Mapping[str, Table], labels: Mapping[str, str], kind: str, others: parts.Parts
) -> tuple[Table, list[str]]:
    """The record, and the names of the tables in it. A column headed `kind` holds their `labels`."""
    pieces = _pieces({name: table for name, table in tables.items() if len(table)}, others.options)
    family = _family(pieces, others.options)
    read, homes = {piece.name for piece in family}, Counter(dirname(piece.name) for piece in family)
    alone = {
        dirname(piece.name): piece for piece in family if homes[dirname(piece.name)] == 1 and len(family) > 1
    }
    for piece in (piece for piece in pieces if piece.name not in read):
        others.add(piece.name, piece.fields())
        # Beside the votes of one round, a small table of two columns says more of that round.
        if dirname(piece.name) in alone and len(piece.titles) == 2 and len(piece.table) <= HEAD_ROWS:
            alone[dirname(piece.name)].facts |= {
                key: value
                for key, value in (piece.table.padded(row, 2) for row in range(1, len(piece.table)))
                if key
            }
    shapes = {_shape(name) for name in read} if len(read) > 1 else set()
    unread = [name for name in tables if name not in read]
    if odd := [
        name for name in unread if _shape(name) in shapes and kind == "file" and not others.is_in_doubt(name)
    ]:
        doubt(
            f"no votes were found in {listing(map(quote, odd))}, though it is named like the others; "
            f"{spelt('ignore_parts', odd[0])} confirms that"
        )
    if unread:
        notes.info("not read, since the votes are in other %ss: %s", kind, listing(map(quote, unread)))
    return family[0].table if len(family) == 1 else _joined(family, labels, kind), list(read)


def fields_of(table: Table, options: ReadOptions) -> parts.Fields:
    """What the columns of a table hold."""
    return _pieces({"": table}, options)[0].fields()


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _pieces(tables: Mapping[str, Table], options: ReadOptions) -> list[_Piece]:
    """A header is looked for only if none that was found before stands in the table."""
    pieces, known = list[_Piece](), set[tuple[str, ...]]()
    for name, table in tables.items():
        row = next((row for row in range(min(len(table), HEAD_ROWS)) if tuple(table.row(row)) in known), None)
        last, width = pieces[-1] if pieces else None, int(np.flatnonzero(table.codes.any(axis=0))[-1]) + 1
        goes_on = last is not None and len(last.titles) == width
        if row is None and not (
            goes_on and last and last.row is None and any(map(contents.may_be_a_vote, table.row(0)))
        ):
            row = _header(table, options) if options.get("header", True) else None
        if row is not None:
            known.add(tuple(table.row(row)))
        given = [""] * width if row is None else table.padded(row, max(width, len(table.row(row))))
        titles = tuple(title or f"column {c + 1}" for c, title in enumerate(given))
        pieces.append(_Piece(name, table, row, last.titles if row is None and goes_on and last else titles))
    return pieces


def _header(table: Table, options: ReadOptions) -> int | None:
    counts, sample = table.counts(), Sample(table, options)
    for row, texts in table.head():  # as `Ayes` and `Noes`, over names or marks
        if (
            (sides := headers.sides(texts))
            and all(counts[texts[c]] == 1 for c in sides)
            and contents.describes(texts[0])
        ):
            return row
    block = (
        (len(sample.worded) > 1 and sample.yes_and_no()) or sample.column_of_votes() or sample.any_values()
    )
    return header.first(table) if block is None else header.above(table, block)[0]


def _family(pieces: list[_Piece], options: ReadOptions) -> list[_Piece]:
    """Tables belong together if they share the header of their votes, or have several and share any other."""
    groups: dict[tuple[str, ...], list[_Piece]] = {}
    for piece in pieces:
        groups.setdefault(tuple(map(cells.key, piece.titles)), []).append(piece)
    votes: dict[tuple[str, ...], Counter[str]] = {}
    for titles, group in groups.items():
        votes[titles], some = Counter(), group[:: len(group) // thresholds.RUNS + 1]
        for fields in (piece.fields() for piece in some):
            for title, counts in fields.items() if parts.total_in(fields) is None or len(fields) > 2 else ():
                votes[titles] += {
                    cells.key(title): parts.votes(title, counts, options) * len(group) // len(some)
                }
    if not groups:
        raise InputError("every table in it is empty")
    best = max(
        groups,
        key=lambda titles: (
            votes[titles].total(),
            sum(len(piece.table) for piece in groups[titles]) * (len(titles) > 1),
        ),
    )
    main = {
        title
        for title, number in votes[best].items()
        if thresholds.FAR_AHEAD * number > max(votes[best].values())
    }
    akin = {
        t
        for t in groups
        if main & set(t) or (len(main) != 1 and set(best) & set(t) and bool(votes[t]) == bool(main))
    }
    if not main and (
        odd := [
            group[0].name
            for titles, group in groups.items()
            if titles not in akin and len(titles) > 1 and not re.match("(?i)readme|licen[cs]e", group[0].name)
        ]
    ):
        raise InputError(
            f"{odd[0]} shares no header with {quote(groups[best][0].name)}, so the files are not one "
            "record; to verify each file, use batch"
        )
    inside = {piece for titles in akin for piece in groups[titles]}
    return [piece for piece in pieces if piece in inside]


def _joined(family: list[_Piece], labels: Mapping[str, str], kind: str) -> Table:
    builder, spelling, footnotes = Builder(), dict[str, str](), list[str]()
    recoded: dict[int, Codes] = {}  # many tables share their texts
    blocks: list[dict[str, Codes | int]] = []
    lines, starts, facts, before = [], [(0, "")], dict[str, str](), None
    for piece in family:
        table = piece.table
        while (
            len(table) > 1
            and len(last := list(filter(None, table.row(-1)))) == 1
            and FOOTNOTE.fullmatch(last[0])
        ):
            table = table.rows(slice(-1))
            footnotes.append(last[0])
        titles = [spelling.setdefault(cells.key(title), title) for title in piece.titles]
        with located(piece.name):
            if len(set(titles)) < len(titles):
                raise InputError(
                    "it has a header twice, so the files are not one record; to verify each file, use batch"
                )
            body = table.below(None) if piece.row is None else table.padded_below(piece.row)
        if id(table.texts) not in recoded:
            recoded[id(table.texts)] = np.array(list(map(builder.code.__getitem__, table.texts)), np.int32)
        codes = recoded[id(table.texts)][body.codes]
        # A page without a header goes on with the same vote, unless it has the same names again.
        if (
            piece.row is not None
            or before is None
            or not any(
                not np.isin(c, b).any()
                for c, b in zip(codes.T, before.T, strict=False)
                if len(np.unique(c)) == len(c)
            )
        ):
            facts = (
                {kind if kind not in titles else f"{kind} name": labels[piece.name]}
                if piece.name in labels
                else {}
            )
            facts |= {
                key: value
                for key, value in (_preamble(table, piece.row or 0) | piece.facts).items()
                if key not in titles
            }
        before = (
            codes
            if piece.row is not None
            else None
            if before is None
            else np.vstack([before, codes])[-thresholds.GLANCE :]
        )
        blocks.append(
            {key: builder.code[value] for key, value in facts.items()}
            | dict(zip(titles, codes.T, strict=False))
        )
        starts[-1:] = (starts[-1][0], piece.name), (starts[-1][0] + int(body.lines[-1]), "")
        lines.append(body.lines + starts[-2][0])
    if footnotes:
        notes.info("left out %s, such as %s", plural(len(footnotes), "footnote"), quote(footnotes[0]))
    every, ends = (
        {title: None for block in blocks for title in block},
        np.cumsum(list(map(len, lines))).tolist(),
    )
    limits.at_most(ends[-1] * len(every), limits.TABLE_CELLS, "rows × columns")
    columns = {title: np.zeros(ends[-1], np.int32) for title in every}
    for block, start, end in zip(blocks, [0, *ends], ends, strict=False):
        for title, held in block.items():
            columns[title][start:end] = held
    return builder.with_columns(columns, np.concatenate(lines)).table(starts[:-1])


def _preamble(table: Table, header_row: int) -> dict[str, str]:
    """Lines such as `Date: 27/03/2019`. The longest other line is the title."""
    found, others = {}, []
    for row in range(header_row):
        texts = list(filter(None, table.row(row)))
        key, _, value = (
            (texts[0].rstrip(":"), "", texts[1]) if len(texts) == 2 else ", ".join(texts).partition(": ")
        )
        if value and len(key.split()) < thresholds.NAME_WORDS - 1:
            found[key] = value
        else:
            others.append(", ".join(texts))
    return {"title": max(others, key=len)} | found if others else found
