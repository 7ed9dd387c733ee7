"""A file as it was understood, with each thing that can be corrected and the settings that would do it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from satverify.browser import corrections
from satverify.browser.corrections import Options, Run
from satverify.formats import info, reading
from satverify.formats.inferring import header
from satverify.formats.options import comma_list
from satverify.formats.recognition import Reading
from satverify.formats.sources.paths import Source
from satverify.formats.tables import opening
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words.contents import votes_in
from satverify.report import reading_words
from satverify.support.errors import InputError, plural
from satverify.support.logs import collected_notes
from satverify.support.names import printable, shortened

Json = dict[str, Any]

_FIRST, _LAST, _VALUES = 12, 3, 20  # the rows and columns that are shown at each end, and the values
_COLUMN_ROLES = {
    "keep_columns": "votes",
    "candidate_column": "each row's one vote",
    "voter_column": "members' names",
    "round_column": "names of the decisions",
    "attribute_columns": "a party or another fact",
    "result_column": "the results",
    "date_column": "the dates",
    "ignore_columns": "left out",
}
_ROW_ROLES = {
    "keep_rows": "votes",
    "header_row": "headings",
    "result_row": "the results",
    "ignore_rows": "left out",
}
_MEANINGS = {"yea": "yes", "nay": "no", "no_vote": "no vote", "keep_values": "a choice of its own"}
_ON_THE_WORDS = " Under “What the words in it mean”, you can say which are yes and which are no."


def of(path: str, options: Options) -> tuple[Json, Reading | None]:
    """The view, and the reading unless the file is refused."""
    found, facts, refusal = None, dict[str, Any](), []
    given: Any = options
    with collected_notes() as notes:
        try:
            found = reading.read(path, given)
            facts = info.facts(found, notes)
        except InputError as error:
            refusal = [str(error)]
    table = (found and found.table) or _any_table(path, given)
    cells, doubts = (
        {*(table.texts if table else ()), *facts.get("round_attributes", ())},
        facts.get("doubts", []),
    )
    meant = {each["value"]: each["meaning"] for each in facts.get("values", [])}
    view = {
        "options": options,
        "settings": [_choice(corrections.sentence(*item), [(item[0], None)]) for item in options.items()],
        "refused": found is None,
        "summary": _summary(facts),
        "problems": [_problem(message, cells, meant) for message in (*refusal, *doubts)],
        "notes": [_problem(note, cells, meant) for note in notes if note not in doubts],
        "table": table and _grid(table, found, options),
        "values": _values(table, facts, options),
        "turning": _turning(facts.get("format")) if table else [],
        "seats": facts.get("seats"),
        "hasResults": facts.get("has_outcome", False),
        "attributes": facts.get("voter_attributes", []),
    }
    return view, found


def _any_table(path: str, options: Any) -> Table | None:
    """That of a file which was refused, or which is in a published format."""
    with suppress(InputError, MemoryError), collected_notes():
        if isinstance(raw := Source.read(path).content, bytes):
            data = opening.unpacked(raw, options.get("encoding"))
            table = opening.table_in(data, options, lambda table: None, votes_in)
            return table if len(table) and table.codes.shape[1] > 1 and data[:1] not in b"{[<" else None
    return None


def _choice(label: str, run: Run) -> Json:
    return {"label": printable(label), "run": run}


def _problem(message: str, cells: set[str], meant: dict[str, str]) -> Json:
    """A remedy names only what it changes. `meant` has what each value means now."""

    def news(run: Run) -> Iterator[str]:
        for key, value in run:
            if key not in ("yea", "nay"):
                yield corrections.sentence(key, value)
            elif fresh := [each for each in comma_list(value) if meant.get(each) != _MEANINGS[key]]:
                yield corrections.sentence(key, fresh)

    remedies = [_choice(". ".join(news(run)), run) for run in corrections.suggested(message, cells)]
    text = corrections.plainly(message) + _ON_THE_WORDS * ("--yea" in message and not meant)
    return {
        "text": printable(text),
        "full": printable(message),
        "remedies": [r for r in remedies if r["label"]],
    }


def _summary(facts: Json) -> list[str]:
    if not facts:
        return []
    sizes = f"{plural(facts['voters'], 'member')} and {plural(facts['rounds'], 'decision')}"
    lines = [f"The file holds the votes of {sizes}."]
    if layout := reading_words.LAYOUTS.get(facts["format"]):
        lines.append(f"In the table, {layout.replace('voter', 'member').replace('round', 'decision')}.")
    if facts["ledger"]:
        lines.append(corrections.plainly(reading_words.ledger(facts["ledger"])))
    if wins := facts["wins"]:
        won = ", ".join(f"“{shortened(name, 30)}” won {number:,}" for name, number in list(wins.items())[:4])
        lines.append(f"It has results: {won}.")
    return list(map(printable, lines))


def _ends(length: int) -> list[int]:
    return [place for place in range(length) if place < _FIRST or place >= length - _LAST]


def _grid(table: Table, found: Reading | None, options: Options) -> Json:
    """The first and last rows and columns, and those between whose role is not the usual one."""
    frame, width, lines = found and found.frame, table.codes.shape[1], table.lines.tolist()
    heading = frame.header_line if frame else options.get("header_row", lines[header.first(table)])
    titles = table.padded(lines.index(heading), width) if heading in lines else [""] * width
    times = Counter(titles)
    names = [
        t if t and times[t] == 1 and not t.isdigit() else str(c + 1) for c, t in enumerate(titles[:9999])
    ]
    roles = _column_roles(found, titles)
    apart = [*frame.left_out, *(line for line in lines[:HEAD_ROWS] if line < (heading or 0))] if frame else []
    row_roles = dict.fromkeys(apart, "no votes") | {heading: "headings"}
    row_roles |= dict.fromkeys(options.get("ignore_rows", ()), "left out")
    unusual = [c for c, role in roles.items() if role != "votes"][:_FIRST]
    columns = [c for c in sorted({*_ends(width), *unusual}) if c < len(names)]
    rows = sorted(
        {*_ends(len(table)), *[row for row, line in enumerate(lines) if line in row_roles][:_FIRST]}
    )
    # Only where each row is one vote is there a column of "the" votes.
    idle = {"long": "keep_columns", "wide": "candidate_column", "transposed": "candidate_column"}
    offered = {key: role for key, role in _COLUMN_ROLES.items() if not found or key != idle.get(found.format)}
    return {
        "size": f"{plural(len(table), 'row')} and {plural(width, 'column')}",
        "whole": len(rows) == len(table) and len(columns) == width,
        "columns": [
            {
                "name": f"Column {c + 1}",
                "now": roles.get(c, "not known"),
                "choices": [_choice(role, [(key, names[c])]) for key, role in offered.items()],
            }
            for c in columns
        ],
        "rows": [
            {
                "name": f"Line {lines[row]}",
                "now": row_roles.get(lines[row], "votes" if frame else "not known"),
                "choices": [_choice(role, [(key, str(lines[row]))]) for key, role in _ROW_ROLES.items()],
                "cells": [printable(shortened(table.texts[table.codes[row, c]], 40)) for c in columns],
            }
            for row in rows
        ],
    }


def _column_roles(found: Reading | None, titles: list[str]) -> dict[int, str]:
    if found is None or (recipe := found.recipe) is None or found.frame is None or found.frame.source:
        return {}
    held = {
        "ignore_columns": range(len(titles)),
        "attribute_columns": (*recipe.declared, *recipe.about_voters, *recipe.about_rounds),
        "result_column": [c for c, title in enumerate(titles) if title and title == found.result],
        "voter_column": recipe.voter,
        "round_column": recipe.round,
        "candidate_column" if recipe.layout == "long" else "keep_columns": recipe.votes,
    }
    return {c: _COLUMN_ROLES[key] for key, columns in held.items() for c in columns if c < len(titles)}


def _values(table: Table | None, facts: Json, options: Options) -> list[Json]:
    """Naming one value for a side makes all others count for nothing, so those that stay are named too."""
    values = facts.get("values", [])
    if table is not None and not facts:
        common = Counter(table.codes[:1000, :1000].ravel().tolist()).most_common(_VALUES)
        values = [
            {"value": table.texts[code], "count": n, "meaning": ""} for code, n in common if code and n > 1
        ]
    now = {v["value"]: v["meaning"].replace("candidate", _MEANINGS["keep_values"]) for v in values}
    now |= {value: meaning for key, meaning in _MEANINGS.items() for value in options.get(key, ())}

    def run(key: str, value: str) -> Run:
        if key not in ("yea", "nay"):
            return [(key, value)]
        meant = now | {value: _MEANINGS[key]}
        return [
            ("as_is", None),
            *((k, [v for v in meant if meant[v] == _MEANINGS[k]]) for k in ("yea", "nay")),
        ]

    return [
        {
            "name": printable(shortened(each["value"], 40)),
            "times": plural(each["count"], "time"),
            "now": now[each["value"]] or "not known",
            "choices": [_choice(meaning, run(key, each["value"])) for key, meaning in _MEANINGS.items()],
        }
        for each in values[:_VALUES]
        if each["value"]
    ]


def _turning(format: str | None) -> list[Json]:
    afresh: Run = [(key, None) for key in ("transpose", "voter_column", "round_column", "candidate_column")]
    layouts = [
        each for each in ("wide", "transposed") if each != format and format in (None, "wide", "transposed")
    ]
    return [_choice(corrections.sentence("format", each), [*afresh, ("format", each)]) for each in layouts]
