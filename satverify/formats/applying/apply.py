"""From a table's rows and a recipe to the election. Nothing is guessed here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial
from itertools import groupby

import numpy as np

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.election.lists import WHOLE_COUNTS
from satverify.formats.applying import ballots, scores
from satverify.formats.applying.recipe import Columns, Frame, Recipe, joined, told_apart, voters_of
from satverify.formats.options import ReadOptions
from satverify.formats.tables.table import Table, numbered, tally, together
from satverify.formats.thresholds import COMMONEST, SAMPLE_CELLS
from satverify.formats.words import amounts, dates
from satverify.formats.words.headers import hint
from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, listing, plural, quote
from satverify.support.logs import notes
from satverify.support.names import Distinct

Key = tuple[Ints, Ints]  # the first row of each voter or round, and each row's voter or round


def apply(frame: Frame, recipe: Recipe, options: ReadOptions) -> Election:
    """The election, with every describing column and row as an attribute."""
    if not len(frame.body):
        raise InputError("no row below the header is left to hold votes; --keep-row LINE reads one as votes")
    election, rolls = _long(frame, recipe, options) if recipe.layout == "long" else _matrix(frame, recipe)
    named, idle = ([quote(election.rounds[t]) for t in sorted(some)] for some in (recipe.values.named, rolls))
    if named:
        rounds = f"{plural(len(named), 'round')}: {listing(named, 4)}"
        notes.info("the votes are for names, which stay candidates, in %s", rounds)
    if len(rolls) == len(election.rounds):
        raise InputError("nobody says yes or no in any round; to read attendance as votes, use --as-is")
    if rolls:
        why = "in which nobody says yes or no, as in a roll of attendance"
        notes.info("left out %s %s: %s", plural(len(rolls), "round"), why, listing(idle, 4))
        kept = np.delete(np.arange(len(election.rounds)), rolls)
        election = election.part(np.arange(len(election.voters)), kept)
    return election.noted(sides=recipe.values.sides)


def _names(body: Table, columns: Columns, first: Ints, kind: str) -> list[str]:
    """A voter's name joins its parts. A round's takes the further ones only if it needs them."""
    if len(columns) == 1:
        body.labels(columns[0], kind)
        return body.column(columns[0], first)
    parts = list(zip(*(body.column(column, first) for column in columns), strict=True))
    if kind == "voter":
        return [" ".join(filter(None, texts)) for texts in parts]
    times = Counter(texts[0] for texts in parts)
    return [" / ".join(filter(None, texts)) if times[texts[0]] > 1 else texts[0] for texts in parts]


def _attributes(body: Table, columns: Iterable[int], values: Iterable[Attribute]) -> Details:
    titles = told_apart(list(map(body.title, columns)))
    return Details(None, dict(zip(titles, values, strict=True)))


def _seated(number: Sequence[int] | Ints) -> Details:
    return Details(origin={"seated": Attribute.of(list(map(str, number)))})


def _matrix(frame: Frame, recipe: Recipe) -> tuple[Election, list[int]]:
    body, turned, values = frame.body, recipe.layout == "transposed", recipe.values
    kind, naming = ("round", recipe.round) if turned else ("voter", recipe.voter)
    if not naming:
        names = [str(row + 1) for row in range(len(body))] if turned else ballots.numbered(len(body))
    elif recipe.repeats == "apart" or len(naming) > 1 or (turned and recipe.repeats == "latest"):
        names = told_apart(_names(body, naming, np.arange(len(body)), kind))
    else:
        body = _merged(body, recipe) if recipe.repeats == "latest" else body
        names = Distinct(body.labels(naming[0], kind, unique=True)[0])
    voters, titles = (recipe.titles, names) if turned else (names, recipe.titles)
    rounds, seated = ballots.ByRounds(), list[int]()
    # Rounds that are read alike, and have few values, are taken in together.
    most = max(SAMPLE_CELLS // max(len(voters), 1), 1) if len(values.counts) <= COMMONEST else 1
    splits = [recipe.splits[recipe.votes[0 if turned else t]] for t in range(len(titles))]
    ways = ((split, t in values.named, t in values.rolls, t // most) for t, split in enumerate(splits))
    for (split, _, roll, _), run in groupby(ways):
        t, end = len(seated), len(seated) + len(list(run))
        cells = body.codes[t:end, list(recipe.votes)] if turned else body.codes.T[list(recipe.votes[t:end])]
        held = () if roll else tally(cells) if turned or end > t + 1 else body.tally(recipe.votes[t])
        rounds.add(titles[t:end], {code: values.approved(split(body.texts[code]), t) for code in held}, cells)
        seated += map(np.count_nonzero, cells)
    counts = None if recipe.count is None else body.numbers(recipe.count, ballots.count).tolist()
    election = rounds.election(voters, counts, values.rolls)
    about = recipe.about_rounds if turned else recipe.about_voters
    down = ballots.details(body, [column for column in recipe.declared if (column,) != recipe.round])
    down = down.updated(_attributes(body, about, map(body.attribute, about)))
    margins = {title: [body.texts[row[c]] for c in recipe.votes] for title, row in frame.margins.items()}
    across = Details(None, {title: Attribute.of(texts) for title, texts in margins.items() if any(texts)})
    election = election.described(voters=across if turned else down, rounds=down if turned else across)
    # Where votes are ticks, an empty cell is no empty seat.
    listed = recipe.seats and values.sides and all(values.sides)
    return election.described(rounds=_seated(seated) if listed else None), sorted(values.rolls)


def _merged(body: Table, recipe: Recipe) -> Table:
    """One row for each name. In each round her last row that approves anything counts."""
    first, which = joined(body, recipe.voter)
    merged = body.rows(first)
    for t, column in enumerate(recipe.votes):
        codes = body.codes[:, column]
        cast = body.such(codes, partial(recipe.values.approves, round=t))
        for rows in codes != 0, cast:
            merged.codes[which[rows], column] = codes[rows]
    return merged


def _long(frame: Frame, recipe: Recipe, options: ReadOptions) -> tuple[Election, list[int]]:
    """A row with an empty candidate approves nobody, but makes its voter and its round known."""
    body, values = frame.body, recipe.values
    voter, round = voters_of(body, recipe), joined(body, recipe.round)
    original = round[1]
    if recipe.repeats == "apart":
        voter, round = _apart(voter, round)
    voters = _names(body, recipe.voter, voter[0], "voter")
    if recipe.namesake is not None:
        marks, times = body.column(recipe.namesake, voter[0]), Counter(voters)
        voters = [f"{name} ({marks[v]})" if times[name] > 1 else name for v, name in enumerate(voters)]
    rounds = told_apart(_names(body, recipe.round, round[0], "round"))
    texts, first, which = body.factorize(recipe.votes[0])
    counting = _latest(body, recipe, voter, round, options)
    if recipe.score is not None:
        real = np.array([values.approves(text) for text in texts])
        keys = voter[1], round[1], np.where(real[which], which, -1)
        counting &= scores.approved(body, recipe.score, keys, options)
    elif "min_score" in options or "top" in options:
        raise InputError("--min-score and --top need a score; name its column with --score-column")

    # A cell is a text in a kind of round: one of yes and no, one of names, or a roll of attendance.
    kinds = np.zeros(int(original.max()) + 1, np.int64)
    kinds[list(values.named)], kinds[list(values.rolls)] = 1, 2
    first, cell = numbered(kinds[original] * len(texts) + which) if kinds.any() else (first, which)
    index, split = dict[str, int](), recipe.splits[recipe.votes[0]]
    cells = zip(which[first].tolist(), original[first].tolist(), strict=True)
    approved = [[] if t in values.rolls else values.approved(split(texts[text]), t) for text, t in cells]
    listed = np.array([index.setdefault(name, len(index)) for some in approved for name in some], np.int64)
    sizes = np.array(list(map(len, approved)))
    rows = np.repeat(np.arange(len(body)), sizes[cell] * counting)
    within = np.arange(len(rows)) - np.searchsorted(rows, rows) if sizes.max() > 1 else 0
    chosen = listed[(np.cumsum(sizes) - sizes)[cell[rows]] + within]
    rolls = np.flatnonzero(kinds[original[round[0]]] == 2).tolist()
    voters = told_apart(voters) if len(set(voters)) < len(voters) else voters
    counts = None if recipe.count is None else _counts(body, recipe.count, voter)
    records = (voters, voter[1][rows]), (rounds, round[1][rows]), (list(index), chosen)
    election = ballots.from_records(*records, counts, rolls)
    of_voters, of_rounds = _declared(body, list(recipe.declared), voter, round)
    typical = (_typical(body, column, voter, options) for column in recipe.about_voters)
    of_voters = of_voters.updated(_attributes(body, recipe.about_voters, typical))
    opening = (Attribute.of(body.column(column, round[0])) for column in recipe.about_rounds)
    of_rounds = of_rounds.updated(_attributes(body, recipe.about_rounds, opening))
    if recipe.seats:
        of_rounds = of_rounds.updated(_seated(np.bincount(round[1], counting).astype(np.int64)))
    return election.described(voters=of_voters, rounds=of_rounds), rolls


def _apart(voter: Key, round: Key) -> tuple[Key, Key]:
    """A voter's second row in a round is another round's if most have one, and else a namesake's."""
    order = np.argsort(pair := together(voter[1], round[1]), kind="stable")
    pairs, turn = pair[order], np.empty(len(order), np.int64)
    turn[order] = np.arange(len(order)) - np.searchsorted(pairs, pairs)
    again = (2 * np.bincount(round[1], turn == 1) > np.bincount(round[1], turn == 0))[round[1]]
    return numbered(voter[1], turn * ~again), numbered(round[1], turn * again)


