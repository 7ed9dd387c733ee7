"""The .tsoi and .ttoi files of Martin Lackner's package `perpetual`: one file of rankings for each round.

A voter approves the top half of her ranking (at least one place, with a tie as one place) or, if it has
weights, all within 0.9 of the top weight. That package does the first by default, and the second only
when asked. The count before a ranking is ignored.
"""

import re
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from satverify.election import Election
from satverify.formats.applying import ballots
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.support import files, limits, suffixes
from satverify.support.errors import InputError, located, quote, unknown
from satverify.support.logs import notes

_CANDIDATE = re.compile(r"(\d+)\s*[,:]\s*(\S.*)")
_TOTALS = re.compile(r"\d+\s*,\s*(\d{1,18})\s*,\s*(\d{1,18})")
_BALLOT = re.compile(r"(.+):\s*\d+\s*(,.*)?")
_PLACE = re.compile(r"\s*,\s*(?:(\d+)|\{([\d\s,]*)\})\s*(?:\[\s*([-+]?\d{1,30}(?:\.\d{1,30})?)\s*\])?")
_NEAR_TOP = Fraction(9, 10)

OPTIONS = {"top", "ignore_weights"}
Ranking = list[tuple[list[str], Fraction | None]]  # ties, best first, each with its weight


def is_tsoi(lines: list[str]) -> bool:
    """Whether the first lines are a number of candidates and a candidate."""
    return len(lines) > 1 and lines[0].strip().isdigit() and bool(_CANDIDATE.fullmatch(lines[1].strip()))


def read_one(text: str, options: ReadOptions) -> Election:
    """A single file is an election of one round."""
    return _election({"1": _read_round(text)}, options)


def read_folder(texts: Mapping[str, str], options: ReadOptions) -> Election:
    """The files in name order. Voters and candidates are the same across files if their names are."""
    rounds = {}
    for name in sorted(texts):
        with located(name):
            title = re.sub(rf"\.t[st]oi{suffixes.PACKED}$", "", name, flags=re.IGNORECASE)
            rounds[name if title in rounds else title] = _read_round(texts[name])
    return _election(rounds, options)


def _election(rounds: Mapping[str, tuple[list[str], dict[str, Ranking]]], options: ReadOptions) -> Election:
    weighted = any(r and r[0][1] is not None for _, cast in rounds.values() for r in cast.values())
    if "top" not in options and weighted and "ignore_weights" not in options:
        others = "--ignore-weights or --top"
        notes.info("a voter approves all within 0.9 of her top weight; %s changes that", others)
    elif "top" not in options:
        notes.info("a voter approves the top half of her ranking; --top changes that")
    voters, candidates, records = dict[str, int](), dict[str, int](), []
    for t, (listed, cast) in enumerate(rounds.values()):
        for candidate in listed:
            candidates.setdefault(candidate, len(candidates))
        for voter, ranking in cast.items():
            entry = voters.setdefault(voter, len(voters))
            records += [(entry, t, candidates[candidate]) for candidate in _approved(ranking, options)]
    who, when, whom = np.array(records, np.int64).reshape(-1, 3).T
    return ballots.from_records((list(voters), who), (list(rounds), when), (list(candidates), whom))


def _read_round(text: str) -> tuple[list[str], dict[str, Ranking]]:
    lines = [(f"line {number}", line) for number, line in files.numbered_lines(text)]
    if not lines or (size := cells.whole_number(lines[0][1])) is None:
        raise InputError("the first line must be the number of candidates")
    limits.at_most(size, limits.CLAIMED_CANDIDATES, "the number of candidates")
    names: dict[str, str] = {}
    for place, line in lines[1 : size + 1]:
        if not (match := _CANDIDATE.fullmatch(line)) or match[1] in names:
            raise InputError(f"{place}: expected a new candidate as id,name or id:name, not {quote(line)}")
        names[match[1]] = cells.clean(match[2])
    if len(set(names.values())) < len(names):
        raise InputError("two candidates have the same name")
    if len(lines) <= size + 1 or (totals := _TOTALS.fullmatch(lines[size + 1][1])) is None:
        raise InputError(f"expected a line of three counts after the {size} candidates")
    cast: dict[str, Ranking] = {}
    for place, line in lines[size + 2 :]:
        with located(place):
            if not (match := _BALLOT.fullmatch(line)):
                raise InputError(f"expected voter:count,item,…, not {quote(line)}")
            if (voter := cells.clean(match[1])) in cast:
                raise InputError(f"duplicate voter {quote(voter)}")
            cast[voter] = _ranking(match[2] or "", names)
    if len(cast) < min(map(int, totals.groups())):
        raise InputError(f"the file announces {totals[1]} rankings but holds {len(cast)}")
    return list(names.values()), cast


def _ranking(ranking: str, names: dict[str, str]) -> Ranking:
    places, position = [], 0
    while position < len(ranking):
        if not (match := _PLACE.match(ranking, position)):
            rest = quote(ranking[position:])
            raise InputError(f"expected an id or {{a tie}}, perhaps with a [weight], at {rest}")
        ids = re.findall(r"\d+", match[1] or match[2])
        if strangers := [number for number in ids if number not in names]:
            raise unknown("candidate id", strangers[0], names)
        places.append(([names[number] for number in ids], None if match[3] is None else Fraction(match[3])))
        position = match.end()
    if len({weight is None for _, weight in places}) > 1:
        raise InputError("either every item of a ranking has a weight, or none")
    return places


def _approved(ranking: Ranking, options: ReadOptions) -> list[str]:
    weighted = [(tie, weight) for tie, weight in ranking if weight is not None]
    if weighted and not options.keys() & OPTIONS:
        least = _NEAR_TOP * max(weight for _, weight in weighted)
        return [name for tie, weight in weighted if weight >= least for name in tie]
    return [name for tie, _ in ranking[: options.get("top") or max(len(ranking) // 2, 1)] for name in tie]
