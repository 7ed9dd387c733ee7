"""Tables that have a column for each side: with lists of names under `Ayes` and `Noes`, or with a mark."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache, partial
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
from satverify.formats.tables.building import from_lines
from satverify.formats.tables.table import Codes, Table, distinct, tally
from satverify.formats.words import contents, headers, vocabulary
from satverify.formats.words.contents import Contents
from satverify.formats.words.vocabulary import SIDES, Meaning, is_exactly
from satverify.support import limits
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, quote
from satverify.support.logs import doubt, notes

_COUNT = re.compile(r"^\(?\d+\)?\s*[-–:]\s*|(?<!\s)\s*[-–:]\s*\d+\.?$|(?<!\s)\s*\(\d+\)\.?$|^\(\d+\)\s*")
# No new name begins at a comma before `Jr`, or between a surname and its initials.
_COMMA = re.compile(
    r",(?! ?(?:Jr|Sr|II|III)\b)(?:(?<![a-z][a-z],)|(?! ?[A-Z](?:\.(?: ?[A-Z]\.)*)?(?:,|$| and )))"
)
_IN_BRACKETS = re.compile(r"\([^(),]{0,200},[^()]{0,200}\)")
_and = partial(vocabulary.pattern, "and", r"(?:^|\s)%s\s")


def _is_a_mark(text: str) -> bool:
    return bool(text) and not is_exactly("unmarked", text)


def _is_a_list(text: str) -> bool:
    return bool(re.search(r"[,;|\n]", text) or _and().search(text))


def infer(sample: Sample, given: Given) -> tuple[Frame, Recipe] | None:
    """The recipe, if a header names both sides and the cells under it are names or marks."""
    said = dict.fromkeys(given.options.get("yea", ()), Meaning.YES)
    said |= dict.fromkeys(given.options.get("nay", ()), Meaning.NO)
    table, options = sample.table, given.options
    unread = set(map(cells.key, (*options.get("ignore_columns", ()), *options.get("attribute_columns", ()))))
    for row, texts in table.head():
        first = [
            pair for pair in enumerate(texts[: thresholds.COMMONEST]) if cells.key(pair[1]) not in unread
        ]
        sides = {c: sense for c, text in first if (sense := said.get(text) or headers.side(text))}
        apart = len({texts[column] for column in sides}) == len(sides) and given.header_row in (None, row)
        headed = row + 1 < len(table) or contents.describes(texts[0])
        if set(SIDES) <= set(sides.values()) and apart and headed:
            if len(table) == 1:
                raise InputError("the table has a header but no rows")
            if (found := _below(sample, row, sides, given)) is not None:
                return found
            break
    if given.layout is not None:
        remedy = "name the two with --yea and --nay"
        raise InputError(f"no header names both sides above {given.layout}; {remedy}")
    return None


def _lone(table: Table) -> list[int]:
    return list(np.flatnonzero(np.count_nonzero(table.codes, axis=1) == 1).tolist())


def _below(sample: Sample, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe] | None:
    table = sample.table
    grid = table.codes[row + 1 :][: thresholds.GLANCE]
    grid = grid[np.count_nonzero(grid, axis=1) > 1]
    held = {column: Contents.of(table.texts, grid[:, column]) for column in sides}
    marks = {text for column in sides for text in held[column].counts if _is_a_mark(text)}
    short = all(len(mark) <= thresholds.MARK and (cells.whole_number(mark) or 1) == 1 for mark in marks)
    if 0 < len(marks) <= 2 and short and given.layout != "lists":  # a larger number is a total
        marked = np.array([len(text) <= thresholds.MARK and _is_a_mark(text) for text in table.texts])
        single = marked[grid[:, [column for column, sense in sides.items() if sense in SIDES]]].sum(axis=1)
        fits = single.max() == 1 and 2 * single.sum() > len(grid)
        ballot = row > header.first(table) and any(table.cell(row, c) in marks for c in sides)
        return _marks(table, row, sides, marked, given) if fits and not ballot else None
    listed = {c: sense for c, sense in sides.items() if not held[c].numbers}
    if not set(SIDES) <= set(listed.values()):
        return None
    cast = (
        Contents.among(text for c in listed if listed[c] == side for text in held[c].counts) for side in SIDES
    )
    several = max(one.share(lambda t: _is_a_list(t) and not contents.may_be_a_vote(t)) for one in cast)
    if given.layout == "lists" or (2 * several >= 1 and not _outnumbered(sample, row, listed, given.options)):
        return _lists(table, row, listed, given)
    return None


def _outnumbered(sample: Sample, row: int, sides: Collection[int], options: ReadOptions) -> bool:
    """Whether the votes are in other columns, and the lists are facts such as who lobbied for and against."""
    table, titles = sample.table, sample.table.padded(row, sample.grid.shape[1])
    worded = [column for column in sample.worded if column not in sides]
    named = any(headers.hint(title).is_("voter", "name") for title in titles)
    if not (named and any(headers.heads_a_roll(titles[column]) for column in worded)):
        lists = contents.frequent(table.texts, sample.grid[:, list(sides)], thresholds.SAMPLE_ROWS)
        names = worded and sum(lists[text] * len(some) for text, some in names_in(lists, options).items())
        if not worded or np.count_nonzero(sample.grid[:, worded]) <= names:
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
    scraps = (r for r in _lone(table) if r > row and table.codes[r, list(sides)].any())
    table = header.without_scraps(table, scraps, given.options)
    codes, first = table.codes.copy(), min(sides)
    codes[:, list(sides)] = 0
    for column in sorted(sides, key=lambda column: sides[column] in SIDES):
        codes[marked[table.codes[:, column]], first] = table.codes[row, column]
    codes[row, first] = len(table.texts)
    options = _with_sides(table.row(row), sides, given.options)
    options["candidate_column"] = "marked side"
    table = replace(table, texts=[*table.texts, "marked side"], codes=codes)
    found = long.infer(Sample(table, options), Given(options, given.layout and "long", row))
    return found and (found[0], replace(found[1], unfolded="marks"))


def _lists(table: Table, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe]:
    """The same table with a column for each name, in which the header of her list is her vote."""
    header.tell_of_title(table, row)
    body = header.loose_body(table, row, np.count_nonzero(table.codes[:, list(sides)], axis=1) > 0)
    body, columns = header.without_scraps(body, _lone(body), given.options), sorted(sides)
    lists = [body.texts[code] for code in body.codes[:, columns].ravel().tolist()]
    names, of_members = names_in(set(lists), given.options), "voter_column" in given.options
    if of_members or (not given.key(body, "round") and _lists_motions(body, columns, names)):
        of_members, mark = True, _mark(names, given.options)
        names = {text: list(filter(None, map(cells.clean, text.split(mark)))) for text in names}
    voters = dict.fromkeys(chain.from_iterable(map(names.__getitem__, lists)))
    index = {name: place for place, name in enumerate(voters)}
    limits.at_most(len(body) * len(index), limits.SHEET_CELLS, "rounds × names")
    listed = np.zeros((len(body), len(index)), np.int32)  # a bit for each list that she is in
    for place, text in enumerate(lists):
        listed[place // len(columns), list(map(index.__getitem__, names[text]))] |= 1 << place % len(columns)
    cast = sum(1 << bit for bit, column in enumerate(columns) if sides[column] in SIDES)
    if not of_members:
        _doubt_odd_names(body, list(index), listed, cast)
        _doubt_second_pair(body, {c: sides[c] for c in columns}, listed)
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


def _lists_motions(body: Table, sides: list[int], names: Mapping[str, list[str]]) -> bool:
    """Whether each row is a member, with the motions that she voted for and against."""
    listed = Contents.among(chain.from_iterable(islice(names.values(), thresholds.COMMONEST)))
    beside = body.others(sides)
    hints = {c: headers.hint(body.header[c]) for c in beside if body.header[c] not in keys.OUR_TITLES}
    key = keys.of_rows(body, beside, "voter", first=False) or keys.of_rows(body, beside, "voter", first=True)
    if not key or any(hint.is_("round", "title", "result") for hint in hints.values()):
        return False
    own, motions = Contents.at(body, key[-1]), listed.share(lambda text: contents.roundness(text) == 1)
    if not own.counts.keys().isdisjoint(chain.from_iterable(names.values())):  # those who moved them
        return False
    if any(hint.is_("voter", "last_name") or "party" in hint.kinds for hint in hints.values()):
        return True
    if motions > thresholds.FEW and thresholds.PEOPLE <= own.roundness < 1:
        same, turned = (
            f"--format lists {body.option(f'{kind}_column', *key)}" for kind in ("round", "voter")
        )
        doubt(f"each row is read as a round, which {same} confirms. If it is a voter, use {turned}")
    return motions > thresholds.FEW and own.roundness < thresholds.PEOPLE


def _mark(texts: Collection[str], options: ReadOptions) -> str:
    """What parts the names. A comma does so only if nothing else does, since it may follow a surname."""
    commas = thresholds.FEW * sum("," in text for text in texts)
    marks = (mark for mark in ";|\n" if sum(mark in text for text in texts) > commas)
    return options.get("separator") or next(marks, ",")


def names_in(texts: Collection[str], options: ReadOptions) -> dict[str, list[str]]:
    """The names in each cell."""
    mark = _mark(texts, options)
    silent = {"", "0", *(text.casefold() for text in options.get("no_vote", ()))}

    @cache
    def within(piece: str) -> list[str]:
        found = (cells.clean(part) for part in _and().split(_COUNT.sub("", piece.replace("\0", ",").strip())))
        found = (name.removesuffix(".") if re.search(r"\w{3}\.$", name) else name for name in found)
        return [name for name in found if not contents.is_nobody(name) and name.casefold() not in silent]

    def pieces(text: str) -> list[str]:
        if mark != ",":
            return text.split(mark)
        return _COMMA.split(_IN_BRACKETS.sub(lambda found: found[0].replace(",", "\0"), text))

    found = {text: list(chain.from_iterable(map(within, pieces(text)))) for text in texts}
    bare = {name: _without_title(name) for name in set(chain.from_iterable(found.values()))}
    # In `Councillors Ash, Fir and Oak` only the first has a title.
    titled = sum(bare[name] != name for some in found.values() for name in some[1:2])
    uneven = len(set(bare.values())) < len(bare) or not titled
    spelling = bare.__getitem__ if uneven else str
    return {text: list(dict.fromkeys(map(spelling, some))) for text, some in found.items()}


def _without_title(name: str) -> str:
    title, _, rest = name.partition(" ")
    return rest if rest and headers.hint(title.replace("(s)", "")).is_("voter") else name


def one_name_a_row(sample: Sample, options: ReadOptions) -> Sample:
    """A table with a row for each side of each round, as one with a row for each name in that side's list."""
    table, width = sample.table, sample.grid.shape[1]
    beside = sorted(set(range(min(width, thresholds.COMMONEST))) - sample.worded.keys())
    for column in beside if len(sample.worded) == 1 else ():
        names = names_in(Contents.of(table.texts, sample.grid[1:, column]).counts, options)
        times, sizes = Counter(chain.from_iterable(names.values())), list(map(len, names.values()))
        several = 2 * sum(size > 1 for size in sizes) > len(sizes) and max(sizes) > 2
        people = Contents.among(times).share(contents.is_a_person) > thresholds.NEARLY_ALL
        headed = headers.hint(table.cell(0, column)).is_("voter") and _mark(names, options) != ","
        likely = (headed and len(names) > 1) or (people and times.total() > 2 * len(times))
        if several and likely and _once_in_each_round(sample, column, options):
            names = names_in(table.factorize(column)[0], options)
            notes.info("column %d is read as lists of voters", column + 1)
            rows = ((int(table.lines[row]), table.padded(row, width)) for row in range(len(table)))
            longer = ((n, [*r[:column], one, *r[column + 1 :]]) for n, r in rows for one in names[r[column]])
            return Sample(from_lines(longer), options)
    return sample


