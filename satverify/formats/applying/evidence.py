"""The ledger's other side: every voter and every round must rest on a yes, a no or a word for absence."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from satverify.election import Election
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Recipe, joined, voters_of
from satverify.formats.applying.values import Words, counted
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables.table import Codes, Table
from satverify.formats.thresholds import COMMONEST, FEW, GLANCE, NEARLY_ALL, PEOPLE, RARE, SEVERAL
from satverify.formats.words.contents import Contents, describes, is_a_person, like, roundness
from satverify.formats.words.headers import OF_A_ROUND, hint, is_beside_votes, shape
from satverify.formats.words.vocabulary import SIDES, fold, has
from satverify.support.bits import Ints
from satverify.support.errors import quote
from satverify.support.logs import doubt


def check(body: Table, recipe: Recipe, words: Words, election: Election, options: ReadOptions) -> None:
    """Point out one that rests on something else. Empty cells are no such thing, but for headings."""
    if recipe.layout != "long" and recipe.unfolded is None:
        _doubt_headings(body, recipe, options)
        _doubt_labels(body, recipe, options)
        _doubt_copies(body, recipe, words, options)
    lines = Counter(code for column in recipe.votes for code in body.tally(column))
    evident, strange = np.zeros((2, len(body.texts)), np.bool_)
    for code, text in zip(lines, map(body.texts.__getitem__, lines), strict=True):
        evident[code] = words.is_evidence(text) or text.casefold() in words.kept
        strange[code] = not evident[code] and not words.of_cell(text)
    if recipe.layout != "long" and not (words.given and len(recipe.votes) == 1):
        people = {word for name in election.voters[:GLANCE] for word in fold(name).split()}
        kept, outliers = Given(options).kept(body), () if recipe.unfolded else _outliers(body, recipe, words)
        causes = {column: cause for column, cause in outliers if column not in kept}
        for column in sorted(set(recipe.votes) - kept):
            held = body.tally(column)
            own = [code for code in held if strange[code] and lines[code] - 1 < FEW * len(recipe.votes)]
            if _lacks_evidence(body, column, own, any(map(evident.item, held)), people, recipe):
                causes[column] = ""
        _doubt_columns(body, causes, "voter" if recipe.layout == "transposed" else "round")
    # A frequent value that nobody knows has a doubt of its own, and beside stated sides it is no vote.
    rare = RARE * sum(recipe.values.counts.values())
    strange[[code for code in lines if recipe.values.counts.get(body.texts[code], 0) >= rare]] = False
    if words.given or not strange.any():
        return
    named, cells = list(recipe.values.named), body.codes[:, list(recipe.votes)]
    odd, turned = strange[cells], recipe.layout == "transposed"
    if recipe.layout == "long":
        voter = voters_of(body, recipe)[1]
        odd[np.isin(joined(body, recipe.round)[1], named)] = False
        rows = np.flatnonzero(odd[:, 0] & (np.bincount(voter, evident[cells[:, 0]]) == 0)[voter])
    else:
        (odd if turned else odd.T)[named] = False
        rows = np.flatnonzero(odd.any(axis=1) & ~evident[cells].any(axis=1))
    for row in [row for row in rows.tolist() if body.lines[row] not in options.get("keep_rows", ())][:1]:
        value, line = body.texts[cells[row, odd[row].argmax()]], body.lines[row]
        remedy = f"--ignore-row {line} leaves the row out, and --keep-row {line} confirms this reading"
        if np.count_nonzero(body.lines == line) > 1:  # in a document, the line is that of the whole roll
            remedy = f"{spelt('no_vote', value)} says that this is an absence"
        who = f"the {'round' if turned else 'voter'} on {body.place(row)}"
        doubt(f"{who} has no yes, no or absence, but {quote(value)}. {remedy}")


def _headings(cells: Codes, *, sure: bool) -> list[int]:
    """The empty rows, if they stand as headings do: one at the start, and each before a row of votes.

    A member may also have never voted. So one is `sure` only of several, where no other cell is empty.
    """
    empty = np.flatnonzero(~(filled := np.count_nonzero(cells, axis=1) > 0))
    if filled[0] or not filled[-1] or not filled[empty + 1].all():
        return []
    several, full = len(empty) > 1, cells[filled].all()
    return empty.tolist() if (several and full if sure else several or full) else []


def heading_rows(body: Table, rows: Ints, votes: list[int], *, sure: bool) -> list[int]:
    """Those among some rows. The first row settles nearly every table."""
    if body.codes[rows[0], votes].any():
        return []
    return list(rows[_headings(body.codes[rows][:, votes], sure=sure)].tolist())


def heading_columns(body: Table, votes: Sequence[int], *, sure: bool) -> list[int]:
    """The same for the columns of votes. The first heading may stand before them."""
    before = [c for c in (votes[0] - 1,) if c >= 0 and body.header[c] and not body.tally(c)]
    if not before and body.tally(votes[0]):
        return []
    empty = (column for column in range(votes[0], votes[-1]) if not body.tally(column))
    columns = sorted({*before, *votes, *empty})
    return [columns[place] for place in _headings(body.codes[:, columns].T, sure=sure)]


def _doubt_headings(body: Table, recipe: Recipe, options: ReadOptions) -> None:
    rows = body.lines[heading_rows(body, np.arange(len(body)), list(recipe.votes), sure=False)].tolist()
    columns = [c for c in heading_columns(body, recipe.votes, sure=False) if c in recipe.votes]
    kinds = ("round", "voter") if recipe.layout == "transposed" else ("voter", "round")
    if rows and rows[0] not in options.get("keep_rows", ()):
        _doubt_empty("rows", list(map(str, rows)), kinds[0])
    if columns and columns[0] not in Given(options).kept(body):
        _doubt_empty("columns", list(map(body.name, columns)), kinds[1])


def _doubt_labels(body: Table, recipe: Recipe, options: ReadOptions) -> None:
    """If a name stands beside each vote, and changes from row to row, a vote may not be its column's."""
    given, votes = Given(options), [c for c in recipe.votes[:COMMONEST] if Contents.at(body, c).votes]
    free = set(body.others(votes, given.ignored(body), given.declared(body), given.kept(body)))
    for step in (-1, 1) if len(votes) > 1 else ():
        if not free.issuperset(beside := [column + step for column in votes]):
            continue
        held = [Contents.at(body, column) for column in beside]
        labels = len(held[0].counts) > 1 and all(
            abs(one.roundness) > -PEOPLE and not one.dates for one in held
        )
        alike = all(one.roundness < 0 for one in held) or not held[0].counts.keys().isdisjoint(held[1].counts)
        cast = body.codes[:, votes] != 0
        if labels and alike and np.count_nonzero(body.codes[:, beside][cast]) >= NEARLY_ALL * cast.sum():
            remedy = " ".join(body.option("attribute_columns", column) for column in beside)
            return doubt(
                f"the votes are read by their columns, though {body.titles(beside, 3)} may say whose each "
                f"is. If so, head them as in 'Member 1', 'Vote 1'; {remedy} confirms this reading"
            )
    return None


