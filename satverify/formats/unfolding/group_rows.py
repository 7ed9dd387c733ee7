"""Groups of columns, put one below another. Each has the other cells of its row beside it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from satverify.formats.applying.recipe import told_apart
from satverify.formats.tables.table import Codes, Table, distinct, numbered
from satverify.formats.thresholds import FEW, PEOPLE
from satverify.formats.unfolding.group_headers import NAME, Group, cells_of, fields_of
from satverify.formats.words.contents import Contents
from satverify.support import limits
from satverify.support.bits import Ints


def table(body: Table, groups: list[Group], outside: Mapping[int, str], label: str | None) -> Table:
    """`outside` has the titles of the other columns. The field `label` says whose vote a group holds."""
    fields, size = fields_of(groups), len(body) * len(groups)
    limits.at_most(size * (len(outside) + len(fields)), limits.TABLE_CELLS, "rows × columns")
    if outside:
        row, group = np.divmod(np.arange(size), len(groups))
    else:  # each group is a table of its own
        group, row = np.divmod(np.arange(size), len(body))
    own = {title: cells_of(groups, title, body.codes)[row, group] for title in fields}
    if label is not None or not outside:
        filled = np.any(list(own.values()), axis=0)
        row, group, own = row[filled], group[filled], {title: own[title][filled] for title in own}
    texts, code = list(body.texts), {text: place for place, text in reversed([*enumerate(body.texts)])}

    def coded(some: list[str]) -> Codes:
        texts.extend(text for text in some if code.setdefault(text, len(texts)) == len(texts))
        return np.array([code[text] for text in some], np.int32)

    columns = [(title or f"column {c + 1}", body.codes[row, c]) for c, title in outside.items()]
    for title in () if label is not None and groups[0].worded else groups[0].facts:  # a seat is no voter
        said = [one.facts.get(title, "") for one in groups]
        kind = "member" if Contents.among(said).roundness < PEOPLE else "heading"
        columns.append((title or kind, coded(said)[group]))
    key = group * (NAME not in groups[0].facts) if label is None else _key(columns, own[label], row, group)
    if key.any():
        columns.append(("number", coded([str(number + 1) for number in range(key.max() + 1)])[key]))
    titles, cells = zip(*columns, *own.items(), strict=True)
    codes = np.vstack([coded(told_apart(titles)), np.column_stack(cells)])
    lines, widths = np.append(0, body.lines[row]), np.full(len(codes), len(titles))
    return replace(body, texts=texts, codes=codes, lines=lines, widths=widths)


def _key(facts: list[tuple[str, Codes]], label: Codes, row: Ints, group: Ints) -> Ints:
    """Where many names come again with the same facts, the rows or the groups are further rounds."""
    alike = numbered(0 * label, *(codes for _, codes in facts))[1]
    first, pairs = numbered(alike, label)
    crowded = np.bincount(alike) > (1 + FEW) * np.bincount(alike[first]) + 1
    return max(row, group, key=lambda key: distinct(pairs, key)) * crowded.any()
