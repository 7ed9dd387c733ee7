"""Dominion's JSON export: manifests that name contests and candidates, and files of sessions.

A session is one voter's cards. msgspec skips the fields that are not needed, which are most of a file.
"""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TypeVar

import msgspec
import numpy as np

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.formats.applying.recipe import told_apart
from satverify.formats.options import ReadOptions
from satverify.formats.published import contests
from satverify.formats.sources.paths import Export
from satverify.formats.tables import cells
from satverify.support import files, limits, names
from satverify.support.errors import InputError, located, plural, quote, unknown
from satverify.support.logs import doubt, notes, progress

OPTIONS = {"ignore_columns"}
_ATTRIBUTES = {"precinct": "PrecinctPortion", "style": "BallotType", "counting group": "CountingGroup"}

Members = Mapping[str, Callable[[], bytes]]
T = TypeVar("T")


class _Fields(msgspec.Struct, rename="pascal", gc=False):
    pass


class _Listed(_Fields):
    id: int
    description: str
    vote_for: int = 1
    num_of_ranks: int = 0
    contest_id: int | None = None
    type: str = ""


class _Manifest(_Fields):
    entries: list[_Listed] = msgspec.field(name="List")


class _Mark(_Fields):
    candidate_id: int
    is_vote: bool


class _Contest(_Fields):
    id: int
    marks: list[_Mark] | str = ""  # a text stands where the county has redacted them
    overvotes: int | str = 0


class _Card(_Fields):
    contests: list[_Contest] = []


class _Record(_Fields):
    is_current: bool = True
    precinct_portion_id: int | str | None = None
    ballot_type_id: int | str | None = None
    contests: list[_Contest] = []
    cards: list[_Card] = []


class _Session(_Fields):
    original: _Record
    modified: _Record | None = None
    tabulator_id: int | str | None = None
    batch_id: int | str | None = None
    record_id: int | str | None = None
    counting_group_id: int | str | None = None


class _Sessions(_Fields):
    sessions: list[msgspec.Raw]


def read(export: Export, options: ReadOptions) -> Election:
    """Rounds follow the manifest. Of `Original` and `Modified`, the current record counts."""
    with export.opened() as members:
        listed = _manifest(members, "Contest")
        tally = _Tally(listed, _manifest(members, "Candidate"))
        if not (exports := [name for name in members if name.lower().startswith("cvrexport")]):
            raise InputError("the Dominion export lacks CvrExport.json")
        for place, name in enumerate(sorted(exports, key=lambda name: (len(name), name)), 1):
            progress.debug("reading file %d of %d", place, len(exports))
            with located(name):
                tally.add(_decoded(_text(members[name]()), _Sessions).sessions)
        details = {title: _attribute(members, kind, tally.facts[kind]) for title, kind in _ATTRIBUTES.items()}
    if not tally.voters:
        raise InputError("the export holds no ballots")
    ignored = list(options.get("ignore_columns", ()))
    titles = [cells.clean(contest.description) or f"contest {contest.id}" for contest in listed]
    if strangers := set(ignored) - set(titles):
        raise unknown("contest", min(strangers), titles)
    found = contests.Contests()
    for contest, title in zip(listed, titles, strict=True):
        if title in ignored:
            continue
        if contest.num_of_ranks > 1 or contest.vote_for > 1:
            found.skip(title, "rankings" if contest.num_of_ranks > 1 else "several winners")
        else:
            tally.hand_over(contest.id, title, found)
    if tally.most_cards <= 1:
        notes.info("each session is %s", contests.CARDS)
    attributes = {title: values for title, values in details.items() if any(values.values)}
    return found.election(_distinct(tally.voters)).described(voters=Details(None, attributes))


