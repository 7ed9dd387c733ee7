"""The state of a hard question is a list of parts. If some group reaches the goal, one lies in a part."""

import math
from dataclasses import dataclass, field

from satverify.engines.question import Box
from satverify.engines.search.layout import Plan
from satverify.engines.search.stacks import Stack
from satverify.engines.spectral.bounder import Proof
from satverify.engines.spectral.starts import Start
from satverify.support.bits import Bits, Ints

SEARCH, SPECTRAL = "search", "spectral"


@dataclass(eq=False)
class Search:
    """The search of one box, whose nodes may lie in several parts. Only the loop changes it.

    About `left` work remains, if that is known. After `due` more, that is sampled with this `fineness`.
    """

    plan: Plan
    left: float | None
    due: float
    fineness: int


@dataclass(frozen=True, eq=False)
class Part:
    """A box, or some `nodes` of its `search`. All other fields are hints, on which no verdict rests.

    Attributes:
        by_search: A guess at the work of searching the box. 0 says that it is worth a try.
        by_bounds: The same for bounding and splitting it. It is infinite where that cannot be done.
        left: A guess at the work that it will take, if there is one.
        miss: By how much its spectral bound is too large, or is expected to be. 0 means that nobody knows.
        lost: The share of its voters that is lost by agreeing on a pair that it would be split on.
        start: The matrix from which its bound starts. If it is `bounded`, that is its own.
    """

    box: Box
    search: Search | None = None
    nodes: Ints | None = None
    by_search: float = 0
    by_bounds: float = math.inf
    left: float | None = None
    miss: float = 0
    lost: float = 0
    start: Start | None = None
    bounded: bool = False

    @property
    def stack(self) -> Stack:
        """That of a part that is being searched."""
        assert self.search is not None and self.nodes is not None
        return Stack(self.search.plan, self.nodes)


@dataclass
class Step:
    """What one step came to: a `group`, or the `parts` that take the place of its own.

    Attributes:
        method: What found the group, or closed something.
        unfinished: A clock ended the step, and its part stays as it was.
        proof: The spectral bound that closed some levels.
        splits: The pairs that it was split on. The first parts agree on one each, and the last on none.
        log: The steps of the search, for a certificate.
        start: The matrix that its bound ended with.
        sampled: The estimate for a whole search, if the step took a sample.
        refuted: The levels that a rival has closed in all parts.
    """

    parts: list[Part] = field(default_factory=list)
    group: Bits | None = None
    method: str = ""
    unfinished: bool = False
    proof: Proof | None = None
    splits: tuple[int, ...] = ()
    log: bytes = b""
    start: Start | None = None
    sampled: float | None = None
    refuted: frozenset[int] = frozenset()
    nodes: int = 0
    conflicts: int = 0
    work: int = 0
    seconds: float = 0


def both(earlier: str, later: str) -> str:
    """The method of two steps: the spectral bound if either used it, and the last other one."""
    names = f"{earlier}+{later}".split("+")
    others = [name for name in names if name not in ("", SPECTRAL)]
    return "+".join([SPECTRAL] * (SPECTRAL in names) + others[-1:])
