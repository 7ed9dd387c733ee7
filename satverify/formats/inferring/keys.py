"""The columns that name the voters and the rounds.

In a table with a row for each vote, they are the pair that is nearly unique together, though each repeats.
"""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import combinations
from math import sqrt
from typing import NamedTuple

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.recipe import Columns, joined
from satverify.formats.inferring import edges
from satverify.formats.tables.table import Codes, Table, distinct, in_step
from satverify.formats.thresholds import BRIEF, FEW, MERITS, MOST, NEARLY_ALL, PEOPLE, SEVERAL
from satverify.formats.words import contents
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import A_PERSON, OF_A_ROUND, OF_A_VOTER, hint, rank, side
from satverify.formats.words.vocabulary import has
from satverify.support.bits import Ints
from satverify.support.logs import doubt

OUR_TITLES = "file", "sheet", "heading"  # of the columns that the reader adds, whatever they hold


class Keys(NamedTuple):
    """`evidence` says how surely these are not the other way round. `free` columns follow neither."""

    voter: Columns
    round: Columns
    evidence: float
    fill: float
    free: list[int]


class _Sample:
    def __init__(self, body: Table, columns: Sequence[int]) -> None:
        grid = body.codes[contents.sample(body)]
        self.rows, self.header = len(grid), body.header
        self.codes = {column: grid[:, column] for column in columns}
        self.sizes = {column: distinct(codes) for column, codes in self.codes.items()}
        self.held = {column: Contents.of(body.texts, grid[:, column]) for column in columns}
        self._pairs = cache(lambda one, other: distinct(self.codes[one], self.codes[other]))

    def together(self, one: int, other: int) -> int:
        return self._pairs(min(one, other), max(one, other))

    def follows(self, column: int, key: int) -> bool:
        """Whether a key all but determines a column."""
        return NEARLY_ALL * (self.together(column, key) - (self.sizes[key] >= SEVERAL)) <= self.sizes[key]

    def may_name(self, column: int) -> bool:
        named = hint(self.header[column]).is_("voter", "round", "name")
        full = np.count_nonzero(self.codes[column]) + named >= NEARLY_ALL * self.rows
        held = self.held[column]
        other = 2 * held.share(lambda text: has("blank", text)) > 1 or (held.votes and not named)
        return bool(full) and not other and 1 < self.sizes[column] < (1 if named else 1 - FEW) * self.rows

    def merit(self, column: int) -> float:
        role, held = hint(self.header[column]), self.held[column]
        if role.is_("total", "weight", "result", "remarks", "vote") or side(self.header[column]):
            return MERITS["figures"]
        if role.role in A_PERSON or held.roundness < PEOPLE:
            return MERITS["people"]
        if role.role in ("round", "title"):
            return MERITS["rounds"]
        return MERITS["facts"] if role.is_("about_voter", "first_name") else 1

    def score(self, one: int, other: int) -> float:
        pairs = self.together(one, other)
        if pairs <= max(self.sizes[one], self.sizes[other]):
            return 0
        fill = pairs / (self.sizes[one] * self.sizes[other])
        merits = self.merit(one), self.merit(other)
        return (pairs / self.rows) ** thresholds.UNIQUENESS * sqrt(fill) * max(merits) * min(*merits, 1)

    def leaning(self, key: int, other: int) -> float:
        """The evidence that a key names rounds, from itself and from the columns that only it determines."""
        own = [c for c in self.codes if c != key and self.sizes[c] > 1 and self.follows(c, key)]
        own = [column for column in own if not self.follows(column, other)]
        lines = [(self.header[c], Contents(dict.fromkeys(self.held[c].counts, 1))) for c in (key, *own)]
        if self.header[key] not in OUR_TITLES:
            return edges.leaning(lines)
        usual = thresholds.A_FILE_IS_A_ROUND * (self.held[key].roundness >= 0)
        return edges.leaning([("", lines[0][1]), *lines[1:]]) + usual