def _outliers(body: Table, recipe: Recipe, words: Words) -> Iterator[tuple[int, str]]:
    """A column may hold a fact in the votes' values, if it alone is placed or titled apart."""
    votes, several = recipe.votes, len(recipe.votes) > SEVERAL
    gaps = [{a, b} for a, b in pairwise(votes) if any(map(body.tally, range(a + 1, b)))]
    for column, others in ((votes[0], votes[1:]), (votes[-1], votes[:-1])) if len(votes) > 1 else ():
        title, *titles = (body.header[other] for other in (column, *others[:COMMONEST]))
        if re.search(r"\d", title) or (" " in title and is_a_person(title)):
            continue
        series, fellow = len(titles) > 1 and len(set(map(shape, titles))) == 1, like(titles)
        unlike = words.coded and " " not in title and not fellow(title) and all(map(fellow, titles))
        if several and len(gaps) == 1 and column in gaps[0]:
            yield column, "stands apart from the other votes"
        elif unlike and (several or series):
            yield column, "is titled unlike the others"
    for pair in pairwise(votes[:GLANCE]) if recipe.layout == "wide" else ():
        for column, other in pair, pair[::-1]:  # `Present`, or `Roof sponsor` beside `Roof`
            rest = body.header[column].replace(body.header[other], "").strip(" _-:.()")
            if is_beside_votes(rest) and not has("blank", rest):
                yield column, "is titled as a fact such as attendance"


