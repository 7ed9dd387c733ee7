"""A table whose names run down the columns `Ayes` and `Noes`, one in each cell, is a tree of rounds."""

import re
from typing import Any

import numpy as np

from satverify.formats.inferring.edges import is_a_footnote
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table, carried_on
from satverify.formats.thresholds import COMMONEST, MOST
from satverify.formats.trees import rows
from satverify.formats.trees.parts import Parts
from satverify.formats.words import headers
from satverify.formats.words.contents import NUMBER, Contents
from satverify.formats.words.headers import OF_A_VOTER, hint
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def as_rounds(table: Table, others: Parts) -> Table | None:
    """Its rounds as records, if it is such a table. A new fact, or the header again, begins another."""
    headed = ((row, headers.sides(texts[:COMMONEST])) for row, texts in table.head())
    top, sides = next((pair for pair in headed if pair[1]), (0, {}))
    body, titles = table.rows(slice(top + 1, None)), table.row(top)
    named = [column for column in sides if _holds_names(Contents.at(body, column))]
    if not len(body) or not headers.sides([titles[column] for column in named]):
        return None
    facts = [c for c, title in enumerate(titles) if c not in named and hint(title).role not in OF_A_VOTER]
    changing = [c for c in facts if 2 * np.count_nonzero(np.diff(carried_on(body.codes[:, c]))) > len(body)]
    if not all(Contents.at(body, column).numbers for column in changing):
        return None
    header = list(map(cells.key, filter(None, titles)))
    again = [list(map(cells.key, filter(None, body.row(row)))) == header for row in range(len(body))]
    found, record, scraps = list[tuple[int, dict[str, Any]]](), dict[str, Any](), list[str]()
    heading = ", ".join(filter(None, table.row(top - 1))) if top else ""
    for row, titling in enumerate([*again[1:], False]):
        texts = body.padded(row, len(titles))
        said = {titles[c]: texts[c] for c in facts if texts[c] and c not in changing}
        odd = [column for column in named if _is_a_scrap(texts[column])]
        scraps += [texts[column] for column in odd if not titling]
        names = {titles[column]: texts[column] for column in named if texts[column] and column not in odd}
        if again[row]:
            record = {}
        elif top and titling:
            heading = ", ".join(filter(None, texts))
        elif names:
            if not record or any(record.get(title) != text for title, text in said.items()):
                record = {"heading": heading} | said | {titles[column]: [] for column in named}
                found.append((int(body.lines[row]), record))
            for title, name in names.items():
                record[title].append(name)
    rolls = [[name for column in named for name in one[titles[column]]] for _, one in found]
    once = sum(len(set(roll)) for roll in rolls) > MOST * sum(map(len, rolls))
    if not once or 2 * len(found) > len(body):
        return None
    notes.info("each name under a side is read as a vote, and the lists run down their columns")
    if scraps:
        notes.info("left out as totals or footnotes: %s", listing(map(quote, scraps)))
    return rows.of_records(found, others)


def _holds_names(held: Contents) -> bool:
    """A side may be empty throughout. One comma may stand behind a surname."""
    several = held.share(lambda text: bool(re.search(r"[;|\n]|,.*,", text)))
    return several < 1 - MOST and held.roundness < MOST and not held.numbers and not held.votes


def _is_a_scrap(text: str) -> bool:
    return bool(is_a_footnote(text) or NUMBER.fullmatch(text) or hint(text).is_("total"))
