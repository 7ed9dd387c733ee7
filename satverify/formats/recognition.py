"""Recognise a source by its content, and hand it to its format's reader."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from satverify.election import Election
from satverify.formats import foreign, instance, objects, sources
from satverify.formats.options import OF_ANY_TABLE, ReadOptions, accept
from satverify.formats.published import clear_ballot, dominion, ess, marks, polis, preflib, tsoi, voteview
from satverify.formats.records import encodings, infer, profile, stacking, stated, strays
from satverify.formats.records.apply import apply
from satverify.formats.records.recipe import Frame, Recipe
from satverify.formats.sources import Export, Source, is_export
from satverify.formats.tables import delimited, workbook
from satverify.formats.tables.sheets import open_table
from satverify.formats.tables.table import Table
from satverify.support import files, limits
from satverify.support.errors import InputError, located, unknown
from satverify.support.logs import notes, progress


@dataclass(frozen=True)
class Reading:
    """An election and its format. A table in nobody's own format also has its `frame` and its `recipe`.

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


class _TextFormat(NamedTuple):
    recognise: Callable[[list[str]], bool]
    read: Callable[[str, ReadOptions], Election]
    options: Collection[str] = ()


class _TableFormat(NamedTuple):
    recognise: Callable[[Table, ReadOptions], int | None]
    read: Callable[[Table, int | None, ReadOptions], Election]
    options: Collection[str] = ()


_TEXTS = {
    "json": _TextFormat(instance.is_json, instance.read),
    "preflib": _TextFormat(preflib.is_preflib, preflib.read, {"rounds", "top"}),
    "ord": _TextFormat(voteview.is_ord, voteview.read_ord),
    "tsoi": _TextFormat(tsoi.is_tsoi, tsoi.read_one, tsoi.OPTIONS),
}
_PUBLISHED = {
    "dominion": _TableFormat(dominion.recognise, dominion.read, marks.OPTIONS),
    "clear-ballot": _TableFormat(clear_ballot.recognise, clear_ballot.read, marks.OPTIONS),
    "polis": _TableFormat(polis.recognise_matrix, polis.read_matrix),
    "polis-votes": _TableFormat(polis.recognise_log, polis.read_log),
    "voteview": _TableFormat(voteview.recognise_table, voteview.read_table),
    "ess": _TableFormat(ess.recognise, ess.read, ess.OPTIONS),
}
# Of two headers in one row the earlier counts, and that of ES&S is the least telling.
_HEADERS = {name: (format.recognise, format.options) for name, format in _PUBLISHED.items()}
_HEADERS |= {layout: (partial(infer.header, layout), own) for layout, own in stated.OPTIONS.items()}
_HEADERS["ess"] = _HEADERS.pop("ess")
FORMATS = (*_TEXTS, *_HEADERS, "dominion-json")


def read(source: Any, options: ReadOptions) -> Reading:
    """From a `Source`, a data frame or abcvoting profiles."""
    if options.get("format", "json") not in FORMATS:
        raise unknown("format", options["format"], FORMATS)
    if not isinstance(source, Source):
        return _read_object(source, options)
    progress.debug("reading %s", source.name)
    if isinstance(source.content, Export):
        return _read_export(source.content, options)
    if not isinstance(source.content, bytes):
        return _read_folder(source.content, sum(map(len, source.content.values())), options)
    data = files.unzipped(source.content)
    files.check_unpacked(sources.unpacked_size(data), len(source.content), limits.EXPORT_BYTES)
    if workbook.is_workbook(data) and is_export(data):
        return _read_export(Export(data), options)
    if options.get("format") == "dominion-json":
        raise InputError("a Dominion JSON export is a zip or a folder that holds ContestManifest.json")
    if not workbook.is_workbook(data):
        return _read_text(encodings.utf8(data, options), options, source.beside)
    if members := sources.zipped_files(data, len(source.content)):
        return _read_folder(members, len(source.content), options)
    return _read_table(*_open(data, options), options, source.beside)


def _read_text(data: bytes, options: ReadOptions, beside: Mapping[str, bytes]) -> Reading:
    lines = _first_lines(data)
    if options.get("format") not in _TEXTS and (table := _records(data, lines)) is not None:
        return _read_table(table, _recognise(table, options), options, beside)
    format = options.get("format") or next((name for name, f in _TEXTS.items() if f.recognise(lines)), None)
    if format in _TEXTS:
        accept(options, format, _TEXTS[format].options)
        return Reading(_TEXTS[format].read(data.decode(), options), format)
    if (kind := foreign.text_kind(lines)) and not infer.is_laid_out(options):
        heads = [delimited.head(data, delimiter) for delimiter in delimited.DELIMITERS]
        if not any(
            _recognise(head, options) or (head.codes.shape[1] > 1 and profile.votes_in(head) > 2)
            for head in heads
        ):
            raise InputError(f"this is {kind}")
    return _read_table(*_open(data, options), options, beside)