def _latest(body: Table, recipe: Recipe, voter: Key, round: Key, options: ReadOptions) -> Bools:
    """The last row of each voter in each round, by its time if there is one. Or else all rows."""
    if recipe.repeats != "latest":
        return np.ones(len(body), np.bool_)
    pair = together(voter[1], round[1])
    twice = np.flatnonzero(np.bincount(place := numbered(pair)[1])[place] > 1)
    rank = np.zeros(len(twice), np.int64)
    if recipe.time is not None:
        texts = body.column(recipe.time, twice)
        read = dates.readings(texts, bare=True)
        times = read.get(options.get("date_order", ""), next(iter(read.values())))
        moments = [dates.moment(text, time) or text.zfill(8) for time, text in zip(times, texts, strict=True)]
        rank = np.unique(moments, return_inverse=True)[1]
    order = twice[np.lexsort((rank, pair[twice]))]
    counting = np.ones(len(body), np.bool_)
    counting[order[:-1][pair[order][1:] == pair[order][:-1]]] = False
    return counting


def _typical(body: Table, column: int, voter: Key, options: ReadOptions) -> Attribute:
    """Each voter's most frequent value, or her median if it is a weight."""
    codes = body.codes[:, column]
    if (codes == codes[voter[0]][voter[1]]).all():
        return Attribute.of(body.column(column, voter[0]))
    texts, _, which = body.factorize(column)
    if column == body.find(options.get("weight_column", "")) or hint(body.header[column]).role == "weight":
        read = amounts.read(texts)
        given: list[list[Decimal]] = [[] for _ in voter[0]]
        for entry, text in zip(voter[1].tolist(), which.tolist(), strict=True):
            if (amount := read[text]) is not None:
                given[entry].append(amount)
        return Attribute.of([amounts.median(own) for own in given])
    pairs, times = np.unique(together(voter[1], which), return_counts=True)
    filled = np.array(list(map(bool, texts)))[pairs & 0xFFFFFFFF]
    ranked = pairs[np.lexsort((-times * filled, pairs >> 32))]
    return Attribute(texts, ranked[bits.run_starts(ranked >> 32)] & 0xFFFFFFFF)


def _declared(body: Table, columns: list[int], voter: Key, round: Key) -> tuple[Details, Details]:
    """A column describes the voters if each has one value in it, and otherwise the rounds if each has."""
    found = []
    for first, which in voter, round:
        own = [c for c in columns if (body.codes[:, c] == body.codes[first, c][which]).all()]
        columns = [column for column in columns if column not in own]
        found.append(ballots.details(body, own).take(first) if own else Details())
    if columns:
        title = body.titles(columns[:1])
        raise InputError(f"column {title} has several values for one voter, and for one round")
    return found[0], found[1]


def _counts(body: Table, column: int, voter: Key) -> list[int]:
    given = body.numbers(column, ballots.count)
    if (other := given != given[voter[0]][voter[1]]).any():
        cause = f"this voter has another count on an earlier line; {WHOLE_COUNTS}"
        raise body.error(int(other.argmax()), column, cause)
    return list(given[voter[0]].tolist())
