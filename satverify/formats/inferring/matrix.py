"""The recipe of a table with a row for each voter, or for each round."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying import values
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe, told_apart
from satverify.formats.applying.values import Split, Words
from satverify.formats.inferring import edges, facts, header, keys, repeats, sections, strays
from satverify.formats.inferring.edges import Line
from satverify.formats.inferring.sample import Block
from satverify.formats.tables.table import HEAD_ROWS, Codes, Table, carried_on, tally
from satverify.formats.words.contents import Contents, is_nobody, names_people
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import has
from satverify.support.bits import Bools
from satverify.support.errors import InputError, listing, quote
from satverify.support.logs import doubt, notes


def around(table: Table, block: Block, given: Given) -> tuple[Frame, Recipe]:
    """For a table in which a block of votes was found. All that stands around the block describes it."""
    header_row, above = header.found(table, block, given)
    voting = block.rows(table)
    if header_row is not None and (joined := sections.aligned(table, header_row, block, voting)):
        table, block = joined
        voting = block.rows(table)
    body = header.loose_body(table, header_row, voting)
    block, kept = facts.within(body, block, given), set(given.options.get("keep_rows", ()))
    voting, results = block.rows(body), given.result_rows(body)
    voting[results] = False
    sure, maybe, scraps = edges.odd_rows(body, block, voting)

    def frame(rows: list[int]) -> Frame:
        rows, dropped = ([row for row in some if body.lines[row] not in kept] for some in (rows, scraps))
        sources = [(table, row) for row in above] + [(body, row) for row in sorted({*rows, *results})]
        titles = [given.title_of(t, r) or edges.label(t, r, block) or f"row {t.lines[r]}" for t, r in sources]
        lines = [_spread(t.codes[row, : len(body.header)], block, t is table) for t, row in sources]
        line, gone = None if header_row is None else int(table.lines[header_row]), {*rows, *dropped, *results}
        margins = dict(zip(told_apart(titles), lines, strict=True))
        return Frame(body.without(list(gone)), line, margins, body.lines[sorted(gone)].tolist())

    layout = given.layout or _orientation(frame(sure + maybe), block)
    if layout == "transposed" and len(block.columns) == 1:
        only = body.titles(block.columns)
        doubt(f"column {only} is read as the only voter; if each row is one vote, use --format long")
    if layout == "wide":
        sure += maybe * (not given.documented) + _impostor_rows(body, block, voting, kept)
    is_none = is_nobody if layout == "wide" else partial(has, "sum")  # totals may recur as codes do
    scraps += [row for row in facts.sideless_rows(body, block) if is_none(edges.label(body, row, block))]
    final = frame(sure)
    if given.layout is None and layout == "wide" and len(final.body) == 1:
        remedy = "--format wide confirms that; if it is a round, use --transpose"
        doubt(f"the one row of votes is read as the only voter. {remedy}")
    if final.margins:
        about = "rounds" if layout == "wide" else "voters"
        titles = listing(map(quote, final.margins))
        notes.info("rows about the %s: %s; --keep-row LINE reads one as votes", about, titles)
    header.without_scraps(body, set(scraps) - {*sure, *results}, given.options)
    describing = facts.without_votes(final.body, block, layout, given)
    others = given.claimed(final.body, layout) | describing
    if layout == "wide" and len(remaining(final.body, others)) == 1:
        final = _with_shared_facts(final, others - given.ignored(final.body))
    final = _titled(final, others, layout)
    return of_frame(final, layout, describing, block.words, given, guess=True)


def _with_shared_facts(frame: Frame, columns: set[int]) -> Frame:
    """In the roll of one vote, what is the same for everybody describes the round: its result, or a total."""
    body = frame.body
    shared = (c for c in sorted(columns) if len(body) > 1 and body.is_constant(c))
    margins = {body.title(column): np.full(len(body.header), body.codes[0, column]) for column in shared}
    return replace(frame, margins={**margins, **frame.margins})


def _impostor_rows(body: Table, block: Block, voting: Bools, kept: Collection[int]) -> list[int]:
    every = np.flatnonzero(voting)
    rows: list[int] = np.union1d(every[: HEAD_ROWS // 2], every[-HEAD_ROWS // 2 :]).tolist()

    def remedies(row: int) -> list[str]:
        return [f"--{option}-row {body.lines[row]}" for option in ("keep", "result", "ignore")]

    def line(row: int) -> Line:
        title, cells = edges.label(body, row, block), body.codes[row, block.columns]
        return Line(title, cells, partial(remedies, row), body.lines[row] in kept)

    lines = list(map(line, rows))
    found = edges.impostors(lines, body.texts, block, lambda: body.codes[voting][:, block.columns])
    return [rows[place] for place in found]


def _spread(row: Codes, block: Block, merged: bool) -> Codes:
    """A header's merged cell stands for the empty ones at its right, unless those are few."""
    filled = np.flatnonzero(row[block.columns])
    if not merged or not len(filled) or filled[0] or len(filled) > (1 - thresholds.FEW) * len(block.columns):
        return row
    return carried_on(row)