def find(body: Table, excluded: Collection[int], voter: Columns = (), round: Columns = ()) -> Keys | None:
    """The keys, of which one may be given. They are never among the `excluded` columns."""
    columns = body.others(excluded)[: thresholds.COMMONEST]
    sample = _Sample(body, sorted({*columns, *voter, *round}))
    usable = [column for column in columns if sample.may_name(column) and column not in (*voter, *round)]
    usable = [column for column in usable if body.header[column] not in body.joined]
    given = voter or round
    pairs = [(given[-1], column) for column in usable] if given else list(combinations(usable, 2))
    pairs = [(a, b) for a, b in pairs if sample.sizes[a] * sample.sizes[b] >= thresholds.RARE * sample.rows]
    one, other = max(pairs, key=lambda pair: sample.score(*pair), default=(-1, -1))
    if one < 0 or not sample.score(one, other):
        return None
    if given:
        evidence = np.inf if voter else -np.inf
    else:
        evidence = sample.leaning(other, one) - sample.leaning(one, other)
        changes = [np.count_nonzero(np.diff(sample.codes[key])) for key in (one, other)]
        evidence += thresholds.ORDER_OF_ROWS * (1 if changes[1] < changes[0] else -1)
    who, when = (one, other) if evidence > 0 else (other, one)
    titles = body.header[who], body.header[when]
    headed = all(hint(title).role in OF_A_ROUND | OF_A_VOTER and title not in OUR_TITLES for title in titles)
    if not given and not headed and sample.held[who].roundness > max(MOST, sample.held[when].roundness):
        evidence = 0  # one header says what the labels deny
    fill = sample.together(one, other) / (sample.sizes[one] * sample.sizes[other])
    free = [c for c in columns if not sample.follows(c, who) and not sample.follows(c, when)]
    voter = voter or _voter(body, sample, who, when, usable)
    return Keys(voter, round or _round(body, sample, when, usable), abs(evidence), fill, free)


def has_a_row_for_each_person(body: Table) -> bool:
    """Whether nearly all rows name another person, as in the roll of one vote."""
    rows, titles = body.codes[contents.sample(body)], dict(enumerate(body.header[: thresholds.COMMONEST]))
    names = [*((c, c) for c in titles if contents.names_people(body, c)), contents.name_parts(titles)]
    most = max((distinct(*rows.T[list(pair)]) for pair in names if pair), default=0)
    return most > max(NEARLY_ALL * len(rows), 2)


def of_one_round(body: Table, excluded: Collection[int], voter: Columns) -> Keys | None:
    """The keys of a table with a row for each person, if a column that is the same in all names the round."""
    columns = body.others(excluded)
    same = list(filter(body.is_constant, columns))
    if not same or not (voter := voter or of_rows(body, columns, "voter", first=False)):
        return None
    round = max(same, key=lambda column: rank(hint(body.header[column]).role, "round", "title", "id date"))
    return Keys(voter, (round,), np.inf, 1, [])


def _alike(sample: _Sample, key: int, usable: list[int], slack: float) -> list[int]:
    """The columns that tell nearly the same rows apart as the key does."""
    return [c for c in usable if sample.together(c, key) <= slack * min(sample.sizes[c], sample.sizes[key])]


def _naming(role: str, held: Contents) -> float:
    """How well a column names voters."""
    fit = (rank(role, "voter", "name", "last_name", "", "id") + 1) / 2 if role in ("", "id", *A_PERSON) else 0
    return fit - held.roundness


def _voter(body: Table, sample: _Sample, key: int, round: int, usable: list[int]) -> Columns:
    """A name is better to read than a number, unless the numbers tell other people apart."""
    hints = {column: hint(body.header[column]) for column in sample.codes}
    own = [column for column in usable if not sample.follows(column, round)]
    people = [c for c in own if hints[c].is_("voter", "name") and sample.held[c].roundness < PEOPLE]
    # A seat's number is a better key than the names of those who held it, but it is no voter.
    seated = [c for c in people if sample.together(c, round) >= NEARLY_ALL * sample.together(key, round)]
    alike = sorted({*_alike(sample, key, usable, 1 / (1 - FEW)), *seated})
    full = [c for c in alike if np.count_nonzero(sample.codes[c]) >= thresholds.FULL * sample.rows] or alike
    merits = {c: _naming(hints[c].role, sample.held[c]) + thresholds.AS_THE_KEY * (c == key) for c in full}
    naming: Columns = (max(full, key=merits.__getitem__),)
    if (pair := contents.name_parts({c: body.header[c] for c in own})) and naming[0] not in people:
        naming = pair
    ids = [c for c in alike if "id" in hints[c].kinds and hints[c].role in ("voter", "id", "body")]
    ids = [c for c in ids if sample.together(c, round) >= sample.together(key, round)]  # none is shared
    if not ids:
        return naming
    which = joined(body, naming)[1]
    # A running number passes from one member to the next when somebody comes or goes.
    steady = (c for c in ids if (1 - FEW) * distinct(which, body.codes[:, c]) <= distinct(which))
    ids = [c for c in ids if hints[c].role == "voter"] or list(steady)
    sizes = {column: len(body.tally(column)) for column in ids}
    # A mandate has a number too, and a person may hold several.
    own = [c for c in ids if hints[c].role == "voter" and not _disagree(which, body.codes[:, c])]
    naming = naming if own else next(((c,) for c in ids if _disagree(which, body.codes[:, c])), naming)
    if coarser := [c for c in ids if sizes[c] < sizes.get(naming[0], 0) and hints[c].role != "voter"]:
        one, other = (body.option("voter_column", c) for c in (naming[0], coarser[0]))
        doubt(
            f"voters are told apart by {body.titles(naming)}, but some share their "
            f"{body.titles(coarser[:1])}. If those are one voter, use {other}; {one} confirms this reading"
        )
    return naming


