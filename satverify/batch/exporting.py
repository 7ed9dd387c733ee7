"""A results file as a table, with a row for each verdict."""

import os
from collections.abc import Iterator
from contextlib import suppress

from satverify.batch import journal
from satverify.formats.own import writing
from satverify.support import files

_FIRST = ("file", "rule", "axiom", "verdict", "method", "seconds")
_COLUMNS = (*_FIRST, "size", "agreement", "demand", "received", "error")
_LATER = "voters", "rounds", "candidates", "work", "rule_seconds", "ran_out"  # older lines have none of these
_TABLES = "point", "meta"
_MOST_KEYS = 200


def is_export(path: files.PathLike) -> bool:
    """Whether a file of this name would be, or is, such a table."""
    if not os.path.isfile(path):
        return True
    with open(path, "rb") as raw, suppress(*files.damage()):
        start = files.unpacking(raw).read(len(header := ",".join(_COLUMNS).encode()))
        return start.replace(b"\t", b",") == header
    return False


def export(results: files.PathLike, table: files.PathLike | None) -> None:
    """Write the table, if one is wanted."""
    if table is not None:
        writing.save_table(table, _rows(results))


def _flat(record: journal.Record) -> journal.Record:
    return {f"{name}.{key}": value for name in _TABLES for key, value in (record.get(name) or {}).items()}


def _rows(results: files.PathLike) -> Iterator[list[str]]:
    columns, keys = dict.fromkeys(_COLUMNS), dict[str, object]()
    for record in journal.records(results):
        if "sizes" in record or any("work" in result for result in record.get("results", ())):
            columns |= dict.fromkeys(_LATER)
        keys |= _flat(record) if len(keys) < _MOST_KEYS else {}
    yield (header := [*columns, *list(keys)[:_MOST_KEYS]])
    for record in journal.records(results):
        shared = dict.fromkeys(("voters", "rounds", "candidates")) | record.get("sizes", {}) | _flat(record)
        for result in record.get("results", [{}]):
            witness = result.get("witness") or {}
            fields = record | result | witness | ({"agreement": len(witness["agreement"])} if witness else {})
            cells = map((fields | shared).get, header)
            yield ["" if cell is None else str(cell) for cell in cells]
