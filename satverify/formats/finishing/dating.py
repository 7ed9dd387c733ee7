"""Which attribute dates the rounds, and how its dates are written."""

import re

from satverify.election import Election, parts
from satverify.election.details import Attribute, Details
from satverify.formats.applying.given import attribute_of
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.tables.table import distinct
from satverify.formats.thresholds import FEW
from satverify.formats.words import dates
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.support.errors import InputError, quote
from satverify.support.logs import doubt, notes

_FIRST = 200  # the values that show whether an attribute holds dates


def dated(election: Election, options: ReadOptions) -> tuple[Election, dict[str, str]]:
    """With every attribute of dates also in ISO form, and the options that say what is certain of them."""
    details, given = election.round_details, options.get("date_column")
    if not (given or details.attributes or len(election.rounds[0]) > 5):
        return election, {}
    chosen = attribute_of(details, given)
    # The rounds' own names may be dates. Most are plainly not, and then no language needs to be loaded.
    named = {"": Attribute.of(election.rounds)} if re.search(r"\d\D+\d\d", election.rounds[0]) else {}
    columns = {**details.attributes, **named}
    read = {t: found for t, values in columns.items() if (found := _dates(t, values, t == chosen))}
    if chosen is not None and chosen not in read:
        cause = f"{quote(chosen)} holds no dates that can be read, such as 2024-03-31"
        raise InputError(f"--date-column: {cause}")
    if chosen is None and given != "" and read:
        sizes = {title: distinct(columns[title].codes) for title in read}
        chosen = max(read, key=lambda t: (cells.key(t) == "date", hint(t).is_("date"), sizes[t]))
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
                wanted, taken = spelt("date_order", order or ""), spelt("date_order", shown[0])
                doubt(f"{quote(shown[1])} is no date under {wanted}, so the dates are read as with {taken}")
        origin[f"date {title}"] = Attribute([text or "" for text in iso], columns[title].codes)
        if title == chosen:
            origin["date"] = origin[f"date {chosen}"]
            origin["moment"] = Attribute(list(map(dates.moment, texts, iso)), columns[title].codes)
    return election.described(rounds=Details(origin=origin)), certain


def _dates(title: str, values: Attribute, named: bool) -> dates.Readings:
    if all(re.fullmatch(r"\D*|\d{1,4}", text) for text in values.values[:_FIRST]):
        return {}
    bare = named or (any(text[:5].isdecimal() for text in values.values[:2]) and hint(title).role == "date")
    if Contents.among(values[:_FIRST]).share(lambda text: dates.is_date(text, bare=bare)) < 1 - FEW:
        return {}
    return dates.readings(values.values, bare=bare)


def _day_or_month(title: str, values: Attribute, readings: dates.Readings, *, tell: bool) -> list[str | None]:
    """Where both readings fit, the one under which the file is in order, or else the day first."""
    listed = {key: list(filter(None, map(iso.__getitem__, values.codes))) for key, iso in readings.items()}
    orderly = [order for order, iso in listed.items() if sorted(iso) in (iso, iso[::-1])]
    order, other = ("mdy", "dmy") if orderly == ["mdy"] else ("dmy", "mdy")
    code = next(code for code, (a, b) in enumerate(zip(*readings.values(), strict=True)) if a != b)
    if tell:
        (notes.info if orderly else doubt)(
            f"the dates{f' in {quote(title)}' * bool(title)} do not show whether the day or the month comes "
            f"first, and {quote(values.values[code])} is read as {readings[order][code]}; "
            f"{spelt('date_order', other)} reads it as {readings[other][code]}"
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
