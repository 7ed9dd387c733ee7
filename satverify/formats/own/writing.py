"""`save`: an election as JSON, a wide table or a long table."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

from satverify.election import Election
from satverify.formats.applying import values
from satverify.formats.applying.values import Words
from satverify.formats.own import instance
from satverify.formats.tables import cells
from satverify.formats.words.vocabulary import SIDES
from satverify.support import files, suffixes
from satverify.support.errors import InputError, listing, located, quote, unknown
from satverify.support.logs import notes

WRITTEN = ("json", "wide", "long")
_SUFFIXES = {".json": "json", ".csv": "wide", ".tsv": "wide"}


def save(election: Election, path: files.PathLike, format: str | None = None) -> None:
    """Write an election to a file.

    Only JSON holds everything. A table that would change a ballot or a name is refused, and whatever else it
    cannot hold is logged.

    Args:
        election: The voters and what they approve.
        path: A name in `.json`, `.csv` or `.tsv`. A further `.gz`, `.xz` or `.bz2` compresses the file.
        format: "json", "wide" for a row for each voter, or "long" for a row for each approval. By default the
            name decides, and a table is wide.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], outcome=["road", "road"])
        >>> satverify.save(election, "election.json.gz")
        >>> satverify.load("election.json.gz") == election
        True
    """
    if (format := format_of(path, format)) == "json":
        with files.replacing(suffixes.INSTANCE.checked(path)) as stream:
            stream.writelines(instance.lines(election))
        return
    with located(files.label(path)):
        _check_names(election, format)
    save_table(path, (_wide_rows if format == "wide" else _long_rows)(election))
    if lost := _not_held(election):
        notes.warning("a table cannot hold %s; JSON can", listing(lost))
    if _reads_as_yes_and_no(election):
        remedy = "read it with --as-is to keep every candidate"
        notes.warning("the table looks like a record of yes and no; %s", remedy)


def format_of(path: files.PathLike, format: str | None) -> str:
    """The format that is asked for, or else the one that the name stands for."""
    suffix = suffixes.split(path)[0]
    format = format or ("json" if path == "-" else _SUFFIXES.get(suffix))
    with located(files.label(path)):
        if format is None or suffix == ".xlsx":
            raise InputError("cannot tell what to write: end the name in .json, .csv or .tsv")
        if format not in WRITTEN:
            raise unknown("format", format, WRITTEN)
    return format


def _reads_as_yes_and_no(election: Election) -> bool:
    """Whether a reader would merge some candidates into one side, or take one for an abstention."""
    counts: Counter[str] = Counter()
    for c, support in zip(election.columns.candidate.tolist(), election.support.tolist(), strict=True):
        counts[election.candidates[c]] += support
    if (words := Words.of(dict(counts.most_common(100)), {})) is None or not values.is_yes_no(counts, words):
        return False
    senses = list(filter(None, map(words.sense, counts)))
    return len(set(senses) & set(SIDES)) < len(senses)


def save_table(path: files.PathLike, rows: Iterable[Sequence[str]]) -> None:
    """Write rows to a file, with tabs between the cells if its name ends in .tsv."""
    with files.replacing(suffixes.TABLE.checked(path)) as stream:
        write_table(stream, rows, "\t" if suffixes.split(path)[0] == ".tsv" else ",")


def write_table(stream: IO[str], rows: Iterable[Sequence[str]], delimiter: str = ",") -> None:
    """Write rows so that no cell is a formula."""
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(cells.escape, row) for row in rows)


def _check_names(election: Election, format: str) -> None:
    named = {"voter": election.voters, "round": election.rounds, "candidate": election.candidates}
    for kind, texts in named.items():
        for text in texts:
            changed = cells.clean(cells.escape(text)) != text or any(char in text for char in "\n\r\0")
            # A wide cell is split and cleaned once more, and some headers are taken.
            split = kind == "candidate" and ("|" in text or cells.clean(text) != text)
            taken = kind == "round" and cells.key(text) in ("voter", "count", "round")
            if changed or (format == "wide" and (split or taken)):
                name = f"the {kind} name {quote(text)}"
                raise InputError(f"a {format} table cannot hold {name}; write JSON instead")


def _not_held(election: Election) -> list[str]:
    approved = set(election.columns.candidate.tolist())
    order: dict[str, None] = {}
    for ballot in election.ballots():
        order |= dict.fromkeys(name for cell in ballot for name in cell)
        if len(order) == len(approved):
            break
    ours = [name for name in election.candidates if name in order]
    lost = {
        "the outcome": election.outcome is not None,
        "the seats": election.seats is not None,
        "meta": election.meta is not None,
        "labels and attributes": bool(election.voter_details or election.round_details),
        "candidates whom nobody approves": len(approved) < len(election.candidates),
        "the order of the candidates, which breaks ties": list(order) != ours,
    }
    return [what for what, gone in lost.items() if gone]


def _wide_rows(election: Election) -> Iterator[list[str]]:
    """The table, header first."""
    counted = election.size > len(election.voters)
    yield ["voter", "count", *election.rounds] if counted else ["voter", *election.rounds]
    for voter, count, ballot in zip(
        election.voters, election.counts.tolist(), election.ballots(), strict=True
    ):
        who = [voter, str(count)] if counted else [voter]
        yield [*who, *map("|".join, ballot)]


def _long_rows(election: Election) -> Iterator[list[str]]:
    """The table, header first. The first voter names every round, which keeps the rounds in order."""
    counted = election.size > len(election.voters)
    yield ["voter", "count", "round", "candidate"] if counted else ["voter", "round", "candidate"]
    everybody = zip(election.voters, election.counts.tolist(), election.ballots(), strict=True)
    for entry, (voter, count, ballot) in enumerate(everybody):
        who = [voter, str(count)] if counted else [voter]
        for t, approved in enumerate(ballot):
            needs_a_row = entry == 0 or (t == 0 and not any(ballot))
            if needs_a_row and not approved:
                yield [*who, election.rounds[t], ""]
            for candidate in approved:
                yield [*who, election.rounds[t], candidate]
