"""PJR among voters who all agree, as a minimum cut.

Each voter has money, each round costs `price`, and a voter may pay only for rounds whose winner she
approves. By max-flow min-cut, the money left over equals the largest money(G) − price · received(G).

There are many voters and few rounds, so the shortest augmenting paths run from round to round, and a step
moves the payments of many voters at once. NetworkX takes up to a hundred times as long, and SciPy's flow is
limited to 32 bits.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints
from satverify.support.clock import Clock

Amounts = NDArray[Any]  # 64-bit integers, or Python's own


class Spending(NamedTuple):
    """A maximum flow as rows of (voter, round, amount), what it leaves over, and the group left with that."""

    payments: Amounts
    left_over: int
    group: Ints


def spend(wins: Bools, money: list[int], price: int, clock: Clock) -> Spending:
    """Spend as much as possible. `wins` is rounds × voters."""
    flow = _Flow(wins, money, price)
    while True:
        clock.tick(50 + wins.size // 500)
        layers, group = flow.reachable()
        if not (unpaid := [t for t in layers[-1].tolist() if flow.room[t]]):
            return Spending(flow.payments(), int(flow.money.sum()), bits.members(group))
        for t in unpaid:
            while flow.room[t] and (path := flow.path(layers, t)):
                clock.tick(20 * len(path))
                flow.push(path)


class _Flow:
    """`paid[t][i]` is what voter `payers[t][i]` pays for round t, and `room[t]` what it still takes."""

    def __init__(self, wins: Bools, money: list[int], price: int) -> None:
        self.money: Amounts = np.array(money, np.int64 if sum(money) < 2**63 else object)
        self.room = [price] * len(wins)
        self._wins, self._rows = wins, bits.pack(wins)
        # Those who can pay for few rounds pay first, which leaves little to be moved later.
        order = np.argsort(wins.sum(axis=0), kind="stable")
        self._payers = [order[row[order]] for row in wins]
        self._paid = [np.zeros(len(payers), self.money.dtype) for payers in self._payers]
        self._paying = np.zeros_like(self._rows)

    def reachable(self) -> tuple[list[Ints], Bits]:
        """The rounds by their distance from unspent money, up to one with room, and the voters passed."""
        group, unseen, layers = bits.pack(self.money > 0), np.ones(len(self.room), np.bool_), []
        while True:
            layers.append(layer := np.flatnonzero(unseen & (self._rows & group).any(axis=1)))
            if not len(layer) or any(self.room[t] for t in layer.tolist()):
                return layers, group
            unseen[layer] = False
            group |= np.bitwise_or.reduce(self._paying[layer])

    def path(self, layers: list[Ints], last: int) -> list[int]:
        """A round of each layer, each with a payer who could pay for the next. Empty if this way is shut."""
        path = [last]
        for layer in reversed(layers[:-1]):
            before = layer[(self._paying[layer] & self._rows[path[0]]).any(axis=1)]
            if not len(before):
                return []
            path.insert(0, int(before[0]))
        return path if self.money[self._payers[path[0]]].any() else []

    def push(self, path: list[int]) -> None:
        """Move as many payments as possible on to the next round, and let unspent money refill the first."""
        sources = [self.money * self._wins[path[0]]]
        sources += (self._by_voter(t) * self._wins[then] for t, then in pairwise(path))
        amount = min(self.room[path[-1]], *(int(source.sum()) for source in sources))
        self.room[path[-1]] -= amount
        for place, (t, source) in enumerate(zip(path, sources, strict=True)):
            offers, moved = source[self._payers[t]], np.zeros_like(source)
            moved[self._payers[t]] = np.diff(np.minimum(np.cumsum(offers), amount), prepend=0)
            self._change(t, moved)
            if place:
                self._change(path[place - 1], -moved)
            else:
                self.money -= moved

    def _by_voter(self, t: int) -> Amounts:
        paid = np.zeros_like(self.money)
        paid[self._payers[t]] = self._paid[t]
        return paid

    def _change(self, t: int, amounts: Amounts) -> None:
        self._paid[t] += amounts[self._payers[t]]
        self._paying[t] = bits.from_members(self._payers[t][self._paid[t] > 0], len(self.money))

    def payments(self) -> Amounts:
        """Rows of (voter, round, amount)."""
        rows = [
            np.column_stack([payers, np.full(len(payers), t), paid])[paid > 0]
            for t, (payers, paid) in enumerate(zip(self._payers, self._paid, strict=True))
        ]
        return np.concatenate(rows)