def _disagree(names: Ints, ids: Codes) -> bool:
    """Whether a name has two identifiers or an identifier two names, where there is one."""
    return not in_step(names[ids != 0], ids[ids != 0])


def _round(body: Table, sample: _Sample, key: int, usable: list[int]) -> Columns:
    def merit(column: int) -> tuple[bool, int, bool, float]:
        held, role = sample.held[column], hint(body.header[column]).role
        brief = max(map(len, held.counts)) < BRIEF and not held.links
        fit = rank(role, "round", "vote id", "title", "date")
        naming = bool(fit) or role in ("", "name") or column == key
        codes = body.codes[:, column]
        return naming, distinct(codes), bool(codes.all()), fit / 2 + 2 * brief - held.dates

    if sample.held[key].dates:  # a changed vote has a time of its own, but is no round of its own
        rows = np.unique(sample.codes[key], return_counts=True)[1]
        rounds = int((thresholds.FAR_AHEAD * rows > rows.max()).sum())
        sizes = sample.sizes
        coarser = [c for c in usable if sample.together(c, key) == sizes[key] > sizes[c] >= rounds]
        key = next((column for column in coarser if not sample.held[column].dates), key)
    return (max(_alike(sample, key, usable, 1), key=merit),)


def of_rows(body: Table, columns: list[int], kind: str, *, first: bool) -> Columns:
    """The column that names the rows of a matrix best. With `first`, the first that tells them apart."""
    full = [column for column in columns if body.codes[:, column].all()]
    apart = [column for column in full if body.tells_apart(column)]
    if first:
        return tuple(apart[:1])
    hints = {column: hint(body.header[column]) for column in full}
    held = {column: Contents.at(body, column) for column in full}
    pair = contents.name_parts({column: body.header[column] for column in full})
    whole = any(hints[c].is_("voter") and held[c].roundness < PEOPLE for c in apart)
    halved = kind == "voter" and len(pair) == 2 and not whole
    if halved and (len(joined(body, pair)[0]) == len(body) or not apart):
        return pair

    def merit(column: int) -> float:
        role, values = hints[column].role, held[column]
        if kind == "voter":
            return rank(role, "voter name", "last_name id") - 2 * values.roundness
        brief = max(map(len, values.counts)) < BRIEF
        return (
            rank(role, "round", "id title", "vote", "") / 2
            + brief
            - values.dates
            - thresholds.FAR_AHEAD * values.links
        )

    def may_name(column: int) -> bool:
        other = hints[column].is_("total", "result", "weight", "remarks") or side(body.header[column])
        shares = kind == "voter" and held[column].numbers and {".", "%"} & set("".join(held[column].counts))
        return not other and not shares and merit(column) > -1

    nearly = [c for c in full if distinct(body.codes[:, c]) >= MOST * len(body) and merit(c) > 1]
    people = [c for c in full if kind == "voter" and hints[c].is_("voter", "name") and held[c].roundness < 0]
    people += [c for c in full if kind == "voter" and not body.header[c] and held[c].roundness < PEOPLE]
    usable = list(filter(may_name, apart)) or nearly or people
    return (max(usable, key=merit),) if usable else ()
