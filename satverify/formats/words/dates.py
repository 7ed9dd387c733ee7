"""Dates as people write them, read into ISO form. Day and month are told apart by a whole column."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache

from satverify.formats.options import CHOICES
from satverify.formats.words import vocabulary
from satverify.formats.words.vocabulary import fold

ORDERS = CHOICES["date_order"]
Readings = dict[str, list[str | None]]  # under each order of day and month, some texts as dates
_TIME = re.compile(
    r"(?:T|,? +(?:at |um )?)(\d{1,2})[:.h](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r"(?: ?(?P<zone>Z|[A-Z]{3,4})? ?(?:(?P<hours>[+-]\d\d??)(?::?(?P<minutes>\d\d))?)?)$",
    re.IGNORECASE,
)
# Hours ahead of UTC. Some names have several meanings, but only the step to summer time matters.
_ZONES = {"WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3}
_ZONES |= {"NZST": 12, "NZDT": 13, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AEST": 10, "AEDT": 11}
_NUMBERS = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?(?: ?r\.?)?")
_YEAR_FIRST = re.compile(r"(\d{4})年(\d\d?)月(\d\d?)日")
_COMPACT = re.compile(r"((?:1[789]|20)\d\d)([01]\d)([0-3]\d)")
_SERIAL = re.compile(r"[2-5]\d{4}(?:\.\d{1,20})?")  # a spreadsheet counts days
_SECONDS = re.compile(r"(1\d{9})(?:\d{3})?")


@cache
def _months() -> dict[str, int]:
    """Each name, and each beginning of three letters or more that fits only one month."""
    found, whole = dict[str, set[int]](), dict[str, int]()
    for language in vocabulary.languages():
        for month, spellings in enumerate(language.words["months"], 1):
            for name in fold(spellings).split():
                whole.setdefault(name, month)
                for length in range(3, len(name)):
                    found.setdefault(name[:length], set()).add(month)
    usual = {"mar": 3, "mai": 5, "jun": 6, "jul": 7, "sep": 9, "set": 9}
    return {start: min(months) for start, months in found.items() if len(months) == 1} | usual | whole


def _worded(text: str) -> tuple[int, int, int] | None:
    """`5 March 2024`, `Tue, March 5th, 2024` or `05-Mar-24`."""
    parts = re.findall(r"\d+|[^\W\d]+", fold(text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if len(numbers) != 2 or not 0 < sum(len(word) > 2 for word in words) <= 2 or len(words) > 4:
        return None
    month = next((_months()[word] for word in reversed(words) if word in _months()), None)
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return (_year(year), month, int(day)) if month and len(year) in (2, 4) and len(day) < 3 else None


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


@lru_cache(maxsize=2**14)
def iso(text: str, order: str, *, bare: bool = False) -> str | None:
    """A date as `2024-03-05`, with its time if it has one. `bare` also takes dates as numbers."""
    if bare and _SERIAL.fullmatch(text):
        moment = datetime(1899, 12, 30) + timedelta(seconds=round(Fraction(text) * 86400))
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if not 5 < len(text) < 50:
        return None
    if bare and (seconds := _SECONDS.fullmatch(text)):
        return datetime.fromtimestamp(int(seconds[1]), UTC).strftime("%Y-%m-%d %H:%M:%S")
    clock = _TIME.search(text, 5)
    text = text if clock is None else text[: clock.start()]
    day: tuple[int, int, int] | None
    if match := _YEAR_FIRST.fullmatch(text) or (_COMPACT.fullmatch(text) if bare else None):
        day = int(match[1]), int(match[2]), int(match[3])
    elif (match := _NUMBERS.fullmatch(text)) is None:
        day = _worded(text)
    elif len(match[1]) == 4:
        day = int(match[1]), int(match[3]), int(match[4])
    elif len(match[4]) == 1:
        day = None
    else:
        # Nobody writes the month first with full stops.
        first, second = (1, 3) if order == "mdy" and match[2] != "." else (3, 1)
        day = _year(match[4]), int(match[first]), int(match[second])
    if day is None or not 1500 < day[0] < 2200:
        return None
    try:
        if clock is None or not (clock[4] or any(map(int, clock.groups("0")[:3]))):
            return datetime(*day).date().isoformat()
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "p") if clock[4] else int(clock[1])
        return datetime(*day, hour, int(clock[2]), int(clock[3] or 0)).isoformat(" ")
    except ValueError:
        return None


def moment(text: str, local: str | None) -> str:
    """What puts a text in order among others, given its ISO form: its time in UTC, with parts of a second."""
    if local is None:
        return ""
    if _SECONDS.fullmatch(text):
        return f"{local}.{text[10:]}"
    if (clock := _TIME.search(text, 5)) is None:
        return local
    ahead = timedelta(hours=_ZONES.get((clock["zone"] or "").upper(), 0))
    if hours := clock["hours"]:
        ahead = timedelta(hours=int(hours), minutes=int(hours[0] + (clock["minutes"] or "0")))
    parts = re.match(r"[.,](\d+)", text[clock.end(3) :]) if clock[3] else None
    return f"{datetime.fromisoformat(local) - ahead}.{parts[1].rstrip('0') if parts else ''}"


def is_date(text: str, *, bare: bool = False) -> bool:
    """Whether a text is a date in either order."""
    return any(iso(text, order, bare=bare) for order in ORDERS)


def is_time(text: str) -> bool:
    """Whether a text is a time of day alone."""
    return bool(re.fullmatch(r"\d\d?:\d\d(?::\d\d)?", text))


def shown_order(texts: Sequence[str]) -> tuple[str, str] | None:
    """The order of day and month under which alone some text is a date, and that text."""
    alone = [
        [(order, text) for text in texts if iso(text, order) and not iso(text, other)]
        for order, other in (ORDERS, ORDERS[::-1])
    ]
    most = max(alone, key=len)
    return most[0] if most else None


def readings(texts: Iterable[str], *, bare: bool = False) -> Readings:
    """The dates under the order that fits the most texts, or under both if they fit alike and differ."""
    listed = list(texts)
    found = {order: [iso(text, order, bare=bare) for text in listed] for order in ORDERS}
    fewest = min(dates.count(None) for dates in found.values())
    found = {order: dates for order, dates in found.items() if dates.count(None) == fewest}
    return {"dmy": found["dmy"]} if found.get("dmy") == found.get("mdy") else found
