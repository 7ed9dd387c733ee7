"""The recipe of a table with a row for each voter, or for each round."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from satverify.formats.options import spelt
from satverify.formats.records import framing, margins, strays, values
from satverify.formats.records.framing import Block
from satverify.formats.records.headers import hint, side
from satverify.formats.records.impostors import Edges, Line
from satverify.formats.records.profile import Held
from satverify.formats.records.recipe import Columns, Frame, Recipe, joined, told_apart
from satverify.formats.records.stated import Stated
from satverify.formats.records.values import Split
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table, tally
from satverify.support.errors import InputError, listing, quote
from satverify.support.logs import doubt, notes


def around(table: Table, block: Block, stated: Stated) -> tuple[Frame, Recipe]:
    """For a table in which a block of votes was found. All that stands around the block describes it."""
    options = stated.options
    header_row, above = stated.header_row, list[int]()
    if options.get("header", True):
        found, zone = framing.header_zone(table, block)
        header_row = found if header_row is None else header_row
        above = zone if header_row == found else []
        if header_row is None:
            notes.info("the table seems to have no header; --header-row names one")
    framing.tell_of_title(table, above[0] if above else header_row)
    body = framing.loose_body(table, header_row, framing.voting_rows(table, block))
    block = _within(body, block, stated)
    voting = framing.voting_rows(body, block)
    results = stated.result_rows(body)
    voting[results] = False
    sure, maybe, scraps = margins.odd_rows(body, block, voting, strict=stated.strict)
    sure = sorted({*sure, *results})

    def frame(rows: list[int]) -> Frame:
        kept = options.get("keep_rows", ())
        rows, dropped = ([row for row in some if body.lines[row] not in kept] for some in (rows, scraps))
        sources = [(table, row) for row in above] + [(body, row) for row in sorted(rows)]
        titles = told_apart(
            [stated.title_of(t, r) or margins.label(t, r, block) or f"row {t.lines[r]}" for t, r in sources]
        )
        lines = [_spread(t.codes[row, : len(body.header)], block, t is table) for t, row in sources]
        line = None if header_row is None else int(table.lines[header_row])
        left_out = body.lines[sorted({*rows, *dropped})].tolist()
        return Frame(body.without([*rows, *dropped]), line, dict(zip(titles, lines, strict=True)), left_out)

    first = frame(sure + maybe)
    layout = stated.layout or _orientation(first, block, stated)
    if layout == "wide":
        every = np.flatnonzero(voting)
        rows: list[int] = (every[np.r_[:20, -20:0]] if len(every) > 40 else every).tolist()
        lines = [
            Line(
                margins.label(body, row, block),
                body.codes[row, block.columns],
                *(f"--{option}-row {body.lines[row]}" for option in ("keep", "result", "ignore")),
            )
            for row in rows
        ]
        edges, kept = (
            Edges(lines, body.texts, block, lambda: body.codes[voting][:, block.columns]),
            options.get("keep_rows", ()),
        )
        others = edges.impostors(lambda place: body.lines[rows[place]] in kept, facts=not stated.strict)
        sure += maybe + [rows[place] for place in others]
    final = frame(sure)
    if final.margins:
        notes.info(
            "rows about the %s: %s; --keep-row LINE reads one as votes",
            "rounds" if layout == "wide" else "voters",
            listing(map(quote, final.margins)),
        )
    if scraps := [row for row in scraps if body.lines[row] in final.left_out and row not in sure]:
        notes.info(
            "left out as headings or footnotes: %s; --keep-row brings one back",
            framing.lines_of(body, scraps),
        )
    return of_frame(final, layout, _describing(final.body, block, layout, stated), block, stated)


def _within(body: Table, block: Block, stated: Stated) -> Block:
    """The block without the columns that have another role, or that only count the rows."""
    claimed, kept = stated.claimed(body), stated.kept(body)
    columns = [column for column in block.columns if column < len(body.header) and column not in claimed]
    for end in (0, -1) if block.words is None or block.words.coded else ():
        while len(columns) > 2 and columns[end] not in kept:
            title, own = body.header[columns[end]], len(body) > 5 and body.tells_apart(columns[end])
            if not own and not margins.describes(title, Held({})):
                break
            del columns[end]
    if not columns:
        raise InputError("no column is left to hold votes")
    return replace(block, columns=columns)


def _spread(row: Codes, block: Block, merged: bool) -> Codes:
    """A header's merged cell stands for the empty ones at its right, if most are so."""
    filled = np.flatnonzero(row[block.columns])
    if not merged or not len(filled) or filled[0] or 5 * len(filled) > 4 * len(block.columns):
        return row
    spread: Codes = row[np.maximum.accumulate(np.where(row != 0, np.arange(len(row)), 0))]
    return spread


