"""How much work a search would take, by Chen's stratified sampling (SIAM J. Computing 21, 1992).

Nodes that look alike form a stratum. One node stands for each stratum, with a weight that says for how many.
The largest is visited first, and its children inherit its weight. Where a child's stratum is held, the
weights add up, and the child takes over with a probability of its part of the sum. The estimate has no bias.
But the trees are very lopsided, so with coarse strata it is usually too low.
"""

import heapq
from random import Random
from typing import NamedTuple

from satverify.engines.search.stacks import Kernel, Stack
from satverify.support.bits import Ints
from satverify.support.clock import Clock

_VISIT = 22  # the work that Python adds to a node


class Sampled(NamedTuple):
    """The estimated work, or else the node of a group that the sample came upon."""

    work: float
    found: Ints | None = None


def sample(stack: Stack, fineness: int, clock: Clock) -> Sampled:
    """`fineness` is the number of strata between a size and e times that size. The draws are seeded."""
    kernel, rng = Kernel(stack.plan, clock), Random(0)
    held: dict[tuple[int, ...], tuple[float, Ints]] = {}
    order: list[tuple[int, ...]] = []
    nodes, weight, total = stack.nodes, 1.0, 0.0
    while True:
        for place, stratum in enumerate(stack.plan.strata(nodes, fineness)):
            before, holder = held.get(stratum, (0.0, nodes))
            if not before:
                heapq.heappush(order, stratum)
            takes_over = rng.random() * (before + weight) >= before
            held[stratum] = before + weight, nodes[place : place + 1].copy() if takes_over else holder
        if not order:
            return Sampled(min(total, 1e200))
        weight, node = held.pop(heapq.heappop(order))
        nodes = kernel.run(node, visits=1)
        if kernel.found:
            return Sampled(0, nodes[-1])
        total += weight * kernel.work
        clock.tick(_VISIT + int(kernel.work) + 2 * len(nodes))
