"""The rows and columns around a matrix of votes: which way it runs, and which of them hold no votes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from math import ceil
from typing import NamedTuple

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.evidence import heading_rows
from satverify.formats.inferring.header import follows
from satverify.formats.inferring.sample import Block
from satverify.formats.tables.table import Codes, Table, distinct, tally
from satverify.formats.thresholds import GLANCE, SEVERAL, WEIGHTS
from satverify.formats.words import contents, headers, results, vocabulary
from satverify.formats.words.contents import Contents, describes
from satverify.formats.words.headers import OF_A_ROUND, OF_A_VOTER, hint
from satverify.formats.words.vocabulary import SIDES, Meaning
from satverify.support.bits import Bools, Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt

CONVINCING = 1  # the weight of one known header
FOOTNOTE = re.compile(r"[*†(\[].*|.*[:=].*|.{25,}\.|(?:\S+\s+){5,}.*", re.DOTALL)


def is_a_footnote(text: str) -> bool:
    """Whether a lone text reads like one, and not like a name with a remark in brackets."""
    return bool(FOOTNOTE.fullmatch(text)) and not contents.is_a_person(text)


def label(table: Table, row: int, block: Block) -> str:
    """What the cells at the left call a row: a known header, a person's name, or else the nearest."""

    def is_a_fact(column: int, text: str) -> bool:
        """A voter's state may be `NE` and her party `Con` or `NA`. A flag or a result comes in many rows."""
        worded = headers.side(text) in SIDES or results.said(text)[1]
        times = table.tally(column)[table.codes[row, column]] if worded or hint(text).sure else 0
        blank = vocabulary.has("blank", " ".join(headers.words_of(text)) or text)
        plain = blank or (hint(text).sure and 2 * times > len(table))
        return plain or (worded and (len(text) < thresholds.MARK or times > 1))

    cells = {column: text for column, text in enumerate(table.padded(row, block.columns[0])) if text}
    texts = [text for column, text in cells.items() if not is_a_fact(column, text)] or list(cells.values())
    people = [text for text in texts if " " in text and contents.is_a_person(text)]
    known = [text for text in texts if hint(text).sure or headers.side(text)]
    return (known or people or ["", *texts][-1:])[0]


def leaning(lines: Iterable[tuple[str, Contents]]) -> float:
    """How strongly some titled lines say that they describe rounds (above 0) or voters (below 0)."""
    by_title, by_value, shape = 0.0, 0.0, None
    for place, (title, held) in enumerate(lines):
        role, sure, _ = hint(title)
        sign = (role in OF_A_ROUND or role == "vote") - (role in OF_A_VOTER)
        weight = 1 if sure else WEIGHTS["unsure title"]
        by_title += sign * weight * (1 + (role in ("voter", "round") or not place))
        if held.results or (held.dates and role != "about_voter"):
            by_value += WEIGHTS["results" if held.results else "dates"]
        elif shape is None and not held.numbers and not held.links and role not in ("about_round", "body"):
            shape = held.roundness if held.distinct else None
    most = SEVERAL - 1  # many columns of one kind say little more than a few
    return min(max(by_title, -most), most) + min(by_value, most) + WEIGHTS["labels"] * (shape or 0)


def rows_are_rounds(body: Table, block: Block, margins: Mapping[str, Codes]) -> float:
    """The evidence that each row is a round, less the evidence that each column is."""
    rows = body.codes[contents.sample(body, GLANCE)]
    beside = np.delete(np.arange(len(body.header)), block.columns)
    if len(block.columns) > 2 and len(steps := set(np.diff(block.columns))) == 1 < min(steps):
        # Columns such as `Date 1` and `Date 2` between the votes each describe one vote, and not the row.
        between = range(block.columns[0], block.columns[-1])
        series = {headers.shape(body.header[column]) for column in beside if column in between} - {""}
        beside = beside[[headers.shape(body.header[column]) not in series for column in beside]]
    # What is the same in many rows describes them all, as the title of one roll does.
    beside = beside[(rows[:, beside] != (rows[0, beside] if len(rows) > SEVERAL else 0)).any(axis=0)]
    down = leaning((body.header[c], Contents.of(body.texts, rows[:, c])) for c in beside)
    titles = Contents.among(body.header[column] for column in block.columns)
    alone = len(block.columns) == 1 and headers.heads_a_roll(body.header[block.columns[0]])
    across = [(body.header[block.columns[0]] if alone else "", titles)]
    across += [(title, Contents.of(body.texts, row[block.columns])) for title, row in margins.items()]
    # A member's empty cells come in runs, since she holds her seat for a time. That settles only a tie.
    by_row, by_column = (np.count_nonzero(np.diff(rows[:, block.columns] == 0, axis=axis)) for axis in (0, 1))
    runs = by_column > thresholds.FAR_AHEAD * (by_row + SEVERAL)
    balance = down - leaning(across)
    if any(hint(title).is_("round", "title") and held.roundness > 0 for title, held in across):
        balance = min(balance, 0)  # a row gives each column a motion, so the two axes are at odds
    return balance + thresholds.ORDER_OF_ROWS * runs


