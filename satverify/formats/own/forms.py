"""The responses to a Google or Microsoft form: columns about the response, then one for each question."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying import values
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Columns, Frame, Recipe
from satverify.formats.applying.values import Split, Words
from satverify.formats.inferring import header, matrix, strays
from satverify.formats.inferring.sample import Block
from satverify.formats.options import TABLES, ReadOptions, used_by
from satverify.formats.tables import cells
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words import contents
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import has
from satverify.support.errors import quote
from satverify.support.logs import doubt, notes

_TIME = re.compile(r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}\.?,?[ T]\D{0,3}\d{1,2}[:.]\d\d.{0,25}")
_QUIZ_COLUMN = re.compile(r"(?:points|feedback) - .*|.*\[(?:score|feedback)\]", re.IGNORECASE | re.DOTALL)
_ADDRESS = re.compile(r"anonymous|[^@\s]+@[^@\s]+")
_SEMICOLON = re.compile(";")
_COMMA = re.compile(r", (?![^()]{0,200}\))")


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row: it begins with a time stamp, or with an ID and two times."""
    if table.find_either(["voter"], ["round"]) is not None or options.keys() - used_by("forms", TABLES):
        return None
    for row, texts in table.head():
        below = table.row(row + 1) if row + 1 < len(table) else []
        times = [bool(_TIME.fullmatch(text)) for text in below[:3]]
        timed = times[:1] == [True] or (times == [False, True, True] and not _TIME.fullmatch(below[-1]))
        # The first fields of a document, and a time that all rows share, are about the file.
        shared = timed and len(table) > row + 3 and np.ptp(table.codes[row + 1 :, 0]) == 0
        timed &= bool(table.lines[0]) and not shared
        known = _has_known_headers([text for text in texts if text not in table.facts])
        if (timed or known) and not any(map(_TIME.fullmatch, texts)):
            return row
    return None


def _has_known_headers(texts: list[str]) -> bool:
    """Whether a header is that of Google or Microsoft, in one of their languages."""
    first = texts[: thresholds.COMMONEST]
    return any(has("timestamp", text) for text in first) or sum(has("form_times", text) for text in first) > 1


def infer(table: Table, given: Given) -> tuple[Frame, Recipe]:
    """A response is a voter, named by her name, her address or her number, whichever tells all apart."""
    options = given.options
    body = strays.without_units(header.plain_body(table, given.header_row, options), None, options)
    named = given.key(body, "voter") if "voter_column" in options else ()
    claimed = given.claimed(body, "forms") - (set() if named else set(given.key(body, "voter")))
    if not _has_known_headers(body.header) and not options.keys() & {"format", "voter_column"}:
        remedy = "if each is a round, use --transpose"
        doubt(f"rows that begin with a time are read as a form's responses; {remedy}")
    about = _about_the_response(body) - given.kept(body) - given.ignored(body) - set(given.declared(body))
    if about:
        notes.info("columns about the response: %s; --keep-column makes one a round", body.titles(about))
    if not named:
        named = _voter(body, about)
    elif _holds_times(body, named[0]) and not body.tells_apart(named[0]):
        named = ()  # two responses may well arrive in the same minute
    questions = matrix.remaining(body, about | claimed)
    titles = matrix.column_titles(body, questions, "round")
    counts = contents.frequent(body.texts, body.codes[contents.sample(body)][:, questions])
    words = Words.of_votes(counts, options, wary=True)
    own = _splits(body, questions, options)
    splits = {column: values.splitter(options, own.get(column)) for column in questions}
    recipe = matrix.of_columns(body, "forms", splits, words and words.opened(), given)
    recipe = replace(recipe, titles=[titles[column] for column in recipe.votes], voter=named)
    described = tuple(sorted(given.described(body)))
    return Frame(body), replace(recipe, count=given.column(body, "count"), about_voters=described)


