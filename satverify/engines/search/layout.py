"""What the layouts of a box for the two kernels have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from satverify.engines.question import Box
from satverify.support import bits
from satverify.support.bits import Bits, Bools, Ints

_LINE = 128  # bytes


@dataclass(frozen=True, eq=False)
class Plan(ABC):
    """A box as one kernel reads it. Bit i of a node's voters stands for `voters[i]`."""

    kernel: ClassVar[str]
    box: Box
    voters: Ints
    data: Any

    @property
    @abstractmethod
    def children(self) -> int:
        """The most that a node has."""

    @property
    @abstractmethod
    def longest_pass(self) -> int:
        """The most words that one pass over a node logs."""

    @abstractmethod
    def scratch(self) -> Any:
        """One thread's working memory."""

    @abstractmethod
    def node(self, box: Box) -> Ints:
        """A node that holds all groups of a box within the plan's own."""

    @abstractmethod
    def box_of(self, node: Ints) -> Box:
        """A box that holds all groups of a node. It may hold voters who are too satisfied."""

    @abstractmethod
    def group(self, node: Ints) -> Bits:
        """The group in the node at which the kernel found one."""

    @abstractmethod
    def strata(self, nodes: Ints, fineness: int) -> list[tuple[int, ...]]:
        """For each node, a key that nodes with similar trees share. That of a larger tree comes first."""

    def _packed(self, voters: Bits) -> Ints:
        return signed(bits.unpack(voters, 64 * len(voters))[self.voters])

    def _unpacked(self, words: Ints) -> Bits:
        return bits.from_members(self.voters[members(words)], 64 * len(self.box.voters))


class Table:
    """A tuple of arrays and numbers as a kernel reads it: one word for each field."""

    def __init__(self, fields: Any) -> None:
        self._arrays: list[Any] = []
        self.words = np.array(list(self._flat(fields)), np.int64)
        self.address: int = self.words.ctypes.data

    def _flat(self, value: Any) -> Iterator[int]:
        if isinstance(value, tuple):
            for part, (name, kind) in zip(value, _kinds(type(value)), strict=True):
                if isinstance(part, np.ndarray) and (
                    part.dtype.kind not in "iu" or f"int{8 * part.itemsize}" != kind
                ):
                    raise TypeError(f"a kernel reads {name} as {kind}, and it holds {part.dtype}")
                yield from self._flat(part)
        elif isinstance(value, np.ndarray):
            self._arrays.append(np.ascontiguousarray(value))
            yield self._arrays[-1].ctypes.data
        else:
            yield int(value)


@cache
def _kinds(shape: Any) -> list[tuple[str, str | None]]:
    """Each field, with the type of its items if it is an array."""
    return [(name, getattr(kind, "__metadata__", [None])[0]) for name, kind in shape.__annotations__.items()]


def signed(flags: Bools) -> Ints:
    """Packed as the kernels' words."""
    return bits.pack(flags).view(np.int64)


def members(words: Ints) -> Ints:
    """The positions of the set bits of such words."""
    return bits.members(words.view(np.uint64))


def zeros(*shape: int, kind: type = np.int64) -> NDArray[Any]:
    """An array that has its cache lines to itself. Threads that write to one line slow each other by half."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    room = np.zeros(size + 2 * _LINE, np.uint8)
    start = -room.ctypes.data % _LINE
    return room[start : start + size].view(kind).reshape(shape)


def bit_counts(words: Ints, cuts: list[int]) -> list[list[int]]:
    """For each row, the number of set bits from each cut to the next."""
    counts: list[list[int]] = np.add.reduceat(
        np.bitwise_count(words.view(np.uint64)), cuts, 1, np.int32
    ).tolist()
    return counts
