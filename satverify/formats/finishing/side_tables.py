"""`--voter-info` and `--round-info`: labels and attributes from a table beside the votes."""

from collections.abc import Callable, Collection, Sequence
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
from satverify.formats.tables.opening import open_table, unpacked
from satverify.formats.tables.table import Table
from satverify.support import files
from satverify.support.bits import Ints
from satverify.support.errors import InputError, listing, located, plural, quote
from satverify.support.logs import doubt, notes


def with_voter_info(election: Election, source: Any, options: ReadOptions) -> Election:
    """From Voteview's members, or from any table with a column that names the voter."""
    with located(_name(source, "voter_info")):
        body, known = _body(source, options, voteview_tables.members_header)
        if known:
            details, rows = voteview_tables.members(body, election)
            details = details.updated(_further(body, voteview_tables.READ_OF_A_MEMBER, details))
        else:
            details, rows = _plain(body, election, "voter", options.get("voter_key"))
    _count(_name(source, "voter_info"), len(body), rows, election.voters, "voter")
    return election.described(voters=details.take(rows)) if (rows >= 0).any() else election


def with_round_info(election: Election, source: Any, options: ReadOptions) -> Election:
    """From Voteview's roll calls, Polis's comments, or any table with a column that names the round."""

    def header(table: Table) -> int | None:
        found = voteview_tables.roll_calls_header(table)
        return polis.comments_header(table) if found is None else found

    with located(_name(source, "round_info")):
        body, known = _body(source, options, header)
        statements = known and body.optional("comment-id") is not None
        if statements:
            details = polis.comments(body)
            details = details.updated(_further(body, ("comment-id", "comment-body"), details))
            joining.check_no_duplicates(body, [body.index("comment-id")], "round")
            rows = joining.rows_of(body.column(body.index("comment-id")), election.rounds, cells.clean)
        elif known:
            details, rows = voteview_tables.roll_calls(body, election)
            details = details.updated(_further(body, voteview_tables.READ_OF_A_ROLL_CALL, details))
        else:
            details, rows = _plain(body, election, "round", options.get("round_key"))
        _count(_name(source, "round_info"), len(body), rows, election.rounds, "round")
        if (rows >= 0).any():
            election = election.described(rounds=details.take(rows))
        return polis.without_rejected(election) if statements else election


def _further(body: Table, read: Collection[str], details: Details) -> Details:
    """The columns of a published table that its reader has no use for."""
    taken = set(map(cells.key, [*read, *details.attributes, ""]))
    columns = (
        c for c, title in enumerate(body.header) if cells.key(title) not in taken and body.codes[:, c].any()
    )
    return Details(None, {body.header[column]: body.attribute(column) for column in columns})


def _name(source: Any, option: str) -> str:
    return source.name if isinstance(source, Source) else option


def _body(source: Any, options: ReadOptions, header: Callable[[Table], int | None]) -> tuple[Table, bool]:
    """The rows, and whether the header is that of a published format."""
    if not isinstance(source, Source):
        if (table := objects.frame_table(source, {})) is None:
            raise InputError("expected a path or a data frame")
        header_row = header(table)
    elif isinstance(source.content, bytes):
        data = files.unzipped(source.content)
        table, header_row = open_table(unpacked(data, _encoding(data, options)), {}, header)
    else:
        raise InputError("expected a table, not a folder or an export")
    if not len(table):
        raise InputError("the table is empty")
    return _under_its_header(table, header_row), header_row is not None


def _under_its_header(table: Table, header_row: int | None) -> Table:
    return table.below(header_row) if header_row is not None else plain_body(table, None, {})


def _encoding(data: bytes, options: ReadOptions) -> str | None:
    """`--encoding` is for the votes, and for this table only if it is not UTF-8."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return options.get("encoding")
    return None


def _plain(body: Table, election: Election, kind: str, key: str | None) -> tuple[Details, Ints]:
    known, across = (election.voters, election.rounds)[:: 1 if kind == "voter" else -1]
    if body.header[0] in known and body.header[0] not in body.column(0):
        raise InputError(f"the table needs a header, but begins with the {kind} {quote(body.header[0])}")
    join = joining.find(
        body, known, election.voter_details if kind == "voter" else election.round_details, kind, key
    )
    # The votes' own table may serve, and then its rounds are no attributes.
    others = set(across)
    columns = [c for c, title in enumerate(body.header) if (c,) != join.columns and title not in others]
    return ballots.details(body, columns), join.rows


def _count(name: str, length: int, rows: Ints, known: Sequence[str], kind: str) -> None:
    idle = length - len(np.unique(rows[rows >= 0]))
    missing = [known[place] for place in np.flatnonzero(rows < 0).tolist()]
    if idle or missing:
        none = len(missing) == len(known)
        (doubt if none else notes.info)(
            "%s: %s with no %s, and %s with no row%s%s",
            name,
            plural(idle, "row"),
            kind,
            plural(len(missing), kind),
            f" ({listing(map(quote, missing), 3)})" if missing else "",
            f"; --{kind}-key says which column names the {kind}s" if none else "",
        )
