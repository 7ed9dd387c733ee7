"""PJR among voters who all agree, as a minimum cut.

Each voter has money, each round costs `price`, and a voter may pay only for rounds whose winner she
approves. By max-flow min-cut, the money left over equals the largest money(G) − price · received(G).
"""

from typing import NamedTuple

import numpy as np

from satverify.bits import Bools, Ints

_SCIPY_CAPACITY = 2**31 - 1  # SciPy's flows are 32-bit; NetworkX is slower but has no limit
_SCIPY_EDGES = 200  # below this, importing SciPy costs more than it saves


class Spending(NamedTuple):
    """A maximum flow as (voter, round, amount), what it leaves over, and the group that is left with it."""

    payments: list[tuple[int, int, int]]
    left_over: int
    group: Ints


def spend(wins: Bools, money: list[int], price: int) -> Spending:
    """Spend as much as possible. `wins` is rounds × voters."""
    rounds, voters = wins.shape
    won, winner = np.nonzero(wins)
    source, sink, plenty = voters + rounds, voters + rounds + 1, sum(money) + 1
    tails = np.concatenate([np.full(voters, source), winner, voters + np.arange(rounds)])
    heads = np.concatenate([np.arange(voters), voters + won, np.full(rounds, sink)])
    capacities = money + [plenty] * len(won) + [min(price, plenty)] * rounds
    solve = _with_scipy if plenty < _SCIPY_CAPACITY // 2 and len(won) > _SCIPY_EDGES else _with_networkx
    flow = solve(tails, heads, capacities, source, sink)

    paid = flow[voters : voters + len(won)]
    payments = [edge for edge in zip(winner.tolist(), won.tolist(), paid, strict=True) if edge[2]]
    paying = np.zeros_like(wins)
    paying[won, winner] = [amount > 0 for amount in paid]
    # The source side of the cut: those with money left, and whoever pays for a round that they could.
    group = np.array([spent < had for spent, had in zip(flow, money, strict=False)])
    while (joining := paying[wins[:, group].any(axis=1)].any(axis=0) & ~group).any():
        group |= joining
    return Spending(payments, sum(money) - sum(paid), np.flatnonzero(group))


def _with_scipy(tails: Ints, heads: Ints, capacities: list[int], source: int, sink: int) -> list[int]:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_flow

    graph = csr_matrix((np.array(capacities, np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    return list(np.asarray(maximum_flow(graph, source, sink).flow[tails, heads]).ravel().tolist())


def _with_networkx(tails: Ints, heads: Ints, capacities: list[int], source: int, sink: int) -> list[int]:
    import networkx as nx

    edges = list(zip(tails.tolist(), heads.tolist(), capacities, strict=True))
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(edges, weight="capacity")
    _, flow = nx.maximum_flow(graph, source, sink)
    return [flow[tail][head] for tail, head, _ in edges]
