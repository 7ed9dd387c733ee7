"""One table from many files or sheets: those of the largest family that has one shape, and votes."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, chain, combinations, islice
from posixpath import dirname

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.recipe import told_apart
from satverify.formats.inferring import header
from satverify.formats.inferring.edges import FOOTNOTE
from satverify.formats.inferring.sample import Sample
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.tables.building import Builder
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table, distinct
from satverify.formats.trees import parts
from satverify.formats.words import contents, headers
from satverify.formats.words.vocabulary import has
from satverify.support import limits
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, located, plural, quote
from satverify.support.logs import doubt, notes

Titles = tuple[str, ...]
_NO_RECORD = "so they are not one record; choose with --sheet or --ignore-part, or use batch on files"


@dataclass(eq=False)
class _Piece:
    """A table with its header's row, if it has one, and what other files say of its round."""

    name: str
    table: Table
    row: int | None
    titles: Titles
    facts: dict[str, str] = field(default_factory=dict)

    def fields(self) -> dict[str, dict[str, int]]:
        body = self.table.codes[0 if self.row is None else self.row + 1 :]
        return {title: contents.frequent(self.table.texts, body[:, c]) for c, title in enumerate(self.titles)}

    def numbered(self) -> list[int]:
        """The columns with few values under headers such as `Item 3` or `4.1`."""
        roll = any(map(headers.heads_a_roll, self.titles))
        given = [] if self.row is None or roll else self.table.row(self.row)
        found = (c for c, title in enumerate(given[: len(self.titles)]) if re.search(r"\d", title))
        return [c for c in found if distinct(self.table.codes[:, c]) <= thresholds.ALPHABET]


def stacked(
    tables: Mapping[str, Table], labels: Mapping[str, str], kind: str, others: parts.Parts
) -> tuple[Table, list[str]]:
    """The record, and the names of the tables in it. A column headed `kind` holds their `labels`."""
    pieces = _pieces({name: table for name, table in tables.items() if len(table)}, others.options)
    beside = {piece for piece in pieces if has("beside_votes", labels.get(piece.name, ""))}
    if beside and not any(_votes([piece], others.options) for piece in pieces if piece not in beside):
        beside = set()
    family = _family([piece for piece in pieces if piece not in beside], others.options)
    filled = [
        piece for piece in family if piece.row != len(piece.table) - 1 or contents.votes_in(piece.table) > 2
    ]
    read = {piece.name: piece for piece in filled or family}
    _doubt_copies(read.values())
    homes = Counter(map(dirname, read))
    alone = {dirname(name): piece for name, piece in read.items() if homes[dirname(name)] == 1 < len(read)}
    for piece in (piece for piece in pieces if piece.name not in read):
        others.add(piece.name, piece.fields(), "other" if piece in beside else "unexplained")
        # Beside the votes of one round, a small table of two columns says more of that round.
        if dirname(piece.name) in alone and len(piece.titles) == 2 and len(piece.table) <= HEAD_ROWS:
            pairs = (piece.table.padded(row, 2) for row in range(1, len(piece.table)))
            alone[dirname(piece.name)].facts |= {key: value for key, value in pairs if key}
    unread = [name for name in tables if name not in read]
    shapes = set(map(headers.shape, read)) if len(read) > 1 and kind == "file" else set()
    if odd := [name for name in unread if headers.shape(name) in shapes and not others.is_in_doubt(name)]:
        doubt(
            f"no votes were found in {listing(map(quote, odd))}, though it is named like the others; "
            f"{spelt('ignore_parts', odd[0])} confirms that"
        )
    if unread:
        notes.info("not read, since the votes are in other %ss: %s", kind, listing(map(quote, unread)))
    if others.options.keys().isdisjoint(("repeats", "candidate_column")) and _count_afresh([*read.values()]):
        notes.info("each %s numbers its own rounds; --format wide --repeats latest reads them as one", kind)
        for piece in read.values():
            own, label = piece.numbered(), labels.get(piece.name, piece.name)
            piece.titles = tuple(f"{label}: {t}" if c in own else t for c, t in enumerate(piece.titles))
        labels = {}
    return tables[min(read)] if len(read) == 1 else _joined(read.values(), labels, kind), list(read)


