"""The JSON instance format. It is the only one that holds everything in an election.

Version 2 adds labels and attributes, and version 3 the seats. An election is written in the lowest version
that holds it.
"""

import difflib
import json
from collections.abc import Iterator
from typing import Any

from satverify.election import Election
from satverify.election.details import Details
from satverify.formats.options import ReadOptions
from satverify.formats.sources import foreign
from satverify.support import collector, files, limits, names
from satverify.support.errors import InputError, located, quote, unknown
from satverify.support.integers import whole
from satverify.support.logs import doubt

_DETAILS = ("label", "attributes")
_FIELDS = ("version", "rounds", "candidates", "voters", "outcome", "meta", "$schema", "round_info", "seats")
_VOTER_FIELDS = ("name", "count", "approvals", *_DETAILS)
_SINCE = {"label": 2, "attributes": 2, "round_info": 2, "seats": 3}


@collector.paused()
def read(text: str, options: ReadOptions) -> Election:
    """Only `voters` and each voter's `approvals` are required."""
    lists = text.count("[") // max(text.count('"approvals"'), 1)
    limits.at_most(lists, limits.JSON_LISTS, "the number of rounds, or of other lists for each voter,")
    document = files.parse_json(text)
    if isinstance(document, list) and document and all(isinstance(item, str | None) for item in document):
        raise InputError("this is a list of winners, for --outcome; an instance is an object with 'voters'")
    if not isinstance(document, dict):
        raise InputError("an instance is a JSON object with the field 'voters'")
    if "voters" not in document:
        foreign.refuse_json(document)
        if '"approvals"' not in text and document.keys().isdisjoint(_FIELDS) and document:
            raise InputError("no votes such as yes and no were found, and the field 'voters' is missing")
    version = document.get("version", 1)
    if version not in (1, 2, 3) or version is True:
        raise InputError(f"this release reads instances of versions 1 to 3, not {quote(version)}")
    outer, fields = ([f for f in some if _SINCE.get(f, 1) <= version] for some in (_FIELDS, _VOTER_FIELDS))
    _check_fields(document, outer, "voters", ignored := set[str]())
    if not isinstance(voters := document["voters"], list):
        raise InputError("'voters' must be a list")
    for place, voter in enumerate(voters, 1):
        with located(f"voter {place}"):
            if not isinstance(voter, dict):
                raise InputError("must be an object with the field 'approvals'")
            _check_fields(voter, fields, "approvals", ignored)
    for field in sorted(ignored):
        needs = f'; it needs "version": {_SINCE[field]}' if _SINCE.get(field, 0) > version else ""
        doubt("ignored the unknown field %s%s", quote(field), needs)
    _check_depth(document.get("meta"))
    election = Election(
        [voter["approvals"] for voter in voters],
        voters=[voter.get("name", f"v{place}") for place, voter in enumerate(voters, 1)],
        counts=[_whole(voter.get("count", 1)) for voter in voters],
        rounds=document.get("rounds"),
        candidates=document.get("candidates"),
        outcome=document.get("outcome"),
        meta=document.get("meta"),
    )
    if version >= 3 and document.get("seats") is not None:
        election = election.with_seats(whole(_whole(document["seats"]), "'seats'", 1))
    if version < 2:
        return election
    rounds = names.items(document.get("round_info", [{}] * len(election.rounds)), "'round_info'")
    for place, entry in enumerate(rounds, 1):
        if not isinstance(entry, dict) or entry.keys() - _DETAILS:
            raise InputError(f"round_info {place}: must be an object with 'label' and 'attributes'")
    about = _details(voters, len(voters), "voter")
    return election.described(voters=about, rounds=_details(rounds, len(election.rounds), "round"))


def _details(entries: list[dict[str, Any]], length: int, kind: str) -> Details:
    given = [entry.get("attributes", {}) for entry in entries]
    for place, attributes in enumerate(given, 1):
        if not isinstance(attributes, dict):
            raise InputError(f"{kind} {place}: 'attributes' must be an object")
    titles = dict.fromkeys(title for attributes in given for title in attributes)
    limits.at_most(len(titles) * length, limits.SHEET_CELLS, f"{kind}s × attributes")
    labels = [entry.get("label") for entry in entries]
    columns = {title: [attributes.get(title) for attributes in given] for title in titles}
    return Details.of(None if labels.count(None) == length == len(labels) else labels, columns, length, kind)


def _written(details: Details, place: int) -> dict[str, Any]:
    attributes = {title: value for title, values in details.attributes.items() if (value := values[place])}
    both = zip(_DETAILS, (details.label(place), attributes), strict=True)
    return {key: value for key, value in both if value}


def _check_fields(found: dict[str, Any], known: list[str], required: str, ignored: set[str]) -> None:
    """A misspelt `count` must not pass for a count of 1."""
    for field in found:
        if field not in known and field not in ignored:
            if difflib.get_close_matches(field.casefold()[:50], known, cutoff=0.75):
                raise unknown("field", field, known)
            ignored.add(field)
    if required not in found:
        raise InputError(f"the field {quote(required)} is missing")


def _check_depth(value: Any) -> None:
    layer = [value]
    for _ in range(limits.JSON_DEPTH):
        nested = (item for item in layer if isinstance(item, dict | list))
        layer = [inner for item in nested for inner in (item.values() if isinstance(item, dict) else item)]
        if not layer:
            return
    raise InputError(f"'meta' is nested deeper than the limit of {limits.JSON_DEPTH}")


def _whole(count: Any) -> Any:
    return int(count) if isinstance(count, float) and count.is_integer() and count < 2**53 else count


def lines(election: Election) -> Iterator[str]:
    """The file, with one voter a line."""

    def text(value: object) -> str:
        try:
            return json.dumps(value, ensure_ascii=False, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise InputError(f"'meta' cannot be written as JSON: {error}") from None

    version = 3 if election.seats else 2 if election.voter_details or election.round_details else 1
    yield f'{{\n  "version": {version},\n'
    if election.seats:
        yield f'  "seats": {election.seats},\n'
    yield f'  "rounds": {text(election.rounds)},\n'
    if election.round_details:
        entries = (text(_written(election.round_details, t)) for t in range(len(election.rounds)))
        yield '  "round_info": [\n    ' + ",\n    ".join(entries) + "\n  ],\n"
    yield f'  "candidates": {text(election.candidates)},\n  "voters": ['
    everybody = zip(election.voters, election.counts.tolist(), election.ballots(), strict=True)
    for entry, (name, count, ballot) in enumerate(everybody):
        about = _written(election.voter_details, entry) if election.voter_details else {}
        voter = {"name": name, **({"count": count} if count > 1 else {}), **about, "approvals": ballot}
        yield f"{',' if entry else ''}\n    {text(voter)}"
    yield "\n  ]"
    for field, value in ("outcome", election.outcome), ("meta", election.meta):
        if value is not None:
            yield f',\n  "{field}": {text(value)}'
    yield "\n}\n"