def _decoded(data: bytes | msgspec.Raw, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(data, type=kind)
    except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
        raise InputError(f"this is not Dominion's JSON: {error}") from None


def _text(data: bytes) -> bytes:
    """Files of sessions are large, so plain UTF-8 is passed on as it is."""
    return data if data[:1] == b"{" and data[1:2] != b"\0" and data.isascii() else files.utf8(data)


def _manifest(members: Members, kind: str) -> list[_Listed]:
    wanted = f"{kind}Manifest.json"
    if (name := next((name for name in members if name.lower() == wanted.lower()), None)) is None:
        raise InputError(f"the Dominion export lacks {wanted}")
    with located(name):
        listed = _decoded(files.utf8(members[name]()), _Manifest).entries
        if len({item.id for item in listed}) < len(listed):
            raise InputError("an Id is listed twice")
    return listed


class _Tally:
    """For each contest, the ballots that chose somebody and whom: a few bytes for each vote."""

    def __init__(self, listed: list[_Listed], candidates: list[_Listed]) -> None:
        self._candidates = {candidate.id: candidate for candidate in candidates}
        self._votes = {contest.id: (array("q"), array("q")) for contest in listed}
        self._overvotes, self._hidden = dict.fromkeys(self._votes, 0), dict.fromkeys(self._votes, 0)
        self._contest_of = {candidate.id: candidate.contest_id for candidate in candidates}
        self.voters: list[str] = []
        self.facts: dict[str, list[object]] = {kind: [] for kind in _ATTRIBUTES.values()}
        self.most_cards = 0

    def add(self, sessions: list[msgspec.Raw]) -> None:
        """Add the ballots of one file."""
        ballots = len(self.voters) + len(sessions)
        limits.at_most(ballots * len(self._votes), limits.APPROVAL_BITS, "ballots × contests")
        for place, raw in enumerate(sessions, 1):
            with located(f"session {place}"):
                self._add_session(_decoded(raw, _Session))

    def _add_session(self, session: _Session) -> None:
        current = [record for record in (session.original, session.modified) if record and record.is_current]
        if len(current) != 1:
            raise InputError(f"{len(current)} of Original and Modified are current, not one")
        record, voter = current[0], len(self.voters)
        parts = session.tabulator_id, session.batch_id, session.record_id
        self.voters.append("-".join(str(part) for part in parts if part is not None) or "ballot")
        facts = record.precinct_portion_id, record.ballot_type_id, session.counting_group_id
        for values, fact in zip(self.facts.values(), facts, strict=True):
            values.append(fact)
        self.most_cards = max(self.most_cards, len(record.cards))
        on_ballot = [contest for card in record.cards for contest in card.contests] or record.contests
        if len({contest.id for contest in on_ballot}) < len(on_ballot):
            raise InputError("a contest stands twice on one ballot")
        for contest in on_ballot:
            if contest.id not in self._votes:
                raise InputError(f"contest {quote(contest.id)} is not in the manifest")
            if isinstance(contest.marks, str):
                self._hidden[contest.id] += 1
                continue
            chosen = {mark.candidate_id for mark in contest.marks if mark.is_vote}
            if len(chosen) == 1:
                candidate = chosen.pop()
                if self._contest_of.get(candidate) != contest.id:
                    where = f"the manifest of contest {contest.id}"
                    raise InputError(f"candidate {quote(candidate)} is not in {where}")
                ballots, choices = self._votes[contest.id]
                ballots.append(voter)
                choices.append(candidate)
            elif chosen or contest.overvotes:
                self._overvotes[contest.id] += 1

    def hand_over(self, contest: int, title: str, found: contests.Contests) -> None:
        """Add one contest as a round."""
        ballots, choices = (np.array(part, np.int64) for part in self._votes.pop(contest))
        chosen, place = np.unique(choices, return_inverse=True)
        which = np.zeros(len(self.voters), np.int64)
        which[ballots] = place + 1
        named: list[list[str]] = []
        for candidate in (self._candidates[number] for number in chosen.tolist()):
            name = cells.clean(names.name(candidate.description))
            unnamed = candidate.type == "WriteIn" or not name or contests.is_unnamed_write_in(name)
            named.append([] if unnamed else [f"{name} ({candidate.id})" if [name] in named else name])
        found.overvotes += self._overvotes[contest]
        found.hidden += self._hidden[contest]
        found.add(title, [[], *named], which)


def _attribute(members: Members, kind: str, numbers: list[object]) -> Attribute:
    """Where a manifest is there, it names the numbers."""
    there = f"{kind}Manifest.json".lower() in map(str.lower, members)
    listed = _manifest(members, kind) if there else []
    named: dict[object, str] = {item.id: item.description for item in listed}
    return Attribute.of([named.get(number, number) for number in numbers])


def _distinct(voters: list[str]) -> list[str]:
    """Counties hide record numbers behind an X. A real number that comes twice is a ballot counted twice."""
    again = (name for name, times in Counter(voters).items() if times > 1)
    if twice := [name for name in again if re.fullmatch(r"\d+-\d+-\d+", name)]:
        doubt(
            f"more than one session has the same number, for {plural(len(twice), 'number')} such as "
            f"{twice[0]}; each is read as a voter, so make sure that no file is in the export twice"
        )
    return told_apart(voters)