def _orientation(frame: Frame, block: Block, stated: Stated) -> str:
    body = frame.body
    evidence = margins.rows_are_rounds(body, block, frame.margins)
    if stated.strict:  # some options always meant that a row is a voter
        beside = set(range(len(body.header))) - set(block.columns) - stated.claimed(body)
        if not beside or evidence < margins.CONVINCING:
            return "wide"
    if abs(evidence) < margins.CONVINCING:
        doubt(
            "the labels do not say which way the table runs, so each row is read as a %s. If it is a %s, "
            "use %s",
            *(("round", "voter", "--format wide") if evidence > 0 else ("voter", "round", "--transpose")),
        )
    return "transposed" if evidence > 0 else "wide"


def _describing(body: Table, block: Block, layout: str, stated: Stated) -> set[int]:
    """The columns that were not given a role, and that hold no votes."""
    inside = set(block.columns)
    rest = set(range(len(body.header))) - inside - stated.claimed(body)
    filled = {column for column in rest if body.codes[:, column].any()}
    lines = [(body.header[column], body.codes[:, column]) for column in block.columns]
    if layout == "wide":
        found = {c for c in filled if not margins.could_be_a_round(body, c, block, strict=stated.strict)}
        left = (c for c, (title, _) in zip(block.columns[:-2], lines, strict=False))
        for column in () if stated.strict else left:
            if not hint(body.header[column]).is_("about_voter"):
                break
            found.add(column)
    else:
        remedies, kept = ("keep_columns", "result_column", "ignore_columns"), stated.kept(body)
        titled = [Line(title, codes, *(spelt(key, title) for key in remedies)) for title, codes in lines]
        edges = Edges(titled, body.texts, block, lambda: body.codes[:, block.columns].T)
        found = filled | {
            block.columns[p] for p in edges.impostors(lambda p: block.columns[p] in kept, facts=True)
        }
    usual = Held.among(title for title, _ in lines).roundness
    for column in rest - filled:
        title = body.header[column]
        alike = (
            abs(Held.among([title]).roundness - usual) < 0.7 or block.columns[0] < column < block.columns[-1]
        )
        if hint(title).is_("remarks") or (
            not stated.strict and (margins.describes(title, Held({})) or not alike)
        ):
            found.add(column)
    return found - stated.kept(body)


def as_stated(table: Table, stated: Stated) -> tuple[Frame, Recipe]:
    """For a table of any candidates, whose layout is stated. A column without a role holds votes."""
    options, layout = stated.options, stated.layout or "wide"
    body = framing.plain_body(table, stated.header_row, options)
    results = stated.result_rows(body)
    margin = {stated.title_of(body, row): body.codes[row] for row in results}
    body = body.without(results)
    naming = stated.key(body, "voter" if layout == "wide" else "round")
    describing = set()
    if layout == "transposed" and options.get("header", True):
        describing = strays.leading_facts(body, stated.claimed(body), stated.kept(body))
        naming = naming or tuple(sorted(filter(body.tells_apart, describing))[:1])
    if options.get("header", True):
        body = strays.without_units(body, naming[0] if naming else None, options)
    if layout == "wide":
        strays.warn_of_totals(body, naming[0] if naming else None, options)
    return of_frame(Frame(body, margins=margin), layout, describing, None, stated)


def of_frame(
    frame: Frame, layout: str, describing: set[int], block: Block | None, stated: Stated
) -> tuple[Frame, Recipe]:
    """The recipe in which all columns hold votes but those that have a role, or that are `describing`."""
    body, options = frame.body, stated.options
    rows, across = ("voter", "round") if layout == "wide" else ("round", "voter")
    naming = stated.key(body, rows)
    others = stated.claimed(body, layout) | describing
    if layout == "wide" and body.optional("round") not in (None, *others, *stated.kept(body)):
        raise InputError(
            "a column headed 'round' suggests a long table; name its --candidate-column. "
            "If each row is a round, use --transpose, and otherwise --ignore-column round"
        )
    describing = {column for column in describing if body.codes[:, column].any()}
    if describing:
        notes.info(
            "columns about the %ss: %s; --keep-column makes one a %s, and --%s-column says what names the "
            "%ss",
            *(rows, body.titles(describing), across, rows, rows),
        )
    if not naming and f"{rows}_column" not in options:
        naming = _naming(body, sorted(describing), rows, first="transpose" in options)
    frame, titles = _titles(frame, others, across, stated, lenient=block is not None and not stated.released)
    recipe = of_columns(frame.body, layout, titles, block.words if block else None, stated)
    about = tuple(
        sorted((describing | stated.described(body)) - (set(naming) if len(naming) == 1 else set()))
    )
    if layout == "wide":
        recipe = replace(recipe, voter=naming, about_voters=about, count=stated.count(body))
    else:
        recipe = replace(recipe, round=naming, about_rounds=about)
    if block is not None and not stated.released and naming:
        recipe = replace(recipe, repeats=options.get("repeats") or _repeats(frame.body, recipe, naming, rows))
    return frame, recipe


