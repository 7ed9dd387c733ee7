"""ES&S cast vote records: identifier columns, then a column for each contest, holding the choice."""

import re
from collections.abc import Collection

import numpy as np

from satverify.election import Election
from satverify.formats.applying.given import Given
from satverify.formats.inferring import strays
from satverify.formats.options import ReadOptions
from satverify.formats.published import contests, marks
from satverify.formats.tables.table import Table
from satverify.support.errors import plural, quote
from satverify.support.logs import doubt, notes

OPTIONS = {"ignore_columns", "keep_columns", "attribute_columns", "no_vote"}
_UNVOTED = {"undervote", "overvote", "under vote", "over vote"}
_ANSWERS = {"yes", "no", "for", "against", "approved", "rejected", "bonds yes", "bonds no"}
_NO_HEADER = re.compile(r"|unnamed: \d+|\.\.\.\d+", re.IGNORECASE)  # as pandas and R save a blank header
_REPEAT = re.compile(r"(?:\.|\.\.\.|_duplicated_)\d+$")  # as pandas, R and Polars save a repeated one
_WORD = (
    r"cast|vote|record|cvr|precinct|split|portion|ballot|style|type|status|id|number|num|no|name|code|batch"
    r"|box|position|tabulator|machine|scanner|device|serial|poll|polling|place|location|reporting|counting|group"
    r"|original|remade|exception|card|sheet|page|image|sequence|party|ward|county|city|municipality|district"
    r"|jurisdiction|method|mode|date|time|language|election|audit|voting|cent(?:er|re)|site|station"
)
_ONLY_IDENTIFIER_WORDS = re.compile(rf"(?:{_WORD}|[\W_])+", re.IGNORECASE)
_PLACE_OR_DEVICE = re.compile(
    r"\b(?:id|code|batch|tabulator|machine|scanner|device|location|site|station|source|channel|operator)$",
    re.IGNORECASE,
)
_QUANTITY = re.compile(
    r"[$€£].*|[\d.,]+ ?(?:%|[^\W\d]{3,}.*)"
    r"|(?:option|plan|alternative|proposal|proposition|choice) .*|.*\(\w*\d+\)",
    re.IGNORECASE,
)


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row."""
    for names in ("Cast Vote Record",), ("Cast Vote Record Number",), ("Precinct", "Ballot Style"):
        row = table.find_header(*names)
        if row is not None and sum(map(bool, table.row(row))) > 1:
            return row
    return None


def read(table: Table, header_row: int | None, options: ReadOptions) -> Election:
    """A blank header continues a contest with several winners."""
    top = header_row or 0
    body = table.padded_below(top)
    if short := int((table.widths[top + 1 :] < len(body.header)).sum()):
        notes.info("read the missing cells of %s as contests not on that ballot", plural(short, "short row"))
    number = body.optional("Cast Vote Record")
    if (offered := _second_header(body, number)) is None:
        body = strays.without_units(body, number, options)
        offered = _second_header(body, number)
    if offered is not None:
        return marks.read(body.rows(slice(1, None)), offered, number, options)
    strays.warn_of_totals(body, number, options)
    stated = Given(options)
    ignored, kept = {*stated.ignored(body), *stated.declared(body)}, stated.kept(body)
    tokens = {"", "no image found", *_UNVOTED, *(token.casefold() for token in options.get("no_vote", ()))}

    def meaning(text: str) -> list[str]:
        nobody = text.casefold() in tokens or contests.is_redacted(text) or contests.is_unnamed_write_in(text)
        return [] if nobody else [text]

    spans = _spans(body, kept)
    identifiers = _identifiers(body, list(spans), number) - kept
    if identifiers:
        notes.info("identifier columns: %s; --keep-column makes one a contest", body.titles(identifiers, 20))
    columns = [column for column in spans if column not in identifiers | ignored]
    chosen = {column: {c for ballot in body.parse(column, meaning)[0] for c in ballot} for column in columns}
    remarks = strays.of_remarks(body, chosen, kept)
    found = contests.Contests()
    for column in (column for column in columns if column not in remarks):
        title = body.header[column] or f"column {column + 1}"
        why = contests.why_outside(title) or ("several winners" if spans[column] > 1 else None)
        if why and column not in kept:
            found.skip(title, why)
        else:
            found.add(title, *body.parse(column, meaning))
    _warn_of_facts(body, [c for c in columns if c not in remarks | kept and spans[c] == 1])
    election = contests.finished(found, body, number, options)
    strays.warn_of_abstentions(election.candidates)
    return election


def _second_header(body: Table, number: int | None) -> list[marks.Choice] | None:
    """The choices, if they stand in a row of their own, with no ballot's number, above marks of 1 and 0."""
    names, below = body.padded(0, len(body.header)), body.rows(slice(1, 50))
    if not len(below) or names[number or 0]:
        return None
    named = [column for column, name in enumerate(names) if name]
    marked = [c for c in named if not marks.is_mark(names[c]) and all(map(marks.is_mark, below.column(c)))]
    if 2 * len(marked) <= len(named):
        return None
    if others := set(named) - set(marked):
        doubt("left out, since they hold no marks of 1 and 0: %s", body.titles(others))
    titles = ["" if _NO_HEADER.fullmatch(title) else title for title in body.header]
    for column in range(1, len(titles)):
        if _REPEAT.sub("", titles[column]) == titles[column - 1]:
            titles[column] = titles[column - 1]
    return [
        choice for choice in marks.choices(titles, names, [""] * len(names)) if choice.column in marked
    ] or None


