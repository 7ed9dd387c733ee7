"""Which columns of a block hold no votes, in a table with a row for each voter or for each round."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.evidence import heading_columns
from satverify.formats.applying.given import Given
from satverify.formats.inferring import edges
from satverify.formats.inferring.edges import Line
from satverify.formats.inferring.keys import OUR_TITLES
from satverify.formats.inferring.sample import Block
from satverify.formats.tables.table import Table, distinct, in_step
from satverify.formats.words.contents import Contents, describes, is_a_person, is_nobody, like, roundness
from satverify.formats.words.headers import heads_a_roll, hint, is_a_field, shape
from satverify.support.errors import InputError
from satverify.support.logs import notes


def within(body: Table, block: Block, given: Given) -> Block:
    """The block without the columns that have another role, or that only count the rows."""
    claimed, kept = given.claimed(body), given.kept(body)
    columns = [column for column in block.columns if column < len(body.header) and column not in claimed]
    for end in (0, -1) if block.words is None or block.words.coded else ():
        while len(columns) > 2 and columns[end] not in kept:
            own = len(body) > thresholds.SEVERAL and body.tells_apart(columns[end])
            if not own and not describes(body.header[columns[end]]) and not _is_apart(body, columns, end):
                break
            del columns[end]
    if len(columns) == 2 and not kept and _says_it_again(body, columns):
        del columns[1]
    if not columns:
        raise InputError("no column is left to hold votes")
    return replace(block, columns=columns)


def _says_it_again(body: Table, columns: list[int]) -> bool:
    """As a code and its label do. Two rounds, or two members, would spell some vote alike."""
    one, other = body.codes.T[columns]
    alike = distinct(one) > 2 or body.texts[one[0]].casefold() == body.texts[other[0]].casefold()
    return alike and in_step(one, other) and not np.isin(one, other).any()


def _is_apart(body: Table, columns: list[int], end: int) -> bool:
    """Whether facts stand between a column at one end and the others, and it has several codes of its own."""
    column, *others = columns[:: end or 1][: thresholds.COMMONEST]
    between = body.codes[:, min(column, others[0]) + 1 : max(column, others[0])]
    own = ~np.isin(body.codes[:, column], np.append(body.codes[: thresholds.GLANCE, others], 0))
    return bool(between.any() and own.sum() > thresholds.SEVERAL)


def sideless_rows(body: Table, block: Block) -> list[int]:
    sided = np.zeros(len(body.texts), np.bool_)
    for code in np.flatnonzero(block.known).tolist():
        sided[code] = block.words is None or block.words.is_cast(body.texts[code])
    return list(body.rows_without(sided, block.columns)[: thresholds.GLANCE].tolist())


def without_votes(body: Table, block: Block, layout: str, given: Given) -> set[int]:
    """The columns that were not given a role, and that hold no votes."""
    titles = Contents.among(body.header[column] for column in block.columns)
    kept, wide = given.kept(body), layout == "wide"
    people, idle = not wide and 2 * titles.share(is_a_person) > 1, set()
    fellow = like(body.header[column] for column in block.columns)
    sideless = sideless_rows(body.turned(), replace(block, columns=list(range(len(body)))))
    for column in set(sideless) & set(block.columns):
        title, held = body.header[column], Contents.at(body, column)
        field = title in OUR_TITLES or (people and re.fullmatch(r"[a-z]+[-_.][a-z._-]+", title))
        if field or (not wide and is_nobody(title)):
            idle.add(column)
        elif block.words is not None and title and 2 * held.share(block.words.is_evidence) < 1:
            strange = not all(map(block.words.of_cell, held.counts)) if wide else not fellow(title)
            strange = strange and not (block.words.coded and _is_all_absence(body, column, block, sideless))
            if strange or describes(title):
                idle.add(column)
    block = replace(block, columns=[c for c in block.columns if c not in idle] or block.columns)
    block = _without_fields(body, block, kept)
    if not wide:
        block = _without_impostors(body, block, kept)
    rest = set(body.others(block.columns, given.claimed(body)))
    roll = wide and len(block.columns) == 1 and heads_a_roll(body.header[block.columns[0]])
    for column in [] if roll else list(rest):
        title, inside = body.header[column], block.columns[0] < column < block.columns[-1]
        named = people and " " in title and is_a_person(title) and hint(title).role in ("", "voter")
        if body.codes[:, column].any():
            # Two of her place, her name and her code must speak for a member who never voted.
            witnesses = inside + named + _has_one_code(body, column, block)
            belongs = edges.could_be_a_round(body, column, block) if wide else witnesses > 1
        else:  # a member who never voted, or a round without votes
            alike = abs(roundness(title) - titles.roundness) < thresholds.MOST and (wide or fellow(title))
            alike &= named or not people or titles.roundness > thresholds.PEOPLE
            alike &= named or hint(title).role in ("", *(hint(text).role for text in titles.counts))
            alike &= len(block.columns) > 1 or shape(title) in map(shape, titles.counts)
            belongs = not describes(title) and (inside or alike)
        if belongs:
            rest.remove(column)
    if headings := set(heading_columns(body, block.columns, sure=True)) - kept:
        notes.info("left out as headings: %s; --keep-column brings one back", body.titles(headings))
        rest |= headings
    leading = takewhile(lambda column: hint(body.header[column]).is_("about_voter"), block.columns[:-1])
    return rest.union(leading if wide else ()) - kept


def _without_impostors(body: Table, block: Block, kept: Collection[int]) -> Block:
    def remedies(column: int) -> list[str]:
        return [body.option(key, column) for key in ("keep_columns", "result_column", "ignore_columns")]

    lines = [Line(body.header[c], body.codes[:, c], partial(remedies, c), c in kept) for c in block.columns]
    others = edges.impostors(lines, body.texts, block, lambda: body.codes[:, block.columns].T)
    return replace(block, columns=np.delete(block.columns, others).tolist())


def _has_one_code(body: Table, column: int, block: Block) -> bool:
    """As a member may have who never voted, though no other has it."""
    coded = block.words is not None and block.words.coded and len(body.cell(0, column)) <= 2
    return coded and body.is_constant(column) and not describes(body.header[column])


def _is_all_absence(body: Table, column: int, block: Block, sideless: list[int]) -> bool:
    """Whether a column stands among the votes, or is titled like them, and has only codes that they have."""
    rounds = sorted(set(block.columns) - set(sideless))[: thresholds.COMMONEST]
    titled = shape(body.header[column]) in {shape(body.header[other]) for other in rounds}
    among = titled or block.columns[0] < column < block.columns[-1]
    return among and bool(np.isin([*body.tally(column)], body.codes[: thresholds.GLANCE, rounds]).all())


def _without_fields(body: Table, block: Block, kept: set[int]) -> Block:
    """A few columns at either end may be headed as fields are. The ledger points out their yes and no."""
    flags = [is_a_field(body.header[column]) and column not in kept for column in block.columns]
    places = [place for place, flag in enumerate(flags) if not flag]
    rest = block.columns[places[0] : places[-1] + 1] if places else []
    unlike = not any(re.fullmatch("[a-z_]+", body.header[column]) for column in rest)
    return replace(block, columns=rest) if unlike and 2 * len(rest) >= len(flags) else block
