"""The paper's integer program on HiGHS, without the group constraints until they are added.

Candidates with the same supporters in a round are merged, and rounds that offer the same choices
form a type. A variable counts the rounds of a type in which a choice wins.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from satverify.election import NOBODY
from satverify.engines.profile import Profile
from satverify.rules import highs
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import InternalError, require

# HiGHS works in floats, with tolerances near 1e-7. Larger figures are not put into constraints, and
# an optimum above EXACT_OBJECTIVE is not called proven.
EXACT_ROW = 10**5
EXACT_OBJECTIVE = 10**9

Terms = Mapping[int, int]


class Choice(NamedTuple):
    """A merged candidate of a round type: who approves it, and its name in each round of the type."""

    supporters: Bits
    candidates: dict[int, int]
    unchanged: bool


class Program:
    """A `fixed` round has one choice. With `original`, a choice knows whether it is the old winner."""

    def __init__(self, profile: Profile, fixed: Mapping[int, int], original: Ints | None) -> None:
        self._highspy = require("highspy", "ilp", "the rule ilp")
        self._highs = self._highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.5}.items():
            self._highs.setOptionValue(option, value)
        self._highs.HandleUserInterrupt = True
        self._profile = profile
        self._variables = 0
        self._satisfied: dict[tuple[int, int], int] = {}
        self.choices: list[Choice] = []
        self._types: list[range] = []

        types = defaultdict(list)
        for t in range(profile.rounds):
            offers = self._offers(t, fixed, original)
            types[frozenset(offers)].append((t, offers))
        for rounds in types.values():
            first = len(self.choices)
            for key in rounds[0][1]:
                candidates = {t: offers[key] for t, offers in rounds}
                self.choices.append(Choice(np.frombuffer(key[0], np.uint64), candidates, key[1]))
                self._variable(len(rounds))
            self._types.append(range(first, len(self.choices)))
            self.require(dict.fromkeys(self._types[-1], 1), len(rounds), len(rounds))
        self._supporters = np.array([choice.supporters for choice in self.choices])

    def _offers(
        self, t: int, fixed: Mapping[int, int], original: Ints | None
    ) -> dict[tuple[bytes, bool], int]:
        """The first candidate for each set of supporters in a round, with the old winner kept apart."""
        profile = self._profile
        rows = range(*np.searchsorted(profile.pair_round, [t, t + 1]))
        supporters = {int(profile.pair_candidate[row]): profile.support[row].tobytes() for row in rows}
        old = [] if original is None else [int(original[t])]
        offers: dict[tuple[bytes, bool], int] = {}
        candidates = [fixed[t]] if t in fixed else [*supporters, *old]
        nobody = bytes(profile.everybody.nbytes)
        for candidate in candidates or [NOBODY]:
            offers.setdefault((supporters.get(candidate, nobody), candidate in old), candidate)
        return offers

    def _variable(self, most: int) -> int:
        self._highs.addVar(0, most)
        self._highs.changeColIntegrality(self._variables, self._highspy.HighsVarType.kInteger)
        self._variables += 1
        return self._variables - 1

    def require(self, terms: Terms, least: int, most: float = math.inf) -> None:
        """Add the constraint least ≤ Σ coefficient · variable ≤ most."""
        columns, values = np.array(list(terms), np.int32), np.array(list(terms.values()), np.float64)
        self._highs.addRow(least, most, len(terms), columns, values)

    def received_by(self, group: Bits) -> Terms:
        """The number of rounds whose winner some member approves."""
        return dict.fromkeys(np.flatnonzero((self._supporters & group).any(axis=1)).tolist(), 1)

    def satisfaction(self, voter: int) -> Terms:
        """One voter's satisfaction."""
        return self.received_by(bits.from_members(np.array([voter]), self._profile.voters))

    def satisfied(self, voter: int, level: int) -> int:
        """A 0/1 variable that can be 1 only if the voter's satisfaction reaches `level`."""
        if (voter, level) not in self._satisfied:
            self._satisfied[voter, level] = variable = self._variable(1)
            self.require({**self.satisfaction(voter), variable: -level}, 0)
        return self._satisfied[voter, level]

    def maximise(self, gains: list[int], clock: Clock) -> Ints | None:
        """The winners of a best solution for these gains of the choices, or None if there is no solution."""
        clock.tick()
        scale = max(1, max(gains) // EXACT_OBJECTIVE)
        costs = np.array([-gain / scale for gain in gains])
        self._highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), costs)
        self._highs.setOptionValue("time_limit", clock.left())
        highs.run(self._highs, clock)
        status, statuses = self._highs.getModelStatus(), self._highspy.HighsModelStatus
        if status == statuses.kInfeasible:
            return None
        if status == statuses.kTimeLimit:
            raise Stopped
        if status != statuses.kOptimal:
            raise InternalError(f"HiGHS ended with the status {status}")
        return self._winners([round(value) for value in self._highs.getSolution().col_value])

    def _winners(self, values: list[int]) -> Ints:
        """Within a type, earlier rounds go to the choices listed first."""
        winners = np.full(self._profile.rounds, NOBODY)
        for variables in self._types:
            picks = [self.choices[variable] for variable in variables for _ in range(values[variable])]
            for t, choice in zip(self.choices[variables[0]].candidates, picks, strict=True):
                winners[t] = choice.candidates[t]
        return winners