def _count_afresh(pieces: list[_Piece]) -> bool:
    """Whether the tables have a row for each of the same people, and rounds with the same numbers."""
    if len(pieces) < 2 or sum(len(piece.numbered()) > 1 for piece in pieces[: thresholds.RUNS]) < 2:
        return False
    seen, titles, tallies = Counter[str](), Counter[str](), set[str]()
    for piece in pieces:
        titles.update(piece.titles[column] for column in piece.numbered())
        tallies.add(str(fields := piece.fields()))
        for held in map(contents.Contents, fields.values()):
            seen.update(held.counts.keys() if held.distinct and held.roundness < thresholds.PEOPLE else ())
    copies = len(tallies) < 2
    return not copies and max(titles.values()) > 1 and 2 * sum(n > 1 for n in seen.values()) > len(seen)


def fields_of(table: Table, options: ReadOptions) -> parts.Fields:
    """What the columns of a table hold."""
    return _pieces({"": table}, options)[0].fields()


def _pieces(tables: Mapping[str, Table], options: ReadOptions) -> list[_Piece]:
    """A header is looked for only if none that was found before stands in the table."""
    pieces, known = list[_Piece](), set[tuple[str, ...]]()
    for name, table in tables.items():
        row = next((row for row in range(min(len(table), HEAD_ROWS)) if tuple(table.row(row)) in known), None)
        width = int(np.flatnonzero(table.codes.any(axis=0))[-1]) + 1
        like = pieces[-1] if pieces and len(pieces[-1].titles) == width else None
        bare = like is not None and like.row is None and any(map(contents.may_be_a_vote, table.row(0)))
        if row is None and not bare and options.get("header", True):
            row = _header(table, options)
        given = [] if row is None else table.row(row)
        known.add(tuple(given))
        titles = tuple(t or f"column {c + 1}" for c, t in enumerate(given + [""] * (width - len(given))))
        pieces.append(_Piece(name, table, row, like.titles if like and row is None else titles))
    return pieces


def _header(table: Table, options: ReadOptions) -> int | None:
    counts, sample = table.counts(), Sample(table, options)
    for row, texts in table.head():  # as `Ayes` and `Noes`, over names or marks
        sides = headers.sides(texts)
        if sides and all(counts[texts[column]] == 1 for column in sides) and contents.describes(texts[0]):
            return row
    block = sample.yes_and_no() if len(sample.worded) > 1 else sample.column_of_votes() or sample.any_values()
    return header.first(table) if block is None else header.above(table, block)[0]


def _family(pieces: list[_Piece], options: ReadOptions) -> list[_Piece]:
    """Tables belong together if they share the header of their votes, or have several and share any other."""
    groups: dict[Titles, list[_Piece]] = {}
    for piece in pieces:
        groups.setdefault(tuple(map(cells.key, piece.titles)), []).append(piece)
    if not groups:
        raise InputError("every table in it is empty")
    votes = {titles: _votes(group, options) for titles, group in groups.items()}
    rows = {titles: sum(len(piece.table) for piece in group) for titles, group in groups.items()}
    best = max(groups, key=lambda titles: (votes[titles].total(), len(titles) > 1, rows[titles]))
    most = max(votes[best].values(), default=0)
    main = {title for title, number in votes[best].items() if thresholds.FAR_AHEAD * number > most}
    found = _headed_alike(groups, votes, best)
    for titles, group in groups.items():
        akin = len(main) != 1 and set(best) & set(titles) and bool(votes[titles]) == bool(main)
        akin = akin and not any(map(headers.heads_a_roll, votes[titles]))
        if akin or (main & set(titles) and _is_of_parties(titles) == _is_of_parties(best)):
            found.update(group)
        elif not main and len(titles) > 1 and not re.match("(?i)readme|licen[cs]e", group[0].name):
            other = quote(groups[best][0].name)
            raise InputError(f"{group[0].name} shares no header with {other}, {_NO_RECORD}")
    return [piece for piece in pieces if piece in found]


