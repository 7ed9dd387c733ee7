"""Whole numbers: rounding without floats, and those that callers give."""

from numbers import Integral

from satverify.support.errors import InputError, quote


def ceil_div(dividend: int, divisor: int) -> int:
    """⌈dividend / divisor⌉, exactly."""
    return -(-dividend // divisor)


def whole(value: object, what: str, least: int = 0, most: int | None = None) -> int:
    """A caller's number as Python's own, once it is found to be whole and in range. NumPy's will do."""
    number = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else least - 1
    if least <= number and (most is None or number <= most):
        return number
    if most is not None:
        wanted = f"a whole number from {least:,} to {most:,}"
    else:
        wanted = "a positive integer" if least == 1 else f"a whole number, {least:,} or more"
    raise InputError(f"{what} must be {wanted}, not {quote(value)}")
