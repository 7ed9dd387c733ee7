"""Sets of voters as rows of 64-bit words: voter v is bit v % 64 of word v // 64."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint64]
Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]

_BLOCK_BITS = 2**24


def words(size: int) -> int:
    """The number of words that hold `size` bits."""
    return (size + 63) // 64


def wide(numbers: Any) -> Any:
    """In a browser NumPy counts and indexes in 32 bits, which a product with a count would overflow."""
    return numbers.astype(np.int64) if getattr(numbers, "itemsize", 8) < 8 else numbers


def pack(flags: NDArray[Any]) -> Bits:
    """Pack the last axis of a Boolean array."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    padded = np.zeros((*flags.shape[:-1], 8 * words(flags.shape[-1])), np.uint8)
    padded[..., : packed.shape[-1]] = packed
    return padded.view(np.uint64)


def full(size: int) -> Bits:
    """The row that holds everybody."""
    return np.frombuffer(bytearray(((1 << size) - 1).to_bytes(8 * words(size), "little")), np.uint64)


def unpack(bits: Bits, size: int) -> Bools:
    """The inverse of `pack`."""
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=size, bitorder="little").view(np.bool_)


def members(bits: Bits) -> Ints:
    """The positions of the set bits of one row."""
    return unpack(bits, 64 * len(bits)).nonzero()[0]


def from_members(positions: Ints, size: int) -> Bits:
    """The row with these bits set."""
    flags = np.zeros(size, np.bool_)
    flags[positions] = True
    return pack(flags)


def _blocks(bits: Bits, size: int) -> Iterator[Bools]:
    """Unpack a few rows at a time, so that memory stays near that of the packed form."""
    step = max(1, _BLOCK_BITS // max(size, 1))
    for start in range(0, max(len(bits), 1), step):
        yield unpack(bits[start : start + step], size)


def column_sums(bits: Bits, size: int) -> Ints:
    """For each voter, the number of rows that hold her."""
    total = np.zeros(size, np.int64)
    for block in _blocks(bits, size):
        total += block.view(np.uint8).sum(axis=0, dtype=np.uint8 if len(block) < 256 else np.int32)
    return total


def select(bits: Bits, size: int, positions: Ints) -> Bits:
    """Keep only the given voters, renumbered in the given order."""
    if len(positions) == size and np.array_equal(positions, np.arange(size)):
        return bits.copy()
    return np.concatenate([pack(block.take(positions, axis=1)) for block in _blocks(bits, size)])


def transpose(bits: Bits, size: int) -> Bits:
    """One row for each voter, with a bit for each row of `bits`."""
    octets = np.zeros((8 * words(len(bits)), size), np.uint8)
    step = 8 * max(1, _BLOCK_BITS // 64 // max(size, 1))
    for start in range(0, len(bits), step):
        for place in range(8):
            rows = unpack(bits[start + place : start + step : 8], size).view(np.uint8)
            octets[start // 8 :][: len(rows)] |= rows << place
    return np.ascontiguousarray(octets.T).view(np.uint64)


def union_by(bits: Bits, keys: Ints) -> Bits:
    """The union of each run of rows with equal keys."""
    starts = run_starts(keys)
    if 0 < bits.size < 2**12:  # for many words this is the slower way
        return np.bitwise_or.reduceat(bits, starts)
    lengths = np.diff(starts, append=len(keys))
    union = bits[starts]
    for offset in range(1, int(lengths.max(initial=0))):
        longer = np.flatnonzero(lengths > offset)
        union[longer] |= bits[starts[longer] + offset]
    return union


def run_starts(keys: Ints) -> Ints:
    """The positions at which a new run of equal keys begins."""
    first = np.ones(len(keys), np.bool_)
    first[1:] = keys[1:] != keys[:-1]
    return first.nonzero()[0]


class Scale:
    """Adds up the counts of a set of voters by popcounts, one for each binary digit of the counts.

    A digit's plane ends at its last set bit, so high digits cost little when large counts come first.
    """

    def __init__(self, counts: Ints) -> None:
        if (most := int(counts.max())) == 1 and counts.all():
            self.planes = [full(len(counts))]
            return
        planes = (pack((counts >> digit & 1) == 1) for digit in range(most.bit_length()))
        self.planes = [plane[: int(np.flatnonzero(plane).max(initial=-1)) + 1] for plane in planes]

    def weigh(self, bits: Bits) -> Ints:
        """The number of voters in each row, counts included."""
        total = np.zeros(bits.shape[:-1], np.int64)
        for digit, plane in enumerate(self.planes):
            if len(plane):
                total += np.bitwise_count(bits[..., : len(plane)] & plane).sum(-1, dtype=np.int64) << digit
        return total