def _headed_alike(
    groups: Mapping[Titles, list[_Piece]], votes: Mapping[Titles, Counter[str]], best: Titles
) -> set[_Piece]:
    """The tables that differ only in the header of their one column of votes. It becomes a fact of each."""
    rest = {titles: [title for title in titles if title not in held] for titles, held in votes.items()}
    places = {titles: titles.index(min(votes[titles])) for titles in groups if len(votes[titles]) == 1}
    alike = [t for t in places if rest[t] == rest[best] and not headers.hint(t[places[t]]).is_("about_voter")]
    if best not in alike or len(alike) < 2 or any(headers.heads_a_roll(t[places[t]]) for t in alike):
        return set()
    for titles in alike:
        place = places[titles]
        for piece in groups[titles]:
            piece.facts["heading"] = piece.titles[place]
            piece.titles = (*piece.titles[:place], "vote", *piece.titles[place + 1 :])
    return {piece for titles in alike for piece in groups[titles]}


def _is_of_parties(titles: Iterable[str]) -> bool:
    """The parties' votes may have the same header as the members', but no person stands beside them."""
    kinds = set[str]().union(*(headers.hint(title).kinds for title in titles))
    return "party" in kinds and kinds.isdisjoint(headers.A_PERSON)


def _doubt_copies(pieces: Collection[_Piece]) -> None:
    kinds = list({piece.titles: piece for piece in pieces}.values())[: thresholds.RUNS]
    versions = (pair for pair in combinations(kinds, 2) if _have_the_same_rounds(*pair))
    for one, other in islice(chain(_copies(pieces), versions), 1):
        found = f"{quote(other.name)} seems to be a copy of {quote(one.name)}, and both are read"
        doubt(f"{found}; {spelt('ignore_parts', other.name)} leaves it out")


