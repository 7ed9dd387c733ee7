"""Rolls that stand one below another, each with lines such as `Motion:` and `Date:` of its own."""

from dataclasses import replace

import numpy as np

from satverify.formats.tables import cells
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table, tally
from satverify.formats.thresholds import COMMONEST, MOST, PEOPLE, SEVERAL
from satverify.formats.trees.parts import Parts
from satverify.formats.words.contents import Contents, is_a_person, may_be_a_vote
from satverify.formats.words.headers import A_PERSON, OF_A_ROUND, heads_a_roll, hint, shape, side, sides
from satverify.formats.words.vocabulary import Meaning, has
from satverify.support.errors import listing, quote
from satverify.support.logs import notes


def headed(table: Table, _: Parts) -> Table | None:
    """Rolls of names and votes with no header get one each, below a line such as `Motion: Mend the roof`."""
    head = table.rows(slice(HEAD_ROWS))
    if not 1 < table.width <= SEVERAL or any(_heads_a_roll(texts) for _, texts in head.head()):
        return None
    said, labels = table.such(head.codes, may_be_a_vote).sum(axis=0), table.codes[:, 0]
    if not (column := int(said.argmax())) or said[column] < MOST * said.sum():
        return None
    voting = table.such(table.codes[:, column], may_be_a_vote)
    if Contents.of(table.texts, labels[voting]).share(is_a_person) < MOST:
        return None
    others = np.flatnonzero(~np.isin(labels, labels[voting]))
    keyed = others[table.such(labels[others], _names_a_round) & (table.codes[others, 1] != 0)]
    rolls, first = np.unique(np.searchsorted(keyed, rows := np.flatnonzero(voting)), return_index=True)
    # `Motion` may as well be a header that comes again, or head the motions of one member after another.
    motions = Contents.of(table.texts, table.codes[keyed, 1])
    if min(len(rolls), len(motions.counts)) < 2 or not rolls[0] or motions.roundness < PEOPLE:
        return None
    starts = others[np.searchsorted(others, rows[first]) - 1] + 1
    titles = np.zeros(table.width, np.int32)
    titles[[0, column]] = len(table.texts) + np.arange(2)
    table = table.rows(np.sort(np.append(np.arange(len(table)), starts)))
    table.codes[places := starts + np.arange(len(starts))] = titles
    table.widths[places] = np.maximum(table.widths[places], column + 1)
    return replace(table, texts=[*table.texts, "Member", "Vote"])


def as_columns(table: Table, _: Parts) -> Table | None:
    """Each key gets a column. One that first comes above the header describes the roll below it."""
    top = next((row for row, texts in table.head() if _heads_a_roll(texts[:COMMONEST])), 0)
    if not top:
        return None
    labels, headers = _unnumbered(table, top), np.ones(len(table), np.bool_)
    for column, title in list(enumerate(table.row(top)))[:2]:
        own = [code for code in table.tally(column) if cells.key(table.texts[code]) == cells.key(title)]
        headers &= np.isin(table.codes[:, column], own or [0])
    above = tally(labels[:top])
    keys = [code for code, times in tally(labels).items() if 1 < times <= headers.sum()]
    keys = [code for code in keys if _is_a_key(table.texts[code], above=code in above)][:COMMONEST]
    if above.keys().isdisjoint(keys) or 2 * headers.sum() > len(table):
        return None
    section, titles = np.cumsum(headers), [table.texts[code].rstrip(": ") for code in keys]
    titles = [title.rstrip(" #0123456789") if _names_a_round(title) else title for title in titles]
    facts = np.zeros((section[-1] + 2, len(keys)), np.int32)
    for place, code in enumerate(keys):
        facts[section[labels == code] + (code in above), place] = table.codes[labels == code, 1]
    end = table.widths[top]  # the file's own columns keep their numbers
    codes = np.hstack([table.codes[:, :end], facts[section], table.codes[:, end:]])
    codes[top, end : end + len(keys)] = len(table.texts) + np.arange(len(keys))
    kept = (section > 0) & ~headers & ~np.isin(labels, keys)
    kept[top] = True
    notes.info("the lines %s describe the roll that they stand with", listing(map(quote, titles)))
    return replace(table, texts=table.texts + titles, codes=codes, widths=table.widths + len(keys)).rows(kept)


def titled(table: Table) -> Table:
    """One key for the lines above each `Ayes`, whether they have a number in theirs or none at all."""
    ayes = np.flatnonzero(table.such(table.codes[:, 0], lambda text: side(text) is Meaning.YES))
    if len(ayes) < 2 or not ayes[0]:
        return table
    codes, above = table.codes.copy(), ayes - 1
    codes[:, 0] = _unnumbered(table, ayes[0])
    if (table.filled()[above] == 1).all() and not table.such(codes[above, 0], side).any():
        codes[above, 1], codes[above, 0] = codes[above].max(axis=1), len(table.texts)
    return replace(table, texts=[*table.texts, "Motion"], codes=codes)


def _unnumbered(table: Table, top: int) -> Codes:
    """The first column, in which `MOTION 2` stands as the `Motion 1` above row `top` does."""
    labels, valued = table.codes[:, 0].copy(), table.codes[:, 1] != 0
    for code in tally(labels[:top][valued[:top]]):
        if _names_a_round(key := shape(table.texts[code]).casefold()):
            alike = [other for other in table.tally(0) if shape(table.texts[other]).casefold() == key]
            labels[valued & np.isin(labels, alike)] = code
    return labels


def _heads_a_roll(titles: list[str]) -> bool:
    named = any(hint(title).is_(*A_PERSON) for title in titles)
    return named and (any(map(heads_a_roll, titles)) or bool(sides(titles)))


def _names_a_round(text: str) -> bool:
    return hint(text).is_("round", "title")


def _is_a_key(text: str, *, above: bool) -> bool:
    """Among the votes, a word such as `Bill` is a member."""
    result = has("result", text) and not has("surname", text)
    return text.endswith(":") or result or (above and hint(text).is_(*OF_A_ROUND))
