"""What the cast vote records of all vendors have in common."""

import re

from satverify.clock import notes
from satverify.errors import listing, plural, quote

_WRITE_IN = re.compile(
    r"(?:un\w+ )?write[- _]?ins?\s*:?\s*(?:#?\d+|\(\w*\d*\))?"
    r"|write[- ]?in:?\s*(?:blank|unresolved|no image found)",
    re.IGNORECASE,
)
_SEATS = re.compile(r"(?:vote for|number of positions)\s*(?:=|up to|not? more than)?\s*(\w+)", re.IGNORECASE)
_RANKED = re.compile(
    r"number of ranks|\b(?:\d+(?:st|nd|rd|th)|first|second|third|fourth|fifth) choice\b|\b(?:rank|choice) \d",
    re.IGNORECASE,
)


def is_unnamed_write_in(choice: str) -> bool:
    """Two such marks need not be for the same person, so they approve nobody."""
    return bool(_WRITE_IN.fullmatch(choice))


def why_outside(title: str) -> str | None:
    """Why a contest with this title does not fit the model, if it does not."""
    if _RANKED.search(title):
        return "rankings"
    seats = _SEATS.search(title)
    several = seats and re.fullmatch(r"0*[2-9]|[1-9]\d+|two|three|four|five|six|seven", seats[1].lower())
    return "several winners" if several else None


def report_skipped(skipped: dict[str, str]) -> None:
    """Name every contest that was left out, by reason."""
    for reason in dict.fromkeys(skipped.values()):
        titles = [quote(title) for title, why in skipped.items() if why == reason]
        notes.info(
            "skipped %s with %s: %s", plural(len(titles), "contest"), reason, listing(titles, len(titles))
        )