def _copies(pieces: Iterable[_Piece]) -> Iterator[tuple[_Piece, _Piece]]:
    """Two rounds or members may have equal votes, but tables that name both are alike only as copies."""
    first: dict[object, _Piece] = {}
    for piece in pieces:
        # A title that some rows lack is one such as `Dr`, and `vote_desc` may be the vote itself.
        body, hints = piece.table.codes[(piece.row or 0) + 1 :], enumerate(map(headers.hint, piece.titles))
        roles = {
            h.role for c, h in hints if h.role != "title" or ("vote" not in h.kinds and body[:, c].all())
        }
        if roles & {"round", "title"} and roles & {*headers.A_PERSON}:
            table = piece.table
            other = first.setdefault((len(table), *table.row(-1), *table.row(len(table) // 2)), piece)
            if other is not piece and all(table.row(r) == other.table.row(r) for r in range(len(table))):
                yield other, piece


def _have_the_same_rounds(one: _Piece, other: _Piece) -> bool:
    """As a table has with its cleaned version, in which a few columns come or go."""
    if len(one.table) != len(other.table):
        return False
    ours, theirs = one.fields(), other.fields()
    same = [title for title in ours if ours[title] == theirs.get(title)]
    named = any(headers.hint(title).is_("round", "title") and len(ours[title]) > 2 for title in same)
    return named and len(same) >= thresholds.MOST * min(len(ours), len(theirs))


def _votes(group: list[_Piece], options: ReadOptions) -> Counter[str]:
    """About how many votes stand under each header, judged by some of the tables."""
    found, some = Counter[str](), group[:: len(group) // thresholds.RUNS + 1]
    for fields in (piece.fields() for piece in some):
        if len(fields) > 2 or parts.total_in(fields) is None:
            votes = parts.votes(fields, options)
            found += {cells.key(title): number * len(group) // len(some) for title, number in votes.items()}
    return found


def _body(piece: _Piece, footnotes: list[str]) -> Table:
    table = piece.table
    while len(table) > 1 and len(last := [*filter(None, table.row(-1))]) == 1 and FOOTNOTE.fullmatch(last[0]):
        table = table.rows(slice(-1))
        footnotes += last
    with located(piece.name):
        times = Counter(map(cells.key, piece.titles))
        if max(times.values()) > 1 and 2 * list(times.values()).count(1) > len(times):
            raise InputError(f"it has a header twice, {_NO_RECORD}")
        return table.below(None) if piece.row is None else table.padded_below(piece.row)


def _joined(family: Iterable[_Piece], labels: Mapping[str, str], kind: str) -> Table:
    builder, spelling, footnotes = Builder(), dict[str, str](), list[str]()
    recoded: dict[int, Codes] = {}  # many tables share their texts
    blocks: list[dict[str, Codes | int]] = []
    lines, places, facts, pages = list[Ints](), list[tuple[int, str]](), dict[str, int](), list[Codes]()
    for piece in family:
        body, titles = _body(piece, footnotes), [spelling.setdefault(cells.key(t), t) for t in piece.titles]
        titles = told_apart(titles)  # the columns may come in groups
        if id(body.texts) not in recoded:
            recoded[id(body.texts)] = np.array(list(map(builder.code.__getitem__, body.texts)), np.int32)
        codes = recoded[id(body.texts)][body.codes[:, : len(titles)]]
        alike = piece.row is None and pages and pages[0].shape[1] == codes.shape[1]
        if alike and _goes_on(np.vstack(pages), codes):
            pages.append(codes)
        else:
            title = f"{kind} name" if kind in titles else kind
            said = {title: labels[piece.name]} if piece.name in labels else {}
            said |= _preamble(piece.table, piece.row or 0) | piece.facts
            facts = {key: builder.code[text] for key, text in said.items()}
            pages = [] if piece.row is None else [codes]
        blocks.append(facts | dict(zip(titles, codes.T, strict=False)))
        places.append((int(lines[-1][-1]) if lines else 0, piece.name))
        lines.append(body.lines + places[-1][0])
    if footnotes:
        notes.info("left out %s, such as %s", plural(len(footnotes), "footnote"), quote(footnotes[0]))
    every, ends = {title: None for block in blocks for title in block}, list(accumulate(map(len, lines)))
    limits.at_most(ends[-1] * len(every), limits.TABLE_CELLS, "rows × columns")
    columns = {title: np.zeros(ends[-1], np.int32) for title in every}
    for block, start, end in zip(blocks, [0, *ends], ends, strict=False):
        for title, held in block.items():
            columns[title][start:end] = held
    return builder.of_columns(columns, np.concatenate(lines), places)


def _goes_on(before: Codes, page: Codes) -> bool:
    """A page without a header belongs to the same vote, unless it has the same names again."""
    columns = zip(page.T, before.T, strict=False)
    return any(distinct(own) == len(own) and not np.isin(own, earlier).any() for own, earlier in columns)


def _preamble(table: Table, header_row: int) -> dict[str, str]:
    """Lines such as `Date: 27/03/2019`. The longest other line is the title."""
    found, others = {}, []
    for row in range(header_row):
        texts = list(filter(None, table.row(row)))
        key, value = texts if len(texts) == 2 else ", ".join(texts).partition(": ")[::2]
        if value and len(key.split()) < thresholds.NAME_WORDS - 1:
            found[key.rstrip(":")] = value
        else:
            others.append(", ".join(texts))
    return {"title": max(others, key=len)} | found if others else found
