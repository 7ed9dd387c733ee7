"""Tables that have a column for each side: with lists of names under `Ayes` and `Noes`, or with a mark."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.applying.values import Words
from satverify.formats.inferring import header, keys, long, matrix
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import ReadOptions, Remembered, spelt
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table, tally
from satverify.formats.words import contents, headers, vocabulary
from satverify.formats.words.contents import Contents
from satverify.formats.words.name_lists import is_a_list, names_in, separator_of
from satverify.formats.words.vocabulary import SIDES, Meaning, is_exactly
from satverify.support import limits
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, quote
from satverify.support.logs import doubt, notes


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


def _lone(table: Table) -> list[int]:
    return list(np.flatnonzero(np.count_nonzero(table.codes, axis=1) == 1).tolist())


def _below(sample: Sample, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe] | None:
    table = sample.table
    head = table.rows(slice(row + 1, row + 1 + thresholds.GLANCE))
    head = head.rows(~are_no_votes(head, table.codes[row], sides))
    grid = head.codes[np.count_nonzero(head.codes, axis=1) > 1]
    held = {column: Contents.of(table.texts, grid[:, column]) for column in sides}
    marking = {} if given.layout == "lists" else _marking(sides, held)
    for columns in ([c for c in marking if sides[c] in SIDES], list(marking)) if marking else ():
        if (marked := marks_in(table.texts, grid[:, columns])) is not None:
            marks = {text for column in marking for text in filter(_is_a_mark, held[column].counts)}
            ballot = any(table.cell(row, column) in {*marks, *held[column].counts} for column in sides)
            if ballot and row > header.first(table):
                break
            return _marks(table, row, marking, marked, given)
    listed = _listing(sides, held, sure=given.layout == "lists")
    if listed and (given.layout == "lists" or not _outnumbered(sample, row, listed, given.options)):
        return _lists(table, row, listed, given)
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
    table, titles = sample.table, sample.table.padded(row, sample.grid.shape[1])
    worded = [column for column in sample.worded if column not in sides]
    named = any(headers.hint(title).is_("voter", "name") for title in titles)
    by_vote = named and any(headers.heads_a_roll(titles[column]) for column in worded)
    listed = sample.grid[:, list(sides) if worded and not by_vote else []]
    lists = contents.frequent(table.texts, listed, thresholds.SAMPLE_ROWS)
    names = sum(lists[text] * len(some) for text, some in names_in(lists, options).items())
    if np.count_nonzero(sample.grid[:, worded]) <= names:
        return False
    facts = " ".join(spelt("attribute_columns", titles[column]) for column in sides)
    doubt(
        f"the names under {listing(quote(titles[column]) for column in sides)} are not read as votes, since "
        f"other columns hold those. --format lists reads the names, and {facts} confirms this reading"
    )
    return True


def _with_sides(titles: list[str], sides: dict[int, Meaning], options: ReadOptions) -> ReadOptions:
    """The options under which the headers themselves are the votes."""
    yea, nay = ([Remembered(titles[c]) for c in sides if sides[c] == side] for side in SIDES)
    neither = [titles[column] for column, sense in sides.items() if sense not in SIDES]
    return {**options, "yea": yea, "nay": nay, "no_vote": [*options.get("no_vote", ()), *neither]}


def _marks(
    table: Table, row: int, sides: dict[int, Meaning], marked: Bools, given: Given
) -> tuple[Frame, Recipe] | None:
    """The same table with one column of votes in place of the marks."""
    scraps = np.flatnonzero(are_no_votes(table, table.codes[row], sides)).tolist()
    scraps += [r for r in _lone(table) if table.codes[r, list(sides)].any()]
    table = header.without_scraps(table, (r for r in scraps if r > row), given.options)
    codes, first = table.codes.copy(), min(sides)
    codes[:, list(sides)] = 0
    for column in sorted(sides, key=lambda column: sides[column] in SIDES):
        codes[marked[table.codes[:, column]], first] = table.codes[row, column]
    codes[row, first] = len(table.texts)
    options = _with_sides(table.row(row), sides, given.options)
    options["candidate_column"] = "marked side"
    table = replace(table, texts=[*table.texts, "marked side"], codes=codes)
    sample, titles = Sample(table, options), table.padded(row, codes.shape[1])
    each = keys.has_a_row_for_each_person(replace(table.rows(slice(row + 1, None)), header=titles))
    found = long.infer(sample, Given(options, given.layout and (None if each else "long"), row))
    if not found and (block := sample.column_of_votes()):  # the roll of one vote
        found = matrix.around(table, block, Given(options, "wide" if each else None, row))
    return found and (found[0], replace(found[1], unfolded="marks"))


def _lists(table: Table, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe]:
    """The same table with a column for each name, in which the header of her list is her vote."""
    header.tell_of_title(table, row)
    body = header.loose_body(table, row, np.count_nonzero(table.codes[:, list(sides)], axis=1) > 0)
    body, columns = header.without_scraps(body, _lone(body), given.options), sorted(sides)
    lists = [body.texts[code] for code in body.codes[:, columns].ravel().tolist()]
    names, of_members = names_in(set(lists), given.options), "voter_column" in given.options
    if of_members or ("round_column" not in given.options and _lists_motions(body, columns, names)):
        of_members, mark = True, separator_of(names, given.options)
        names = {text: list(filter(None, map(cells.clean, text.split(mark)))) for text in names}
    voters = dict.fromkeys(chain.from_iterable(map(names.__getitem__, lists)))
    index = {name: place for place, name in enumerate(voters)}
    if not index:
        raise InputError(f"no name stands under {body.titles(columns)}")
    limits.at_most(len(body) * len(index), limits.SHEET_CELLS, "rounds × names")
    listed = np.zeros((len(body), len(index)), np.int32)  # a bit for each list that she is in
    for place, text in enumerate(lists):
        listed[place // len(columns), list(map(index.__getitem__, names[text]))] |= 1 << place % len(columns)
    if not of_members:
        _doubt_slips(list(index), listed)
        if "repeats" not in given.options:
            _doubt_namesakes(body, [sides[column] for column in columns], list(map(names.__getitem__, lists)))
        _doubt_second_pair(body, {c: sides[c] for c in columns}, listed)
        body, listed = _whole_rounds(body, columns, listed, given.options)
    kinds = np.array(sorted(tally(listed)), np.int32)
    texts = ["|".join(body.header[c] for bit, c in enumerate(columns) if kind >> bit & 1) for kind in kinds]
    votes = np.where(listed, len(body.texts) + np.searchsorted(kinds, listed), 0)
    codes = np.hstack([body.codes, votes.astype(np.int32)])
    codes[:, columns], width = 0, len(body.header)
    options: ReadOptions = {**_with_sides(body.header, sides, given.options), "separator": "|"}
    titles = [*("" if c in sides else title for c, title in enumerate(body.header)), *index]
    body = Table(body.texts + texts, codes, body.lines, body.widths + len(index), titles, body.parts)
    layout = "wide" if of_members else "transposed"
    given, frame = Given(options, layout, row), Frame(body, int(table.lines[row]), source=body)
    describing = set(range(width)) - given.claimed(body)
    frame, recipe = matrix.of_frame(frame, layout, describing, Words(None, options), given, guess=True)
    return frame, replace(recipe, unfolded="lists", seats=False)


def _whole_rounds(body: Table, sides: list[int], listed: Codes, options: ReadOptions) -> tuple[Table, Codes]:
    """A round may have a row for each party. Such rows share a title, and no name, but so do two chambers."""
    if "repeats" in options or not any("party" in headers.hint(title).kinds for title in body.header):
        return body, listed
    naming = (
        c for c in body.others(sides) if headers.hint(body.header[c]).is_("round", "title", "id", "date")
    )
    for column in naming:
        _, first, which = body.factorize(column)
        if 2 * len(first) > len(body):
            continue
        whole = np.zeros((len(first), listed.shape[1]), np.int32)
        np.bitwise_or.at(whole, which, listed)
        if np.count_nonzero(whole) == np.count_nonzero(listed):
            named = body.titles([column])
            notes.info("rows with the same %s are one round; --repeats apart keeps them apart", named)
            alike = (body.codes == body.codes[first[which]]).all(axis=0)
            rounds = body.rows(np.isin(np.arange(len(body)), first))
            return replace(rounds, codes=rounds.codes * alike), whole
    return body, listed


def _lists_motions(body: Table, sides: list[int], names: Mapping[str, list[str]]) -> bool:
    """Whether each row is a member, with the motions that she voted for and against."""
    beside = body.others(sides)
    hints = {c: headers.hint(body.header[c]) for c in beside if body.header[c] not in keys.OUR_TITLES}
    if any(hint.is_("round", "title", "result") for hint in hints.values()):
        return False
    key = keys.of_rows(body, beside, "voter", first=False) or keys.of_rows(body, beside, "voter", first=True)
    own = Contents.at(body, key[-1]) if key else Contents({})
    listed = Contents.among(chain.from_iterable(islice(names.values(), thresholds.COMMONEST)))
    motions = listed.share(lambda text: contents.roundness(text) == 1) > thresholds.FEW
    if not own.counts.keys().isdisjoint(chain.from_iterable(names.values())):  # those who moved them
        return False
    headed = any(hint.is_("voter", "last_name") for hint in hints.values())
    people = headed or own.roundness < thresholds.PEOPLE or any("party" in h.kinds for h in hints.values())
    if motions and people:
        return True
    if headed or (motions and own.roundness < 1):
        same, turned = (body.option(option, *key) for option in ("round_column", "voter_column"))
        doubt(
            f"each row is read as a round, which --format lists {same} confirms. If it is a voter, use "
            f"--format lists {turned}"
        )
    return False


def _doubt_second_pair(body: Table, sides: dict[int, Meaning], listed: Codes) -> None:
    """Further columns of the sides may list tellers, who are members too, or else quite other people."""
    if sum(sense in SIDES for sense in sides.values()) == len(SIDES):
        return
    named = {column: (listed >> bit & 1).astype(np.bool_) for bit, column in enumerate(sides)}
    main = [max((c for c in sides if sides[c] == side), key=lambda c: named[c].sum()) for side in SIDES]
    members = (named[main[0]] | named[main[1]]).any(axis=0)
    rest = (c for c in sides if sides[c] in SIDES and c not in main and named[c].any())
    rest = (c for c in rest if not any(vocabulary.has("manner", w) for w in headers.words_of(body.header[c])))
    if odd := [column for column in rest if not named[column][:, members].any()]:
        remedy = " ".join(body.option("ignore_columns", column) for column in odd)
        doubt(
            f"nobody under {body.titles(odd)} is ever under {body.titles(main)}, but all are read as voters. "
            f"If those are no members, use {remedy}"
        )


def _doubt_namesakes(body: Table, sides: list[Meaning], lists: list[list[str]]) -> None:
    """Two members of one name would be read as one. Tellers may stand in a second list of their side."""
    for row in range(min(len(body), thresholds.GLANCE)):
        own = list(zip(sides, lists[row * len(sides) : (row + 1) * len(sides)], strict=True))
        longest = (max((names for side, names in own if side == one), key=len) for one in SIDES)
        if twice := [name for name, times in Counter(chain(*longest)).items() if times > 1]:
            return doubt(
                f"{quote(twice[0])} is listed twice on {body.place(row)}, and is read as one voter. If two "
                "members share that name, tell them apart in the file; --repeats all confirms this reading"
            )
    return None


def _doubt_slips(names: list[str], listed: Codes) -> None:
    """A slip of the pen holds another name."""
    for entry in np.argsort(np.count_nonzero(listed, axis=0), kind="stable")[: thresholds.COMMONEST]:
        for other, name in enumerate(names):
            if names[entry].endswith(f" {name}") and not listed[listed[:, entry] > 0, other].any():
                return doubt(
                    f"{quote(names[entry])} and {quote(name)} are read as two voters. If they are one, "
                    "spell them alike; --separator says what stands between names"
                )
    return None
