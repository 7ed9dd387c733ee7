"""The search's cheap entry: small elections as they are, one or many in a call, on a budget of nodes."""

import ctypes
import threading
from typing import Any, NamedTuple, get_args

import numpy as np

from satverify.axioms import Axiom
from satverify.axioms.demands import Goal
from satverify.engines.question import Effort, Question
from satverify.engines.search import for_branching, native, shapes
from satverify.engines.search.layout import Table
from satverify.engines.search.shapes import COMPLETE, HAS_GROUP, Item
from satverify.support import bits
from satverify.support.bits import Bits, Ints
from satverify.support.clock import Clock

MOST_WORDS = 2**13  # in the ballots of an election, and in a row for each of its rounds
_MOST_ROW_WORDS, _MOST_ROUNDS = 32, 512
_STACK_WORDS = 2**17
_STATE, _NODES = Item._fields.index("state"), Item._fields.index("nodes")
_OF_A_PROFILE = "support", "pair_round", "pair_candidate", "winners", "counts"
_local = threading.local()


def fits(entries: int, rounds: int, pairs: int, size: int, most_words: int = MOST_WORDS) -> bool:
    """Whether the kernel has room for an election, and 64 bits hold any goal that it may come to."""
    words = bits.words(entries)
    return (
        words <= _MOST_ROW_WORDS
        and rounds <= _MOST_ROUNDS
        and max(pairs, rounds) * words <= most_words
        and size * (rounds + 2) ** 3 < 2**60
    )


class _Desk:
    """Room for any election that `fits`. Each thread makes its own once."""

    def __init__(self) -> None:
        kernels: Any = native.ready()
        rooms = dict.fromkeys(("support", "pair_round", "wins", "up_to"), MOST_WORDS + 2 * _MOST_ROW_WORDS)
        fields: dict[str, Any] = {
            name: 0 if kind is int else np.zeros(rooms.get(name, 64 * _MOST_ROW_WORDS), get_args(kind)[1])
            for name, kind in shapes.Ballots.__annotations__.items()
        }
        self.kernel, self._branching = (
            kernels["many"],
            ctypes.cast(kernels["branching"], ctypes.c_void_p).value,
        )
        self._ballots = Table(shapes.Ballots(**fields))
        self._tallies = Table(for_branching.tallies(_MOST_ROW_WORDS, MOST_WORDS, _MOST_ROUNDS, True))
        self.tables = self.watching(np.zeros(1, np.int64))

    def watching(self, stop: Ints) -> tuple[Table, Table]:
        """The kernel's tables, with which it ends once the first word of `stop` is set."""
        stack, counters, spare = (np.zeros(size, np.int64) for size in (_STACK_WORDS, 8, _MOST_ROUNDS))
        counters[shapes.MOST_WORK] = shapes.NEVER
        thread = Table(shapes.Thread(stack, counters, stop, np.zeros(0, np.int32)))
        tables = self._ballots.words, self._tallies.words, thread.words
        return Table(shapes.Desk(self._branching or 0, *tables, _STACK_WORDS, spare)), thread


def run(rows: Ints, axiom: Axiom, aim: int, effort: int, stop: Ints | None = None) -> tuple[Ints, Ints]:
    """The state and the nodes of each row of `Item`. `effort` is about the words read for each."""
    if not hasattr(_local, "desk"):
        _local.desk = _Desk()
    desk, thread = _local.desk.tables if stop is None else _local.desk.watching(stop)
    family = axiom.family
    asked = axiom.collective, axiom.minimal, axiom.weak, family.more, family.less, family.all_rounds
    items = np.array(
        [address(rows), len(rows), shapes.COHESIVE if axiom.cohesive else aim, effort, *asked], np.int64
    )
    _local.desk.kernel(address(items), desk.address, thread.address)
    return rows[:, _STATE], rows[:, _NODES]


def address(array: Any) -> int:
    """Where an array lies. The kernel reads it as consecutive words."""
    if array.itemsize != 8 or array.dtype.kind not in "iu" or not array.flags.c_contiguous:
        raise TypeError("the kernel cannot read this array")
    place: int = array.ctypes.data
    return place


def row(shape: tuple[int, int, int, int], goal: Goal, **arrays: Any) -> list[int]:
    """An `Item` as words. `shape` is its entries, rounds, pairs and n. The caller keeps the arrays alive."""
    places: dict[str, Any] = {name: address(array) for name, array in arrays.items()}
    entries, rounds, pairs, n = shape
    return list[Any](Item(entries, rounds, pairs, n, **places, **goal._asdict(), state=0, nodes=0))


class Found(NamedTuple):
    """The best group found, if any. If the search is `complete`, there is no better one."""

    group: Bits | None
    complete: bool
    method: str


def work(nodes: int, elections: int) -> int:
    """That of so many nodes in so many elections, each of which costs something before its first."""
    return 5 * nodes + 40 * elections


def method(state: int, nodes: int) -> str:
    """A search that ends at its root has only counted."""
    return "bounds" if state == COMPLETE and nodes <= 1 else "search"


def search(question: Question, aim: int, most: int, effort: Effort, clock: Clock) -> Found:
    """One question, about an election that `fits`."""
    profile, group = question.profile, question.voters.copy()
    arrays = {name: np.ascontiguousarray(getattr(profile, name)) for name in _OF_A_PROFILE}
    shape = profile.voters, profile.rounds, len(profile.support), profile.n
    rows = np.array([row(shape, question.goal, **arrays, group=group)], np.int64)
    state, nodes = (int(column[0]) for column in run(rows, question.axiom, aim, most))
    effort.nodes += nodes if nodes > 1 else 0
    clock.spend(work(nodes, 1))
    return Found(group if state & HAS_GROUP else None, bool(state & COMPLETE), method(state, nodes))