def of_columns(
    body: Table,
    layout: str,
    titles: dict[int, str],
    words: values.Words | None,
    stated: Stated,
    splits: dict[int, Split] | None = None,
) -> Recipe:
    """The recipe in which these columns hold the votes, but for those that turn out to be remarks."""
    options, kept = stated.options, stated.kept(body)
    if not titles and layout == "transposed":
        raise InputError("no column is left to be a voter")
    usual = values.splitter(options)
    splits = {c: values.splitter(options, splits[c]) if splits and c in splits else usual for c in titles}
    tallies = {c: _by_value(body.texts, body.tally(c), splits[c]) for c in titles}
    silent = values.no_votes(options)
    found = {c: {text for text in held if text.casefold() not in silent} for c, held in tallies.items()}
    if layout != "transposed":
        kept |= strays.identifiers(body, tallies, kept)
    for column in strays.remarks(body, found, kept, in_a_sentence=layout == "forms"):
        del titles[column], found[column], tallies[column]
    if layout != "forms" and (
        words is None or stated.strict
    ):  # a form's questions need not offer the same answers
        sided = {c for c in found if words is not None and any(map(words.sense, found[c]))}
        shared = {c: found[c] | {""} if c in sided else found[c] for c in found}
        strays.warn_of_facts(body, shared, kept | sided, "voter" if layout == "transposed" else "round")
    if words is None:
        counts: Counter[str] = Counter()
        for held in tallies.values():
            counts.update(held)
        meant = values.as_they_stand(counts, options)
    else:
        rounds = list(tallies.values())
        if layout == "transposed":
            rounds = [_by_value(body.texts, tally(row), usual) for row in body.codes[:, list(titles)]]
        meant = values.of_two_sides(rounds, words, options, stated.released or layout == "forms")
    declared = tuple(stated.declared(body))
    return Recipe(
        layout, tuple(titles), meant, titles=list(titles.values()), declared=declared, splits=splits
    )


def _by_value(texts: Sequence[str], held: Mapping[int, int], split: Split) -> dict[str, int]:
    counts: dict[str, int] = {}
    for code, times in held.items():
        for part in filter(None, split(texts[code])):
            counts[part] = counts.get(part, 0) + times
    return counts


def _titles(
    frame: Frame, others: Collection[int], kind: str, stated: Stated, *, lenient: bool
) -> tuple[Frame, dict[int, str]]:
    """The name of each column of votes. If the header repeats itself, a row beside it may do better."""
    body = frame.body
    columns = [
        c for c, title in enumerate(body.header) if c not in others and (title or body.codes[:, c].any())
    ]
    if not lenient or frame.header_line is None:
        headed = stated.options.get("header", True) and (not lenient or frame.header_line is not None)
        return frame, column_titles(body, columns, kind, headed=headed)
    titles = [body.header[column] for column in columns]
    if len(set(titles) - {""}) < len(titles):
        for row, codes in frame.margins.items():
            held = Held.of(body.texts, codes[columns])
            if (
                len(set(codes[columns].tolist()) - {0}) == len(columns)
                and not hint(row).is_("total")
                and not held.results
            ):
                header = np.arange(len(body.texts), len(body.texts) + len(body.header), dtype=np.int32)
                rest = {title: line for title, line in frame.margins.items() if title != row}
                rest.setdefault("title" if kind == "round" else "name", header)
                frame = replace(frame, body=replace(body, texts=body.texts + body.header), margins=rest)
                return frame, {column: body.texts[codes[column]] for column in columns}
        tell = doubt if kind == "voter" or "" in titles else notes.info
        times = Counter(titles)
        odd = next(c for c, title in zip(columns, titles, strict=True) if not title or times[title] > 1)
        tell(
            "column %d has %s, and is read as a %s of its own; --ignore-column %d leaves it out",
            *(odd + 1, "the same header as another" if body.header[odd] else "no header", kind, odd + 1),
        )
    named = told_apart([title or f"column {c + 1}" for c, title in zip(columns, titles, strict=True)])
    return frame, dict(zip(columns, named, strict=True))


