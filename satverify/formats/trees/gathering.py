"""The one step from a document, a workbook, a folder or a zip to a table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from posixpath import basename

import numpy as np

from satverify.formats import thresholds
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.sources import encodings, foreign
from satverify.formats.tables import delimited, opening, workbook
from satverify.formats.tables.opening import Recognise
from satverify.formats.tables.table import Table
from satverify.formats.trees import documents, rows, stacking
from satverify.formats.trees.parts import Parts
from satverify.formats.words.contents import votes_in
from satverify.support import suffixes
from satverify.support.errors import InputError, listing, located, quote
from satverify.support.logs import doubt, each_once, notes

_BATCH = "to verify each file, use batch"


def of_document(data: bytes, others: Parts) -> Table | None:
    """None if it holds no records."""
    return rows.table({"": documents.Parser().parse(data)}, [], others)


def of_workbook(data: bytes, recognise: Recognise, others: Parts) -> Table:
    """The sheets that hold yes and no. If none does, one sheet is read."""
    sheets = workbook.sheets(data, others.options.get("sheet"))
    for name in list(filter(others.is_ignored, sheets)):
        others.add(name, {"": sheets.pop(name).table.counts()}, "left_out")
    sheets = {name: sheet._replace(table=_shown(name, sheet, others)) for name, sheet in sheets.items()}
    if not (sheets := {name: sheet for name, sheet in sheets.items() if len(sheet.table)}):
        raise InputError("every sheet is hidden or ignored")
    known = [name for name, sheet in sheets.items() if recognise(sheet.table) is not None]
    voting = {name for name, sheet in sheets.items() if "yea" in others.options or votes_in(sheet.table)}
    if len(sheets) == 1 or len(known) == 1 or not voting or not voting.issuperset(known):
        chosen = opening.only_sheet(sheets, recognise)
        for name in (name for name, sheet in sheets.items() if sheet is not chosen):
            others.add(name, stacking.fields_of(sheets[name].table, others.options))
        return chosen.checked()
    tables = {name: sheet.table for name, sheet in sheets.items()}
    table, read = stacking.stacked(tables, {name: name for name in sheets}, "sheet", others)
    for name in read:
        with located(f"sheet {quote(name)}"):
            sheets[name].checked()
    return table


def _shown(name: str, sheet: workbook.Sheet, others: Parts) -> Table:
    """Somebody may have hidden a vote to withdraw it, or only to look at the others."""
    if not any(sheet.markup.hidden) or others.options.get("hidden") == "read":
        return sheet.table
    visible = sheet.visible()
    hidden = sheet.table.counts() - visible.counts()
    if others.options.get("hidden") == "skip":
        others.add(name, {"": hidden}, "left_out")
        return visible
    lines = np.setdiff1d(sheet.table.lines, visible.lines).tolist()
    what = "all" if not len(visible) else f"row {listing(lines, 4)}" if lines else "a column"
    if hidden:
        (doubt if votes_in(visible) < votes_in(sheet.table) or (lines and len(visible)) else notes.info)(
            f"{what} of the sheet {quote(name)} is hidden, and is read like the rest. --hidden skip leaves "
            "out what is hidden, and --hidden read confirms this reading"
        )
    return sheet.table


def of_files(members: Mapping[str, bytes], recognise: Recognise, others: Parts) -> Table:
    """The documents make one table, and that is stacked with the others."""
    options, parser, damaged = others.options, documents.Parser(), dict[str, InputError]()
    trees, texts, tables = dict[str, object](), dict[str, bytes](), dict[str, Table]()

    @contextmanager
    def noting(name: str) -> Iterator[None]:
        try:
            with located(name):
                yield
        except InputError as error:
            damaged[name] = error

    with each_once():
        for name, raw in members.items():
            if others.is_ignored(name):
                words = Counter(re.split(r'\s*[,;\t"\n<>]\s*', raw.decode(errors="replace")))
                others.add(name, {"": dict(words.most_common(thresholds.GLANCE))}, "left_out")
                continue
            with noting(name):
                if workbook.is_workbook(raw):
                    tables[name] = of_workbook(raw, recognise, others)
                elif opening.is_binary(raw):
                    tables[name] = opening.table_in(raw, options, recognise)
                elif not documents.is_document(data := _text(raw, options)):
                    texts[name] = data
                elif data.lstrip().startswith(b"{") and b'"approvals"' in data:
                    raise InputError(f"a folder is one election only if it holds tables; {_BATCH}")
                else:
                    trees[name] = parser.parse(data)
        together = _read_together(texts, recognise, options)
        for name, data in texts.items():
            with noting(name):
                tables[name] = together.get(name) or opening.table_in(data, options, recognise, votes_in)
    stems = {name: basename(name)[: -len("".join(suffixes.split(name))) or None] for name in members}
    times = Counter(stems[name] for name in (*trees, *tables))
    labels = {name: stem if times[stem] == 1 else name for name, stem in stems.items()}
    several = len(trees) > 1 or bool(tables and trees)
    if trees and (table := rows.table(trees, [labels.pop(name) for name in trees] * several, others)):
        tables[next(iter(trees))] = table
    elif trees:
        notes.info("no records were found in %s", listing(map(quote, trees)))
    if not tables:
        raise next(iter(damaged.values()), InputError(f"no file in it holds a table; {_BATCH}"))
    tables = {name: tables[name] for name in members if name in tables}
    table, read = next(iter(tables.values())), list(tables)
    if len(tables) > 1:
        table, read = stacking.stacked(tables, labels, "file", others)
    bare = {name.removesuffix(basename(name)) + stems[name]: name for name in read}
    for name in sorted(set(read) - set(bare.values()))[:1]:
        remedy = spelt("ignore_parts", "*" + basename(name).removeprefix(stems[name]))
        found = f"{quote(name)} is read beside a file that differs only in its suffix"
        doubt(f"{found}. If it is a copy, use {remedy}")
    for name, error in damaged.items():
        remedy = f"{spelt('ignore_parts', name)} leaves it out"
        if suffixes.split(name)[0] in {suffixes.split(other)[0] for other in read[: thresholds.GLANCE]}:
            raise InputError(f"{error}; {remedy}")
        (notes.info if name.lower().endswith(".txt") else doubt)(f"{error}, so it is not read; {remedy}")
    return table


def _text(raw: bytes, options: ReadOptions) -> bytes:
    foreign.refuse_binary(raw)
    return encodings.utf8(raw, options)


def _read_together(texts: Mapping[str, bytes], known: Recognise, options: ReadOptions) -> dict[str, Table]:
    """Many texts with the same separators are cut up as one, which is far quicker."""
    found, groups = dict[str, Table](), dict[object, list[str]]()
    for name, data in texts.items():
        times = {mark: data.count(mark.encode(), 0, 2**12) for mark in f"{delimited.DELIMITERS}|"}
        if data.count(b'"') % 2 == 0 and any(times.values()) and b"sep=" not in data[:10].lower():
            marks = max(times, key=times.__getitem__), *map(bool, times.values())
            groups.setdefault(marks, []).append(name)
    for names in (names for names in groups.values() if len(names) > thresholds.SEVERAL):
        with suppress(InputError):
            delimiter = opening.delimiter_of(texts[names[0]], options, known, votes_in)[0]
            ended = [texts[name].removesuffix(b"\n") + b"\n" for name in names]
            whole = delimited.read(b"".join(ended), delimiter)
            starts = np.cumsum([0, *(data.count(b"\n") for data in ended)])
            cuts = np.searchsorted(whole.lines, starts, side="right").tolist()
            for name, start, first, end in zip(names, starts, cuts, cuts[1:], strict=False):
                own = whole.rows(slice(first, end))
                found[name] = replace(own, lines=own.lines - start)
    return found
