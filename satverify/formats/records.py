"""Which reader a table gets that is in no published format, by its header, the options and its cells."""

import re
from dataclasses import replace

import numpy as np

from satverify.formats.applying import values, voters
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.inferring import header, keys, long, matrix, sides, strays
from satverify.formats.inferring.sample import Block, Sample
from satverify.formats.options import ReadOptions
from satverify.formats.own import forms, plain
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table, determines, distinct
from satverify.formats.thresholds import COMMONEST, FEW, LOOKALIKES, MOST, PEOPLE, SEVERAL
from satverify.formats.words import contents
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import heads_a_roll, hint, is_joined, words_of
from satverify.formats.words.vocabulary import has
from satverify.support.errors import InputError, quote, unknown
from satverify.support.logs import tentatively

LAYOUTS = ("long", "transposed", "forms", "wide", "lists", "marks")
_ROLES = {"long": ("voter", "round", "candidate"), "transposed": ("round",), "wide": ("voter",)}
_OF_LONG = {"candidate_column", "score_column", "min_score", "top"}
_OF_WIDE = {"header", "voter_column", "count_column"}
# These name no layout. Only where none can be found do they mean that each row is a voter.
_OF_ANY = {"ignore_columns", "keep_columns", "attribute_columns", "no_vote"}


def header_of(layout: str, table: Table, options: ReadOptions) -> int | None:
    """The row whose headers are those of a layout, or those that the options give in their place."""
    if layout == "forms":
        return forms.recognise(table, options)
    if layout not in _ROLES or "header" in options or (layout == "transposed" and "transpose" not in options):
        return None
    titles = [str(options.get(f"{role}_column", role)) for role in _ROLES[layout]]
    row = table.find_header(*titles) if all(titles) else None
    # A column's number may well stand in a cell further down.
    numbered = row is not None and any(map(str.isdigit, titles))
    return None if numbered and row != header.first(table) else row


def is_laid_out(options: ReadOptions) -> bool:
    """Whether the options speak of a table's rows and columns."""
    return bool(options.keys() & {"format", "transpose", "round_column", *_OF_WIDE, *_OF_LONG, *_OF_ANY})


def interpret(table: Table, found: tuple[str, int] | None, options: ReadOptions) -> tuple[Frame, Recipe]:
    """`found` is the layout whose header the table has, and its row."""
    counted = options.keys() & _OF_ANY and cells.key(table.row(header.first(table))[0]) == "count"
    presumed, row = found or ("wide" if counted or options.keys() & _OF_WIDE else None, None)
    layout = options.get("format") or ("transposed" if "transpose" in options else None)
    layout = layout or ("long" if presumed == "long" or options.keys() & _OF_LONG else None)
    ours = found is not None and presumed in _ROLES and layout in (None, presumed)
    ours = ours and all(cells.key(str(options.get(f"{r}_column", r))) == r for r in _ROLES[presumed or ""])
    # In a tree, fields that stand before the voter are those of her round.
    ours &= presumed != "wide" or bool(table.lines[0]) or cells.key(table.row(0)[0]) in ("voter", "count")
    stated, sided = header.stated(table, options), options.keys() & {"yea", "nay"}
    documented = ours or bool((layout or presumed) and not sided)
    given = Given(options, layout, row if stated is None else stated, documented)
    frame, recipe = _interpret(table, given, presumed, ours)
    if recipe.layout == "wide" and not ours and "as_is" not in options:
        sides.doubt_halves(frame.body, recipe, given)
    if recipe.values.sides is None:
        if sided:
            named = [*options.get("yea", ()), *options.get("nay", ())]
            raise unknown(f"--{max(sided)} value", named[0], recipe.values.counts)
        candidates = list(filter(recipe.values.approves, recipe.values.counts))
        guessed = frame.guessed and "as_is" not in options
        if not values.doubt_codes(recipe.values, options, any_words=frame.guessed):
            if guessed:
                voters.tell_of_candidates(frame, recipe)
            strays.warn_of_abstentions(candidates)
        if guessed:
            sides.doubt_unread(frame.body, recipe)
        if "separator" not in options:
            strays.warn_of_lists(candidates)
    return frame, recipe


