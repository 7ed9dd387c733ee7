"""What a table cell's text means, and how to write a name so that it stays text."""

import re
import unicodedata
from functools import lru_cache

_WHOLE = re.compile(r"(-?\d+)\.00?")  # 1.000 is left alone, since it may mean a thousand
_SCIENTIFIC = re.compile(r"(-?\d)(?:\.(\d+))?E\+(\d\d)")
_AS_TEXT = re.compile(r'="([^"]*)"')
_FORMULA = re.compile(r"'*(?:[=+@\t\r]|-(?!\d+$))")
_SIGNS = ("E+", "=", ".0", "'")  # beside spaces, all that `clean` acts on in ASCII
_INVISIBLE = "\ufeff\u200b"


def clean(text: str) -> str:
    """A cell without stray spaces, with composed accents, with 1 for 1.0, and with `escape` undone."""
    text = text.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.strip(_INVISIBLE).strip()).replace("\xa0", " ")
        text = unicodedata.normalize("NFKC", text) if text.isdecimal() else text
    if "E+" in text and (number := _SCIENTIFIC.fullmatch(text)):
        # Only if no digit was rounded away: 1.7E+12 is not a timestamp.
        power, decimals = int(number[3]), number[2] or ""
        if len(decimals) >= power and not decimals[power:].strip("0"):
            return number[1] + decimals[:power]
    if text.startswith("=") and (quoted := _AS_TEXT.fullmatch(text)):
        return quoted[1].strip()
    if text.endswith("0") and (whole := _WHOLE.fullmatch(text)):
        return whole[1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def clean_all(texts: list[str]) -> list[str]:
    """`clean` for many texts. Runs of them that need none, such as a million names, are passed at once."""
    cleaned: list[str] = []
    for start in range(0, len(texts), 256):
        run = texts[start : start + 256]
        joined = "\0".join(["", *run, ""])
        plain = joined.isascii() and not any(sign in joined for sign in _SIGNS) and len(joined.split()) == 1
        cleaned += run if plain else [raw if raw.isalnum() and raw.isascii() else clean(raw) for raw in run]
    return cleaned


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


@lru_cache(maxsize=2**14)
def key(header: str) -> str:
    """A header without letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", header).casefold()


def whole_number(text: str) -> int | None:
    """The value of a cell that holds only digits."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None
