"""Which attribute dates the rounds, and how its dates are written."""

import re
from collections.abc import Mapping

from satverify.election import Election, parts
from satverify.election.details import Attribute, Details
from satverify.formats.applying.given import attribute_of
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.words import dates
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.support.errors import InputError, quote
from satverify.support.logs import doubt, notes


def dated(election: Election, options: ReadOptions) -> tuple[Election, dict[str, str]]:
    """With every attribute of dates also in ISO form, and the options that say what is certain of them."""
    details, given = election.round_details, options.get("date_column")
    if not (given or details.attributes or len(election.rounds[0]) > 5):
        return election, {}
    chosen = attribute_of(details, given)
    # The rounds' own names may be dates. Most are plainly not, and then no language needs to be loaded.
    named = {"": Attribute.of(election.rounds)} if re.search(r"\d\D+\d\d", election.rounds[0]) else {}
    columns = {**details.attributes, **named}
    read = {
        title: found for title, values in columns.items() if (found := _dates(title, values, title == chosen))
    }
    if chosen is not None and chosen not in read:
        raise InputError(
            f"--date-column: {quote(chosen)} holds no dates that can be read, such as 2024-03-31"
        )
    if chosen is None and given != "":
        chosen = max(
            read,
            key=lambda t: (cells.key(t) == "date", hint(t).is_("date"), len(set(columns[t].codes.tolist()))),
            default=None,
        )
    origin, certain = {}, {"date_column": chosen} if chosen else {}
    for title, readings in read.items():
        order, texts = options.get("date_order"), columns[title].values
        if len(readings) > 1 and order is None:
            iso = _day_or_month(title, columns[title], readings, tell=title == chosen)
        else:
            iso = readings.get(order or "") or next(iter(readings.values()))
        if len(readings) == 1 and title == chosen and (shown := dates.shown_order(texts)) is not None:
            certain["date_order"] = shown[0]
            if order not in (None, shown[0]):
                doubt(
                    "%s is no date under %s, so the dates are read as with %s",
                    *(quote(shown[1]), spelt("date_order", order or ""), spelt("date_order", shown[0])),
                )
        origin[f"date {title}"] = Attribute([text or "" for text in iso], columns[title].codes)
        if title == chosen:
            origin["date"] = origin[f"date {chosen}"]
            origin["moment"] = Attribute(list(map(dates.moment, texts, iso)), columns[title].codes)
    return election.described(rounds=Details(origin=origin)), certain


def _dates(title: str, values: Attribute, named: bool) -> dict[str, list[str | None]]:
    if all(re.fullmatch(r"\D*|\d{1,4}", text) for text in values.values[:200]):
        return {}
    bare = named or (any(text[:5].isdecimal() for text in values.values[:2]) and hint(title).role == "date")
    if Contents.among(values[:200]).share(lambda text: dates.is_date(text, bare=bare)) < 0.8:
        return {}
    return dates.readings(values.values, bare=bare)


def _day_or_month(
    title: str, values: Attribute, readings: Mapping[str, list[str | None]], *, tell: bool
) -> list[str | None]:
    """Where both readings fit, the one under which the file is in order, or else the day first."""
    listed = {
        order: [date for code in values.codes.tolist() if (date := iso[code])]
        for order, iso in readings.items()
    }
    orderly = [order for order, iso in listed.items() if sorted(iso) in (iso, iso[::-1])]
    order, other = ("mdy", "dmy") if orderly == ["mdy"] else ("dmy", "mdy")
    code = next(code for code, (a, b) in enumerate(zip(*readings.values(), strict=True)) if a != b)
    if tell:
        (notes.info if orderly else doubt)(
            "the dates%s do not show whether the day or the month comes first, and %s is read as %s; %s "
            "reads it as %s",
            *(f" in {quote(title)}" if title else "", quote(values.values[code]), readings[order][code]),
            *(spelt("date_order", other), readings[other][code]),
        )
    return readings[order]


def in_time(election: Election) -> Election:
    """With its rounds in the order of their dates, if it has any."""
    if "date" not in election.round_details.origin:
        election = dated(election, {})[0]
    order = parts.in_order_of_date(election)
    if order is None or (order[1:] > order[:-1]).all():
        return election
    notes.info("the rounds are put in the order of their dates; --order file keeps them as they are")
    return election.reordered(order)
