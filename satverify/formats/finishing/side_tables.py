"""`--voter-info` and `--round-info`: labels and attributes from a table beside the votes."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from satverify.election import Election
from satverify.election.details import Details
from satverify.formats.applying import ballots
from satverify.formats.finishing import joining
from satverify.formats.inferring.header import plain_body
from satverify.formats.options import ReadOptions
from satverify.formats.published import polis, voteview_tables
from satverify.formats.sources import objects
from satverify.formats.sources.paths import Source
from satverify.formats.tables import cells
from satverify.formats.tables.opening import headed_table
from satverify.formats.tables.table import Table
from satverify.support import files
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, located, plural, quote
from satverify.support.logs import doubt, notes


def with_info(election: Election, kind: str, source: Any, options: ReadOptions) -> Election:
    """From a table that Voteview or Polis publishes, or any with a column that names the voter or round."""
    name = source.name if isinstance(source, Source) else f"{kind}_info"
    known = voteview_tables.MEMBERS if kind == "voter" else (*voteview_tables.ROLL_CALLS, *polis.COMMENTS)
    with located(name):
        if not len(table := _table(source, known, options.get("encoding"))):
            raise InputError("the table is empty")
        row = table.find_either(*known)
        body = plain_body(table, None, {}) if row is None else table.below(row)
        statements = row is not None and kind == "round" and body.optional("comment-id") is not None
        if row is None:
            details, rows = _plain(body, election, kind, options)
        elif statements:
            details, rows = _statements(body, election)
        elif kind == "voter":
            details, rows = voteview_tables.members(body, election)
            details = _further(body, voteview_tables.READ_OF_A_MEMBER, details)
        else:
            details, rows = voteview_tables.roll_calls(body, election)
            details = _further(body, voteview_tables.READ_OF_A_ROLL_CALL, details)
        _count(name, len(body), rows, election.voters if kind == "voter" else election.rounds, kind)
        if (rows >= 0).any():
            election = election.described(**{f"{kind}s": details.take(rows)})
        return polis.without_rejected(election) if statements else election


def _statements(body: Table, election: Election) -> tuple[Details, Ints]:
    details = _further(body, ("comment-id", "comment-body"), polis.comments(body))
    key = body.index("comment-id")
    joining.check_no_duplicates(body, [key], "round")
    return details, joining.rows_of(body.column(key), election.rounds, cells.clean)


def _further(body: Table, read: Collection[str], details: Details) -> Details:
    """With the columns of a published table that its reader has no use for."""
    taken = set(map(cells.key, [*read, *details.attributes, ""]))
    unread = (column for column, title in enumerate(body.header) if cells.key(title) not in taken)
    further = {body.header[c]: body.attribute(c) for c in unread if body.codes[:, c].any()}
    return details.updated(Details(None, further))


def _table(source: Any, headers: Sequence[Sequence[str]], encoding: str | None) -> Table:
    """The `encoding` is that of the votes, and holds for this table only if it is not UTF-8."""
    if not isinstance(source, Source):
        if (table := objects.frame_table(source, {})) is None:
            raise InputError("expected a path or a data frame")
        return table
    if not isinstance(source.content, bytes):
        raise InputError("expected a table, not a folder or an export")
    data = files.unzipped(source.content)
    with suppress(UnicodeDecodeError):
        data.decode()
        encoding = None
    return headed_table(data, *headers, encoding=encoding)[0]


def _plain(body: Table, election: Election, kind: str, options: ReadOptions) -> tuple[Details, Ints]:
    known, across = (election.voters, election.rounds)[:: 1 if kind == "voter" else -1]
    if body.header[0] in known and body.header[0] not in body.column(0):
        raise InputError(f"the table needs a header, but begins with the {kind} {quote(body.header[0])}")
    if kind == "voter":
        join = joining.find(body, known, election.voter_details, kind, options.get("voter_key"))
    else:
        join = joining.find(body, known, election.round_details, kind, options.get("round_key"))
    # The votes' own table may serve, and then its rounds are no attributes.
    others = set(across)
    columns = [c for c, title in enumerate(body.header) if (c,) != join.columns and title not in others]
    return ballots.details(body, columns), join.rows


def _count(name: str, length: int, rows: Ints, known: Sequence[str], kind: str) -> None:
    idle = length - len(np.unique(rows[rows >= 0]))
    missing = [quote(known[place]) for place in np.flatnonzero(rows < 0).tolist()]
    found = f"{name}: {plural(idle, 'row')} with no {kind}, and {plural(len(missing), kind)} with no row"
    found += f" ({listing(missing, 3)})" if missing else ""
    if len(missing) == len(known):
        doubt(f"{found}; --{kind}-key says which column names the {kind}s")
    elif idle or missing:
        notes.info(found)
