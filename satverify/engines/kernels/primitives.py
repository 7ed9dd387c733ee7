"""Small compiled helpers. Words are signed, because Numba turns mixed signs into floats."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from satverify.bits import Ints

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without Numba's reference counting.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def helper(function: F) -> F:
    """Compile a function for use inside kernels."""
    return cast(
        F, njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    )


def kernel(function: F) -> F:
    """Compile an entry point, and keep it on disk if there is a place to write to."""
    try:
        return cast(F, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, njit(**_OPTIONS)(function))


def _popcount(context: Any, word: Any) -> tuple[Any, Any]:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


popcount: Callable[[int], int] = intrinsic(_popcount)
lowest_bit: Callable[[int], int] = trailing_zeros


@helper
def has(row: Ints, position: int) -> bool:
    """Whether a bit is set."""
    return bool(row[position >> 6] >> (position & 63) & 1)


@helper
def insert(row: Ints, position: int) -> None:
    """Set a bit."""
    row[position >> 6] |= 1 << (position & 63)


@helper
def remove(row: Ints, position: int) -> None:
    """Clear a bit."""
    row[position >> 6] &= ~(1 << (position & 63))


@helper
def copy(target: Ints, source: Ints) -> None:
    """Overwrite the start of `target`."""
    for i in range(len(source)):
        target[i] = source[i]


@helper
def list_bits(row: Ints, out: Ints) -> int:
    """Write the positions of the set bits to `out`, and return their number."""
    found = 0
    for i in range(len(row)):
        word = row[i]
        while word:
            bit = lowest_bit(word)
            word ^= 1 << bit
            out[found] = 64 * i + bit
            found += 1
    return found


@helper
def sort(values: Ints, length: int) -> None:
    """Sort the first `length` values in place, ascending (Shell's method)."""
    gap = 1
    while gap < length // 8:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, length):
            value, j = values[i], i
            while j >= gap and values[j - gap] > value:
                values[j] = values[j - gap]
                j -= gap
            values[j] = value
        gap //= 3
