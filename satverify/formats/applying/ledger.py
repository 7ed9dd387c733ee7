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
from satverify.formats import thresholds
from satverify.formats.applying import evidence
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe, joined, numbered, voters_of
from satverify.formats.applying.values import Words
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables.table import Codes, Table, distinct, tally, together
from satverify.formats.words import results
from satverify.formats.words.contents import NUMBER, Contents, describes, frequent
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import SIDES, has
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, plural, quote
from satverify.support.logs import doubt

ENTRIES = ("counted", "replaced", "left_out", "other", "unexplained")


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


def check(
    source: Table,
    parts: Sequence[Part],
    frame: Frame,
    recipe: Recipe,
    election: Election,
    options: ReadOptions,
) -> dict[str, int] | None:
    """The sum of each entry, if the record is one of yes and no. `election` is what `apply` made of it."""
    words = recipe.values.words
    if words is None and frame.guessed:  # yes and no elsewhere show that the wrong values were taken
        beside = np.delete(
            source.codes[: thresholds.GLANCE], [c for c in recipe.votes if c < source.codes.shape[1]], axis=1
        )
        words = Words.of(
            sum((Counter(part.counts) for part in parts), Counter(frequent(source.texts, beside))), options
        )
    if words is None:
        return None
    books = _Books(frame, recipe, words, options)
    entries = [*books.of_votes(election), *books.of_columns(), *books.of_rows(source)]
    for name, counts, kind in parts:
        entries.append(
            _Entry(
                kind,
                books.among(counts),
                quote(name),
                f"{spelt('ignore_parts', name)} confirms that they are no votes",
            )
        )
    totals = {kind: sum(entry.number for entry in entries if entry.kind == kind) for kind in ENTRIES}
    if odd := sorted(
        (e for e in entries if e.kind == "unexplained" and e.number), key=lambda entry: -entry.number
    ):
        read = totals["counted"] + totals["replaced"] if recipe.values.sides else 0
        found = f"{plural(totals['unexplained'], 'word')} for yes or no"
        where = f"{listing((f'{entry.number:,} in {entry.place}' for entry in odd), 4)}. {odd[0].remedy}"
        if totals["unexplained"] > read + thresholds.SEVERAL:
            raise InputError(f"only {read:,} votes can be read, and {found} cannot be explained: {where}")
        doubt(f"the votes do not include {found}: {where}")
    if recipe.values.sides is None:
        return None
    evidence.check(frame.body, recipe, words, election, options)
    return totals


