"""The responses to a Google or Microsoft form: columns about the response, then one for each question."""

import re
from collections import Counter
from dataclasses import replace

from satverify.formats.options import OF_ANY_TABLE, ReadOptions
from satverify.formats.records import framing, infer_matrix, profile, strays, values
from satverify.formats.records.recipe import Columns, Frame, Recipe
from satverify.formats.records.stated import OPTIONS, Stated
from satverify.formats.records.values import Split, Words
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table
from satverify.support.errors import quote
from satverify.support.logs import doubt, notes

_TIMESTAMP = re.compile(
    r"timestamp|zeitstempel|horodateur|horodatage|marcatemporal|marcadetiempo|carimbodedata/hora|tijdstempel"
    r"|informazionicronologiche|sygnaturaczasowa|tidsstämpel|tidsstempel|aikaleima|отметкавремени"
    r"|タイムスタンプ|타임스탬프|时间戳记|時間戳記"
)
_TIME = re.compile(r"\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}\.?,?[ T]\D{0,3}\d{1,2}[:.]\d\d.{0,25}")
_NAME = re.compile(r"(?:whatis|what's)?(?:your)?(?:full)?name\??\d?|nom|nombre|nome|naam|voter")
_EMAIL = re.compile(r"(?:your)?e?mail(?:address|adresse)?|username|adresseemail|adressedemessagerie")
_ABOUT_THE_RESPONSE = re.compile(
    r"(?:start|completion|lastmodified)time|(?:total)?score|totalpoints|quizfeedback|gradepostedtime|language"
    r"|(?:first|last|sur)name|.*\[(?:score|feedback)\]"
)
_QUIZ_COLUMN = re.compile(r"(?:points|feedback) - .*", re.IGNORECASE | re.DOTALL)
_SEMICOLON = re.compile(";")
_COMMA = re.compile(r", (?![^()]{0,200}\))")


def recognise(table: Table, options: ReadOptions) -> int | None:
    """The header's row: it begins with a time stamp, or with an ID and two times."""
    if table.find_header("voter") is not None or table.find_header("round") is not None:
        return None
    if options.keys() - OPTIONS["forms"] - OF_ANY_TABLE:
        return None
    for row, texts in table.head():
        below = table.row(row + 1) if row + 1 < len(table) else []
        times = [bool(_TIME.fullmatch(text)) for text in below[:3]]
        timed = times[:1] == [True] or times == [False, True, True]
        if (timed or has_known_headers(texts)) and not any(map(_TIME.fullmatch, texts)):
            return row
    return None


def has_known_headers(texts: list[str]) -> bool:
    """Whether a header is that of Google or Microsoft, in one of their languages."""
    keys = set(map(cells.key, texts))
    return any(map(_TIMESTAMP.fullmatch, keys)) or {"starttime", "completiontime"} <= keys


def infer(table: Table, stated: Stated) -> tuple[Frame, Recipe]:
    """A response is a voter, named by her name, her address or her number, whichever tells all apart."""
    options = stated.options
    body = strays.without_units(framing.plain_body(table, stated.header_row, options), None, options)
    named = stated.key(body, "voter") if "voter_column" in options else ()
    claimed = stated.claimed(body, "forms") - (set() if named else set(stated.key(body, "voter")))
    if not has_known_headers(body.header) and not options.keys() & {"format", "voter_column"}:
        doubt(
            "rows that begin with a time are read as a form's responses; if each is a round, use --transpose"
        )
    about = _about_the_response(body) - stated.kept(body) - stated.ignored(body) - set(stated.declared(body))
    if about:
        notes.info("columns about the response: %s; --keep-column makes one a round", body.titles(about))
    if not named:
        named = _voter(body, about)
    elif _holds_times(body, named[0]) and not body.tells_apart(named[0]):
        named = ()  # two responses may well arrive in the same minute
    questions = [
        c
        for c, title in enumerate(body.header)
        if c not in about | claimed and (title or body.codes[:, c].any())
    ]
    titles = infer_matrix.column_titles(body, questions, "round")
    counts = profile.frequent(body.texts, body.codes[profile.sample(body)][:, questions])
    words = Words.of(counts, options)
    words = words if words and values.is_yes_no(counts, words, strict=True) else None
    recipe = infer_matrix.of_columns(body, "forms", titles, words, stated, _splits(body, questions, options))
    described = tuple(sorted(stated.described(body)))
    return Frame(body), replace(recipe, voter=named, count=stated.count(body), about_voters=described)


def _holds_times(body: Table, column: int) -> bool:
    texts = [text for text in body.rows(slice(20)).column(column) if text]
    stamped = _TIMESTAMP.fullmatch(cells.key(body.header[column]))
    return bool(stamped or (texts and all(map(_TIME.fullmatch, texts))))


def _about_the_response(body: Table) -> set[int]:
    keys = list(map(cells.key, body.header))
    found = {
        column
        for column, key in enumerate(keys)
        if any(pattern.fullmatch(key) for pattern in (_NAME, _EMAIL, _ABOUT_THE_RESPONSE))
        or key == "id"
        or _QUIZ_COLUMN.fullmatch(body.header[column])
        or (column < 3 and _holds_times(body, column))
        or _TIMESTAMP.fullmatch(key)
        or _holds_addresses(body, column)
    }
    # In every language, Microsoft begins with the ID, two times, the address and the name.
    if len(keys) > 5 and {1, 2} <= found and _holds_times(body, 1) and 3 in found:
        found |= {0, 4} if body.column(3)[0] != "anonymous" or not body.codes[:, 4].any() else {0}
    return found


def _holds_addresses(body: Table, column: int) -> bool:
    texts = [text for text in body.rows(slice(20)).column(column) if text]
    return bool(texts) and all(
        text == "anonymous" or re.fullmatch(r"[^@\s]+@[^@\s]+", text) for text in texts
    )


def _voter(body: Table, about: set[int]) -> Columns:
    columns = sorted(about)
    named = [column for column in columns if _NAME.fullmatch(cells.key(body.header[column]))]
    addressed = [column for column in columns if _holds_addresses(body, column)]
    for column in addressed or named:
        given = Counter(text.casefold() for text in body.column(column) if text not in ("", "anonymous"))
        if twice := [text for text, times in given.items() if times > 1]:
            doubt(
                "%s responded more than once, and each response is a voter; --ignore-row drops one",
                quote(twice[0]),
            )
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
            _warn_of_ranking(
                body.header[column], [list(filter(None, parts(text))) for text in texts[column] if text]
            )
        return dict.fromkeys(questions, _SEMICOLON.split)
    seen = Counter(part for text in everything for part in set(_COMMA.split(text)))
    lists = {column: [text for text in texts[column] if _COMMA.search(text)] for column in questions}
    split = [c for c in questions if any(seen[part] > 1 for text in lists[c] for part in _COMMA.split(text))]
    if split:
        notes.info(
            "a comma is read as standing between ticked answers in %s; --separator '|' keeps each cell whole",
            body.titles(split),
        )
    if whole := [text for column in questions if column not in split for text in lists[column]]:
        doubt("%s is read as one answer; if it is several, use --separator ,", quote(whole[0]))
    return dict.fromkeys(split, _COMMA.split)


def _warn_of_ranking(title: str, ballots: list[list[str]]) -> None:
    if len(ballots) > 1 and len(ballots[0]) > 1 and len({frozenset(ballot) for ballot in ballots}) == 1:
        doubt(
            "in %s everybody lists the same answers, and is read as approving all; "
            "if it is a ranking, use --ignore-column",
            quote(title),
        )