def column_titles(body: Table, columns: Sequence[int], kind: str, *, headed: bool = True) -> dict[int, str]:
    """The headers of some columns, each of which must have its own. Without a header they are numbered."""
    found: dict[str, int] = {}
    for column in columns:
        if headed and not body.header[column]:
            raise InputError(
                f"column {column + 1} has no header; name it, or use --ignore-column {column + 1}"
            )
        title = body.header[column] or f"{'v' if kind == 'voter' else ''}{len(found) + 1}"
        if found.setdefault(title, column) != column:
            raise InputError(f"duplicate {kind} {quote(title)} (columns {found[title] + 1} and {column + 1})")
    return {column: title for title, column in found.items()}


def _naming(body: Table, columns: list[int], kind: str, *, first: bool) -> Columns:
    """The column that names the rows best. With `first`, the first that tells them apart."""
    full = [column for column in columns if body.codes[:, column].all()]
    apart = [column for column in full if body.tells_apart(column)]
    if first:
        return tuple(apart[:1])
    hints = {column: hint(body.header[column]) for column in full}
    held = {column: Held.of(body.texts, body.codes[:, column]) for column in full}
    parts = [next((c for c in full if hints[c].is_(role)), None) for role in ("first_name", "last_name")]
    surname = parts[1] if parts[1] is not None else next((c for c in full if hints[c].is_("name")), None)
    whole = any(hints[c].is_("voter") and held[c].roundness < -0.5 for c in apart)
    if kind == "voter" and parts[0] is not None and surname is not None and not whole:
        pair = (parts[0], surname)
        if len(joined(body, pair)[0]) == len(body) or not apart:
            return pair

    def merit(column: int) -> float:
        role, values = hints[column].role, held[column]
        if kind == "voter":
            return {"voter": 2, "name": 2, "last_name": 1, "id": 1}.get(role, 0) - 2 * values.roundness
        brief = max(map(len, values.counts)) < 60
        return (
            {"round": 2, "id": 1.5, "title": 1.5, "vote": 1}.get(role, 0)
            + brief
            - values.dates
            - 3 * values.links
        )

    def may_name(column: int) -> bool:
        other = hints[column].is_("total", "result", "weight", "remarks") or bool(side(body.header[column]))
        return not other and not (
            held[column].numbers
            and any("." in t or "%" in t for t in held[column].counts)
            and kind == "voter"
        )

    nearly = [c for c in full if 10 * len(body.factorize(c)[0]) >= 7 * len(body) and merit(c) >= 1.5]
    people = [c for c in full if kind == "voter" and hints[c].is_("voter", "name") and held[c].roundness < 0]
    usable = [c for c in apart if may_name(c) and merit(c) > -1] or nearly or people
    return (max(usable, key=merit),) if usable else ()


def _repeats(body: Table, recipe: Recipe, naming: Columns, kind: str) -> str:
    """Two rows of one name are one voter if they never vote in the same round, and otherwise two."""
    first, which = joined(body, naming)
    if len(first) == len(body) or not body.codes[:, list(naming)].any(axis=1).all():
        return "apart"
    twice = np.flatnonzero(np.bincount(which)[which] > 1)
    name = quote(" ".join(body.texts[code] for code in body.codes[twice[0], list(naming)].tolist()))
    if kind == "round":
        notes.info(
            "several rounds are called %s, and are numbered; --round-column names another column", name
        )
        return "apart"
    cast = np.zeros(len(body.texts), np.bool_)
    block = body.codes[twice][:, list(recipe.votes)]
    for code in tally(block):
        cast[code] = bool(recipe.values.approved([cells.clean(body.texts[code])], -1))
    votes = np.zeros((len(first), len(recipe.votes)), np.int32)
    np.add.at(votes, which[twice], cast[block])
    if votes.max() <= 1:
        notes.info(
            "the rows of %s never vote in one round, and are one voter; --repeats apart makes them two", name
        )
        return "latest"
    doubt(
        "%s has several rows, which are read as voters who share a name. --repeats apart confirms that, "
        "and --ignore-row %d leaves one out",
        name,
        body.lines[twice[which[twice] == which[twice[0]]][1]],
    )
    return "apart"
