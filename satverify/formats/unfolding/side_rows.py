"""Tables that have a row for each side of each round, with its names in one cell."""

from collections import Counter
from dataclasses import replace
from itertools import chain

from satverify.formats import thresholds
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import ReadOptions
from satverify.formats.tables.building import from_lines
from satverify.formats.tables.table import Table, distinct
from satverify.formats.trees.parts import Parts
from satverify.formats.words import contents, headers
from satverify.formats.words.contents import Contents
from satverify.formats.words.name_lists import names_in, separator_of
from satverify.support.logs import notes


def one_name_a_row(table: Table, others: Parts) -> Table | None:
    """A table with a row for each side of each round, as one with a row for each name in that side's list."""
    options = others.options
    sided = any(headers.sides(texts[: thresholds.COMMONEST]) for _, texts in table.head())
    if sided or options.get("format", "long") != "long" or "transpose" in options:
        return None
    sample = Sample(replace(table, facts=frozenset()), options)
    beside = sorted(set(range(min(table.width, thresholds.COMMONEST))) - sample.worded.keys())
    for column in beside if len(sample.worded) == 1 else ():
        names = names_in(Contents.of(table.texts, sample.grid[1:, column]).counts, options)
        times, sizes = Counter(chain.from_iterable(names.values())), list(map(len, names.values()))
        if 2 * sum(size > 1 for size in sizes) <= len(sizes) or max(sizes) <= 2:
            continue
        people = Contents.among(times).share(contents.is_a_person) > thresholds.NEARLY_ALL
        headed = headers.hint(table.cell(0, column)).is_("voter") and separator_of(names, options) != ","
        likely = (headed and len(names) > 1) or (people and times.total() > 2 * len(times))
        if likely and _once_in_each_round(sample, column, options):
            names = names_in(table.factorize(column)[0], options)
            notes.info("column %d is read as lists of voters", column + 1)
            rows = ((int(table.lines[row]), table.padded(row)) for row in range(len(table)))
            longer = ((n, [*r[:column], one, *r[column + 1 :]]) for n, r in rows for one in names[r[column]])
            return replace(from_lines(longer), parts=table.parts)
    return None


def _once_in_each_round(sample: Sample, column: int, options: ReadOptions) -> bool:
    """Whether some column names rounds that list a name only once. Sponsors come again beside each vote."""
    table, grid = sample.table, sample.grid[1 : thresholds.GLANCE]
    lists = list(map(table.texts.__getitem__, grid[:, column].tolist()))
    rolls = list(map(names_in(set(lists), options).__getitem__, lists))
    for other, title in enumerate(table.padded(0)[: thresholds.COMMONEST]):
        held, role = Contents.of(table.texts, codes := grid[:, other]), headers.hint(title).role
        own = role not in ("round", "title") and (held.roundness < 0 or distinct(codes) == len(codes))
        if other == column or own:
            continue
        pairs = {(key, name) for key, roll in zip(codes.tolist(), rolls, strict=True) for name in roll}
        if len(pairs) > thresholds.MOST * sum(map(len, rolls)):
            return True
    return False
