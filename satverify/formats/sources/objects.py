"""Data frames and abcvoting profiles, recognised by their methods so that neither package is imported."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from satverify.election import Election
from satverify.formats.options import ReadOptions
from satverify.formats.tables.building import from_rows
from satverify.formats.tables.table import Table
from satverify.support.errors import InputError, quote


def frame_table(frame: Any, options: ReadOptions) -> Table | None:
    """A pandas or Polars data frame as a table. A named pandas index counts as a column."""
    if hasattr(frame, "itertuples"):
        frame = frame.reset_index() if any(name is not None for name in frame.index.names) else frame
        rows = frame.itertuples(index=False, name=None)
    elif hasattr(frame, "iter_rows"):
        rows = frame.iter_rows()
    else:
        return None
    return from_rows(chain([list(frame.columns)] if options.get("header", True) else [], rows))


def is_profile(value: object) -> bool:
    """Whether this is an abcvoting profile."""
    return hasattr(value, "cand_names") and hasattr(value, "num_cand")


def from_profiles(profiles: Sequence[Any]) -> Election:
    """One profile for each round. Voter i is the same person in all of them, and her weight is her count."""
    weights = [voter.weight for voter in profiles[0]]
    for place, profile in enumerate(profiles, 1):
        if [voter.weight for voter in profile] != weights:
            raise InputError(f"profile {place} has other voters or weights than profile 1")
    if fractional := [weight for weight in weights if weight != int(weight)]:
        found = quote(fractional[0])
        raise InputError(f"a voter's weight must be a whole number, not {found}; scale all by one factor")
    rounds = [[[profile.cand_names[c] for c in voter.approved] for voter in profile] for profile in profiles]
    candidates = dict.fromkeys(name for profile in profiles for name in profile.cand_names)
    return Election(zip(*rounds, strict=True), counts=map(int, weights), candidates=list(candidates))
