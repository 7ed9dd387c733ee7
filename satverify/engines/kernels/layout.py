"""Chooses the kernel for a box and lays the box out as the arrays that it reads."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import event

from satverify import bits
from satverify.axioms import Axiom
from satverify.bits import Bools, Ints
from satverify.clock import Clock
from satverify.election import Election
from satverify.engines import colouring, shares
from satverify.engines.kernels import branching, cliques
from satverify.engines.profile import Profile
from satverify.engines.question import Box, Question, ceil_div

_FEW_CHOICES = 14  # with so few rounds to choose in, enumerating rounds beats enumerating voters
_BALLOT_BITS = 2**28


class Plan(NamedTuple):
    """What the driver needs. Bit i of a group stands for `voters[i]`; a node has up to `room` children."""

    kernel: Callable[..., tuple[int, int, bool]]
    data: Any
    scratch: Callable[[], Any]
    root: Ints
    room: int
    voters: Ints


def plan(question: Question, level: Box, clock: Clock) -> Plan:
    """Colouring where the group must agree in every round on offer, and the share bound elsewhere."""
    choices = np.unique(question.profile.pair_round[level.pairs], return_counts=True)[1]
    voters = len(bits.members(level.voters))
    if (
        level.least_agreed == len(choices)
        and int((choices - 1).sum()) > _FEW_CHOICES
        and colouring.affordable(len(level.pairs), voters)
        and voters * int(choices.max()) * len(choices) <= _BALLOT_BITS
    ):
        return plan_cliques(question, level, clock)
    return plan_branching(question, level)


def _signed(flags: Bools) -> Ints:
    return bits.pack(flags).view(np.int64)


def _zeros(*shape: int) -> Ints:
    return np.zeros(shape, np.int64)


def plan_branching(question: Question, level: Box) -> Plan:
    """The box for `branching.search`."""
    profile = question.profile
    voters = bits.members(level.voters)
    counts = profile.counts[voters]
    digits = bits.Scale(counts).planes
    planes = _zeros(len(digits), bits.words(len(voters)))
    for plane, digit in zip(planes, digits, strict=True):
        plane[: len(digit)] = digit.view(np.int64)
    wins = profile.wins if question.axiom.collective else profile.wins[:0]
    data = branching.Data(
        support=bits.select(profile.support[level.pairs], profile.voters, voters).view(np.int64),
        pair_round=profile.pair_round[level.pairs],
        wins=bits.select(wins, profile.voters, voters).view(np.int64),
        anchors=bits.select(question.anchors(level.most_received)[None], profile.voters, voters)[0].view(
            np.int64
        ),
        counts=counts,
        planes=planes,
        plane_words=np.array([len(digit) for digit in digits], np.int64),
        need=question.goal.need(level.most_received),
        most_received=level.most_received,
        parts=shares.unit(2 * profile.size) or 1,
    )
    rounds, pairs = profile.rounds, len(level.pairs)

    def scratch() -> branching.Scratch:
        return branching.Scratch(
            voters=_zeros(len(voters)),
            missed=_zeros(len(voters)),
            portion=_zeros(len(voters)),
            pairs=_zeros(pairs),
            pair_size=_zeros(pairs),
            lost=_zeros(rounds + 1, planes.shape[1]),
            row_round=_zeros(rounds),
            ceiling=_zeros(rounds),
            load=_zeros(rounds),
            edges=np.empty(rounds * len(voters), np.uint32),
            edge_end=_zeros(rounds + 1),
            round_weight=np.full(rounds, shares.START, np.int64),
            win_weight=np.full(rounds, shares.START, np.int64),
        )

    full = [_signed(np.ones(length, np.bool_)) for length in (len(voters), pairs)]
    root = np.concatenate([*full, _zeros(bits.words(len(wins))), [level.least_agreed, level.most_agreed]])
    return Plan(branching.search, data, scratch, root, branching.MOST_CHILDREN, voters)


def plan_cliques(question: Question, level: Box, clock: Clock) -> Plan:
    """The box for `cliques.search`."""
    profile = question.profile
    voters = bits.members(level.voters)
    approves = bits.unpack(bits.select(profile.support[level.pairs], profile.voters, voters), len(voters))
    _, first, row = np.unique(profile.pair_round[level.pairs], return_index=True, return_inverse=True)
    adjacent = colouring.compatible(approves, row, len(first), clock)
    order = _densest_first(adjacent)
    voters, adjacent = voters[order], adjacent[np.ix_(order, order)]

    layer = np.arange(len(row)) - first[row]
    ballots = np.zeros((len(voters), int(layer.max()) + 1, len(first)), np.bool_)
    ballots[:, layer, row] = approves.T[order]
    wins = profile.wins if question.axiom.collective else profile.wins[:0]
    data = cliques.Data(
        adjacent=_signed(adjacent),
        ballots=_signed(ballots).reshape(len(voters), -1),
        wins=bits.transpose(wins, profile.voters)[voters].view(np.int64),
        counts=profile.counts[voters],
        every_round=_signed(np.ones(len(first), np.bool_)),
        smallest=ceil_div(question.goal.need(level.most_received), len(first)),
        most_received=level.most_received,
    )
    width = bits.words(len(voters))
    everybody, any_ballot = _signed(np.ones(len(voters), np.bool_)), ~_zeros(data.ballots.shape[1])
    root = np.concatenate([_zeros(width), everybody, any_ballot, _zeros(data.wins.shape[1] + 1)])

    def scratch() -> cliques.Scratch:
        return cliques.Scratch(*map(_zeros, (len(root), width, width, len(voters), len(voters) + 1)))

    return Plan(cliques.search, data, scratch, root, len(voters), voters)


def _densest_first(adjacent: Bools) -> Ints:
    """The reverse of the order in which voters of least degree can be taken away."""
    degree = adjacent.sum(axis=1)
    order = _zeros(len(adjacent))
    for place in reversed(range(len(adjacent))):
        order[place] = voter = len(degree) - 1 - int(degree[::-1].argmin())
        degree -= adjacent[voter]
        degree[voter] = 2 * len(adjacent)
    return order


def compile_all() -> None:
    """Make both kernels ready, from the cache if they are there."""
    election = Election([[["a"]]])
    question = Question.violation(Profile(election, election.winners([None]), Clock()), Axiom.JR)
    for sample in (
        plan_branching(question, question.whole()),
        plan_cliques(question, question.whole(), Clock()),
    ):
        kernel: Any = sample.kernel
        kernel.compile(tuple(map(numba.typeof, (sample.data, sample.scratch(), _zeros(2, 2), 0, 0))))


class _NotCached(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, event: object) -> None:
        raise _NotCached

    def on_end(self, event: object) -> None:
        """Never reached, since nothing starts."""


def load_cached() -> bool:
    """Make both kernels ready if that takes no compiling."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            compile_all()
    except _NotCached:
        return False
    return True
