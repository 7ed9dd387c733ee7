"""A PrefLib .cat file, repeated for a number of rounds: apportionment with approval ballots.

PrefLib's voters have no identity, so a series of its files is not a temporal election. The format is
read here, not by preflibtools, so that a damaged line is named and a file cut short is noticed.
"""

import re

import numpy as np

from satverify.election import Election
from satverify.election.columns import Columns
from satverify.formats.applying import ballots
from satverify.formats.options import ReadOptions
from satverify.formats.tables import cells
from satverify.support import files, limits
from satverify.support.errors import InputError, located, quote
from satverify.support.logs import notes

_HEADER = re.compile(r"#\s*([A-Za-z\s\d]+):(.*)")
_CATEGORY = re.compile(r"\{[^{}]*\}|[^\s,{}]+")


def is_preflib(lines: list[str]) -> bool:
    """Whether the first lines are PrefLib's headers."""
    return any(re.match(r"(?i)\s*#\s*(DATA\sTYPE|NUMBER\sALTERNATIVES)\s*:", line) for line in lines)


def read(text: str, options: ReadOptions) -> Election:
    """A voter approves her first category, or her first `top` ones."""
    lines = [(f"line {number}", line) for number, line in files.numbered_lines(text)]
    matches = (_HEADER.fullmatch(line) for _, line in lines)
    header = {" ".join(match[1].upper().split()): cells.clean(match[2]) for match in matches if match}
    if (kind := header.get("DATA TYPE", "cat")).lower() != "cat":
        raise InputError(f"PrefLib data of type {quote(kind)} holds no approvals; use a .cat file")
    if "rounds" not in options:
        raise InputError("a PrefLib file holds one vote; say for how many --rounds it is repeated")
    if (size := cells.whole_number(header.get("NUMBER ALTERNATIVES", ""))) is None:
        raise InputError("the header NUMBER ALTERNATIVES is missing or not a number")
    limits.at_most(size, limits.CLAIMED_CANDIDATES, "the number of alternatives")
    first = 0 if "ALTERNATIVE NAME 0" in header else 1
    counts, records = list[int](), []
    for place, line in (item for item in lines if not item[1].startswith("#")):
        with located(place):
            count, colon, ballot = line.partition(":")
            if not colon or _CATEGORY.sub("", ballot).strip(", \t"):
                raise InputError(f"expected count: categories, not {quote(line)}")
            for position, category in enumerate(_CATEGORY.findall(ballot)):
                for item in re.findall(r"[^\s,{}]+", category):
                    number = cells.whole_number(cells.clean(item))
                    if number is None or not first <= number < first + size:
                        raise InputError(f"there is no alternative {quote(item)}")
                    if position < options.get("top", 1):
                        records.append((len(counts), 0, number - first))
            counts.append(ballots.count(cells.clean(count)))
    if (announced := header.get("NUMBER VOTERS")) not in (None, str(sum(counts))):
        raise InputError(f"the header announces {quote(announced)} voters, but there are {sum(counts)}")
    if not records:
        raise InputError("nobody approves anything")
    rounds = options["rounds"]
    who, when, whom = np.array(records, np.int64).T
    columns = _repeated(Columns.from_approvals(who, when, whom, len(counts)), rounds)
    notes.info("repeated the ballots for %d rounds", rounds)
    voters, titles = ballots.numbered(len(counts)), [str(t + 1) for t in range(rounds)]
    candidates = [header.get(f"ALTERNATIVE NAME {c}") or str(c) for c in range(first, first + size)]
    return Election(columns, voters=voters, counts=counts, rounds=titles, candidates=candidates)


def _repeated(once: Columns, rounds: int) -> Columns:
    limits.at_most(len(once.round) * rounds, limits.PAIRS, "approved alternatives × --rounds")
    limits.check_approvals(64 * once.bits.size * rounds)
    when = np.repeat(np.arange(rounds), len(once.round))
    return Columns(when, np.tile(once.candidate, rounds), np.tile(once.bits, (rounds, 1)))