def _interpret(table: Table, given: Given, presumed: str | None, ours: bool) -> tuple[Frame, Recipe]:
    options, layout = given.options, given.layout
    if layout == "forms":
        return forms.infer(table, given)
    if ours and layout == "long" and table.widths.min() == table.widths.max():
        return plain.by_vote(table, given)
    # What a form or a wide table only seems to be says nothing of the header of another layout.
    afresh = given if layout else Given(options, None, header.stated(table, options))
    open_ = layout is None and not _names_each_row(table, given, presumed)
    may_have_sides = (open_ or layout in ("lists", "marks")) and "as_is" not in options
    sample = Sample(table, options)
    if may_have_sides and (found := sides.infer(sample, afresh)):
        return found
    if layout == "long" and (found := long.infer(sample, given, ours=ours)):
        return found
    if open_ and (found := _as_long(sample, afresh, presumed)):
        return replace(found[0], guessed=presumed is None), found[1]
    if presumed == "forms":
        block = _yes_and_no(sample, given, wary=False)
        if block is None or not forms.rounds_are_timed(table, block, given.header_row or 0):
            return forms.infer(table, given)
        return matrix.around(table, block, afresh)
    if presumed == "wide" and layout is None and (given.header_row is not None or "header" in options):
        given = replace(given, layout="wide")
    return _as_matrix(sample, given, presumed, ours)


def _as_matrix(sample: Sample, given: Given, presumed: str | None, ours: bool) -> tuple[Frame, Recipe]:
    table, options = sample.table, given.options
    said = is_laid_out(options) and not options.keys() & {"yea", "nay"}
    roll = None if ours or given.layout == "transposed" else _roll(sample, given)
    if block := roll or _yes_and_no(sample, given, wary=ours or said, only=ours or presumed == "wide"):
        if ours:
            return plain.of_yes_and_no(table, block, given)
        return matrix.around(table, block, plain.with_rounds_kept(table, block, given) if said else given)
    block = None if ours or (said and (presumed or "transpose" in options)) else sample.any_values()
    if block is not None and (not said or _only_labels_beside(sample, block)):
        frame, recipe = matrix.around(table, block, given)
        return replace(frame, guessed=given.layout is None), recipe
    if given.layout or presumed or options.keys() & _OF_ANY:
        return plain.by_line(table, replace(given, documented=ours or said))
    block = sample.column_of_votes() if "yea" in options else None
    if block and keys.has_a_row_for_each_person(table.under(header.first(table))):
        return matrix.around(table, block, given)  # the roll of one vote, under headers that are not known
    raise _refusal(sample)


def _refusal(sample: Sample) -> InputError:
    table, seen = sample.table, ""
    if likeliest := sample.likeliest():
        title = table.padded(header.first(table), likeliest[0] + 1)[-1]
        held = values.counted(likeliest[1].items())
        seen = f" Column {likeliest[0] + 1}, {quote(title)}, may hold them: {held}."
    found = f"no votes such as yes and no.{seen} Name their values with --yea and --nay. For other candidates"
    if len(sample.worded) == 1:
        found = f"votes in column {min(sample.worded) + 1}, but not whose they are. To say so"
    return InputError(
        f"line {table.lines[0] or 1}: cannot tell the format from {quote(', '.join(table.row(0)))}, and "
        f"found {found}, name the columns with --voter-column, and with --round-column and "
        "--candidate-column if a row is one vote; or use --transpose, --no-header or --format"
    )


def _names_each_row(table: Table, given: Given, presumed: str | None) -> bool:
    """Whether there is a column of voters in which hardly any comes twice."""
    if presumed != "wide" or given.header_row is None:
        return False
    titles = list(map(cells.key, table.row(given.header_row)))
    wanted = cells.key(str(given.options.get("voter_column", "voter")))
    roles = {hint(t).role for t in table.row(given.header_row) if hint(t).sure and not re.search(r"\d", t)}
    if wanted not in titles or "round" in titles or roles >= {"round", "vote"}:
        return False
    codes = table.codes[given.header_row + 1 :, titles.index(wanted)]
    return distinct(codes) > MOST * len(codes)


