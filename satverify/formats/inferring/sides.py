"""Tables that have a column for each side: with lists of names under `Ayes` and `Noes`, or with a mark."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.inferring import header, keys, lists, long, matrix
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table
from satverify.formats.words import contents, headers, vocabulary
from satverify.formats.words.contents import Contents
from satverify.formats.words.name_lists import is_a_list, names_in
from satverify.formats.words.vocabulary import SIDES, Meaning, is_exactly
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, quote
from satverify.support.logs import doubt


def _is_a_mark(text: str) -> bool:
    return bool(text) and not is_exactly("unmarked", text)


def marks_in(texts: Sequence[str], cells: Codes) -> Bools | None:
    """Which texts are marks, if most rows of some cells under the sides have one, and none has two.

    `No` is a mark if it stands under its side with nothing beside it.
    """
    held = contents.frequent(texts, cells)
    for marks in {t for t in held if _is_a_mark(t) or headers.side(t)}, set(filter(_is_a_mark, held)):
        if are_marks(marks):
            marked = np.array([t in marks or (len(t) <= thresholds.MARK and _is_a_mark(t)) for t in texts])
            if (single := marked[cells].sum(axis=1)).max() == 1 and 2 * single.sum() > len(cells):
                return marked
    return None


def are_marks(texts: Collection[str]) -> bool:
    """A number above 1 is a total."""
    short = all(len(text) <= thresholds.MARK and (cells.whole_number(text) or 1) == 1 for text in texts)
    return 0 < len(texts) <= 2 and short


def are_no_votes(table: Table, titles: Codes, columns: Iterable[int]) -> Bools:
    """The rows that have the header again, and those that have totals in these columns."""
    flags: Bools = (table.codes == titles).all(axis=1)
    rows = np.flatnonzero(table.such(table.codes[:, :2], partial(vocabulary.has, "sum")).any(axis=1))
    totals = table.such(table.codes[rows][:, list(columns)], lambda text: (cells.whole_number(text) or 0) > 1)
    flags[rows[totals.any(axis=1)]] = True
    return flags


def among(titles: Sequence[str], options: ReadOptions) -> dict[int, Meaning]:
    """The titles that name a side or abstention, also by a letter or as an option says, if both are there."""
    said = dict.fromkeys(options.get("yea", ()), Meaning.YES)
    said |= dict.fromkeys(options.get("nay", ()), Meaning.NO)
    letters = [title for title in titles if len(title) == 1 and title.isalpha()]
    if language := vocabulary.choose(dict.fromkeys(letters, 1)):
        said = {letter: vocabulary.sense(letter, language) for letter in letters} | said
    found = {c: side for c, text in enumerate(titles) if (side := said.get(text) or headers.side(text))}
    return found if set(SIDES) <= set(found.values()) else {}


def infer(sample: Sample, given: Given) -> tuple[Frame, Recipe] | None:
    """The recipe, if a header names both sides and the cells under it are names or marks."""
    table, options = sample.table, given.options
    unread = set(map(cells.key, (*options.get("ignore_columns", ()), *options.get("attribute_columns", ()))))
    for row, texts in table.head():
        sides = among([t * (cells.key(t) not in unread) for t in texts[: thresholds.COMMONEST]], options)
        apart = len({texts[column] for column in sides}) == len(sides) and given.header_row in (None, row)
        headed = row + 1 < len(table) or contents.describes(texts[0])
        if sides and apart and headed:
            if len(table) == 1:
                raise InputError("the table has a header but no rows")
            if (found := _below(sample, row, sides, given)) is not None:
                return found
            break
    if given.layout is not None:
        remedy = "name the two with --yea and --nay"
        raise InputError(f"no header names both sides above {given.layout}; {remedy}")
    return None


def doubt_unread(body: Table, recipe: Recipe) -> None:
    """Point out the headers of both sides over texts that were taken for candidates."""
    if (both := headers.sides(list(recipe.titles))) and not Contents(recipe.values.counts).numbers:
        titles = body.titles(recipe.votes[place] for place in both)
        doubt(f"{titles} are not read as sides. If they are, use --format lists; if not, use --as-is")


def doubt_halves(body: Table, recipe: Recipe, given: Given) -> None:
    """Point out that rounds such as `Roof_Yes` and `Roof_No` may be the sides of one."""
    columns = recipe.votes[: thresholds.SEVERAL]
    words = [headers.words_of(body.header[column]) for column in columns]
    both = headers.sides([" ".join(w for w in own if not all(w in some for some in words)) for own in words])
    if both and any(map(set(words[0]).intersection, words[1:])) and given.kept(body).isdisjoint(columns):
        titles = {side: body.header[columns[place]] for place, side in both.items()}
        remedy = f"--format marks {spelt('yea', titles[Meaning.YES])} {spelt('nay', titles[Meaning.NO])}"
        doubt(
            f"{body.titles(columns[place] for place in both)} are each read as a round. If they are the "
            f"sides of one, use {remedy}; {body.option('keep_columns', columns[0])} confirms this reading"
        )


def _below(sample: Sample, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe] | None:
    table = sample.table
    head = table.rows(slice(row + 1, row + 1 + thresholds.GLANCE))
    head = head.rows(~are_no_votes(head, table.codes[row], sides))
    grid = head.codes[head.filled() > 1]
    held = {column: Contents.of(table.texts, grid[:, column]) for column in sides}
    # Totals of 0 and 1 look like marks, but lack the codes that the user gives for the votes.
    said = {*given.options.get("yea", ()), *given.options.get("nay", ())} - set(table.row(row))
    lacking = said.difference(*(column.counts for column in held.values())) and given.layout is None
    marking = {} if given.layout == "lists" or lacking else _marking(sides, held)
    for columns in ([c for c in marking if sides[c] in SIDES], list(marking)) if marking else ():
        if (marked := marks_in(table.texts, grid[:, columns])) is not None:
            marks = {text for column in marking for text in filter(_is_a_mark, held[column].counts)}
            ballot = any(table.cell(row, column) in {*marks, *held[column].counts} for column in sides)
            if ballot and row > header.first(table):
                break
            return _marks(table, row, marking, marked, given)
    listed = _listing(sides, held, sure=given.layout == "lists")
    if listed and (given.layout == "lists" or not _outnumbered(sample, row, listed, given.options)):
        return lists.infer(table, row, listed, given)
    return None


def _marking(sides: dict[int, Meaning], held: Mapping[int, Contents]) -> dict[int, Meaning]:
    """The sides that have marks, if both do. A running `No`, or `Ano` for a year, is a side by chance."""
    marks = {column: set(filter(_is_a_mark, held[column].counts)) for column in sides}
    marking = {column: sides[column] for column in sides if not marks[column] or are_marks(marks[column])}
    alike = are_marks(set[str]().union(*(marks[column] for column in marking)))
    return marking if alike and set(SIDES) <= set(marking.values()) else {}


def _listing(sides: dict[int, Meaning], held: Mapping[int, Contents], *, sure: bool) -> dict[int, Meaning]:
    """The sides that have names, if both do. Unless one is `sure`, some cells must have several."""
    several = {column: Contents.among(held[column].counts).share(is_a_list) for column in sides}
    numbered = [column for column in sides if held[column].counts and _are_numbered(held[column])]
    listed = {c: sides[c] for c in sides if c not in numbered or (several[c] and not held[c].numbers)}
    if set(numbered) & set(listed):  # the members go by numbers, and a side may never have two
        listed |= {column: sides[column] for column in numbered if sides[column] not in listed.values()}
    likely = sure or any(several[column] > thresholds.FEW for column in listed if listed[column] in SIDES)
    return listed if likely and set(SIDES) <= set(listed.values()) else {}


def _are_numbered(held: Contents) -> bool:
    return held.numbers or held.share(lambda text: text[0].isdecimal()) >= thresholds.MOST


def _outnumbered(sample: Sample, row: int, sides: Collection[int], options: ReadOptions) -> bool:
    """Whether the votes are in other columns, and the lists are facts such as who lobbied for and against."""
    table, titles = sample.table, sample.table.padded(row)
    worded = [column for column in sample.worded if column not in sides]
    named = any(headers.hint(title).is_("voter", "name") for title in titles)
    by_vote = named and any(headers.heads_a_roll(titles[column]) for column in worded)
    listed = sample.grid[:, list(sides) if worded and not by_vote else []]
    times = contents.frequent(table.texts, listed, thresholds.SAMPLE_ROWS)
    names = sum(times[text] * len(some) for text, some in names_in(times, options).items())
    if np.count_nonzero(sample.grid[:, worded]) <= names:
        return False
    facts = " ".join(spelt("attribute_columns", titles[column]) for column in sides)
    doubt(
        f"the names under {listing(quote(titles[column]) for column in sides)} are not read as votes, since "
        f"other columns hold those. --format lists reads the names, and {facts} confirms this reading"
    )
    return True


def _marks(
    table: Table, row: int, sides: dict[int, Meaning], marked: Bools, given: Given
) -> tuple[Frame, Recipe] | None:
    """The same table with one column of votes in place of the marks."""
    scraps = np.flatnonzero(are_no_votes(table, table.codes[row], sides)).tolist()
    scraps += [r for r in table.lone() if table.codes[r, list(sides)].any()]
    table = header.without_scraps(table, (r for r in scraps if r > row), given.options)
    codes, first = table.codes.copy(), min(sides)
    codes[:, list(sides)] = 0
    for column in sorted(sides, key=lambda column: sides[column] in SIDES):
        codes[marked[table.codes[:, column]], first] = table.codes[row, column]
    codes[row, first] = len(table.texts)
    options = given.with_sides(table.row(row), sides)
    options["candidate_column"] = "marked side"
    table = replace(table, texts=[*table.texts, "marked side"], codes=codes)
    sample = Sample(table, options)
    each = keys.has_a_row_for_each_person(table.under(row))
    found = long.infer(sample, Given(options, given.layout and (None if each else "long"), row))
    if not found and (block := sample.column_of_votes()):  # the roll of one vote
        found = matrix.around(table, block, Given(options, "wide" if each else None, row))
    return found and (found[0], replace(found[1], unfolded="marks"))