def _doubt_copies(body: Table, recipe: Recipe, words: Words, options: ReadOptions) -> None:
    """A divided round that comes again with the same title, facts and votes may have been pasted twice."""
    turned, first = recipe.layout == "transposed", dict[object, int]()
    lines = body.codes if turned else (body.codes[:, column] for column in recipe.votes)
    for place, codes in enumerate(() if "repeats" in options else lines):
        title = np.delete(codes, recipe.votes).tobytes() if turned else body.header[recipe.votes[place]]
        again = first.setdefault((title, codes.tobytes()), place) != place and any(title)
        if again and set(map(words.of_cell, Contents.of(body.texts, codes).counts)) >= set(SIDES):
            line, number = ("row", body.lines[place]) if turned else ("column", recipe.votes[place] + 1)
            shared = turned and np.count_nonzero(body.lines == number) > 1  # as in a document
            leave = "If it is a copy, delete it" if shared else f"--ignore-{line} {number} leaves it out"
            return doubt(
                f"a round comes again with all its votes in {line} {number}, and both are read. {leave}, "
                "and --repeats apart confirms this reading"
            )
    return None


def _doubt_empty(lines: str, names: list[str], kind: str) -> None:
    remedy = " ".join(spelt(f"ignore_{lines}", name) for name in names[:COMMONEST])
    doubt(
        f"{lines} without any vote are read as {kind}s, but stand as headings do. If they are headings, use "
        f"{remedy}; {spelt(f'keep_{lines}', names[0])} confirms this reading"
    )


def _doubt_columns(body: Table, causes: dict[int, str], kind: str) -> None:
    """Where no cause is given, it is what the column holds."""
    columns = list(causes)
    for place, column in enumerate(columns[:SEVERAL], 1):
        cause = causes[column] or f"holds {counted(Contents.at(body, column).counts.items(), 3) or 'nothing'}"
        fact, kept = (body.option(key, column) for key in ("attribute_columns", "keep_columns"))
        more = f". The same holds for {body.titles(columns[place:], 3)}" * (place == SEVERAL < len(columns))
        doubt(
            f"column {body.titles([column])} is read as a {kind}, but {cause}. If it holds no votes, "
            f"use {fact}; {kept} confirms this reading{more}"
        )


def _lacks_evidence(
    body: Table, column: int, own: list[int], evident: bool, people: set[str], recipe: Recipe
) -> bool:
    """`own` are its unknown values that few other columns have. In a round, they may be those who stood."""
    title, counts, of_a_round = body.header[column], body.tally(column), recipe.layout != "transposed"
    if 2 * sum(map(counts.__getitem__, own)) <= sum(counts.values()):
        return not evident and describes(title) and not (of_a_round and hint(title).role in OF_A_ROUND)
    if not of_a_round:
        return not (evident and is_a_person(title))  # a chair has a word of her own
    names = [body.texts[code] for code in own]
    members = not people.isdisjoint(fold(" ".join(names)).split())
    stood = all(map(is_a_person, names)) and (members or evident or roundness(title) > 0)
    return not stood or hint(title).is_("about_voter") or 2 * len(own) > len(body)
