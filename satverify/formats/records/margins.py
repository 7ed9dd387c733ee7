"""The rows and columns around a matrix of votes: which way it runs, and which of them hold no votes."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from satverify.formats.records import headers, profile
from satverify.formats.records.framing import Block, follows
from satverify.formats.records.headers import OF_A_ROUND, OF_A_VOTER, hint
from satverify.formats.records.profile import Held
from satverify.formats.records.vocabulary import Sense
from satverify.formats.tables.table import Codes, Table
from satverify.support.bits import Bools

CONVINCING = 1.0
FOOTNOTE = re.compile(r"[*†(\[].*|.*[:=].*|.{25,}\.|(?:\S+\s+){5,}.*", re.DOTALL)


def label(table: Table, row: int, block: Block) -> str:
    """What the cells at the left call a row: one that is a known header, or else the nearest."""
    texts = [text for text in table.padded(row, block.columns[0]) if text]
    return next((text for text in texts if hint(text).sure or headers.side(text)), texts[-1] if texts else "")


def leaning(lines: Iterable[tuple[str, Held]]) -> float:
    """How strongly some titled lines say that they describe rounds (above 0) or voters (below 0)."""
    by_title, by_value, shape = 0.0, 0.0, None
    for place, (title, held) in enumerate(lines):
        role, sure, _ = hint(title)
        sign = (role in OF_A_ROUND or role == "vote") - (role in OF_A_VOTER)
        by_title += sign * (1 if sure else 0.3) * (2 if role in ("voter", "round") or not place else 1)
        if held.results:
            by_value += 3
        elif held.dates and role != "about_voter":
            by_value += 1.5
        elif shape is None and not held.numbers and not held.links and role not in ("about_round", "body"):
            shape = held.roundness if max(held.counts.values(), default=9) < 3 else None
    return min(max(by_title, -4), 4) + min(by_value, 4) + 1.5 * (shape or 0)


def rows_are_rounds(body: Table, block: Block, margins: Mapping[str, Codes]) -> float:
    """The evidence that each row is a round, less the evidence that each column is."""
    rows = body.codes[profile.sample(body, 2000)]
    inside = set(block.columns)
    beside = [column for column in range(len(body.header)) if column not in inside]
    down = leaning((body.header[c], Held.of(body.texts, rows[:, c])) for c in beside if rows[:, c].any())
    titles = Held.among(body.header[column] for column in block.columns)
    across = [("", titles), *((t, Held.of(body.texts, codes[block.columns])) for t, codes in margins.items())]
    return down - leaning(across)


def describes(title: str, held: Held) -> bool:
    """Whether a line that holds no votes plainly holds something else."""
    numbered = re.search(r"\d", title) and not hint(title).is_("total", "result", "date")
    named = hint(title).sure and not numbered  # `Ward 3` and `Item 4` are no headings, but names
    return bool(named or headers.side(title)) or held.dates or held.results or held.links


def odd_rows(
    body: Table, block: Block, voting: Bools, *, strict: bool
) -> tuple[list[int], list[int], list[int]]:
    """Of the rows without votes: those that describe the columns, those that may, and titles or footnotes.

    The others stay: a member who never voted, or a round in which the votes were for names.
    """
    sure: list[int] = []
    maybe: list[int] = []
    scraps: list[int] = []
    if voting.all() or not voting.any():
        return sure, maybe, scraps
    first, last = int(voting.argmax()), len(voting) - 1 - int(voting[::-1].argmax())
    beside = np.delete(np.arange(len(body.header)), block.columns)
    always = beside[body.codes[np.flatnonzero(voting)[:2000]][:, beside].all(axis=0)]
    below = False
    for row in np.flatnonzero(~voting)[:5000].tolist():
        cells, title = body.codes[row, block.columns], label(body, row, block)
        complete, edge = body.codes[row, always].all(), not first < row < last
        if not cells.any():
            worded = bool(FOOTNOTE.fullmatch(title)) and row > last
            apart = row > last and (below or not follows(body, row)) and not strict
            if (worded and len(always) < 2) or apart or hint(title).is_("total") or not (complete or strict):
                scraps.append(row)
                below = row > last
            continue
        held = Held.of(body.texts, cells)
        if (
            complete
            and block.known[cells].any()
            and (not describes(title, held) or (strict and block.known[cells].all() and not held.results))
        ):
            continue
        if strict and complete and hint(title).role in ("voter", "body") and not (held.numbers or held.dates):
            continue
        if 2 * np.count_nonzero(cells) < len(cells) and not complete and not describes(title, held):
            scraps.append(row)
        elif describes(title, held) or (held.numbers and (edge or not complete)) or not complete:
            sure.append(row)
        elif edge and not strict:
            maybe.append(row)
    return sure, maybe, scraps


def could_be_a_round(body: Table, column: int, block: Block, *, strict: bool) -> bool:
    """Whether a column of a wide table, which says neither yes nor no, holds votes for names."""
    cells = body.codes[profile.sample(body, 2000), column]
    title, held = body.header[column], Held.of(body.texts, cells)
    figures = held.numbers and (len(block.columns) > 3 or not strict or any("%" in t for t in held.counts))
    own = len(held.counts) > 5 and max(held.counts.values()) == 1
    if describes(title, held) or figures or own or (not title and any(body.header)):
        return False
    absent = block.words is not None and any(block.words.sense(text) == Sense.NEITHER for text in held.counts)
    return strict or absent or block.columns[0] < column < block.columns[-1]
