"""Polis exports. A statement is a round with the candidates `agree` and `disagree`."""

import numpy as np

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.formats.applying import ballots
from satverify.formats.inferring import strays
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.formats.tables.table import Table
from satverify.support.errors import InputError, plural, quote
from satverify.support.logs import doubt, notes

MATRIX = ("participant", "group-id"), ("participant", "n-votes")  # the headers of participants-votes.csv
LOG = (("comment-id", "voter-id", "vote"),)  # of votes.csv
COMMENTS = ("comment-id", "comment-body"), ("comment-id", "moderated")  # of comments.csv
_CANDIDATES = ("agree", "disagree")
_ABOUT_THE_VOTER = {"participant", "xid", "groupid", "ncomments", "nvotes", "nagree", "ndisagree"}
_MODERATION = {"-1": "rejected", "0": "unmoderated", "1": "accepted", "": ""}
_VOTES = {"1": 0, "+1": 0, "-1": 1, "−1": 1, "0": -1, "": -1}


def _vote(text: str) -> int:
    if text not in _VOTES:
        raise InputError(f"a Polis vote is 1, -1, 0 or empty, not {quote(text)}")
    return _VOTES[text]


def read_matrix(table: Table, header_row: int | None, options: ReadOptions) -> Election:
    """The statements are the columns with numeric headers."""
    body = table.below(header_row or 0)
    body = strays.without_units(body, body.index("participant"), options)
    strays.warn_of_totals(body, body.index("participant"), options)
    rounds = ballots.ByRounds(_CANDIDATES)
    for column, title in enumerate(body.header):
        if cells.whole_number(title) is not None:
            votes = body.numbers(column, _vote)
            rounds.add([title], {side: [name] for side, name in enumerate(_CANDIDATES)}, votes[None])
        elif cells.key(title) not in _ABOUT_THE_VOTER and body.codes[:, column].any():
            doubt("ignored the column %s, which has no statement's number", quote(title or column + 1))
    election = rounds.election(body.labels(body.index("participant"), "voter", unique=True)[0])
    return election.described(voters=Details(None, body.attributes({"group": body.optional("group-id")})))


def read_log(table: Table, header_row: int | None, options: ReadOptions) -> Election:
    """Of several votes on one statement the latest counts, and of equally late ones the last in the file."""
    body = table.below(header_row or 0)
    body = strays.without_units(body, body.index("voter-id"), options)
    voters = ballots.numeric_order(*body.labels(body.index("voter-id"), "voter"))
    rounds = ballots.numeric_order(*body.labels(body.index("comment-id"), "statement"))
    votes = body.numbers(body.index("vote"), _vote)
    order = np.lexsort((body.numbers(body.index("timestamp"), _timestamp), rounds[1], voters[1]))
    replaced = order[:-1][(np.diff(voters[1][order]) == 0) & (np.diff(rounds[1][order]) == 0)]
    votes[replaced] = -1
    if len(replaced):
        notes.info("dropped %s that a later one replaced", plural(len(replaced), "vote"))
    return ballots.from_records(voters, rounds, (_CANDIDATES, votes))


def _timestamp(text: str) -> int:
    number = cells.whole_number(text)
    if number is None or number >= 2**63:
        raise InputError(f"a timestamp must be a whole number with all its digits, not {quote(text)}")
    return number


def comments(body: Table) -> Details:
    """Each statement's text, and what the moderators made of it."""

    def moderation(text: str) -> str:
        text = text.replace("−", "-")
        if text not in _MODERATION:
            raise InputError(f"expected 1, 0 or -1, not {quote(text)}")
        return _MODERATION[text]

    text, moderated = body.optional("comment-body"), body.optional("moderated")
    attributes = {} if moderated is None else {"moderated": Attribute(*body.parse(moderated, moderation))}
    return Details(None if text is None else body.attribute(text), attributes)


def without_rejected(election: Election) -> Election:
    """The election without the statements that its moderators rejected."""
    moderated = election.round_details.attributes.get("moderated")
    if moderated is None or not (rejected := moderated.among(["rejected"])).any():
        return election
    if rejected.all():
        raise InputError("the moderators rejected every statement")
    notes.info("dropped %s that the moderators rejected", plural(int(rejected.sum()), "statement"))
    return election.part(np.arange(len(election.voters)), np.flatnonzero(~rejected))