class _Books:
    def __init__(self, frame: Frame, recipe: Recipe, words: Words, options: ReadOptions) -> None:
        self.frame, self.body, self.recipe, self.words = frame, frame.body, recipe, words
        self.options, self.given = options, Given(options)
        split = recipe.splits[recipe.votes[0]] if recipe.votes else lambda text: [text]
        self.votes = cache(lambda text: len({words.sense(part) for part in split(text)} & set(SIDES)))
        cells = Counter[int]()
        for column in recipe.votes:
            cells.update(self.body.tally(column))
        self.cells = {self.body.texts[code]: times for code, times in cells.items()}
        self.cast = [code for code in cells if self.votes(self.body.texts[code])]

    def among(self, counts: Mapping[str, int]) -> int:
        return sum(times * self.votes(text) for text, times in counts.items())

    def within(self, texts: Sequence[str], codes: Codes) -> int:
        """The votes in some cells. A long line in whose sample there are none is taken to have none."""
        if codes.size > thresholds.SAMPLE_ROWS and not self.among(Contents.of(texts, codes.ravel()).counts):
            return 0
        return self.among(frequent(texts, codes))

    def of_votes(self, election: Election) -> Iterator[_Entry]:
        """The cells that are read as votes, against the approvals in the election."""
        body, recipe, columns = self.body, self.recipe, election.columns
        if recipe.values.sides is None:
            return
        sided = np.array([name in recipe.values.sides for name in election.candidates], np.bool_)
        read = int(np.bitwise_count(columns.bits[sided[columns.candidate]]).sum())
        yield _Entry("counted", read)
        missing, place = self.among(self.cells) - read, f"column {body.titles(recipe.votes, 3)}"
        if missing < 0:
            doubt(
                f"{plural(-missing, 'vote')} more were read than {place} has words for; name those with "
                "--yea and --nay"
            )
        elif missing and recipe.layout == "long":
            voter, round = voters_of(body, recipe)[1], joined(body, recipe.round)[1]
            first, pair = numbered(together(voter, round))
            again = min(missing, len(body) - len(first))
            column = None if "repeats" in self.options else self._telling(pair, first, (voter, round))
            if column is not None:
                remedy = spelt("round_column", "+".join(map(body.name, (*recipe.round, column))))
                remedy = f"{remedy} makes them rounds, and --repeats latest confirms that votes were changed"
                yield _Entry(
                    "unexplained",
                    again,
                    f"rows that differ from the voter's other row in {body.titles([column])}",
                    remedy,
                )
            else:
                yield _Entry("replaced", again)
            missing -= again
        kind = "replaced" if recipe.layout != "long" and recipe.repeats == "latest" else "unexplained"
        yield _Entry(kind, max(missing, 0), place, "Say what they mean with --yea and --nay")

    def _telling(self, pair: Ints, first: Ints, keys: tuple[Ints, Ints]) -> int | None:
        """A column in which the repeats differ, if they are half of some round's or some voter's rows."""
        body, vote = self.body, self.body.codes[:, self.recipe.votes[0]]
        sizes = [(np.bincount(key[first]), np.bincount(key)) for key in keys]
        if not any(((rows > entries + 1) & (2 * rows >= 3 * entries)).any() for entries, rows in sizes):
            return None
        for column, codes in enumerate(body.codes.T):
            excused = hint(body.header[column]).role in ("weight", "remarks") or column in (
                self.recipe.time,
                *self.given.ignored(body),
            )
            own = distinct(codes) == len(body) or distinct(together(vote, codes)) == distinct(vote)
            if (
                not excused
                and not own
                and 2 * (distinct(together(pair, codes)) - len(first)) > len(body) - len(first)
            ):
                return column
        return None

    def of_columns(self) -> Iterator[_Entry]:
        """The other columns of the body."""
        body, recipe = self.body, self.recipe
        excluded, spoken = (
            self.given.ignored(body) | set(self.given.declared(body)),
            self.given.described(body),
        )
        spoken -= {body.find(title) for title in self.options.get("attribute_columns", ())}
        for column in set(range(len(body.header))) - set(recipe.votes):
            if number := self.within(body.texts, codes := body.codes[:, column]):
                other = column in spoken or column == recipe.count or not self._is_of_votes(codes)
                other = other or (
                    self._is_a_fact(column)
                    if recipe.layout == "long"
                    else self._is_titled(body.header[column], codes, column in (*recipe.voter, *recipe.round))
                )
                reading = spelt(
                    "candidate_column" if recipe.layout == "long" else "keep_columns", body.name(column)
                )
                remedy = f"{reading} reads them, and {spelt('ignore_columns', body.name(column))} drops them"
                yield _Entry(
                    "left_out" if column in excluded else "other" if other else "unexplained",
                    number,
                    f"column {body.titles([column])}",
                    remedy,
                )

    def _is_of_votes(self, codes: Codes) -> bool:
        """A name or a title may be `No` by chance."""
        held = Contents.of(self.body.texts, codes)
        return 2 * held.share(lambda text: text in self.cells or bool(self.words.of_cell(text))) > 1

    def _is_titled(self, title: str, codes: Codes, naming: bool = False) -> bool:
        """Whether a line of a matrix says that it is no voter and no round, or spells its own yes and no."""
        of_a_round = hint(title).role == "result" or results.said(title)[1] or has("flag", title)
        fact = describes(title) and (
            self.recipe.layout != "wide" or hint(title).role not in ("round", "vote", "title")
        )
        numbering = naming and self.words.coded and distinct(codes) == len(codes)
        return of_a_round or fact or numbering or not np.isin(codes, self.cast).any()

    def _is_a_fact(self, column: int) -> bool:
        """Whether a column of a long table goes with the vote, the voter, the round, or her party in it."""
        body, recipe, codes = self.body, self.recipe, self.body.codes[:, column]
        vote, round = body.codes[:, recipe.votes[0]], joined(body, recipe.round)[1]

        def follows(key: Ints | Codes) -> bool:
            return thresholds.NEARLY_ALL * distinct(together(key, codes)) <= distinct(key) < len(body)

        headed = [hint(body.header[c]).is_("vote") for c in (recipe.votes[0], column)]
        if column in (*recipe.voter, *recipe.round):
            return self.words.coded and not headed[1]
        if follows(vote) or (headed == [True, False]) or follows(round):
            return True
        parties = (numbered(together(round, body.codes[:, c]))[1] for c in recipe.about_voters)
        chosen = "candidate_column" in self.options
        return headed != [False, True] and (
            chosen or follows(voters_of(body, recipe)[1]) or any(map(follows, parties))
        )

    def of_rows(self, source: Table) -> Iterator[_Entry]:
        """The rows of the source that are not in the body."""
        body, frame, recipe = self.body, self.frame, self.recipe
        rest = source.rows(~np.isin(source.lines, body.lines))
        excluded = np.isin(rest.lines, [*self.options.get("ignore_rows", ()), *frame.unselected])
        yield _Entry("left_out", self.within(rest.texts, rest.codes[excluded]))
        rest, columns = (
            rest.rows(~excluded),
            [column for column in recipe.votes if column < rest.codes.shape[1]],
        )
        cast = [code for code in tally(rest.codes) if self.votes(rest.texts[code])]
        header = Counter(filter(None, body.header))
        for row in np.flatnonzero(np.isin(rest.codes, cast).any(axis=1)).tolist():
            texts, line, cells = (
                list(filter(None, rest.row(row))),
                int(rest.lines[row]),
                rest.codes[row, columns],
            )
            voting = (
                recipe.unfolded is None
                and np.isin(cells, cast).any()
                and self._is_of_votes(cells)
                and len(texts) > 1
            )
            above = line <= (frame.header_line or 0) or Counter(texts) == header
            if recipe.layout == "long":  # as `Yes,12` or `Result,Yes`
                named = recipe.voter[-1] < rest.codes.shape[1] and rest.codes[
                    row, recipe.voter[-1]
                ] in body.tally(recipe.voter[-1])
                other = not named and (
                    above
                    or any(
                        NUMBER.fullmatch(text) or describes(text) for text in texts if not self.votes(text)
                    )
                )
            else:
                stated = "result_row" in self.options and line in frame.left_out and len(frame.left_out) == 1
                titles = [text for text in rest.padded(row, columns[0] if columns else 0) if text] or [""]
                other = (
                    stated
                    or (above and distinct(cells) == len(cells))
                    or any(self._is_titled(t, cells) for t in titles)
                )
            remedy = f"--ignore-row {line} confirms that they are no votes"
            if recipe.layout != "long" and line in frame.left_out:
                remedy = f"--keep-row {line} reads them as votes, and {remedy}"
            yield _Entry(
                "unexplained" if voting and not other else "other",
                self.within(rest.texts, rest.codes[row]),
                rest.place(row),
                remedy,
            )
        if recipe.layout == "long" and len(source) - len(excluded) > len(body) and not recipe.unfolded:
            kept = source.rows(np.isin(source.lines, body.lines))  # several rows may come from one record
            lost = self.within(kept.texts, kept.codes[:, columns]) - self.among(self.cells)
            kind = "left_out" if "where" in self.options else "unexplained"
            yield _Entry(
                kind,
                max(lost, 0),
                "rows that name no voter or no round",
                "--voter-column and --round-column name other columns",
            )
