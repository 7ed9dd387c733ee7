"""The recipe of a table with a row for each vote."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying import values
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Columns, Frame, Recipe, joined, voters_of
from satverify.formats.applying.values import Values, Words
from satverify.formats.inferring import edges, header, keys, repeats, strays
from satverify.formats.inferring.keys import Keys
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import spelt
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table, carried_on, determines, distinct, numbered, tally, together
from satverify.formats.thresholds import ALPHABET, FEW, MOST, PEOPLE, SEVERAL
from satverify.formats.words import contents, results
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import A_PERSON, headed_as_votes, hint, shape
from satverify.formats.words.vocabulary import Meaning, has, is_exactly
from satverify.support.bits import Ints
from satverify.support.errors import InputError, quote, unknown
from satverify.support.logs import doubt, notes


def infer(sample: Sample, given: Given, *, ours: bool = False) -> tuple[Frame, Recipe] | None:
    """The recipe, or None if the table was not said to be long and does not look so."""
    said, worded = given.layout == "long", sample.worded
    coded = any(words.coded for words in worded.values())  # then any column of small numbers looks alike
    if not said and len(worded) > (thresholds.COMMONEST if coded else thresholds.LOOKALIKES):
        return None
    if not len((whole := _frame(sample, given)).body):
        raise InputError("the table has a header but no rows")
    frame = selected(whole, given)
    # What --where leaves may be too little to show the roles.
    roles = _roles(frame.body, worded, given, ours)
    roles = _roles(whole.body, worded, given, ours) if not roles and frame.unselected else roles
    if not roles and said:
        missing = next(role for role in ("candidate", "voter", "round") if not given.key(frame.body, role))
        raise InputError(f"{unknown('column', missing, frame.body.header)}; name it with --{missing}-column")
    if not roles:
        return None
    body, found, vote = roles
    body = body if len(body) == len(frame.body) else selected(Frame(body), given).body
    if found.evidence < edges.CONVINCING:
        one, other = body.name(*found.voter), body.name(*found.round)
        doubt(
            f"column {quote(one)} is read as the voter, and {quote(other)} as the round. If it is the other "
            f"way round, use {spelt('voter_column', other)} {spelt('round_column', one)}"
        )
    if (words := words_in(body, vote[0], given)) is not None:
        body = _named_rows(_with_names_for_gaps(body, found.voter), found.voter, found.round, vote[0], words)
    elif said:
        body = strays.without_units(body, found.voter[0], given.options)
    words = words.opened() if words and ours else words
    return of_keys(replace(frame, body=body), found.voter, found.round, vote[0], words, given)


def _roles(
    body: Table, worded: dict[int, Words], given: Given, ours: bool
) -> tuple[Table, Keys, Columns] | None:
    """The keys and the column of votes, with the table in which they were found."""
    voter, round, vote = (given.key(body, role) for role in ("voter", "round", "candidate"))
    taken = {*vote, *_without_a_role(body, given)}
    likely = [] if vote else _likely_votes(body, worded, {*taken, *voter, *round})
    if voter and round:
        found: Keys | None = Keys(voter, round, np.inf, 1, body.others(taken, voter, round))
        if vote and not ours and not body.codes[:, [*voter, *round]].all():
            body = _filled_down(body, taken)
    else:
        found = keys.find(body, {*taken, *likely}, voter, round)
        title = body.header[found.round[0]] if found else ""
        headed = hint(title).role in ("round", "title", "date") and not re.search(r"\d", title)
        headed &= found is not None and 2 * len(body.tally(found.round[0])) <= len(body)
        # In the roll of one vote, the best pair is one such as the party and the state.
        if roll := not (round or headed) and keys.has_a_row_for_each_person(body):
            found = keys.of_one_round(body, taken, voter) if vote else None
        sparse = not roll and (not found or found.fill < FEW**2)
        if sparse and (filled := _filled_down(body, {*taken, *likely})) is not body:
            body, found = filled, keys.find(filled, {*taken, *likely}, voter, round)
    vote = vote or (_vote(body, found, likely, worded, given.layout == "long") if found else ())
    return (body, found, vote) if found and vote else None


def _without_a_role(body: Table, given: Given) -> set[int]:
    figures = given.column(body, "count"), given.column(body, "score")
    return given.ignored(body) | {column for column in figures if column is not None}


def words_in(body: Table, column: int, given: Given) -> Words | None:
    """Those of a column of votes, if it says yes and no."""
    counts = contents.frequent(body.texts, body.codes[:, column])
    scored = given.column(body, "score") is not None
    return None if scored else Words.of_votes(counts, given.options, wary=given.documented)


def of_keys(
    frame: Frame, voter: Columns, round: Columns, vote: int, words: Words | None, given: Given
) -> tuple[Frame, Recipe]:
    """The recipe with these roles. The other columns tell repeats apart, or become attributes."""
    body, options, roll = frame.body, given.options, words is not None or not given.documented
    split = values.splitter(options) if "separator" in options else lambda text: [text]
    recipe = Recipe("long", (vote,), Values(), voter, round, declared=tuple(given.declared(body)), seats=roll)
    count, score = given.column(body, "count"), given.column(body, "score")
    recipe = replace(recipe, count=count, score=score, splits={vote: split})
    if "namesake_column" in options:
        recipe = replace(recipe, namesake=body.index(options["namesake_column"]))
    free = body.others(_without_a_role(body, given), [vote], voter, round)
    spare = [column for column in free if body.codes[:, column].any()]
    if "as_is" not in options and (roll or "repeats" in options):
        recipe = repeats.settled(body, recipe, spare, words, given)
    counts = next(_by_round(body, recipe, np.zeros(len(body), np.int64)))
    recipe = replace(recipe, values=values.of(counts, _by_round(body, recipe), words, options))
    done = {*recipe.declared, *map(body.find, options.get("where", {}))}
    others = [column for column in sorted({*spare, *round}.difference(done)) if (column,) != recipe.round]
    return frame, _with_attributes(body, recipe, others, given)


def _frame(sample: Sample, given: Given) -> Frame:
    """The header stands above the first vote. Headings between the votes become a column."""
    table, options, row = sample.table, given.options, given.header_row
    coded = any(words.coded for words in sample.worded.values())  # then a running number may be fuller
    if not (block := (coded and sample.column_of_votes(headed=True)) or sample.column_of_votes()):
        line = int(table.lines[header.first(table) if row is None else row])
        return Frame(header.plain_body(table, row, options), line if options.get("header", True) else None)
    row, _ = header.found(table, block, given)
    body = header.loose_body(table, row, voting := block.rows(table))
    rest = np.flatnonzero(~voting)
    lone = rest[table.rows(rest).filled() == 1]
    if len(lone):  # a member who has no vote in one round is no heading
        lone = lone[~np.isin(table.codes[lone].max(axis=1), table.codes[voting, : thresholds.SEVERAL])]
    if np.count_nonzero((lone > voting.argmax()) & (lone < len(voting) - voting[::-1].argmax())):
        above = np.searchsorted(table.lines[lone], body.lines, side="right")
        body = body.with_column("heading", np.append(0, table.codes[lone].max(axis=1))[above])
    headings = np.flatnonzero(np.isin(body.lines, table.lines[lone]))
    body = header.without_scraps(body, headings.tolist(), options)
    return Frame(body, None if row is None else int(table.lines[row]), source=table)


def selected(frame: Frame, given: Given) -> Frame:
    """The rows that --where keeps. A column that this table lacks may be in a side table."""
    body = frame.body
    for title, wanted in given.options.get("where", {}).items():
        if (column := body.find(title)) is not None:
            value = cells.clean(str(wanted))
            texts, _, which = body.factorize(column)
            if not (matches := [t for t, text in enumerate(texts) if text.casefold() == value.casefold()]):
                raise unknown(f"{body.titles([column])} value", value, texts)
            body = body.rows(np.isin(which, matches))
    unselected = [] if body is frame.body else np.setdiff1d(frame.body.lines, body.lines).tolist()
    return replace(frame, body=body, unselected=unselected)


def _likely_votes(body: Table, worded: dict[int, Words], taken: Collection[int]) -> list[int]:
    """The columns that say yes and no, and those with few values that are headed like votes."""
    rows = body.codes[contents.sample(body)]

    def is_likely(column: int) -> bool:
        size, headed = distinct(rows[:, column]), hint(title := body.header[column])
        # Codes of votes are few, and unlike the numbers of rounds they come mixed and unevenly often.
        times, runs = tally(rows[:, column]).values(), np.count_nonzero(np.diff(rows[:, column]))
        even = min(times, default=0) >= MOST * max(times, default=0)
        even &= len(times) > 2 or headed.is_("round")
        numbering = size > (SEVERAL if headed.is_("id") else ALPHABET) or (
            headed.is_("voter") and shape(title) == title
        )
        numbering |= headed.is_("round", "id") and (even or int(runs) < 2 * size)
        sided = column in worded and not (worded[column].coded and numbering)
        return size <= thresholds.COMMONEST and (sided or headed.is_("vote"))

    return list(filter(is_likely, body.others(taken)))


def _vote(body: Table, found: Keys, likely: list[int], worded: dict[int, Words], said: bool) -> Columns:
    """The column of votes: one that follows neither key. There is none if many look alike, as in a matrix."""
    rows = body.codes[contents.sample(body)]

    def varies(column: int) -> bool:
        return all(differs(column, key) for key in found[:2])

    def differs(column: int, key: Columns) -> bool:
        return not determines(numbered(*rows.T[[key[0], key[-1]]])[1], rows[:, column])

    def merit(column: int) -> tuple[float, ...]:
        words, held = worded.get(column), Contents.at(body, column)
        senses = {words.of_cell(text) for text in held.counts} if words else set()
        headed = hint(body.header[column])
        other = headed.is_("result", "about_round", "about_voter")
        fit = 2 * (headed.is_("vote") - other) + ("vote" in headed.kinds)
        mixed = -held.share(lambda text: held.counts[text] / sum(held.counts.values()))  # unlike a flag
        divides = differs(column, found.round)
        return column in worded, varies(column), divides, fit, Meaning.NEITHER in senses, len(senses), mixed

    free = [c for c in found.free if not hint(body.header[c]).is_("weight", "date", "remarks", "id", "round")]
    small = len(rows) < 2 * ALPHABET
    free = [column for column in free if said or small or 2 * distinct(rows[:, column]) <= len(rows)]
    options = likely or (free if len(free) == 1 else [])
    if not options:
        return ()
    best = max(options, key=merit)
    rivals = [column for column in likely if varies(column) and differs(best, (column,))]
    own = body.tally(best).keys()  # yes and no have no rival in a column that shares no value with them
    rivals = [c for c in rivals if worded.keys().isdisjoint((c, best)) or own & body.tally(c).keys()]
    voted = [headed_as_votes(body.header[column]) for column in (best, *rivals)]
    person = hint(body.header[found.voter[-1]]).is_(*A_PERSON)
    headed, motion = voted[0] > max(voted[1:], default=0), hint(body.header[found.round[-1]]).is_("round")
    loose = len(found.free) > max(SEVERAL - 1, len(body.header) // 2) and not (person and headed)
    names = Contents.of(body.texts, rows[:, found.voter[-1]])
    people = names.roundness < PEOPLE or (person and motion)
    roll = found.fill >= MOST and len(names.counts) >= SEVERAL and people
    roll |= people and headed and len(rivals) < thresholds.FAR_AHEAD
    matrix = rivals and not roll and not (person and (headed or (voted[0] > 1 and motion)))
    thin = len(worded) > 2 and len(rows) < 2 * distinct(rows[:, found.round[-1]])  # such keys fit by chance
    matrix = matrix or thin or _has_peers(body, best, likely, roll or person)
    unlikely = not person and ((found.fill < FEW and not headed) or (best not in worded and not motion))
    if not said and (loose or matrix or unlikely or (best not in worded and len(worded) > 1)):
        return ()
    others = (c for c in likely if c in worded or (varies(c) and differs(c, (best,))))  # in unknown words too
    passed_over = [column for column in others if headed_as_votes(body.header[column]) > voted[0]]
    if (rivals and not headed) or passed_over or not likely:
        instead = f", and not from {body.titles(passed_over)}" * bool(passed_over)
        remedy = f"{body.option('candidate_column', best)} confirms that, or names another"
        doubt(f"the votes are read from column {body.titles([best])}{instead}. {remedy}")
    return (best,)


def _has_peers(body: Table, column: int, likely: list[int], keyed: bool) -> bool:
    """Whether other columns with its values are headed like it, as those of a matrix are.

    Beside convincing keys, only a series such as `Vote 1`, `Vote 2` counts. Without them, any three do
    whose headers are numbered or unknown, as the names of members are.
    """

    def series(title: str) -> str | None:
        numbered = re.search(r"\d", title) and not title.startswith("column ")
        if keyed:
            return shape(title) if numbered and hint(title).sure else None
        return "any" if numbered or (title and not headed_as_votes(title)) else None

    if (own := series(body.header[column])) is None:
        return False
    alike = (c for c in likely if c != column and series(body.header[c]) == own)
    sharing = (keyed or not body.tally(column).keys().isdisjoint(body.tally(c)) for c in alike)
    return sum(sharing) >= (1 if keyed else 2)


def _filled_down(body: Table, taken: Collection[int]) -> Table:
    """A spreadsheet may name a round only in its first row. The empty cells below then stand for the same."""
    filled = np.count_nonzero(body.codes, axis=0)
    if not (sparse := [c for c in body.others(taken) if body.codes[0, c] and 2 < 2 * filled[c] <= len(body)]):
        return body
    codes = body.codes.copy()
    for column in sparse:
        codes[:, column] = carried_on(codes[:, column])
    notes.info("in %s an empty cell is read as the one above it", body.titles(sparse))
    return replace(body, codes=codes)


def _with_names_for_gaps(body: Table, voter: Columns) -> Table:
    """A row without the voter's identifier has that of her name, or else the name."""
    if len(voter) > 1 or (own := body.codes[:, voter[0]]).all():
        return body
    titles = {column: body.header[column] for column in body.others(voter)}
    people = ((c,) for c in titles if body.codes[own == 0, c].any() and contents.names_people(body, c))
    naming = contents.name_parts(titles) or max(people, key=lambda key: len(body.tally(*key)), default=())
    if not naming:
        return body
    (first, which), known = joined(body, naming), own != 0
    parts = zip(*(body.column(column, first) for column in naming), strict=True)
    names = [" ".join(filter(None, name)) for name in parts]
    stands_for = np.arange(len(first), dtype=np.int32) + len(body.texts)
    stands_for[which[known]] = own[known]
    stands_for[which[known & (own != stands_for[which])]] = 0  # several have that name
    codes = body.codes.copy()
    codes[:, voter[0]] = np.where(own, own, stands_for[which] * body.codes[:, list(naming)].any(axis=1))
    if codes[own == 0, voter[0]].any():
        notes.info("where %s is empty, the voter is known by %s", body.titles(voter), body.titles(naming))
    return replace(body, texts=body.texts + names, codes=codes)


