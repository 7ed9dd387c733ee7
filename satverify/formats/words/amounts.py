"""Numbers as people write them, such as voting power."""

import re
import statistics
from collections.abc import Sequence
from decimal import Decimal, localcontext

_AMOUNT = re.compile(r"\+?(?:\d{1,60}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d\d?)?")
_DECIMAL_COMMA = re.compile(r"\..*,|,(?!\d{3}(?!\d))|^0,|\d{4},|\..*\.")
DIGITS = 400  # of arithmetic, which is then exact for every amount


def read(texts: Sequence[str]) -> list[Decimal | None]:
    """The number in each text, if it holds one. The whole column says what a comma means."""
    bare = [re.sub(r"[\s'’%]", "", text) for text in texts]
    comma = any(map(_DECIMAL_COMMA.search, bare))
    plain = (text.replace(".", "").replace(",", ".") if comma else text.replace(",", "") for text in bare)
    return [Decimal(text) if _AMOUNT.fullmatch(text) else None for text in plain]


def median(own: Sequence[Decimal]) -> str:
    """The median of one voter's amounts, as a text."""
    with localcontext(prec=DIGITS):
        return f"{statistics.median(own):f}" if own else ""