def _as_long(sample: Sample, given: Given, presumed: str | None) -> tuple[Frame, Recipe] | None:
    """The reading with a row for each vote, if it fits. Against a presumption, a header must speak for it."""
    with tentatively() as keep:
        if (found := long.infer(sample, given)) is None:
            return None
        (frame, recipe), options = found, given.options
        sided = (words := recipe.values.words) and values.is_yes_no(recipe.values.counts, words, wary=True)
        wary = presumed is not None or (not recipe.values.sides and options.keys() & _OF_ANY)
        headed = hint(frame.body.header[recipe.votes[0]]).is_("vote")
        late = any(has("timestamp", title) for title in frame.body.header[SEVERAL:])  # a form begins with it
        if wary and not headed and (not sided or (presumed == "forms" and not late)):
            return None
        keep()
    return found


def _yes_and_no(sample: Sample, given: Given, *, wary: bool, only: bool = False) -> Block | None:
    """The block of yes and no, unless those are a few flags or questions beside other votes.

    Options may speak of a table of any candidates, so with them one is `wary`. If they state its layout,
    that is the `only` test.
    """
    if (block := sample.yes_and_no()) is None or block.words is None:
        return None
    row, size = given.header_row or 0, len(block.columns)
    titles = sample.table.padded(row)
    if wary and (wider := sample.widened(block, row + given.options.get("header", True))):
        others = (titles[c] for c in set(range(len(titles))) - set(wider.columns) if sample.repeats(c))
        if block.words.given or len(wider.columns) >= sum(not hint(title).sure for title in others):
            return wider if only or len(wider.columns) < SEVERAL else block
    if block.words.given:
        return block
    if size == 1 and not wary:  # the roll of one vote, under any header
        columns = (Contents.of(sample.table.texts, cells[1:]) for cells in sample.grid.T[:COMMONEST])
        names = [held for held in columns if held.distinct]
        people = (hint(t).is_("voter", "last_name") for c, t in enumerate(titles) if c not in block.columns)
        if names and (any(people) or any(h.roundness < PEOPLE for h in names)) and not sample.any_values():
            return block
    coded = sample.any_values()
    enough = size > FEW * len(coded.columns) if coded else size > 1
    return block if enough and not (wary and (only or size < SEVERAL - 1)) else None


def _roll(sample: Sample, given: Given) -> Block | None:
    """The roll of one vote: a column is headed so, and others of yes and no are facts or say it again."""
    if len(sample.worded) > LOOKALIKES or (block := sample.column_of_votes(headed=True)) is None:
        return None
    row = header.above(sample.table, block)[0] if given.header_row is None else given.header_row
    titles, (column,) = sample.table.padded(row or 0), block.columns
    rows = sample.grid[block.holds_votes(sample.grid[:, block.columns])]

    def is_a_round(other: int) -> bool:
        votes, others = rows[:, column], rows[:, other]
        title, copied = titles[other], determines(votes, others) or determines(others, votes)
        fact = is_joined(title) or hint(title).role in ("about_voter", "about_round", "result", "total", "id")
        again = copied and hint(title).is_("vote", "title") and len(rows) > SEVERAL
        stance = heads_a_roll(title) and len(words_of(title)) == 1 and title != titles[column]
        constant = distinct(others) == 1 < distinct(votes) and heads_a_roll(titles[column])
        return not (fact or constant or again or stance) and bool(block.known[others].any())

    named = any(Contents.of(sample.table.texts, cells).distinct for cells in np.delete(rows, column, 1).T)
    others = sample.worded.keys() - {column}
    if hint(titles[column]).role == "result" and sum(distinct(rows[:, c]) > 1 for c in others) > 1:
        return None  # `Vote result` beside the members, whose votes may be in other words
    return block if named and not any(map(is_a_round, others)) else None


def _only_labels_beside(sample: Sample, block: Block) -> bool:
    """Whether names stand beside a block of any values, and nothing that could be a round or a voter."""
    table, row = sample.table, header.above(sample.table, block)[0]
    titles, below = table.padded(row or 0), sample.grid[(row or 0) + 1 :]
    held = {c: Contents.of(table.texts, below[:, c]) for c in set(range(len(titles))) - set(block.columns)}
    own = {column for column in held if held[column].counts and not sample.repeats(column)}
    coded = Contents(contents.frequent(table.texts, below[:, block.columns])).numbers
    tidy = row == header.first(table) and block.holds_votes(below[:, block.columns]).all()
    if row is None or not own or not (tidy or len(block.columns) >= SEVERAL):
        return False
    labels = all(not held[c].counts or contents.describes(titles[c], held[c]) for c in held.keys() - own)
    return labels and (coded or any(contents.describes(titles[column]) for column in own))