def _named_rows(body: Table, voter: Columns, round: Columns, vote: int, words: Words) -> Table:
    """Without the rows that name no voter or no round, such as totals and empty seats."""
    unnamed = (body.codes[:, voter[0]] == 0) | (body.codes[:, round[-1]] == 0)
    cast = body.such(body.codes[:, vote], words.is_cast)
    for code in body.tally(voter[-1]):
        result = is_exactly("result", name := body.texts[code]) and not has("surname", name)
        result = result and results.is_in_the_language(name, words.language)
        if result or has("sum", name) or contents.is_nobody(name):
            rows = body.codes[:, voter[-1]] == code
            unnamed |= rows & (result or not cast[rows].any())
    if not 0 < 2 * unnamed.sum() < len(body):
        return body
    lines = header.lines_of(body, np.flatnonzero(unnamed).tolist())
    notes.info("left out for naming no voter or no round: %s", lines)
    return body.rows(~unnamed)


def _by_round(body: Table, recipe: Recipe, round: Ints | None = None) -> Iterator[Counter[str]]:
    """How often each value occurs in each round."""
    texts, _, which = body.factorize(recipe.votes[0])
    parts = [list(filter(None, recipe.splits[recipe.votes[0]](text))) for text in texts]
    round = joined(body, recipe.round)[1] if round is None else round
    pairs, times = np.unique(together(round, which), return_counts=True)
    rounds: list[Counter[str]] = [Counter() for _ in range(int(round.max()) + 1)]
    for pair, number in zip(pairs.tolist(), times.tolist(), strict=True):
        for part in parts[pair & 0xFFFFFFFF]:
            rounds[pair >> 32][part] += number
    yield from rounds


