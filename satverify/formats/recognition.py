"""Recognise a source by its content, and hand it to its format's reader."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from satverify.election import Election
from satverify.formats import records
from satverify.formats.applying import ledger
from satverify.formats.applying.apply import apply
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.options import TABLES, ReadOptions, accept, used_by
from satverify.formats.own import instance
from satverify.formats.published import clear_ballot, dominion, ess, marks, polis, preflib, tsoi, voteview
from satverify.formats.sources import encodings, foreign, objects, paths
from satverify.formats.sources.paths import Export, Source, is_export
from satverify.formats.tables import delimited, opening, workbook
from satverify.formats.tables.table import Table
from satverify.formats.trees import documents, gathering
from satverify.formats.trees.parts import Parts
from satverify.formats.unfolding import steps
from satverify.formats.words.contents import votes_in
from satverify.support import collector, files, limits
from satverify.support.errors import InputError, listing, located, quote, unknown
from satverify.support.logs import notes, progress


@dataclass(frozen=True)
class Reading:
    """An election and its format. A table in nobody's own format has its `table`, `frame` and `recipe`.

    `selected` are the columns of --where that the reader has used. `settled` are the options that say how
    the dates were read, and `result` is the attribute that gave the winners.
    """

    election: Election
    format: str
    frame: Frame | None = None
    recipe: Recipe | None = None
    selected: Collection[str] = ()
    settled: Mapping[str, str] = field(default_factory=dict)
    result: str | None = None
    ledger: Mapping[str, int] | None = None
    table: Table | None = None


class _TextFormat(NamedTuple):
    recognise: Callable[[list[str]], bool]
    read: Callable[[str, ReadOptions], Election]
    options: Collection[str] = ()


class _TableFormat(NamedTuple):
    recognise: Callable[[Table, ReadOptions], int | None]
    read: Callable[[Table, int | None, ReadOptions], Election]
    options: Collection[str] = ()


def _headed(headers: Sequence[Sequence[str]]) -> Callable[[Table, ReadOptions], int | None]:
    return lambda table, _: table.find_either(*headers)


_TEXTS = {
    "json": _TextFormat(lambda lines: documents.is_json("".join(lines[:3]).encode()), instance.read),
    "preflib": _TextFormat(preflib.is_preflib, preflib.read, {"rounds", "top"}),
    "ord": _TextFormat(voteview.is_ord, voteview.read_ord),
    "tsoi": _TextFormat(tsoi.is_tsoi, tsoi.read_one, tsoi.OPTIONS),
}
_PUBLISHED = {
    "dominion": _TableFormat(dominion.recognise, dominion.read, marks.OPTIONS),
    "clear-ballot": _TableFormat(clear_ballot.recognise, clear_ballot.read, marks.OPTIONS),
    "polis": _TableFormat(_headed(polis.MATRIX), polis.read_matrix),
    "polis-votes": _TableFormat(_headed(polis.LOG), polis.read_log),
    "voteview": _TableFormat(_headed(voteview.HEADERS), voteview.read_table),
    "ess": _TableFormat(ess.recognise, ess.read, ess.OPTIONS),
}
# Of two headers in one row the earlier counts, and that of ES&S is the least telling.
_HEADERS = {name: (format.recognise, format.options) for name, format in _PUBLISHED.items()}
_HEADERS |= {layout: (partial(records.header_of, layout), ()) for layout in records.LAYOUTS}
_HEADERS["ess"] = _HEADERS.pop("ess")
FORMATS = (*_TEXTS, *_HEADERS, "dominion-json")


def read(source: Any, options: ReadOptions) -> Reading:
    """From a `Source`, a data frame or abcvoting profiles."""
    if options.get("format", "json") not in FORMATS:
        raise unknown("format", options["format"], FORMATS)
    others = Parts(options)
    if not isinstance(source, Source):
        return _read_object(source, others)
    progress.debug("reading %s", source.name)
    if isinstance(source.content, Export):
        return _read_export(source.content, options)
    if not isinstance(source.content, bytes):
        return _read_folder(source.content, source.skipped, sum(map(len, source.content.values())), others)
    data = files.unzipped(source.content)
    files.check_unpacked(paths.unpacked_size(data), len(source.content), limits.EXPORT_BYTES)
    if workbook.is_workbook(data) and is_export(data):
        return _read_export(Export(data), options)
    if options.get("format") == "dominion-json":
        raise InputError("a Dominion JSON export is a zip or a folder that holds ContestManifest.json")
    recognise = partial(_recognise, options=options)
    if workbook.is_workbook(data):
        members, skipped = paths.zipped_files(data, len(source.content))
        if members:
            return _read_folder(members, skipped, len(source.content), others)
        return _read_table(gathering.of_workbook(data, recognise, others), others, source.beside)
    if not opening.is_binary(data):
        foreign.refuse_binary(data)
        if (reading := _read_text(data := encodings.utf8(data, options), others)) is not None:
            return reading
    return _read_table(opening.table_in(data, options, recognise, votes_in), others, source.beside)


def _read_text(data: bytes, others: Parts) -> Reading | None:
    """A document, or a format of lines. None if the text is a table."""
    options, lines = others.options, foreign.first_lines(data)
    if re.match(rb"\s*(?:```|//|/\*).*\n\s*(?:\{|\[\s*\{)", data):
        raise InputError("line 1: a comment or a code fence stands before the JSON; remove it")
    ours = re.match(rb"\s*\[\s*\[\s*\[", data) or (re.match(rb"\s*\{", data) and b'"approvals"' in data)
    if options.get("format") not in _TEXTS and documents.is_document(data) and not ours:
        with collector.paused():
            table = gathering.of_document(data, others)
        if table is not None:
            return _read_table(table, others)
        if not documents.is_json(data):
            raise InputError("this XML holds no list of records, and no votes such as yes and no")
    format = options.get("format") or next((name for name, f in _TEXTS.items() if f.recognise(lines)), None)
    if format in _TEXTS:
        accept(options, format, _TEXTS[format].options)
        return Reading(_TEXTS[format].read(data.decode(), options), format)
    try:
        foreign.refuse_text(data)
    except InputError:
        if all(line[0].isupper() for line in lines) and votes_in(delimited.head(data, ": ")) > 1:
            return None  # minutes, with lines such as `Ash: Yes`
        heads = delimited.heads(data, None).values()
        if not records.is_laid_out(options) and not any(
            _recognise(head, options) or (head.width > 1 and votes_in(head) > 2) for head in heads
        ):
            raise
    return None


def _read_folder(packed: Mapping[str, bytes], skipped: Sequence[str], stored: int, others: Parts) -> Reading:
    """A file for each round of rankings, or a tree of tables and documents."""
    members, options, texts = paths.all_unpacked(packed, stored), others.options, {}
    if skipped:
        notes.info("not read, since they are of no kind that holds votes: %s", listing(map(quote, skipped)))
    if not all(map(paths.is_ranking, members)):
        with collector.paused():
            table = gathering.of_files(members, partial(_recognise, options=options), others)
            return _read_table(table, others)
    accept(options, "tsoi", _TEXTS["tsoi"].options)
    for name, data in members.items():
        with located(name):
            texts[name] = files.utf8(data, options.get("encoding")).decode()
    return Reading(tsoi.read_folder(texts, options), "tsoi")


def _read_export(export: Export, options: ReadOptions) -> Reading:
    from satverify.formats.published import dominion_json

    if options.get("format", "dominion-json") not in ("dominion-json", "dominion"):
        raise InputError(f"this is a Dominion JSON export, not the format {options['format']}")
    accept(options, "dominion-json", dominion_json.OPTIONS)
    return Reading(dominion_json.read(export, options), "dominion-json")


def _recognise(table: Table, options: ReadOptions) -> tuple[str, int] | None:
    """The format whose header stands highest, and its row. Formats that take the options given come first.

    Any table may have a time stamp, so that of a form counts only if nothing else is known.
    """
    own = options.keys() - used_by(TABLES)
    found = []
    for place, (name, (recognise, taken)) in enumerate(_HEADERS.items()):
        row = recognise(table, options) if options.get("format", name) == name else None
        # A lone cell is a title, even if it reads "Voter".
        if row is not None and (name == "dominion" or sum(map(bool, table.row(row))) > 1):
            timed = name == "forms" and "voter_column" not in options
            found.append((not own <= {*taken, *used_by(name)}, timed, row, place, name))
    if not found:
        return None
    *_, row, _, name = min(found)
    return name, row


def _read_table(source: Table, others: Parts, beside: Mapping[str, bytes] = {}) -> Reading:
    options = others.options
    if not len(source):
        raise InputError("the table is empty")
    if others.unmatched:
        raise InputError(f"--ignore-part: no file, sheet or path is called {quote(min(others.unmatched))}")
    lines, table = source.lines, _without_ignored(source, options)
    found, lost = _recognise(table, options), dict[str, int]()
    if _may_be_folded(table, found, options) and (unfolded := steps.unfolded(table, others)) is not table:
        lost = table.counts() - unfolded.counts()
        source, table, found = unfolded, _without_ignored(unfolded, options), None
    for line in (*options.get("ignore_rows", ()), *options.get("keep_rows", ())):
        if line not in lines and line not in source.lines:
            raise InputError(f"no row of the table begins on line {line}")
    if "transpose" in options and "format" not in options and (found is None or found[0] != "transposed"):
        found = None
    format, header_row = found or (options.get("format"), None)
    if format not in ("wide", "long", "transposed") and (format or not records.is_laid_out(options)):
        foreign.refuse_table(table, votes_in)
    if format in _TEXTS:
        raise InputError(f"this is a table, not the format {format}")
    if format in _PUBLISHED:
        accept(options, format, _PUBLISHED[format].options, table=True)
        if header_row and format != "dominion":
            notes.info("skipped the title above the header on line %d", table.lines[header_row])
        if format == "clear-ballot":
            return Reading(clear_ballot.read(table, header_row, options, beside), format)
        return Reading(_PUBLISHED[format].read(table, header_row, options), format)
    frame, recipe = records.interpret(table, found, options)
    accept(options, format := recipe.unfolded or recipe.layout, table=True)
    conditions = options.get("where", {}) if recipe.layout == "long" else {}
    selected = [title for title in conditions if frame.body.find(title) is not None]
    election = apply(frame, recipe, options)
    books = ledger.check(ledger.Whole(source, others.unread, lost), frame, recipe, election, options)
    return Reading(election, format, frame, recipe, selected, ledger=books, table=source)


def _without_ignored(table: Table, options: ReadOptions) -> Table:
    ignored = np.flatnonzero(np.isin(table.lines, options.get("ignore_rows", ())))
    if not len(table := table.without(ignored.tolist())):
        raise InputError("every row is ignored")
    return table


def _may_be_folded(table: Table, found: tuple[str, int] | None, options: ReadOptions) -> bool:
    """Not under our own headers, or those of a published format. Options that name columns make none."""
    others: Any = {key: value for key, value in options.items() if not key.endswith("_column")}
    if len(others) < len(options):
        found = _recognise(table, others)
    if found is None:
        return options.get("format") not in _PUBLISHED
    return found[0] == "forms" or (found[0] == "wide" and not table.lines[0])


def _read_object(source: Any, others: Parts) -> Reading:
    if (table := objects.frame_table(source, options := others.options)) is not None:
        return _read_table(table, others)
    if objects.is_profile(source):
        accept(options, "abcvoting", {"rounds"})
        if "rounds" not in options:
            raise InputError("one profile holds one vote; say for how many rounds= it is repeated")
        return Reading(objects.from_profiles([source] * options["rounds"]), "abcvoting")
    if isinstance(source, list | tuple) and source and all(map(objects.is_profile, source)):
        accept(options, "abcvoting", ())
        return Reading(objects.from_profiles(source), "abcvoting")
    raise InputError(
        "expected a path, a data frame or abcvoting profiles; for nested lists use Election, and for those "
        "of prefsampling Election.from_profiles"
    )