def odd_rows(body: Table, block: Block, voting: Bools) -> tuple[list[int], list[int], list[int]]:
    """Of the rows without votes: those that describe the columns, those that may, and titles or footnotes.

    The others stay: a member who never voted, or a round in which the votes were for names.
    """
    sure, maybe, scraps = list[int](), list[int](), list[int]()
    if voting.all() or not voting.any():
        return sure, maybe, scraps
    first, last = np.flatnonzero(voting)[[0, -1]]
    beside = np.delete(np.arange(len(body.header)), block.columns)
    always = beside[body.codes[np.flatnonzero(voting)[:GLANCE]][:, beside].all(axis=0)]
    below = False
    for row in np.flatnonzero(~voting)[: thresholds.SAMPLE_ROWS].tolist():
        cells, title = body.codes[row, block.columns], label(body, row, block)
        filled, edge = np.count_nonzero(body.codes[row, always]), not first < row < last
        held = Contents.of(body.texts, cells)
        if not cells.any():
            worded = FOOTNOTE.fullmatch(title) and len(always) < 2
            apart = row > last and (worded or below or not follows(body, row))
            if apart or hint(title).is_("total") or filled < len(always):
                scraps.append(row)
                below = row > last
        elif held.numbers and hint(title).role == "total" and not hint(title).sure and not edge:
            scraps.append(row)  # that of one party
        elif describes(title, held) or (held.numbers and edge and not block.known[cells].any()):
            sure.append(row)
        elif filled < (1 if edge else thresholds.MOST) * len(always):
            (scraps if 2 * np.count_nonzero(cells) < len(cells) else sure).append(row)
        elif edge and len(cells) > 1 and not block.known[cells].any():
            maybe.append(row)
    rest = np.delete(np.arange(len(body)), sure + maybe + scraps)
    scraps += heading_rows(body, rest, block.columns, sure=True)
    return sure, maybe, scraps


def holds_facts(body: Table, column: int) -> bool:
    """Whether a column of a wide table, which says neither yes nor no, plainly holds no votes for names."""
    title, held = body.header[column], Contents.at(body, column)
    own = distinct(body.codes[:, column]) > max(SEVERAL, thresholds.NEARLY_ALL * len(body))
    party = hint(title).sure and "party" in hint(title).kinds
    return describes(title, held) or own or party or (not title and any(body.header))


def could_be_a_round(body: Table, column: int, block: Block) -> bool:
    """Whether such a column stands among the votes, or has a word for absence."""
    held = Contents.at(body, column)
    words = block.words
    absent = words is not None and Meaning.NEITHER in map(words.sense, filter(words.is_evidence, held.counts))
    inside = block.columns[0] < column < block.columns[-1]
    flags = contents.is_a_flag(held.counts) and contents.roundness(body.header[column]) == 0
    return (absent or (inside and not flags)) and not held.numbers and not holds_facts(body, column)


class Line(NamedTuple):
    """A row or a column of votes, with the options that read it as a voter, as results, and not at all."""

    title: str
    codes: Codes
    remedies: Callable[[], Sequence[str]]
    kept: bool


def impostors(
    lines: Sequence[Line], texts: Sequence[str], block: Block, everybody: Callable[[], Codes]
) -> list[int]:
    """The lines at either end that are results, totals or facts. `everybody` gives a row for each voter.

    Many surnames are words for a result or a total in some language. So a line is a voter, whatever she is
    called, unless its title and its votes both say otherwise.
    """
    words, edge = block.words, ceil(thresholds.FEW * len(lines))

    def sense(code: int) -> Meaning:
        return Meaning.UNKNOWN if words is None else words.of_cell(texts[code])

    def spellings(line: Line) -> set[int]:
        return {code for code in tally(line.codes[:GLANCE]) if sense(code) in SIDES}

    usual = set[int]().union(*map(spellings, lines[edge:-edge][: thresholds.COMMONEST]))
    fellow = contents.like(line.title for line in lines)

    @cache
    def signs_and_balance() -> tuple[Ints, Ints]:
        signs = np.zeros(len(texts), np.int8)
        for code in tally(cells := everybody()):
            signs[code] = (sense(code) == Meaning.YES) - (sense(code) == Meaning.NO)
        return signs.astype(np.int64), signs[cells].sum(axis=0, dtype=np.int64)

    @cache
    def is_none(place: int) -> bool:
        (title, codes, remedies, _), own = lines[place], spellings(lines[place])
        # `Pass` is also a way of not voting.
        if not own and (Contents.of(texts, codes).results or hint(title).is_("result")):
            return True
        if re.search(r"\d", title):
            return False
        result = hint(title).is_("result") or results.said(title)[1]
        other = hint(title).is_("total", "about_round") or headers.side(title) in SIDES
        if words is None or (words.coded and not result):
            return result or other  # codes may as well be counts
        (keep, as_result, ignore), taken = remedies(), f"{quote(title)} is read as a voter"
        person = contents.is_a_person(title)
        odd = len(own) > 1 or (own and not person and not fellow(title))
        if odd and len(lines) > SEVERAL and usual and not own & usual:
            if person and not (result or other or hint(title).role):
                cause = f"{quote(title)} spells yes and no as nobody else does"
                doubt(f"{cause}, and is not read as a voter. If it is one, use {keep}")
            return True
        titled = (result or other) and results.is_in_the_language(title, words.language)
        if result:
            signs, balance = signs_and_balance()
            follows = (np.sign(balance - signs[codes]) * signs[codes]).sum() >= 0
            if titled and follows and not vocabulary.has("surname", title):
                return True
            if titled or follows:
                instead = f"If it does, use {as_result}; {keep} confirms that it is a voter"
                doubt(f"{taken}, though it may say what won. {instead}")
        elif other and (len(re.split(r"[\s_.]", title)) > 1 or vocabulary.has("flag", title)):
            return True
        elif titled:
            doubt(f"{taken}. {keep} confirms that, and {ignore} leaves it out")
        return False

    found = set[int]()
    for places in range(len(lines)), reversed(range(len(lines))):
        for place in places:
            if lines[place].kept or not is_none(place):
                break
            found.add(place)
    return sorted(found) if len(found) < len(lines) - 1 else []