def _with_attributes(body: Table, recipe: Recipe, others: list[int], given: Given) -> Recipe:
    """A column describes the voters if each has one value in it, and the rounds if each of those has."""
    wanted = given.described(body) - {body.find(title) for title in given.options.get("where", {})}
    if "as_is" in given.options:
        return replace(recipe, about_voters=tuple(c for c in wanted if hint(body.header[c]).role == "weight"))
    voter, round = voters_of(body, recipe), joined(body, recipe.round)
    weight = body.find(given.options.get("weight_column", ""))

    def changes(column: int, key: tuple[Ints, Ints]) -> float:
        """The share of the voters, or rounds, that have several values. All do, if each has one row."""
        if len(key[0]) == len(body) and column not in wanted:
            return 1
        codes = body.codes[:, column]
        return distinct(key[1][codes != codes[key[0]][key[1]]]) / len(key[0])

    of_voters, of_rounds, unused = list[int](), list[int](), list[int]()
    for column in others:
        role = hint(body.header[column]).role
        by_voter, by_round = changes(column, voter), changes(column, round)
        weighs = column == weight or (role == "weight" and by_round > 0 and Contents.at(body, column).numbers)
        alike = by_voter == by_round == 0 and distinct(body.codes[:, column]) > 1
        if weighs or (by_round > 0 and (by_voter <= FEW or role == "about_voter")) or alike:
            of_voters.append(column)
            if by_voter and not weighs:
                title = body.titles([column])
                notes.info("%s changes for some voters, and each has her most frequent value", title)
        if by_round == 0 and not weighs:
            of_rounds.append(column)
        elif column not in of_voters:
            (of_rounds if column in wanted or repeats.dates_in(body, column) else unused).append(column)
    if unused:
        tell = doubt if recipe.score is None and recipe.values.sides is None else notes.info
        uses = "--score-column, --attribute-column and --where"
        tell("ignored the columns %s; %s can use them", body.titles(unused), uses)
    if recipe.declared:  # the user has chosen what describes the voters
        of_voters = [c for c in of_voters if c in wanted or hint(body.header[c]).role == "weight"]
    return replace(recipe, about_voters=tuple(of_voters), about_rounds=tuple(of_rounds))