def _first_lines(data: bytes) -> list[str]:
    return [line for line in data[:100_000].decode(errors="ignore").split("\n") if line.strip()][:20]


def _records(data: bytes, lines: list[str]) -> Table | None:
    """The table of a JSON or JSON Lines file that holds records, and no instance."""
    if not instance.is_json(lines):
        return None
    if stacking.is_json_lines(lines):
        return stacking.of_records(stacking.json_lines(data.decode()))
    if lines[0].lstrip().startswith("{") and b'"approvals"' in data:
        return None
    if isinstance(document := files.parse_json(data), dict):
        foreign.refuse_json(document)
        document = [document] if stacking.holds_records(document) else []
    listed = isinstance(document, list) and document and isinstance(document[0], dict)
    return stacking.of_records(enumerate(document, 1)) if listed else None


def _open(data: bytes, options: ReadOptions) -> tuple[Table, tuple[str, int] | None]:
    return open_table(data, options, lambda head: _recognise(head, options), profile.votes_in)


def _read_folder(members: Mapping[str, bytes], stored: int, options: ReadOptions) -> Reading:
    """A file for each round of rankings, or tables that are stacked."""
    texts, tables, ranked = dict[str, str](), dict[str, Table](), all(map(sources.is_ranking, members))
    for name, data in sources.all_unpacked(members, stored).items():
        with located(name):
            if ranked:
                texts[name] = files.utf8(data, options.get("encoding")).decode()
                continue
            data = data if workbook.is_workbook(data) else encodings.utf8(data, options, tell=not tables)
            lines = [] if workbook.is_workbook(data) else _first_lines(data)
            if (table := _records(data, lines)) is None and instance.is_json(lines):
                raise InputError(
                    "a folder is one election only if it holds tables; to verify each file, use batch"
                )
            tables[name] = _open(data, options)[0] if table is None else table
    if ranked:
        accept(options, "tsoi", _TEXTS["tsoi"].options)
        return Reading(tsoi.read_folder(texts, options), "tsoi")
    table = stacking.stacked(tables) if len(tables) > 1 else next(iter(tables.values()))
    return _read_table(table, _recognise(table, options), options, {})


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
    own = options.keys() - OF_ANY_TABLE
    found = [
        (not own <= set(taken), name == "forms" and "voter_column" not in options, row, place, name)
        for place, (name, (recognise, taken)) in enumerate(_HEADERS.items())
        if options.get("format", name) == name and (row := recognise(table, options)) is not None
        # A lone cell is a title, even if it reads "Voter".
        if name == "dominion" or sum(map(bool, table.row(row))) > 1
    ]
    if not found:
        return None
    *_, row, _, name = min(found)
    return name, row


def _read_table(
    table: Table, found: tuple[str, int] | None, options: ReadOptions, beside: Mapping[str, bytes]
) -> Reading:
    if not len(table):
        raise InputError("the table is empty")
    table = strays.without_ignored_rows(table, options)
    if not len(table):
        raise InputError("every row is ignored")
    if "ignore_rows" in options:
        found = _recognise(table, options)
    if "transpose" in options and "format" not in options and (found is None or found[0] != "transposed"):
        found = None
    format, header_row = found or (options.get("format"), None)
    if format not in ("wide", "long", "transposed") and (format or not infer.is_laid_out(options)):
        foreign.refuse_table(table)
    if format in _TEXTS:
        raise InputError(f"this is a table, not the format {format}")
    if format not in _PUBLISHED:
        return _read_record(table, found, options)
    accept(options, format, {*OF_ANY_TABLE, *_PUBLISHED[format].options})
    if header_row and format != "dominion":
        notes.info("skipped the title above the header on line %d", table.lines[header_row])
    if format == "clear-ballot":
        return Reading(clear_ballot.read(table, header_row, options, beside), format)
    return Reading(_PUBLISHED[format].read(table, header_row, options), format)


def _read_record(table: Table, found: tuple[str, int] | None, options: ReadOptions) -> Reading:
    frame, recipe = infer.infer(table, found, options)
    format = recipe.unfolded or recipe.layout
    accept(options, format, {*OF_ANY_TABLE, *stated.OPTIONS[format]})
    selected = [
        t for t in options.get("where", {}) if recipe.layout == "long" and frame.body.find(t) is not None
    ]
    return Reading(apply(frame, recipe, options), format, frame, recipe, selected)


def _read_object(source: Any, options: ReadOptions) -> Reading:
    if (table := objects.frame_table(source, options)) is not None:
        return _read_table(table, _recognise(table, options), options, {})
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
