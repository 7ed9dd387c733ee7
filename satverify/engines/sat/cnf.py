"""Clauses, and counters over them.

A counter's `at_least(k)` is a literal that implies "the true inputs weigh k or more". Only that
direction is encoded, since bounds are only ever asserted.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product

from satverify.engines.sat.signals import shielded
from satverify.support.errors import require_pysat
from satverify.support.integers import ceil_div

Counter = Callable[[int], int]

_UNARY_CLAUSES = 3_000_000  # a unary counter is quadratic; past this the binary one takes over
_LIBRARY_CLAUSES = 200_000  # PySAT's encoders cannot be interrupted, so they get only short jobs


class Formula:
    """Numbers the variables at once, and makes the clauses only when they are taken, which can be paused."""

    def __init__(self) -> None:
        self._waiting: deque[Iterable[list[int]]] = deque()
        self.variables = 0
        self.true = self.new()
        self.add(self.true)

    def new(self) -> int:
        """A fresh variable."""
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        """Require that one of the literals holds."""
        self._waiting.append([list(literals)])

    def extend(self, clauses: Iterable[list[int]]) -> None:
        """Require all these."""
        self._waiting.append(clauses)

    def take(self) -> Iterator[list[int]]:
        """The clauses that were required since the last call."""
        while self._waiting:
            yield from self._waiting.popleft()

    def any_of(self, literals: Sequence[int]) -> int:
        """A literal that implies one of these."""
        if len(literals) == 1:
            return literals[0]
        result = self.new()
        self.add(-result, *literals)
        return result

    def all_of(self, literals: Sequence[int]) -> int:
        """A literal that implies each of these."""
        result = self.new()
        self.extend([-result, literal] for literal in literals)
        return result


def counter(formula: Formula, inputs: Sequence[tuple[int, int]], most: int, encoding: str) -> Counter:
    """A counter over (literal, weight) inputs, for bounds up to `most`.

    Small weights are spelt out in unary and large ones added in binary, so the formula grows only
    with the number of digits of a count.
    """
    factor = math.gcd(*(weight for _, weight in inputs)) or 1
    inputs = [(literal, weight // factor) for literal, weight in inputs]
    total = sum(weight for _, weight in inputs)
    top = min(ceil_div(most, factor), total)
    clauses = _UNARY_CLAUSES if encoding == "totalizer" else _LIBRARY_CLAUSES
    if encoding == "adder" or total > 3 * len(inputs) + 16 or total * top > clauses:
        inner = _adder(formula, inputs)
    else:
        # A repeated literal is not safe in PySAT's encoders, so each further unit is a copy.
        units = [formula.all_of([x]) if copy else x for x, weight in inputs for copy in range(weight)]
        inner = (
            _totalizer(formula, units, top) if encoding == "totalizer" else _library(formula, units, encoding)
        )

    @cache
    def at_least(bound: int) -> int:
        scaled = ceil_div(bound, factor)
        if scaled <= 0:
            return formula.true
        return -formula.true if scaled > total else inner(scaled)

    return at_least


def _totalizer(formula: Formula, units: list[int], top: int) -> Counter:
    """Bailleux and Boufkhad's tree of unary sums, cut off at `top`.

    PySAT's ITotalizer counts in the other direction and cannot be interrupted.
    """

    def unary(inputs: list[int]) -> list[int]:
        if len(inputs) <= 1:
            return inputs
        left, right = unary(inputs[: len(inputs) // 2]), unary(inputs[len(inputs) // 2 :])
        sums = [formula.new() for _ in range(min(len(inputs), top))]
        # More than i + j in all takes more than i on the left or more than j on the right.
        formula.extend(
            [-sums[i + j], *left[i : i + 1], *right[j : j + 1]]
            for i in range(len(left) + 1)
            for j in range(min(len(right) + 1, len(sums) - i))
        )
        return sums

    outputs = unary(units)
    return lambda bound: outputs[bound - 1]


def _library(formula: Formula, units: list[int], encoding: str) -> Counter:
    """One of PySAT's encodings for each bound asked for, switched on by a literal."""
    require_pysat()
    from pysat.card import CardEnc, EncType

    def at_least(bound: int) -> int:
        switch = formula.new()
        encoded = shielded(
            CardEnc.atleast, units, bound, top_id=formula.variables, encoding=getattr(EncType, encoding)
        )
        formula.variables = max(formula.variables, encoded.nv)  # nv is too low for trivial bounds
        formula.extend([-switch, *clause] for clause in encoded.clauses)
        return switch

    return at_least


def _adder(formula: Formula, inputs: Sequence[tuple[int, int]]) -> Counter:
    """The sum in binary, by full adders (Eén and Sörensson), and a comparison for each bound."""
    places: defaultdict[int, deque[int]] = defaultdict(deque)
    for literal, weight in inputs:
        for place in range(weight.bit_length()):
            if weight >> place & 1:
                places[place].append(literal)
    digits: list[int] = []
    while len(digits) <= max(places, default=-1):
        waiting = places[len(digits)]
        while len(waiting) > 1:
            terms = [waiting.popleft() for _ in range(min(3, len(waiting)))]
            digit, carry = formula.new(), formula.new()
            formula.extend(_full_adder(terms, digit, carry))
            waiting.append(digit)
            places[len(digits) + 1].append(carry)
        digits.append(waiting[0] if waiting else -formula.true)

    def at_least(bound: int) -> int:
        switch = formula.new()
        for place, digit in enumerate(digits):
            if bound >> place & 1:
                # The sum has this digit of the bound, or a higher one that the bound lacks.
                higher = [digits[p] for p in range(place + 1, len(digits)) if not bound >> p & 1]
                formula.add(-switch, digit, *higher)
        return switch

    return at_least


def _full_adder(terms: list[int], digit: int, carry: int) -> Iterator[list[int]]:
    for values in product((0, 1), repeat=len(terms)):
        unless = [-term if value else term for term, value in zip(terms, values, strict=True)]
        yield [*unless, digit if sum(values) & 1 else -digit]
        yield [*unless, carry if sum(values) & 2 else -carry]