def _once_in_each_round(sample: Sample, column: int, options: ReadOptions) -> bool:
    """Whether some column names rounds that list a name only once. Sponsors come again beside each vote."""
    table, grid = sample.table, sample.grid[1 : thresholds.GLANCE]
    lists = list(map(table.texts.__getitem__, grid[:, column].tolist()))
    rolls = list(map(names_in(set(lists), options).__getitem__, lists))
    for other, title in enumerate(table.padded(0, grid.shape[1])[: thresholds.COMMONEST]):
        held, role = Contents.of(table.texts, codes := grid[:, other]), headers.hint(title).role
        own = role not in ("round", "title") and (held.roundness < 0 or distinct(codes) == len(codes))
        pairs = {(key, name) for key, roll in zip(codes.tolist(), rolls, strict=True) for name in roll}
        if other != column and not own and len(pairs) > thresholds.MOST * sum(map(len, rolls)):
            return True
    return False


def _doubt_second_pair(body: Table, sides: dict[int, Meaning], listed: Codes) -> None:
    """Further columns of the sides may list tellers, who are members too, or else quite other people."""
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


def _doubt_odd_names(body: Table, names: list[str], listed: Codes, sides: int) -> None:
    """A word such as `Unanimous` stands alone in its rows, and a slip of the pen holds another name."""
    voting = (listed & sides) > 0
    for entry in np.flatnonzero(voting.any(axis=0) & ~voting[voting.sum(axis=1) > 1].any(axis=0))[:1]:
        doubt(
            f"{quote(names[entry])} is read as a voter, but never votes beside another. If it stands for "
            "several, write their names, or leave its rows out, as with --ignore-row "
            f"{body.lines[voting[:, entry].argmax()]}"
        )
    for entry in np.argsort(np.count_nonzero(listed, axis=0), kind="stable")[: thresholds.COMMONEST]:
        for other, name in enumerate(names):
            if names[entry].endswith(f" {name}") and not listed[listed[:, entry] > 0, other].any():
                return doubt(
                    f"{quote(names[entry])} and {quote(name)} are read as two voters. If they are one, "
                    "spell them alike; --separator says what stands between names"
                )
    return None
