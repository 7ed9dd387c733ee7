"""Several rows for one voter in one round: two rounds of one title, namesakes, or a changed vote."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Columns, Recipe, joined, voters_of
from satverify.formats.applying.values import Words
from satverify.formats.tables.table import Codes, Table, determines, distinct, numbered, together
from satverify.formats.thresholds import CHANGES, FEW, MOST, NEARLY_ALL, SEVERAL
from satverify.formats.words import dates
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint, rank
from satverify.support.bits import Bools, Ints
from satverify.support.errors import plural, quote
from satverify.support.logs import doubt, notes

_TOLD_APART = "rounds that share a name are told apart, as with %s"


class _Clashes:
    """The rows whose voter and round an earlier row has."""

    def __init__(self, body: Table, recipe: Recipe) -> None:
        self.voter, self.round = voters_of(body, recipe)[1], joined(body, recipe.round)[1]
        self.pair = together(self.voter, self.round)
        self.number = len(body) - distinct(self.pair)
        self.again = np.full(len(body), self.number > 0)
        if self.number:
            self.again[np.unique(self.pair, return_index=True)[1]] = False

    def crowded(self, key: Ints, excused: int) -> Bools:
        """The rows of the rounds, or voters, of whose entries half are repeated."""
        again = np.bincount(key, self.again)
        flags: Bools = ((again > excused) & (2 * again >= np.bincount(key, ~self.again)))[key]
        return flags


def settled(body: Table, recipe: Recipe, spare: Sequence[int], words: Words | None, given: Given) -> Recipe:
    """The recipe with whatever tells the repeats apart. `spare` are the columns that have no role yet."""
    if "repeats" in given.options:
        return replace(recipe, repeats=given.options["repeats"], time=_time(body, spare))
    clashes = _Clashes(body, recipe)
    while clashes.number and (better := _told_apart(body, recipe, spare, clashes, given)):
        recipe, clashes = better, _Clashes(body, better)
    if not given.key(body, "round") and (better := _with_stages(body, recipe, spare, clashes)):
        recipe, clashes = better, _Clashes(body, better)
    if not clashes.number:
        return recipe
    row = int(clashes.again.argmax())
    name, title = (quote(body.cell(row, key[-1])) for key in (recipe.voter, recipe.round))
    place = f"{name} in {title}, on {body.place(row)}"
    found = f"in {plural(clashes.number, 'row')} a voter votes again in one round, first {place}"
    changed = "--repeats latest takes them for changed votes"
    if words is None or (words.open and not spare and _as_we_write(clashes)):
        doubt(f"{found}. All her rows count as approvals. {changed}, and --repeats all confirms this reading")
        return recipe
    many = (clashes.crowded(clashes.round, 1) | clashes.crowded(clashes.voter, CHANGES)) & clashes.again
    ballots = distinct(numbered(clashes.pair)[1], body.codes[:, recipe.votes[0]])
    copies = ballots == len(body) - clashes.number
    if 2 * many.sum() > clashes.number and not copies:
        doubt(
            f"{found}. That is too many for changed votes, so they are read as further rounds of one title, "
            "or voters of one name. If a column tells them apart, join it to --round-column with a +. "
            f"{changed}, and --repeats apart confirms this reading"
        )
        return replace(recipe, repeats="apart")
    time = _time(body, spare)
    counting = "last row" if time is None else f"latest by {body.titles([time])}"
    # Nobody changes her vote in each of her rounds.
    always = np.bincount(clashes.voter, clashes.again) >= np.bincount(clashes.voter, ~clashes.again).clip(2)
    if clashes.number - SEVERAL > (1 - NEARLY_ALL) * len(body) or many.any() or always.any():
        others = "--repeats apart reads further rounds of one title, or voters of one name"
        doubt(f"{found}. Her {counting} counts, which --repeats latest confirms; {others}")
    else:
        notes.info("%s. Her %s counts; --repeats all counts each", found, counting)
    return replace(recipe, repeats="latest", time=time)


def _with_stages(body: Table, recipe: Recipe, spare: Sequence[int], clashes: _Clashes) -> Recipe | None:
    """Two rounds may share a date or a bill, and no voter. A fact of the rounds then changes in a few."""
    rounds, voters = distinct(clashes.round), distinct(clashes.voter)
    for column in () if "id" in hint(body.header[recipe.round[0]]).kinds else spare:
        if hint(body.header[column]).role in ("round", "title", "about_round"):
            piece = together(clashes.round, codes := body.codes[:, column])
            numbering = hint(body.header[column]).is_("round") and "id" in hint(body.header[column]).kinds
            pieces = len(sizes := np.unique(piece, return_counts=True)[1])
            adjoining = numbering or np.count_nonzero(np.diff(piece)) + 1 == pieces
            large = sizes.min() >= SEVERAL or body.header[column] in body.facts
            whole = adjoining and large and codes.all()
            if whole and 0 < pieces - rounds <= FEW * rounds and distinct(clashes.voter, codes) > voters:
                notes.info(_TOLD_APART, body.option("round_column", *recipe.round, column))
                return replace(recipe, round=(*recipe.round, column))
    return None


def of_rows(body: Table, recipe: Recipe, naming: Columns, kind: str) -> str:
    """In a matrix, two rows of one name are one voter if they never vote in the same round, and else two."""
    first, which = joined(body, naming)
    if len(first) == len(body) or not body.codes[:, list(naming)].any(axis=1).all():
        return "apart"
    twice = np.flatnonzero(np.bincount(which)[which] > 1)
    name = quote(" ".join(body.texts[code] for code in body.codes[twice[0], list(naming)].tolist()))
    if kind == "round":
        notes.info(f"several rounds are called {name}, and are numbered; --round-column names another column")
        return "apart"
    block = body.codes[twice][:, list(recipe.votes)]
    votes = np.zeros((len(first), len(recipe.votes)), np.int32)
    np.add.at(votes, which[twice], body.such(block, recipe.values.approves))
    if votes.max() <= 1:
        remedy = "--repeats apart makes them two"
        notes.info("the rows of %s never vote in one round, and are one voter; %s", name, remedy)
        return "latest"
    parts = (c for c in recipe.about_voters if len(body.tally(c)) < len(first) and 2 * len(twice) > len(body))
    if (part := next((c for c in parts if distinct(which, body.codes[:, c]) == len(body)), None)) is not None:
        doubt(
            f"{name} has a row for each {body.titles([part])}, and they are read as voters who share a name. "
            f"If each {body.titles([part])} has its own rounds, put it in a sheet or a file of its own; "
            "--repeats apart confirms this reading"
        )
        return "apart"
    doubt(
        f"{name} has several rows, which are read as voters who share a name. --repeats apart confirms that, "
        f"and --ignore-row {body.lines[twice[which[twice] == which[twice[0]]][1]]} leaves one out"
    )
    return "apart"


def _as_we_write(clashes: _Clashes) -> bool:
    """`convert` writes voter by voter, and an approval of both sides on neighbouring lines."""
    beside = clashes.pair[1:] == clashes.pair[:-1]
    return int(beside.sum()) == clashes.number and bool((np.diff(clashes.voter) >= 0).all())


def _told_apart(
    body: Table, recipe: Recipe, spare: Sequence[int], clashes: _Clashes, given: Given
) -> Recipe | None:
    """The recipe with one more column in a key, if one removes many repeats and splits little else."""
    pair, vote = numbered(clashes.pair)[1], body.codes[:, recipe.votes[0]]
    best: tuple[tuple[int, int], Recipe | None] = (0, 0), None
    for column in spare:
        codes, role = body.codes[:, column], hint(body.header[column]).role
        gain = distinct(pair, codes) - (len(body) - clashes.number)
        if column in (*recipe.round, recipe.namesake) or gain <= FEW * clashes.number:
            continue
        if determines(vote, codes) or role in ("weight", "remarks", "vote"):
            continue
        merit = gain, rank(role, "round", "id", "date voter", "title")
        if merit > best[0] and _splits(clashes, clashes.round, codes, role in ("round", "title")):
            alone = not given.key(body, "round") and determines(codes, clashes.round)
            best = merit, replace(recipe, round=(column,) if alone else (*recipe.round, column))
        elif merit > best[0] and recipe.namesake is None and _splits(clashes, clashes.voter, codes):
            best = merit, replace(recipe, namesake=column)
    if (better := best[1]) is not None and better.namesake != recipe.namesake:
        notes.info("voters who share a name are told apart by %s", body.titles([better.namesake or 0]))
    elif better is not None and given.key(body, "round"):
        notes.info(_TOLD_APART, body.option("round_column", *better.round))
    return better


def _splits(clashes: _Clashes, key: Ints, codes: Codes, headed: bool = False) -> bool:
    """Whether a column cuts the rounds or voters with repeats into pieces of the usual size.

    If it is `headed` as one that names rounds, a piece may be far smaller.
    """
    first, piece = numbered(key, codes)
    pieces, troubled = np.bincount(key[first]), np.bincount(key, clashes.again) > 0
    usual = np.bincount(key, ~clashes.again)[key[first]]
    cut = (pieces > 1)[key[first]] & troubled[key[first]]
    sizes = np.bincount(piece)[cut]
    least = FEW * np.minimum(usual[cut], np.median(usual))
    large = (sizes > 1) & (sizes > (np.minimum(least, SEVERAL) if headed else least))
    others = (pieces[~troubled] > 1).sum() <= (1 - MOST) * (~troubled).sum()
    return bool(others and large.sum() >= (1 - FEW) * len(sizes) > 0)


def _time(body: Table, spare: Sequence[int]) -> int | None:
    """The column of times that tells the most rows apart."""
    timed = [column for column in spare if dates_in(body, column)]
    return max(timed, key=lambda column: distinct(body.codes[:, column]), default=None)


def dates_in(body: Table, column: int) -> bool:
    """Whether a column holds dates or times. A header that says so lets bare numbers count."""
    held, bare = Contents.at(body, column), hint(body.header[column]).role == "date"
    return held.share(lambda text: dates.is_date(text, bare=bare) or dates.is_time(text)) >= MOST
