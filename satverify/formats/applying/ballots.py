"""Building an election from a table's columns, or from one record for each approval."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from satverify.election import Election
from satverify.election.columns import Columns
from satverify.election.details import Details
from satverify.election.lists import WHOLE_COUNTS
from satverify.formats.tables import cells
from satverify.formats.tables.table import Codes, Table
from satverify.formats.words.vocabulary import words_for
from satverify.support import bits, limits
from satverify.support.bits import Bits, Ints
from satverify.support.errors import InputError, listing, plural, quote
from satverify.support.logs import notes
from satverify.support.names import Distinct

Named = tuple[Sequence[str], Ints]  # names, and each record's name
# With None, rounds without an approval are dropped. Otherwise they stay, and the listed ones need no note.
Kept = Collection[int] | None


class ByRounds:
    """Collects the rounds of a table that has a row for each voter.

    Candidates who are not `listed` follow in reading order: row by row, from left to right.
    """

    def __init__(self, listed: Sequence[str] = ()) -> None:
        self._rounds: list[str] = []
        self._supporters: list[tuple[Ints, str, Bits]] = []
        self._first_seen = {candidate: (-1, 0, place) for place, candidate in enumerate(listed)}
        self._pairs = 0

    def add(self, names: Sequence[str], ballots: Mapping[int, Sequence[str]], which: Ints | Codes) -> None:
        """Add rounds, in the t-th of which voter i cast `ballots[which[t, i]]`, if there is such a ballot."""
        holding: dict[str, list[int]] = {}
        for place, ballot in ballots.items():
            for candidate in ballot:
                holding.setdefault(candidate, []).append(place)
        start, voters = len(self._rounds), which.shape[1]
        self._pairs += len(holding) * len(names)
        limits.check_approvals(self._pairs * voters)
        for candidate, places in holding.items():
            approves = which == places[0] if len(places) == 1 else np.isin(which, places)
            rounds = np.flatnonzero(approves.any(axis=1))
            self._supporters.append((start + rounds, candidate, bits.pack(approves)[rounds]))
            row, t = divmod(int(approves.T.argmax()), len(names)) if len(rounds) else (voters, 0)
            ballot = ballots[int(which[t, row]) if len(rounds) else places[0]]
            seen = row, start + t, list(ballot).index(candidate)
            self._first_seen[candidate] = min(seen, self._first_seen.get(candidate, seen))
        self._rounds += names

    def election(
        self, voters: Sequence[str], counts: Iterable[int] | None = None, kept: Kept = None
    ) -> Election:
        """The finished election."""
        candidates = sorted(self._first_seen, key=self._first_seen.__getitem__)
        index = {candidate: c for c, candidate in enumerate(candidates)}
        columns = Columns.of({}, len(voters))
        if self._supporters:
            rounds, names, rows = zip(*self._supporters, strict=True)
            round = np.concatenate(rounds)
            candidate = np.repeat([index[name] for name in names], list(map(len, rounds)))
            order = np.lexsort((candidate, round))
            columns = Columns(round[order], candidate[order], np.concatenate(rows)[order])
        return _finished(columns, (voters, self._rounds, candidates), counts, kept)


def details(table: Table, columns: Iterable[int]) -> Details:
    """Some columns as attributes of the rows. The one that is headed most like a name gives the labels."""
    titles = {column: table.title(column) for column in columns if table.codes[:, column].any()}
    if len(set(titles.values())) < len(titles):
        raise InputError(f"two of the columns {table.titles(titles)} have one header")
    attributes = {title: table.attribute(column) for column, title in titles.items()}
    return Details(attributes.pop(label_among(attributes), None), attributes)


def label_among(titles: Collection[str]) -> str:
    """The one that is most like `Label` or `Name`, if any is."""
    usual = words_for("label") if titles else ()
    return next((title for word in usual for title in titles if cells.key(title) == word), "")


def numbered(voters: int) -> list[str]:
    """The names of voters who have none."""
    return Distinct(f"v{row + 1}" for row in range(voters))


def from_records(
    voters: Named, rounds: Named, candidates: Named, counts: Iterable[int] | None = None, kept: Kept = None
) -> Election:
    """An election with a record for each approval. A negative candidate is no approval."""
    who, when, whom = (named[1][candidates[1] >= 0] for named in (voters, rounds, candidates))
    columns = Columns.from_approvals(who, when, whom, len(voters[0]))
    return _finished(columns, (voters[0], rounds[0], candidates[0]), counts, kept)


def _finished(
    columns: Columns, names: Sequence[Sequence[str]], counts: Iterable[int] | None, kept: Kept
) -> Election:
    voters, rounds, candidates = names
    used, renumbered = np.unique(columns.round, return_inverse=True)
    idle = np.delete(np.arange(len(rounds)), used).tolist()
    if empty := [quote(rounds[t]) for t in idle if t not in (kept or ())]:
        fate = f"{'dropped' if kept is None else 'kept'} {plural(len(empty), 'round')}"
        notes.info("%s in which nobody approves anything: %s", fate, listing(empty))
    if kept is None:
        if rounds and not len(used):
            raise InputError("nobody approves anything in any round")
        columns = Columns(renumbered, columns.candidate, columns.bits)
        rounds = [rounds[t] for t in used.tolist()]
    return Election(columns, voters=voters, counts=counts, rounds=rounds, candidates=candidates)


def count(text: str) -> int:
    """The meaning of a cell in a count column. An empty one is an error, not a 1."""
    number = cells.whole_number(text)
    if not number:
        advice = f"; {WHOLE_COUNTS}" if re.fullmatch(r"\d*[.,]\d+", text) else ""
        raise InputError(f"the count must be a positive integer, not {quote(text)}{advice}")
    limits.at_most(number, limits.VOTER_ROUNDS, "the count")
    return number


def numeric_order(names: list[str], which: Ints) -> tuple[list[str], Ints]:
    """Sort names that are numbers by their value."""
    order = sorted(range(len(names)), key=lambda place: (len(names[place]), names[place]))
    return [names[place] for place in order], np.argsort(order)[which]


def first_conflict(keys: Sequence[Ints], values: Ints) -> int | None:
    """A row whose keys an earlier row has with another value."""
    order = np.lexsort(keys)
    clash = values[order][1:] != values[order][:-1]
    for key in keys:
        clash &= key[order][1:] == key[order][:-1]
    return int(order[1:][clash].min()) if clash.any() else None