def _orientation(frame: Frame, block: Block) -> str:
    evidence = edges.rows_are_rounds(frame.body, block, frame.margins)
    body, named = frame.body, dict[str, list[int]]()
    titles = {c: t for c, t in enumerate(body.header[: thresholds.COMMONEST]) if not re.search(r"\d", t)}
    for key, *roles in ("voter", "voter", "name"), ("round", "round", "title"), ("candidate", "vote"):
        named[key] = [c for c in titles if hint(titles[c]).is_(*roles) and 1 < len(body.tally(c)) < len(body)]
    votes = [c for c in named["candidate"][:1] if c in block.columns or Contents.at(body, c).votes]
    if all(named.values()) and votes:
        remedy = " ".join(body.option(f"{key}_column", columns[0]) for key, columns in named.items())
        cause = "the headers are those of a row for each vote, but the rows do not fit them"
        doubt(f"{cause}. If they are, use {remedy}")
    elif len(block.columns) == 1:  # the roll of one vote, or a long table whose keys were not found
        if evidence > -edges.CONVINCING:
            doubt(
                f"column {frame.body.titles(block.columns)} is read as the only round, which --format wide "
                "confirms. If each row is one vote among several rounds, name --voter-column and "
                "--round-column"
            )
        return "wide"
    if abs(evidence) < edges.CONVINCING:
        taken, other = ("round", "voter") if evidence > 0 else ("voter", "round")
        turning, confirming = ("--format wide", "transposed") if evidence > 0 else ("--transpose", "wide")
        doubt(
            f"the labels do not say which way the table runs, so each row is read as a {taken}. If it is a "
            f"{other}, use {turning}; --format {confirming} confirms this reading"
        )
    return "transposed" if evidence > 0 else "wide"


def _titled(frame: Frame, others: Collection[int], layout: str) -> Frame:
    """With a name of its own for each column of votes. If the header repeats itself, another row may do."""
    body, kind = frame.body, "round" if layout == "wide" else "voter"
    columns = remaining(body, others)
    titles = [body.header[column] for column in columns]
    if frame.header_line is None or len(set(titles) - {""}) == len(titles):
        return frame
    for row, codes in frame.margins.items():
        apart = len(set(codes[columns].tolist()) - {0}) == len(columns)
        if apart and not hint(row).is_("total") and not Contents.of(body.texts, codes[columns]).results:
            rest = {title: line for title, line in frame.margins.items() if title != row}
            former = np.arange(len(body.texts), len(body.texts) + len(body.header), dtype=np.int32)
            rest.setdefault("title" if kind == "round" else "name", former)
            body = replace(body, texts=body.texts + body.header)
            return replace(frame, body=body, margins=rest, titles={c: body.texts[codes[c]] for c in columns})
    times = Counter(titles)
    odd = next(column + 1 for column in columns if not body.header[column] or times[body.header[column]] > 1)
    (doubt if kind == "voter" or "" in titles else notes.info)(
        f"column {odd} has {'the same header as another' if body.header[odd - 1] else 'no header'}, and is "
        f"read as a {kind} of its own; --ignore-column {odd} leaves it out"
    )
    named = told_apart(list(map(body.title, columns)))
    return replace(frame, titles=dict(zip(columns, named, strict=True)))


def remaining(body: Table, others: Collection[int]) -> list[int]:
    """The other columns, but for those that are wholly empty."""
    return [c for c, title in enumerate(body.header) if c not in others and (title or body.codes[:, c].any())]


