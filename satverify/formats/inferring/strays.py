"""What may have strayed into a table of any candidates: units, totals, remarks, facts, and words for no vote.

Each is a guess, so each is said, with the option that overrides it.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from satverify.formats import thresholds
from satverify.formats.applying.given import Given
from satverify.formats.applying.values import Words, no_votes
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.formats.words.vocabulary import fold, has
from satverify.support.errors import listing, quote
from satverify.support.logs import doubt, notes


def _is_a_unit(text: str) -> bool:
    return has("unit", text) or bool(re.fullmatch(r"[(\[{<].*[)\]}>]|:?[-–—]+:?|[%#]", text, re.DOTALL))


def without_units(body: Table, name_column: int | None, options: ReadOptions) -> Table:
    """Drop a first row that is plainly a row of units, and point out one that may be."""
    line = int(body.lines[0])
    if len(body) < 2 or line in options.get("keep_rows", ()) or not options.get("header", True):
        return body
    texts = {column: text for column, text in enumerate(body.row(0)) if text}
    name = "" if name_column is None else texts.pop(name_column, "")
    if any((body.codes[1:, column] == body.codes[0, column]).any() for column in texts):
        return body
    units = all(map(_is_a_unit, texts.values()))
    if _is_a_unit(name) or (units and not name):
        doubt(f"line {line} is left out as a row of units; --keep-row {line} reads it as a voter")
        return body.rows(slice(1, None))
    block = body.codes[1:HEAD_ROWS][:, list(texts)]
    agreeing = ((block[:, None] == block[None]) & (block != 0)).any(axis=2).sum(axis=1) > 1
    alone = len(block) > 2 and len(set(texts.values())) == len(texts) > 1 and agreeing.all()
    if texts and (units or alone):
        doubt(
            f"line {line} is read as a voter, though no other row has any of its answers; "
            f"if it holds units or more headers, use --ignore-row {line}"
        )
    return body


def warn_of_totals(body: Table, name_column: int | None, options: ReadOptions) -> None:
    """Point out a first or last row that is named like a sum."""
    for row in dict.fromkeys((0, len(body) - 1)):
        name, line = body.cell(row, name_column or 0), int(body.lines[row])
        if has("sum", name) and line not in options.get("keep_rows", ()):
            doubt(f"the row {quote(name)} is read as a voter; if it holds totals, use --ignore-row {line}")


def of_columns(
    body: Table, layout: str, tallies: Mapping[int, Mapping[str, int]], words: Words | None, given: Given
) -> set[int]:
    """The columns of remarks, which are left out. Others that may hold no votes are pointed out."""
    kept, silent = given.kept(body), no_votes(given.options)
    answers = {c: {text for text in held if text.casefold() not in silent} for c, held in tallies.items()}
    for column, held in tallies.items() if layout != "transposed" else ():
        if len(held) == len(body) == sum(held.values()) >= 2 * thresholds.SEVERAL and column not in kept:
            kept, remedy = kept | {column}, body.option("ignore_columns", column)
            title = body.titles([column])
            doubt(f"no two voters agree in round {title}; if it is an identifier, use {remedy}")
    remarks = of_remarks(body, answers, kept, in_a_sentence=layout == "forms")
    # A form's questions need not offer the same answers, and the ledger looks after a guessed yes and no.
    if layout != "forms" and (words is None or words.open):
        sided = {c for c in answers if words is not None and any(map(words.sense, answers[c]))}
        shared = {c: answers[c] | {""} if c in sided else answers[c] for c in answers if c not in remarks}
        instead = " in place of --voter-column" * ("voter_column" in given.options)
        _warn_of_facts(body, shared, kept | sided, "voter" if layout == "transposed" else "round", instead)
    return remarks


def of_remarks(
    body: Table, answers: Mapping[int, set[str]], kept: set[int], *, in_a_sentence: bool = False
) -> set[int]:
    """The columns that are headed like remarks and share no answer with another. They are left out."""
    titles = {column: body.header[column] for column in answers.keys() - kept}
    parts = {c: fold(title).split() if in_a_sentence else [title] for c, title in titles.items()}
    remarks = {column for column in parts if any(has("free_text", part) for part in parts[column])}
    others = set[str]().union(*(texts for column, texts in answers.items() if column not in remarks))
    if remarks := {column for column in remarks if others and not answers[column] & others}:
        remedy = body.option("keep_columns", min(remarks))
        doubt(f"left out as remarks: {body.titles(remarks)}; {remedy} brings a column back")
    return remarks


def _warn_of_facts(
    body: Table, answers: Mapping[int, set[str]], kept: Collection[int], kind: str, instead: str
) -> None:
    """Point out the columns that seem to describe the rows. `kind` is what a column is read as."""
    titles = body.header
    headed = {c for c in answers if has("voter_fact", titles[c]) or titles[c].startswith("Unnamed: ")}
    holders = Counter(text for column in answers.keys() - headed for text in answers[column])
    odd = {column for column in headed if holders.keys().isdisjoint(answers[column])}
    if max(holders.values(), default=0) > 1:
        odd |= {c for c in answers.keys() - headed if all(holders[text] == 1 for text in answers[c])}
    if odd := {column for column in odd if answers[column] and column not in kept and len(answers) > 1}:
        turned = kind == "round" and any(has("round_fact", body.header[column]) for column in odd)
        turning = f". If each row is a round, use --transpose{instead}" * turned
        fact, votes = (body.option(key, min(odd)) for key in ("attribute_columns", "keep_columns"))
        doubt(
            f"read as {kind}s, but sharing no candidate with the others: {body.titles(odd)}. Use {fact} for "
            f"a column that holds no votes, and {votes} for one that does{turning}"
        )


def leading_facts(body: Table, claimed: Collection[int], kept: Collection[int]) -> set[int]:
    """The columns at the left that are headed like facts of a round, or hold texts found nowhere else."""
    found = set()
    for column, title in enumerate(body.header[:-1]):
        if column in claimed:
            continue
        own = (len(body) > 1 or not column) and body.tells_apart(column)
        own = own and not np.isin(body.codes[:, column], body.codes[:, column + 1 :]).any()
        if column in kept or not (own or not title or has("round_fact", title)):
            break
        found.add(column)
    return found


def warn_of_abstentions(candidates: Sequence[str]) -> None:
    """Point out names that are more likely a way of not voting."""
    marks = r"[?.*/–—]*|-9+|-88?|999*" if len(candidates) < thresholds.ALPHABET else "[?.*/–—]*"
    short = (name for name in candidates if len(name) < thresholds.BRIEF)
    odd = [name for name in short if re.fullmatch(marks, name) or name == "-" or has("no_vote", name)]
    if {"0", "1"} < set(candidates) <= {"0", "1", "0.5", "-1"}:
        odd.append("0.5" if "0.5" in candidates else "0")
    if odd:
        remedy = " ".join(spelt("no_vote", name) for name in odd[: thresholds.ALPHABET])
        doubt(f"{listing(map(quote, odd))} is read as a candidate; if it means no vote, use {remedy}")
    elif set(candidates) == {"0", "1"}:
        notes.info("0 and 1 are read as two candidates; if 0 means no approval, use --no-vote 0")


def warn_of_lists(candidates: Sequence[str]) -> None:
    """Point out a name that looks like several."""
    known = dict.fromkeys(candidates[: thresholds.SAMPLE_ROWS])
    for mark in ",", ";", "/", "+", "&", "\n", "|", " and ", " ":
        lists = {name: {part.strip() for part in name.split(mark)} for name in known if mark in name}
        seen = Counter(part for parts in lists.values() for part in parts)
        for name, parts in lists.items():
            recurring = mark in ",\n" and any(seen[part] > 1 or part in known for part in parts)
            if parts <= known.keys() or recurring or mark in ";|":
                remedy = f"separate several with | in a wide table, or use --separator {quote(mark)}"
                return doubt(f"{quote(name)} is read as one candidate; {remedy}")
    return None
