"""What `verify_many` returns. It takes a few bytes for each election, and some more for each witness."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from satverify.axioms import Axiom, Group
from satverify.engines import arrays, cohesion
from satverify.results import Result, Verdict
from satverify.support.bits import Bools


class Piece(NamedTuple):
    """What was found for some consecutive elections. `witness` makes the group of a violated one."""

    start: int
    decided: Bools
    violated: Bools
    vacuous: Bools
    nodes: NDArray[np.int32]
    seconds: float
    witness: Callable[[int], Group]


class ManyResults(Sequence[Result]):
    """A sequence with a `Result` for each election. `verdicts` lists the verdicts alone, which is quicker."""

    def __init__(self, axiom: Axiom, length: int, seats: Callable[[int], int | None]) -> None:
        self._axiom, self._length, self._seats = axiom, length, seats
        self._pieces: list[Piece] = []
        self._starts: list[int] = []
        self.hard: dict[int, Result] = {}
        self.why_open = "time limit"

    def add(self, piece: Piece) -> None:
        """Append the next piece."""
        self._pieces.append(piece)
        self._starts.append(piece.start)

    def left_open(self) -> Iterator[int]:
        """The elections that no piece has decided."""
        for piece in self._pieces:
            yield from (piece.start + np.flatnonzero(~piece.decided)).tolist()
        yield from range(sum(len(piece.decided) for piece in self._pieces), self._length)

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, place: int) -> Result: ...
    @overload
    def __getitem__(self, place: slice) -> list[Result]: ...
    def __getitem__(self, place: int | slice) -> Result | list[Result]:
        if isinstance(place, slice):
            return [self[each] for each in range(self._length)[place]]
        place = range(self._length)[place]
        if place in self.hard:
            return self.hard[place]
        piece = self._pieces[bisect_right(self._starts, place) - 1] if self._pieces else None
        if piece is None or (own := place - piece.start) >= len(piece.decided) or not piece.decided[own]:
            return Result(self._axiom, Verdict.UNKNOWN, None, self.why_open, 0.0, seats=self._seats(place))
        nodes, witness = int(piece.nodes[own]), piece.witness(own) if piece.violated[own] else None
        method = cohesion.METHOD if self._axiom.cohesive else "search" if witness or nodes > 1 else "bounds"
        verdict = Verdict.SATISFIED if witness is None else Verdict.VIOLATED
        return Result(
            self._axiom,
            verdict,
            witness,
            method,
            piece.seconds,
            bool(piece.vacuous[own]),
            0,
            nodes * (nodes > 1),
            self._seats(place),
            arrays.work(nodes, 1),
        )

    @property
    def verdicts(self) -> list[Verdict]:
        """The verdict on each election. This is far quicker than going through the results."""
        kinds, found = (Verdict.UNKNOWN, Verdict.SATISFIED, Verdict.VIOLATED), []
        for piece in self._pieces:
            found += [kinds[kind] for kind in (piece.decided * (1 + piece.violated)).tolist()]
        found += [Verdict.UNKNOWN] * (self._length - len(found))
        for place, result in self.hard.items():
            found[place] = result.verdict
        return found

    def __repr__(self) -> str:
        verdicts = self.verdicts
        return f"<{self._axiom.label}: {', '.join(f'{verdicts.count(v):,} {v}' for v in Verdict)}>"
