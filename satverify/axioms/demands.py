"""Worth, demand, claim ratio and goal. This is the only place that states them.

A group has a whole-number *worth*, and may demand ⌊worth / n⌋ rounds. The search compiles some of these
functions into its kernels, so those use nothing but arithmetic and the fields of their first argument.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from satverify.support import limits
from satverify.support.bits import Ints
from satverify.support.integers import ceil_div


class Family(NamedTuple):
    """worth = size · factor − `less`. The factor is the agreement β plus `more`, or ℓ if `all_rounds` count.

    No group is worth more than n voters with its agreement are. So none may demand more rounds than it agrees
    in, not even one that outnumbers the seats.
    """

    more: int = 0
    less: int = 0
    all_rounds: bool = False

    def check_size(self, n: int, rounds: int) -> None:
        """Refuse an election in which size · factor would not fit 64 bits."""
        limits.at_most(n * (rounds + self.more), 2**63 - 2, "for a Droop demand, voters × (rounds + 1)")

    def factor(self, agreed: int, rounds: int) -> int:
        """What the size of a group with this agreement is multiplied by."""
        return rounds if self.all_rounds else agreed + self.more

    def factors(self, rounds: int) -> Ints:
        """The factor for each agreement from 0 to ℓ."""
        agreed = np.arange(rounds + 1, dtype=np.int64)
        return np.full_like(agreed, rounds) if self.all_rounds else agreed + self.more

    def worth(self, size: Any, agreed: Any, n: int, rounds: int) -> Any:
        """Of one group, or of arrays of sizes and agreements, which must have 64 bits."""
        product, most = size * (rounds if self.all_rounds else agreed + self.more), n * (agreed + self.more)
        return product - (product > most) * (product - most) - self.less

    def product(self, worth: int) -> int:
        """The least size · factor of a group with this worth."""
        return worth + self.less

    def fewest(self, worth: int, n: int) -> int:
        """The least agreement of such a group. A group has the worth exactly if it has both."""
        return max(-(-(worth + self.less) // n) - self.more, 1)

    def area(self, product: int, agreed: int, rounds: int) -> int:
        """The least size · agreement of a group with this size · factor, and with this agreement or more."""
        return ceil_div(product * agreed, self.factor(agreed, rounds))


STANDARD = Family()  # ⌊β · size / n⌋
STRONG = Family(all_rounds=True)  # min(β, ⌊ℓ · size / n⌋)
DROOP = Family(more=1, less=1)  # ⌈(β + 1) · size / n⌉ − 1


def demand(worth: Any, n: int) -> Any:
    """The rounds that a group of this worth may demand."""
    return worth // n


def cohesive_worth(supports: Ints, n: int) -> tuple[int, int]:
    """EJR+: the largest worth of σ members who agree in each of τ rounds, and that σ.

    `supports` has, for each round, the most members who approve one candidate.
    """
    falling = np.sort(supports)[::-1]
    if not (worths := cohesive_worths(falling, n)).any():
        return 0, 0
    return int(worths.max()), int(falling[worths.argmax()])


def cohesive_worths(falling: Any, n: int) -> Any:
    """The worth for each τ, from such supports that fall along the last axis. σ counts as at most n."""
    return np.minimum(falling, n, dtype=np.int64) * np.arange(1, falling.shape[-1] + 1, dtype=np.int64)


def claim_ratio(worth: int, received: int, n: int) -> Fraction:
    """How close a group is to a complaint. It is short-changed exactly if this is 1 or more."""
    return Fraction(worth, n * (received + 1))


def highest_passing(n: int, rounds: int) -> Fraction:
    """The largest claim ratio that an outcome can have and still pass."""
    return claim_ratio(n * (rounds + 1) - 1, rounds, n)


class Goal(NamedTuple):
    """A group reaches it when gain · worth ≥ price · received + base."""

    gain: int
    price: int
    base: int

    def need(self, received: int) -> int:
        """The least worth for a group that received this much."""
        return -(-(self.price * received + self.base) // self.gain)

    def affords(self, worth: int, most: int) -> int:
        """The most, up to `most`, that a group with this worth may have received."""
        return min(most, (self.gain * worth - self.base) // self.price) if self.price else most


def short_by(rounds: int, n: int) -> Goal:
    """The goal of receiving at least so many rounds less than the demand. A witness is short by 1."""
    return Goal(1, n, n * rounds)


def claiming_more(worth: int, received: int) -> Goal:
    """The goal of a higher claim ratio than that of a group with these figures."""
    return Goal(received + 1, worth, worth + 1)
