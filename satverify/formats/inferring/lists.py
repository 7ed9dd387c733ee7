"""The recipe of a table with lists of names under `Ayes` and `Noes`, and the doubts about those names."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.applying.values import Words
from satverify.formats.inferring import header, keys, matrix
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table, tally
from satverify.formats.words import contents, headers, vocabulary
from satverify.formats.words.contents import Contents
from satverify.formats.words.name_lists import names_in, separator_of
from satverify.formats.words.vocabulary import SIDES, Meaning
from satverify.support import limits
from satverify.support.errors import InputError, quote
from satverify.support.logs import doubt, notes


def infer(table: Table, row: int, sides: dict[int, Meaning], given: Given) -> tuple[Frame, Recipe]:
    """The same table with a column for each name, in which the header of her list is her vote."""
    header.tell_of_title(table, row)
    body = header.loose_body(table, row, np.count_nonzero(table.codes[:, list(sides)], axis=1) > 0)
    columns = sorted(sides)
    body = header.without_scraps(body, {*body.lone(), *_summing(body, columns)}, given.options)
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
        if "repeats" not in given.options:
            _doubt_namesakes(body, [sides[column] for column in columns], list(map(names.__getitem__, lists)))
        _doubt_second_pair(body, {c: sides[c] for c in columns}, listed)
        body, listed = _whole_rounds(body, columns, listed, given.options)
    kinds = np.array(sorted(tally(listed)), np.int32)
    texts = ["|".join(body.header[c] for bit, c in enumerate(columns) if kind >> bit & 1) for kind in kinds]
    votes = np.where(listed, len(body.texts) + np.searchsorted(kinds, listed), 0)
    codes = np.hstack([body.codes, votes.astype(np.int32)])
    codes[:, columns], width = 0, len(body.header)
    options: ReadOptions = {**given.with_sides(body.header, sides), "separator": "|"}
    titles = [*("" if c in sides else title for c, title in enumerate(body.header)), *index]
    body = Table(body.texts + texts, codes, body.lines, body.widths + len(index), titles, body.parts)
    layout = "wide" if of_members else "transposed"
    given, frame = Given(options, layout, row), Frame(body, int(table.lines[row]), source=body)
    describing = set(range(width)) - given.claimed(body)
    frame, recipe = matrix.of_frame(frame, layout, describing, Words(None, options), given, guess=True)
    return frame, replace(recipe, unfolded="lists", seats=False)


def _summing(body: Table, sides: list[int]) -> list[int]:
    """The rows that list no name, and are titled as a total or, unlike all others, not at all."""
    named = body.such(body.codes[:, sides], lambda text: not text.isdecimal()).any(axis=1)
    titles = body.codes[:, 0]
    untitled = (titles == 0) & titles[named].all() & named.any()
    odd = untitled | body.such(titles, partial(vocabulary.has, "sum"))
    return list(np.flatnonzero(odd & ~named).tolist())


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
            return replace(body.rows(first), codes=body.codes[first] * alike), whole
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
