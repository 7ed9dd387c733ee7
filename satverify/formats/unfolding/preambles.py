"""Rolls that stand one below another, each with lines such as `Motion:` and `Date:` of its own."""

from dataclasses import replace

import numpy as np

from satverify.formats.tables.table import Table, tally
from satverify.formats.thresholds import COMMONEST
from satverify.formats.trees.parts import Parts
from satverify.formats.words.headers import A_PERSON, OF_A_ROUND, hint
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def as_columns(table: Table, _: Parts) -> Table | None:
    """A key that comes as often as the header does gets a column, with its value beside each vote."""
    headed = (row for row, texts in table.head() if any(hint(t).is_(*A_PERSON) for t in texts[:COMMONEST]))
    if not (top := next(headed, 0)) or table.codes.shape[1] < 2:
        return None
    headers, labels = (table.codes == table.codes[top]).all(axis=1), table.codes[:, 0]
    keys = [code for code in tally(labels[:top]) if hint(table.texts[code]).is_(*OF_A_ROUND)]
    if headers.sum() < 2 or not any(table.tally(0)[code] == headers.sum() for code in keys):
        return None
    short = ~table.codes[:, 2:].any(axis=1) & ~headers
    keys = [code for code, times in tally(labels[short]).items() if times == headers.sum()]
    if not (keys := [code for code in keys if hint(table.texts[code]).is_(*OF_A_ROUND)]):
        return None
    section, titles = np.cumsum(headers) - 1, [table.texts[code].rstrip(": ") for code in keys]
    facts = np.column_stack([table.codes[short & (labels == code), 1][section] for code in keys])
    facts[top] = len(table.texts) + np.arange(len(keys))
    kept = (section >= 0) & ~headers & ~(short & np.isin(labels, keys))
    kept[top], codes = True, np.hstack([facts, table.codes])
    notes.info("the lines %s describe the roll that they stand with", listing(map(quote, titles)))
    return replace(table, texts=table.texts + titles, codes=codes, widths=table.widths + len(keys)).rows(kept)
