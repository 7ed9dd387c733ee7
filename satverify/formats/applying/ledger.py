"""The books on a reading, which do not depend on its guesses.

Every yes and no in the source is counted, replaced, left out by an option, or plainly something other than a
vote. Any that is none of these is a doubt.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from satverify.election import Election
from satverify.formats.applying import evidence, voters
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe, joined, voters_of
from satverify.formats.applying.values import Words
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables.table import Codes, Table, determines, distinct, numbered
from satverify.formats.thresholds import GLANCE, MOST, NEARLY_ALL, SAMPLE_ROWS
from satverify.formats.words import results
from satverify.formats.words.contents import NUMBER, Contents, describes, frequent
from satverify.formats.words.headers import headed_as_votes, heads_a_roll, hint, is_joined, side
from satverify.formats.words.vocabulary import SIDES, has, side_anywhere
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, plural, quote
from satverify.support.logs import doubt

ENTRIES = ("counted", "replaced", "left_out", "other", "unexplained")
Totals = dict[str, int]


class Part(NamedTuple):
    """A file, a sheet or a path that is not read, with its texts and the entry that its votes come under."""

    name: str
    counts: Mapping[str, int]
    entry: str


class _Entry(NamedTuple):
    kind: str
    number: int
    place: str = ""
    remedy: str = ""


class Whole(NamedTuple):
    """All that a source holds: its table, the parts that are not read, and the cells that unfolding lost."""

    table: Table
    parts: list[Part]
    lost: Mapping[str, int] = {}


def check(
    whole: Whole, frame: Frame, recipe: Recipe, election: Election, options: ReadOptions
) -> Totals | None:
    """The sum of each entry, if the record is one of yes and no. `election` is what `apply` made of it."""
    (table, parts, lost), words = whole, recipe.values.words
    if words is None and frame.guessed:  # yes and no elsewhere show that the wrong values were taken
        beside = table.codes[:GLANCE, np.setdiff1d(np.arange(table.width), recipe.votes)]
        counts = sum((Counter(part.counts) for part in parts), Counter(frequent(table.texts, beside)))
        words = Words.of(counts, options)
    if words is None:
        return None
    books = _Books(frame, recipe, words, options)
    entries = [*books.of_votes(election), *books.of_columns(), *books.of_rows(table)]
    for name, held, kind in parts:
        remedy = f"{spelt('ignore_parts', name)} confirms that they are no votes"
        entries.append(_Entry(kind, books.among(held), quote(name), remedy))
    # Where headers stand for the votes, those that come again are rightly lost.
    gone = books.among({text: lost[text] for text in lost.keys() & books.cells if not recipe.unfolded})
    entries.append(_Entry("unexplained", gone, "rows that were not unfolded", "--as-is unfolds nothing"))
    totals = {kind: sum(entry.number for entry in entries if entry.kind == kind) for kind in ENTRIES}
    if odd := sorted((e for e in entries if e.kind == "unexplained" and e.number), key=lambda e: -e.number):
        read = totals["counted"] + totals["replaced"] if recipe.values.sides else sum(books.cells.values())
        found = f"{plural(totals['unexplained'], 'word')} for yes or no"
        where = f"{listing((f'{entry.number:,} in {entry.place}' for entry in odd), 4)}. {odd[0].remedy}"
        if totals["unexplained"] > read:
            votes = plural(read, "vote")
            raise InputError(f"only {votes} can be read, and {found} cannot be explained: {where}")
        doubt(f"the votes do not include {found}: {where}")
    if recipe.values.sides is None:
        return None
    if not words.open:  # under our own headers, nothing was guessed
        voters.check(frame, recipe, election, options)
        evidence.check(frame.body, recipe, words, election, options)
    return totals


class _Books:
    def __init__(self, frame: Frame, recipe: Recipe, words: Words, options: ReadOptions) -> None:
        self.frame, self.body, self.recipe, self.words = frame, frame.body, recipe, words
        self.options, self.given, self.long = options, Given(options), recipe.layout == "long"
        split = recipe.splits[recipe.votes[0]] if recipe.votes else lambda text: [text]
        # Where headers stand for the votes, those are all that `words` know.
        sense = (lambda text: words.sense(text) or side_anywhere(text)) if recipe.unfolded else words.sense
        self.votes = cache(lambda text: len(set(map(sense, split(text))) & set(SIDES)))
        cells = Counter[int]()
        for column in recipe.votes:
            cells.update(self.body.tally(column))
        self.cells = {self.body.texts[code]: times for code, times in cells.items()}
        self.cast = [code for code in cells if self.votes(self.body.texts[code])]

    def among(self, counts: Mapping[str, int]) -> int:
        return sum(times * self.votes(text) for text, times in counts.items())

    def within(self, texts: Sequence[str], codes: Codes) -> int:
        """The votes in some cells. A long line in whose sample there are none is taken to have none."""
        if codes.size > SAMPLE_ROWS and not self.among(Contents.of(texts, codes.ravel()).counts):
            return 0
        return self.among(frequent(texts, codes))

    def of_votes(self, election: Election) -> Iterator[_Entry]:
        """The cells that are read as votes, against the approvals in the election."""
        body, recipe, columns = self.body, self.recipe, election.columns
        if recipe.values.sides is None:
            return
        sided = np.array([name in recipe.values.sides for name in election.candidates], np.bool_)
        yield _Entry("counted", read := int(np.bitwise_count(columns.bits[sided[columns.candidate]]).sum()))
        missing, place = self.among(self.cells) - read, f"column {body.titles(recipe.votes, 3)}"
        if missing < 0:
            more = plural(-missing, "vote")
            doubt(f"{more} more were read than {place} has words for; name those with --yea and --nay")
        elif missing and self.long:
            yield (entry := self._repeated(missing))
            missing -= entry.number
        kind = "replaced" if not self.long and recipe.repeats == "latest" else "unexplained"
        yield _Entry(kind, max(missing, 0), place, "Say what they mean with --yea and --nay")

    def _repeated(self, missing: int) -> _Entry:
        """A voter's further rows in a round. Many that differ in a column may be more rounds."""
        body, recipe, vote = self.body, self.recipe, self.body.codes[:, self.recipe.votes[0]]
        keys = voters_of(body, recipe)[1], joined(body, recipe.round)[1]
        first, pair = numbered(*keys)
        again, sizes = len(body) - len(first), [(np.bincount(key[first]), np.bincount(key)) for key in keys]
        many = any(((rows > once + 1) & (2 * (rows - once) >= once)).any() for once, rows in sizes)
        spare = body.others({recipe.time}, self.given.ignored(body))
        for column in spare if many and "repeats" not in self.options else ():
            codes, excused = body.codes[:, column], hint(body.header[column]).role in ("weight", "remarks")
            own = distinct(codes) == len(body) or determines(vote, codes)
            if not excused and not own and 2 * (distinct(pair, codes) - len(first)) > again:
                remedy = body.option("round_column", *recipe.round, column)
                remedy += " makes them rounds, and --repeats latest confirms that votes were changed"
                place = f"rows that differ from the voter's other row in {body.titles([column])}"
                return _Entry("unexplained", min(missing, again), place, remedy)
        return _Entry("replaced", min(missing, again))

    def of_columns(self) -> Iterator[_Entry]:
        """The other columns of the body."""
        body, recipe = self.body, self.recipe
        excluded = self.given.ignored(body) | set(self.given.declared(body))
        # What a recipe remembers of another file is checked like a guess.
        spoken = self.given.described(body) - set(map(body.find, self.options.get("attribute_columns", ())))
        naming = (*recipe.voter, *recipe.round) if self.words.coded else ()
        for column in body.others(recipe.votes):
            if number := self.within(body.texts, codes := body.codes[:, column]):
                other = column in spoken or column == recipe.count or not self._is_of_votes(codes)
                title = body.header[column]
                other |= title in body.facts or (column in naming and body.tells_apart(column))
                other = other or (self._is_a_fact(column) if self.long else self._is_titled(title, codes))
                reading = body.option("candidate_column" if self.long else "keep_columns", column)
                remedy = f"{reading} reads them, and {body.option('ignore_columns', column)} drops them"
                kind = "left_out" if column in excluded else "other" if other else "unexplained"
                yield _Entry(kind, number, f"column {body.titles([column])}", remedy)

    def _is_of_votes(self, codes: Codes) -> bool:
        """A name or a title may be `No` by chance."""
        held = Contents.of(self.body.texts, codes)
        return 2 * held.share(lambda text: text in self.cells or bool(self.words.of_cell(text))) > 1

    def _is_titled(self, title: str, codes: Codes) -> bool:
        """Whether a line of a matrix is titled as no voter and no round, or spells its own yes and no.

        Beside the roll of one vote, a column such as `text` may say the same again.
        """
        of_a_round = hint(title).role == "result" or results.said(title)[1] or has("flag", title)
        round = self.recipe.layout == "wide" and hint(title).role in ("round", "vote", "title")
        apart = bool(self.cast) and not np.isin(codes, self.cast).any()
        only = self.body.codes[:, self.recipe.votes[0]] if len(self.recipe.votes) == 1 else codes[:0]
        copy = len(only) == len(codes) and distinct(codes) > 1 and determines(codes, only)
        shared = len(only) == len(codes) and distinct(codes) == 1 < distinct(only)
        of_a_round |= shared and is_joined(title) and heads_a_roll(self.body.header[self.recipe.votes[0]])
        titled = describes(title) and not self._may_be_a_member(title, codes)
        return of_a_round or (titled and (copy or not round)) or apart

    def _may_be_a_member(self, title: str, codes: Codes) -> bool:
        """Among surnames, `Ward` or `Day` may be one too, if its codes come mixed as those of votes do."""
        coded = self.words.coded and self.recipe.layout == "transposed" and len(codes) == len(self.body)
        surnames = Contents.among([title, *self.recipe.titles]).share(str.isalpha) >= MOST and title.istitle()
        if not coded or not surnames or " " in title or side(title) or hint(title).role == "total":
            return False
        mixed = np.count_nonzero(np.diff(codes)) >= distinct(codes)
        return bool(mixed) and frequent(self.body.texts, codes).keys() <= self.cells.keys()

    def _is_a_fact(self, column: int) -> bool:
        """Whether a column of a long table goes with the vote, the voter, the round, or her party in it."""
        body, recipe, codes = self.body, self.recipe, self.body.codes[:, column]
        vote, round = body.codes[:, recipe.votes[0]], joined(body, recipe.round)[1]

        def follows(key: Ints | Codes) -> bool:
            return NEARLY_ALL * distinct(key, codes) <= distinct(key) < len(body)

        ours, its = (headed_as_votes(body.header[c]) for c in (recipe.votes[0], column))
        if column in (*recipe.voter, *recipe.round):
            return self.words.coded and its < 2
        if follows(vote) or follows(round):
            return True
        # A flag knows no absence, so a column that does, under an unknown header, may be a further vote.
        shared = (body.tally(column).keys() & body.tally(recipe.votes[0]).keys()).difference(self.cast)
        absent = (self.words.is_evidence(body.texts[code]) for code in shared)
        if ours < its or (ours > its and (hint(body.header[column]).role or not any(absent))):
            return ours > its
        parties = (numbered(round, body.codes[:, c])[1] for c in recipe.about_voters)
        return "candidate_column" in self.options or any(map(follows, (voters_of(body, recipe)[1], *parties)))

    def of_rows(self, source: Table) -> Iterator[_Entry]:
        """The rows of the source that are not in the body."""
        body, frame, recipe = self.body, self.frame, self.recipe
        lines = [*self.options.get("ignore_rows", ()), *frame.unselected]
        yield _Entry("left_out", self.within(source.texts, source.codes[np.isin(source.lines, lines)]))
        source = frame.source or source
        inside = np.isin(source.lines, body.lines)
        columns = [column for column in recipe.votes if column < source.width]
        rest = source.rows(~inside & ~np.isin(source.lines, lines))
        cast = rest.such(rest.codes, self.votes)
        for row in np.flatnonzero(cast.any(axis=1)).tolist():
            line, cells = int(rest.lines[row]), rest.codes[row, columns]
            if cast[row, columns].any():
                voting = self._is_of_votes(cells) and not self._is_no_ballot(rest, row, columns)
            else:
                voting = body.lines[0] < line < body.lines[-1] and self._has_slipped(rest.row(row))
            kind = "unexplained" if voting else "other"
            remedy = f"--keep-row {line} reads them as votes, and " * (line in frame.left_out)
            remedy += f"--ignore-row {line} confirms that they are no votes"
            yield _Entry(kind, self.within(rest.texts, rest.codes[row]), rest.place(row), remedy)
        if self.long and inside.sum() > len(body):  # a record may give several rows
            lost = self.within(source.texts, source.codes[inside][:, columns]) - self.among(self.cells)
            kind = "left_out" if "where" in self.options else "unexplained"
            remedy = "--voter-column and --round-column name other columns"
            yield _Entry(kind, max(lost, 0), "rows that name no voter or no round", remedy)

    def _has_slipped(self, texts: list[str]) -> bool:
        """Whether a row has a vote beside something that is no title and no total, but in another column."""
        others = [text for text in texts if text and text not in self.cells]
        titled = any(NUMBER.fullmatch(text) or describes(text) for text in others)
        return bool(others) and not titled and any(self.votes(text) for text in texts if text in self.cells)

    def _is_a_summary(self, rest: Table, row: int, *, above: bool) -> bool:
        """As `Yes,12` or `Result,Yes` is. A row that lacks only its voter is none."""
        body, voter = self.body, self.recipe.voter[-1]
        cells = {c: code for c, code in enumerate(rest.codes[row, : len(body.header)].tolist()) if code}
        if cells.get(voter) in body.tally(voter):
            return False
        own = (rest.texts[code] for column, code in cells.items() if code not in body.tally(column))
        titled = any(NUMBER.fullmatch(text) or describes(text) for text in own if not self.votes(text))
        short = len(cells) <= MOST * int(np.count_nonzero(body.codes[0]))
        return bool(above) or (titled and (short or voter in cells))

    def _is_no_ballot(self, rest: Table, row: int, columns: list[int]) -> bool:
        """Whether a row with yes or no among the votes is a title, a header, totals or results."""
        texts, cells, line = list(filter(None, rest.row(row))), rest.codes[row, columns], rest.lines[row]
        above = line <= (self.frame.header_line or 0) or texts == list(filter(None, self.body.header))
        if self.long:
            return len(texts) == 1 or self._is_a_summary(rest, row, above=above)
        stated = "result_row" in self.options and self.given.result_rows(rest, needed=False) == [row]
        left = rest.padded(row, columns[0])
        names = [left[c] for c in (*self.recipe.voter, *self.recipe.round) if c < len(left) and left[c]]
        titled = any(self._is_titled(title, cells) for title in names or [*left, ""])
        return len(texts) == 1 or stated or titled or (above and distinct(cells) == len(cells))
