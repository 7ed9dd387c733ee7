"""A table whose names run down the columns `Ayes` and `Noes`, one in each cell, is a tree of rounds."""

import re
from typing import Any

import numpy as np

from satverify.formats.tables.table import Table, carried_on
from satverify.formats.thresholds import COMMONEST, MOST
from satverify.formats.words import headers
from satverify.formats.words.contents import NUMBER, Contents
from satverify.formats.words.headers import OF_A_VOTER, hint


def rounds(table: Table) -> dict[int, dict[str, Any]]:
    """Each round by its first line, if it is such a table. A new fact or the header again begins another."""
    headed = ((row, headers.sides(texts[:COMMONEST])) for row, texts in table.head())
    top, sides = next((pair for pair in headed if pair[1]), (0, {}))
    body, titles = table.rows(slice(top + 1, None)), table.row(top)
    listing = [column for column in sides if _holds_names(Contents.at(body, column))]
    if not headers.sides([titles[column] for column in listing]):
        return {}
    facts = [c for c, title in enumerate(titles) if c not in listing and hint(title).role not in OF_A_VOTER]
    changing = [c for c in facts if 2 * np.count_nonzero(np.diff(carried_on(body.codes[:, c]))) > len(body)]
    if not all(Contents.at(body, column).numbers for column in changing):
        return {}
    found, record = dict[int, dict[str, Any]](), dict[str, Any]()
    heading = ", ".join(filter(None, table.row(top - 1))) if top else ""
    for row in range(len(body)):
        cells = body.padded(row, len(titles))
        said = {titles[c]: cells[c] for c in facts if cells[c] and c not in changing}
        if top and row + 1 < len(body) and body.row(row + 1) == titles:
            heading = ", ".join(filter(None, cells))
        elif cells == titles:
            record = {}
        else:
            if not record or any(record.get(title) != text for title, text in said.items()):
                record = {"heading": heading} | said | {titles[column]: [] for column in listing}
                found[int(body.lines[row])] = record
            for column in (c for c in listing if cells[c] and not _is_a_total(cells[c])):
                record[titles[column]].append(cells[column])
    rolls = [[name for column in listing for name in one[titles[column]]] for one in found.values()]
    once = sum(len(set(roll)) for roll in rolls) > MOST * sum(map(len, rolls))
    return found if once and 2 * len(found) <= len(body) else {}


def _holds_names(held: Contents) -> bool:
    """A side may be empty throughout. One comma may stand behind a surname."""
    several = held.share(lambda text: bool(re.search(r"[;|\n]|,.*,", text)))
    return several < 1 - MOST and held.roundness < MOST and not held.numbers and not held.votes


def _is_a_total(text: str) -> bool:
    return bool(NUMBER.fullmatch(text)) or hint(text).is_("total")
