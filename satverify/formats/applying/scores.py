"""Which rows of a long table approve, if they give scores."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation

import numpy as np

from satverify.formats.applying import ballots
from satverify.formats.applying.values import no_votes
from satverify.formats.options import ReadOptions
from satverify.formats.tables.table import Table
from satverify.formats.words.vocabulary import words_for
from satverify.support import bits
from satverify.support.bits import Bools, Ints
from satverify.support.errors import InputError, quote


def _score(text: str) -> Decimal:
    with suppress(InvalidOperation):
        if (value := Decimal(text)).is_finite():
            return value
    raise InputError(f"a score must be a number with a decimal point, not {quote(text)}")


def approved(body: Table, column: int, keys: tuple[Ints, Ints, Ints], options: ReadOptions) -> Bools:
    """The rows whose score reaches `min_score` and is among the `top` of its ballot, ties included."""
    if "min_score" not in options and "top" not in options:
        raise InputError("the table has scores; say which ones approve with --min-score or --top")
    missing = no_votes(options) | set(words_for("no_score"))
    values, which = body.parse(column, lambda text: None if text.casefold() in missing else _score(text))
    least = _score(str(options["min_score"])) if "min_score" in options else None
    scores = sorted({value for value in values if value is not None}, reverse=True)
    ladder = {value: rank for rank, value in enumerate(scores)}
    rank = np.array([len(ladder) if value is None else ladder[value] for value in values])[which]
    if (row := ballots.first_conflict(keys, np.where(keys[2] < 0, 0, rank))) is not None:
        cause = "this voter, round and candidate already have another score; try --where"
        raise body.error(row, column, cause)
    kept: Bools = (rank < sum(least is None or value >= least for value in ladder)) & (keys[2] >= 0)
    if "top" in options:
        ballot = keys[0] * (int(keys[1].max()) + 1) + keys[1]
        distinct, row_of = np.unique(np.stack([ballot, rank, keys[2]])[:, kept], axis=1, return_inverse=True)
        # A row's place is the number of candidates on its ballot with a higher score.
        starts = bits.run_starts(distinct[0] * (len(ladder) + 1) + distinct[1])
        tie_start = starts[np.searchsorted(starts, np.arange(distinct.shape[1]), side="right") - 1]
        place = tie_start - np.searchsorted(distinct[0], distinct[0])
        kept[kept] = (place < options["top"])[row_of.ravel()]
    return kept
