"""Rolls that stand one below another, each with lines such as `Motion:` and `Date:` of its own."""

from dataclasses import replace

import numpy as np

from satverify.formats.tables import cells
from satverify.formats.tables.table import Table, tally
from satverify.formats.thresholds import COMMONEST
from satverify.formats.trees.parts import Parts
from satverify.formats.words.headers import A_PERSON, OF_A_ROUND, heads_a_roll, hint, sides
from satverify.formats.words.vocabulary import has
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def as_columns(table: Table, _: Parts) -> Table | None:
    """Each key gets a column. One that first comes above the header describes the roll below it."""
    top = next((row for row, texts in table.head() if _heads_a_roll(texts[:COMMONEST])), 0)
    if not top:
        return None
    labels, headers = table.codes[:, 0], np.ones(len(table), np.bool_)
    for column, title in list(enumerate(table.row(top)))[:2]:
        own = [code for code in table.tally(column) if cells.key(table.texts[code]) == cells.key(title)]
        headers &= np.isin(table.codes[:, column], own or [0])
    above = tally(labels[:top])
    keys = [code for code, times in table.tally(0).items() if 1 < times <= headers.sum()]
    keys = [code for code in keys if _is_a_key(table.texts[code], above=code in above)][:COMMONEST]
    if above.keys().isdisjoint(keys) or 2 * headers.sum() > len(table):
        return None
    section, titles = np.cumsum(headers), [table.texts[code].rstrip(": ") for code in keys]
    facts = np.zeros((section[-1] + 2, len(keys)), np.int32)
    for place, code in enumerate(keys):
        facts[section[labels == code] + (code in above), place] = table.codes[labels == code, 1]
    codes = np.hstack([facts[section], table.codes])
    codes[top, : len(keys)] = len(table.texts) + np.arange(len(keys))
    kept = (section > 0) & ~headers & ~np.isin(labels, keys)
    kept[top] = True
    notes.info("the lines %s describe the roll that they stand with", listing(map(quote, titles)))
    return replace(table, texts=table.texts + titles, codes=codes, widths=table.widths + len(keys)).rows(kept)


def _heads_a_roll(titles: list[str]) -> bool:
    named = any(hint(title).is_(*A_PERSON) for title in titles)
    return named and (any(map(heads_a_roll, titles)) or bool(sides(titles)))


def _is_a_key(text: str, *, above: bool) -> bool:
    """Among the votes, a word such as `Bill` is a member."""
    result = has("result", text) and not has("surname", text)
    return text.endswith(":") or result or (above and hint(text).is_(*OF_A_ROUND))