def rounds_are_timed(table: Table, block: Block, row: int) -> bool:
    """Whether rows that begin with a time are no responses: they have results, or the columns are people."""
    rows, titles = table.codes[row + 1 :], table.padded(row)
    beside = set(range(len(titles))) - set(block.columns)
    decided = any(Contents.of(table.texts, rows[:, column]).results for column in beside)
    decided = decided or any(hint(title).is_("result") for title in titles)
    names = Contents.among(titles[column] for column in block.columns)
    people = names.share(contents.is_a_person) > thresholds.MOST and names.roundness < thresholds.PEOPLE
    described = sum(hint(titles[column]).is_("round", "title", "about_round") for column in beside) > 1
    return decided or ((people or described or names.numbers) and not _has_known_headers(titles))


def _holds(body: Table, column: int, pattern: re.Pattern[str]) -> bool:
    texts = [text for text in body.rows(slice(HEAD_ROWS)).column(column) if text]
    return bool(texts) and all(map(pattern.fullmatch, texts))


def _holds_times(body: Table, column: int) -> bool:
    return has("timestamp", body.header[column]) or _holds(body, column, _TIME)


def _is_a_name(title: str) -> bool:
    return has("your_name", title.rstrip("0123456789"))


def _about_the_response(body: Table) -> set[int]:
    def is_about(column: int, title: str) -> bool:
        headed = _is_a_name(title) or has("response", title) or _QUIZ_COLUMN.fullmatch(title)
        timed = has("timestamp", title) or (column < 3 and _holds_times(body, column))
        return bool(headed) or timed or _holds(body, column, _ADDRESS)

    found = {column for column, title in enumerate(body.header) if is_about(column, title)}
    # In every language, Microsoft begins with the ID, two times, the address and the name.
    if len(body.header) > 5 and {1, 2} <= found and _holds_times(body, 1) and 3 in found:
        found |= {0, 4} if body.cell(0, 3) != "anonymous" or not body.codes[:, 4].any() else {0}
    return found


def _voter(body: Table, about: set[int]) -> Columns:
    columns = sorted(about)
    named = [column for column in columns if _is_a_name(body.header[column])]
    addressed = [column for column in columns if _holds(body, column, _ADDRESS)]
    for column in addressed or named:
        given = Counter(texts := [text.casefold() for text in body.column(column)])
        if twice := next((text for text in given if given[text] > 1 and text not in ("", "anonymous")), ""):
            remedy = f"--ignore-row {body.lines[texts.index(twice)]} drops the first"
            doubt(f"{quote(twice)} responded more than once, and each response is a voter; {remedy}")
    numbered = [column for column in columns if cells.key(body.header[column]) == "id"]
    usable = (column for column in named + addressed + numbered if body.tells_apart(column))
    return next(((column,) for column in usable), ())


def _splits(body: Table, questions: list[int], options: ReadOptions) -> dict[int, Split]:
    """Both vendors put `;` between ticked boxes, and Google's spreadsheets put a comma.

    An answer may hold commas itself, so they separate only where the parts recur in other cells.
    """
    texts = {column: body.factorize(column)[0] for column in questions}
    everything = {text for column in questions for text in texts[column]}
    if "separator" in options or any("|" in text for text in everything):
        return {}
    if any(";" in text and "; " not in text for text in everything):
        notes.info("';' is read as standing between ticked answers; --separator names another")
        parts = values.splitter(options, _SEMICOLON.split)
        for column in questions:
            ballots = [list(filter(None, parts(text))) for text in texts[column] if text]
            if len(ballots) > 1 and len(ballots[0]) > 1 and len(set(map(frozenset, ballots))) == 1:
                doubt(
                    f"in {body.titles([column])} everybody lists the same answers, and is read as approving "
                    f"all; if it is a ranking, use {body.option('ignore_columns', column)}"
                )
        return dict.fromkeys(questions, _SEMICOLON.split)
    seen = Counter(part for text in everything for part in set(_COMMA.split(text)))
    lists = {column: [text for text in texts[column] if _COMMA.search(text)] for column in questions}
    split = [c for c in questions if any(seen[part] > 1 for text in lists[c] for part in _COMMA.split(text))]
    if split:
        remedy = "--separator '|' keeps each cell whole"
        notes.info("a comma is read as standing between ticked answers in %s; %s", body.titles(split), remedy)
    if whole := [text for column in questions if column not in split for text in lists[column]]:
        doubt("%s is read as one answer; if it is several, use --separator ,", quote(whole[0]))
    return dict.fromkeys(split, _COMMA.split)
