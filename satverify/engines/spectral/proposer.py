"""Floats that propose: free entries which make the largest eigenvalue small, and a Cholesky factor."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satverify.support.bits import Bools, Ints
from satverify.support.clock import Clock
from satverify.support.rectangles import LARGEST, ONE, Matrix

Floats = NDArray[np.float32]

_MOMENTUM, _RATE = 0.62, 0.55
_FLOPS = 70_000  # in a unit of work


def step_work(rows: int, columns: int) -> int:
    """That of one step."""
    side, cells = min(rows, columns), rows * columns
    return 150 + (3 * side * cells + 5 * side**3) // _FLOPS + cells // 150


def first(ones: Bools, counts: Ints) -> Floats:
    """Free entries with which each row and each column adds up to about 0, within reason."""
    weights = (counts / counts.sum()).astype(np.float32)
    rows = ones.mean(axis=1, dtype=np.float32)
    odds = np.outer(_odds(rows), _odds(weights @ ones)) * (0.7 / _odds(weights @ rows))
    return np.where(ones, np.float32(1), -np.minimum(odds, 6))


def _odds(density: Any) -> Any:
    density = np.clip(density, 0.001, 0.98)
    return density / (1 - density)


def descend(ones: Bools, counts: Ints, matrix: Floats, done: int, clock: Clock) -> Iterator[float]:
    """Yield the largest eigenvalue, and change `matrix` in place. It has already had `done` steps.

    A step goes against the gradient of a high power of the Gram matrix, which is a soft maximum of its
    eigenvalues. A few squarings give that power at a fraction of the cost of the eigenvalues themselves.
    """
    root, free = np.sqrt(counts / counts.max()).astype(np.float32)[:, None], (~ones).astype(np.float32)
    velocity, cells, wide = np.zeros_like(matrix), max(float(free.sum()), 1), len(ones) <= ones.shape[1]
    rate = _RATE * float(_odds(ones.mean())) ** 0.5
    vector = np.cos(np.arange(min(ones.shape), dtype=np.float32))
    for step in count(done):
        clock.tick(step_work(*ones.shape))
        scaled = matrix * root
        power = gram = scaled @ scaled.T if wide else scaled.T @ scaled
        for _ in range(min((step + 8).bit_length() - 1 + (step > 10), 7)):
            clock.tick()
            power = _squared(power)
        for _ in range(6):
            vector = power @ vector
            vector /= max(np.linalg.norm(vector), np.float32(1e-30))
        yield float(vector @ gram @ vector) * int(counts.max())
        vector += np.float32(0.3 / len(vector) ** 0.5) * np.cos(
            np.arange(len(vector), dtype=np.float32) * step
        )
        gradient = power @ scaled if wide else scaled @ power
        gradient *= free
        gradient /= root
        gradient *= rate / (1 + step / 3) / max(float(np.vdot(gradient, gradient) / cells) ** 0.5, 1e-30)
        velocity *= _MOMENTUM
        velocity -= gradient
        matrix += velocity
        np.clip(matrix, -LARGEST / ONE, LARGEST / ONE, out=matrix)


def _squared(power: Floats) -> Floats:
    power = power / max(np.trace(power), np.float32(1e-30))
    return power @ power.T


def rounded(matrix: Floats) -> Matrix:
    """As the proof takes it."""
    return np.rint(np.clip(np.nan_to_num(matrix) * ONE, -LARGEST, LARGEST)).astype(np.int16)


def largest_eigenvalue(matrix: Matrix, counts: Ints) -> float:
    """That of the rounded matrix, more exactly than `descend` has it."""
    scaled: Any = matrix * (np.sqrt(counts / counts.max()) / ONE).astype(np.float32)[:, None]
    gram = scaled @ scaled.T if len(scaled) <= scaled.shape[1] else scaled.T @ scaled
    return float(np.linalg.eigvalsh(gram)[-1]) * int(counts.max())


def factor(slack: Ints) -> NDArray[np.int32] | None:
    """A rounded factor of the matrix, less so much of its diagonal as outweighs the rounding."""
    lengths = np.sqrt(np.maximum(slack.diagonal(), 0))
    spare = 0.3 * (len(slack) * lengths + lengths.sum()) + 2 * lengths + 4 * len(slack)
    try:
        lower = np.linalg.cholesky(slack - np.diag(spare))
    except np.linalg.LinAlgError:
        return None
    return np.rint(lower).astype(np.int32)


def blame(matrix: Floats, counts: Ints) -> Floats:
    """How much each column adds to the largest eigenvalues."""
    scaled = np.nan_to_num(matrix) * np.sqrt(counts / counts.max()).astype(np.float32)[:, None]
    wide = len(scaled) <= scaled.shape[1]
    power = scaled @ scaled.T if wide else scaled.T @ scaled
    for _ in range(3):
        power = _squared(power)
    weights: Floats = np.square(power @ scaled if wide else power).sum(axis=0)
    return weights
