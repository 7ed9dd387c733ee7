"""How well and how evenly an outcome serves the voters, after Lackner, *Perpetual Voting* (AAAI 2020).

The measures describe, and decide nothing. The sums behind them are whole numbers, except for influence.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satverify.election import Election
from satverify.rules import online
from satverify.rules.av import most_approvals
from satverify.support import bits
from satverify.support.bits import Ints

_PLACES = 12


@dataclass(frozen=True)
class Measures:
    """A voter's quota grows each round by the support of her most popular candidate, divided by n.

    Her influence grows by 1 / supporters in each round whose winner she approves.
    """

    welfare: int
    relative_welfare: float
    gini_satisfaction: float
    gini_influence: float
    quota_compliance: float
    quota_deviation: float
    dry_spell: int


def welfare(election: Election, winners: Ints) -> int:
    """The sum of all voters' satisfactions."""
    return int(election.support[winners[election.columns.round] == election.columns.candidate].sum())


def measure(election: Election, winners: Ints) -> Measures:
    """All measures, in one pass over the rounds."""
    counts, size = election.counts, election.size
    satisfaction, lacking, last_won = np.zeros((3, len(counts)), np.int64)  # lacking is n · (quota − u)
    influence = np.zeros(len(counts))
    compliant = most_lacking = dry_spell = 0
    for rounds, rows, approves in online.blocks(election):
        # These arrays have a row for each of the rounds, and a column for each voter entry.
        round, support = election.columns.round[rows] - rounds.start, election.support[rows]
        gain, pleased = (
            np.zeros((len(rounds), len(counts)), np.int64),
            np.zeros((len(rounds), len(counts)), np.bool_),
        )
        starts, won = (
            bits.run_starts(round),
            winners[rounds.start + round] == election.columns.candidate[rows],
        )
        gain[round[starts]] = np.maximum.reduceat(approves * support[:, None], starts) if len(starts) else 0
        pleased[round[won]] = approves[won]
        times = np.arange(rounds.start + 1, rounds.stop + 1, dtype=np.int64)[:, None]
        lacks = lacking + np.cumsum(gain - size * pleased, axis=0)
        latest = np.maximum(last_won, np.maximum.accumulate(times * pleased))
        satisfaction, lacking, last_won = satisfaction + pleased.sum(axis=0), lacks[-1], latest[-1]
        influence = np.vstack([influence, approves[won] / support[won, None]]).cumsum(axis=0)[-1]
        compliant += int(((lacks < size) @ counts).sum())
        most_lacking, dry_spell = (
            max(most_lacking, int(lacks.max())),
            max(dry_spell, int((times - latest).max())),
        )
    total, most = welfare(election, winners), int(most_approvals(election).sum())
    return Measures(
        welfare=total,
        relative_welfare=total / most if most else 1.0,
        gini_satisfaction=_gini(satisfaction, counts),
        gini_influence=_gini(influence, counts),
        quota_compliance=compliant / (size * len(winners)),
        quota_deviation=most_lacking / size,
        dry_spell=dry_spell,
    )


def _gini(values: NDArray[Any], counts: Ints) -> float:
    """The differences of all pairs, over n · Σx. A gap between neighbours lies in below · above pairs."""
    order = np.argsort(values)
    rising, below = values[order].astype(float), np.cumsum(counts[order])
    total = below[-1] * (rising * counts[order]).sum()
    differences = (np.diff(rising) * below[:-1] * (below[-1] - below[:-1])).sum()
    return round(float(differences / total), _PLACES) if total else 0.0