def _spans(body: Table, kept: Collection[int]) -> dict[int, int]:
    """The first column of each contest or identifier, and its number of columns."""
    spans: dict[int, int] = {}
    first = 0
    for column, title in enumerate(body.header):
        if not column or column in kept:
            continues = False
        elif _NO_HEADER.fullmatch(title):
            if not (title or any(body.header[column:]) or body.codes[:, column].any()):
                continue  # a trailing separator
            continues = True
        else:
            titles = {title, _REPEAT.sub("", title)} & {
                body.header[first],
                re.sub(r"\.{3}\d+$", "", body.header[first]),
            }
            continues = bool(titles) and _one_contest(body, first, column)
        first = first if continues else column
        spans[first] = spans.get(first, 0) + 1
    return spans


def _one_contest(body: Table, one: int, other: int) -> bool:
    """Columns of one title are one contest if they share ballots and never name one choice twice."""
    left, right = body.codes[:, one], body.codes[:, other]
    both = (left != 0) & (right != 0)
    twice = {body.texts[code] for code in np.unique(left[both & (left == right)]).tolist()}
    texts = {text.casefold() for column in (one, other) for text in body.factorize(column)[0]}
    named_twice = any(not _is_sign_of_votes(text) and not contests.is_redacted(text) for text in twice)
    return bool(both.any()) and not named_twice and not texts & _ANSWERS


def _is_sign_of_votes(text: str) -> bool:
    return text.casefold() in _UNVOTED or contests.is_unnamed_write_in(text)


def _identifiers(body: Table, columns: list[int], number: int | None) -> set[int]:
    """The columns that show no sign of votes, and have an identifier's header or an identifier's values."""
    # Identifiers stand together, so whatever lies between these two is one too.
    found = set() if number is None else set(range(number, (body.optional("Ballot Style") or number) + 1))
    leading = True
    for column in columns:
        title, texts = body.header[column], [text for text in body.factorize(column)[0] if text]
        if column in found:
            continue
        if not any(_is_sign_of_votes(text) or "(CND" in text for text in texts):
            answered = any(text.casefold() in _ANSWERS for text in texts)
            flag = re.search("original|remade|exception|audit", title, re.IGNORECASE)
            headed = not title or (len(title) < 60 and _ONLY_IDENTIFIER_WORDS.fullmatch(title))
            numbered = all(re.search(r"\d", text) and not _QUANTITY.fullmatch(text) for text in texts)
            coded = (
                leading or _PLACE_OR_DEVICE.search(title) or not any(re.search("[a-z] ", t) for t in texts)
            )
            if (
                (headed and (flag or not answered))
                or (texts and numbered and coded)
                or len(texts) == len(body) >= 10
            ):
                found.add(column)
        leading = leading and column in found
    return found


def _warn_of_facts(body: Table, columns: list[int]) -> None:
    """Point out a contest that is headed like a place, or that alone is never left unvoted."""
    signs = {column: any(map(_is_sign_of_votes, body.factorize(column)[0])) for column in columns}
    for column in (column for column in columns if not signs[column]):
        always = len(body) >= 200 and any(signs.values()) and body.codes[:, column].all()
        if always or _PLACE_OR_DEVICE.search(body.header[column]):
            ignoring, keeping = (body.option(key, column) for key in ("ignore_columns", "keep_columns"))
            doubt(
                f"{quote(body.header[column])} is read as a contest, but has no undervote; if it describes "
                f"the ballot, use {ignoring}, and otherwise {keeping}"
            )