def of_frame(
    frame: Frame, layout: str, describing: set[int], words: Words | None, given: Given, *, guess: bool
) -> tuple[Frame, Recipe]:
    """The recipe in which all columns hold votes but those that have a role, or that are `describing`.

    With `guess`, several rows may have one name.
    """
    body, options = frame.body, given.options
    rows, across = ("voter", "round") if layout == "wide" else ("round", "voter")
    naming, others = given.key(body, rows), given.claimed(body, layout) | describing
    if layout == "wide" and body.optional("round") not in (None, *others, *given.kept(body)):
        raise InputError(
            "a column headed 'round' suggests a long table; name its --candidate-column. "
            "If each row is a round, use --transpose, and otherwise --ignore-column round"
        )
    if describing := {column for column in describing if body.codes[:, column].any()}:
        said = f"--keep-column makes one a {across}, and --{rows}-column says what names the {rows}s"
        notes.info("columns about the %ss: %s; %s", rows, body.titles(describing), said)
    if not naming and f"{rows}_column" not in options:
        naming = keys.of_rows(body, sorted(describing), rows, first="transpose" in options)
        if not naming and layout == "wide":
            _doubt_nameless(body, describing)
    headed = options.get("header", True) and (not guess or frame.header_line is not None)
    titles = dict(frame.titles or column_titles(body, remaining(body, others), across, headed=headed))
    recipe = of_columns(body, layout, dict.fromkeys(titles, values.splitter(options)), words, given)
    recipe = replace(recipe, titles=[titles[column] for column in recipe.votes])
    about = tuple(sorted((describing | given.described(body)) - (set(naming) if len(naming) == 1 else set())))
    if layout == "wide":
        recipe = replace(recipe, voter=naming, about_voters=about, count=given.column(body, "count"))
    else:
        recipe = replace(recipe, round=naming, about_rounds=about)
    if guess and naming:
        again = options.get("repeats") or repeats.of_rows(body, recipe, naming, rows)
        recipe = replace(recipe, repeats=again)
    return frame, recipe


def _doubt_nameless(body: Table, describing: set[int]) -> None:
    """A row that lacks the name which the others have may be one of results."""
    for column in sorted(column for column in describing if names_people(body, column))[:1]:
        gaps = np.flatnonzero(body.codes[:, column] == 0).tolist()
        if 0 < 2 * len(gaps) < len(body):
            doubt(
                f"the voters are numbered, because {body.place(gaps[0], column)} has no name. Write one "
                "there, or delete the row if it is no voter's; --voter-column '' confirms this reading"
            )


def of_columns(
    body: Table, layout: str, splits: dict[int, Split], words: Words | None, given: Given
) -> Recipe:
    """The recipe in which these columns hold the votes, each with its way to split a cell."""
    options = given.options
    if not splits and layout == "transposed":
        raise InputError("no column is left to be a voter")
    usual = next(iter(splits.values()), values.splitter(options))
    tallies = {c: _by_value(body.texts, body.tally(c), splits[c]) for c in splits}
    for column in strays.of_columns(body, layout, tallies, words, given):
        del splits[column], tallies[column]
    first = body.codes[:HEAD_ROWS, list(splits)].ravel().tolist() if layout == "transposed" else []
    # Of two spellings that are equally frequent, that of the earlier round comes first.
    counts = Counter(dict.fromkeys(_by_value(body.texts, dict.fromkeys(first, 0), usual), 0))
    for held in tallies.values():
        counts.update(held)
    turned = (_by_value(body.texts, tally(body.codes[row, list(splits)]), usual) for row in range(len(body)))
    meant = values.of(counts, turned if layout == "transposed" else tallies.values(), words, options)
    return Recipe(layout, tuple(splits), meant, declared=tuple(given.declared(body)), splits=splits)


def _by_value(texts: Sequence[str], held: Mapping[int, int], split: Split) -> dict[str, int]:
    counts: dict[str, int] = {}
    for code, times in held.items():
        for part in filter(None, split(texts[code])):
            counts[part] = counts.get(part, 0) + times
    return counts


def column_titles(body: Table, columns: Sequence[int], kind: str, *, headed: bool = True) -> dict[int, str]:
    """The headers of some columns, each of which must have its own. Without a header they are numbered."""
    found: dict[str, int] = {}
    for column in columns:
        if headed and not body.header[column]:
            remedy = body.option("ignore_columns", column)
            raise InputError(f"column {column + 1} has no header; name it, or use {remedy}")
        title = body.header[column] or f"{'v' if kind == 'voter' else ''}{len(found) + 1}"
        if found.setdefault(title, column) != column:
            raise InputError(f"duplicate {kind} {quote(title)} (columns {found[title] + 1} and {column + 1})")
    return {column: title for title, column in found.items()}
