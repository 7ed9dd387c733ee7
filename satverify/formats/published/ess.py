"""ES&S cast vote records: identifier columns, then a column for each contest, holding the choice."""

import re
from collections.abc import Collection

import numpy as np

from satverify.election import Election
from satverify.formats.applying.given import Given
from satverify.formats.applying.values import no_votes
from satverify.formats.inferring import strays
from satverify.formats.options import ReadOptions
from satverify.formats.published import contests, marks
from satverify.formats.published.contests import is_redacted
from satverify.formats.tables.table import Table
from satverify.formats.thresholds import BRIEF, SEVERAL
from satverify.formats.words.vocabulary import is_exactly, pattern
from satverify.support.errors import plural, quote
from satverify.support.logs import doubt, notes

OPTIONS = {"ignore_columns", "keep_columns", "attribute_columns", "no_vote"}
HEADERS = ("Cast Vote Record",), ("Cast Vote Record Number",), ("Precinct", "Ballot Style")
_MARKED_ROWS = 50  # the rows that show whether a column holds marks
_ENOUGH = 200  # among so many ballots, some leave a contest unvoted
_NO_HEADER = re.compile(r"|unnamed: \d+|\.\.\.\d+", re.IGNORECASE)  # as pandas and R save a blank header
_REPEAT = re.compile(r"(?:\.|\.\.\.|_duplicated_)\d+$")  # as pandas, R and Polars save a repeated one
_QUANTITY = re.compile(
    r"[$€£].*|[\d.,]+ ?(?:%|[^\W\d]{3,}.*)"
    r"|(?:option|plan|alternative|proposal|proposition|choice) .*|.*\(\w*\d+\)",
    re.IGNORECASE,
)


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row."""
    rows = (table.find_header(*names) for names in HEADERS)
    return next((row for row in rows if row is not None and sum(map(bool, table.row(row))) > 1), None)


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
    tokens = no_votes(options) | {"no image found"}

    def meaning(text: str) -> list[str]:
        return [] if text.casefold() in tokens or _is_sign_of_votes(text) or is_redacted(text) else [text]

    spans = _spans(body, kept)
    if identifiers := _identifiers(body, list(spans), number) - kept:
        notes.info("identifier columns: %s; --keep-column makes one a contest", body.titles(identifiers, 20))
    columns = [column for column in spans if column not in identifiers | ignored]
    chosen = {column: {c for ballot in body.parse(column, meaning)[0] for c in ballot} for column in columns}
    remarks = strays.of_remarks(body, chosen, kept)
    found = contests.Contests()
    for column in (column for column in columns if column not in remarks):
        title = body.title(column)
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
    names, below = body.padded(0, len(body.header)), body.rows(slice(1, _MARKED_ROWS))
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
    offered = marks.choices(titles, names, [""] * len(names))
    return [choice for choice in offered if choice.column in marked] or None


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
            before = {body.header[first], re.sub(r"\.{3}\d+$", "", body.header[first])}
            continues = bool({title, _REPEAT.sub("", title)} & before) and _one_contest(body, first, column)
        first = first if continues else column
        spans[first] = spans.get(first, 0) + 1
    return spans


def _one_contest(body: Table, one: int, other: int) -> bool:
    """Columns of one title are one contest if they share ballots and never name one choice twice."""
    left, right = body.codes[:, one], body.codes[:, other]
    both = (left != 0) & (right != 0)
    twice = {body.texts[code] for code in np.unique(left[both & (left == right)]).tolist()}
    texts = (text for column in (one, other) for text in body.factorize(column)[0])
    answered = any(is_exactly("answer", text) for text in texts)
    named_twice = any(not _is_sign_of_votes(text) and not is_redacted(text) for text in twice)
    return bool(both.any()) and not named_twice and not answered


def _is_sign_of_votes(text: str) -> bool:
    return is_exactly("unvoted", text) or contests.is_unnamed_write_in(text)


def _names_a_place(title: str) -> bool:
    return bool(pattern("place", r"(?i)\b%s$").search(title))


def _identifiers(body: Table, columns: list[int], number: int | None) -> set[int]:
    """The columns that show no sign of votes, and have an identifier's header or an identifier's values."""
    # Identifiers stand together, so whatever lies between these two is one too.
    found = set() if number is None else set(range(number, (body.optional("Ballot Style") or number) + 1))
    leading = True
    for column in columns:
        title, texts = body.header[column], [text for text in body.factorize(column)[0] if text]
        if column not in found and not any(_is_sign_of_votes(text) or "(CND" in text for text in texts):
            answered = any(is_exactly("answer", text) for text in texts)
            flag = pattern("remade", "(?i)%s").search(title)
            headed = len(title) < BRIEF and pattern("of_a_ballot", r"(?i)(?:%s|[\W_])*").fullmatch(title)
            numbered = all(re.search(r"\d", text) and not _QUANTITY.fullmatch(text) for text in texts)
            coded = leading or _names_a_place(title) or not any(re.search("[a-z] ", text) for text in texts)
            own = len(texts) == len(body) >= 2 * SEVERAL
            if (headed and (flag or not answered)) or (texts and numbered and coded) or own:
                found.add(column)
        leading = leading and column in found
    return found


def _warn_of_facts(body: Table, columns: list[int]) -> None:
    """Point out a contest that is headed like a place, or that alone is never left unvoted."""
    signs = {column: any(map(_is_sign_of_votes, body.factorize(column)[0])) for column in columns}
    for column in (column for column in columns if not signs[column]):
        always = len(body) >= _ENOUGH and any(signs.values()) and body.codes[:, column].all()
        if always or _names_a_place(body.header[column]):
            ignoring, keeping = (body.option(key, column) for key in ("ignore_columns", "keep_columns"))
            doubt(
                f"{quote(body.header[column])} is read as a contest, but has no undervote; if it describes "
                f"the ballot, use {ignoring}, and otherwise {keeping}"
            )
