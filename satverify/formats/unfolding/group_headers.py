"""The ways to cut a row of headers into groups of columns, each with the same fields."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

import numpy as np

from satverify.formats.tables.table import Codes, Table, carried_on
from satverify.formats.thresholds import BRIEF
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import A_PERSON, hint, side

NAME, VOTE = "", "vote"  # two facts of a group: what it is called, and the side that it lists
_NUMBERED = re.compile(r"(.*?)[\W_]?[(\[]?(\d+)[\W_]*(\D*)")
_CUTS = (
    r"(?P<name>.+)(?: - |[_:/|.] ?| ?[(\[])(?P<field>[^\W_][^_)\]]*)[)\]]?",  # Roof_Yes, Roof (Yes)
    r"(?P<name>.+) (?P<field>\S+)",
    r"(?P<field>[^\W_]+)[\W_]+(?P<name>.+)",
)


@dataclass
class Group:
    """The column of each field, and the facts of the whole group. `worded` says that its headers name it."""

    columns: dict[str, int] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    worded: bool = False


def fields_of(groups: list[Group]) -> list[str]:
    """The fields that any group has."""
    return list(dict.fromkeys(title for group in groups for title in group.columns))


def cells_of(groups: list[Group], title: str, rows: Codes) -> Codes:
    """One field as rows × groups, with empty cells where a group lacks it."""
    columns = np.array([group.columns.get(title, -1) for group in groups])
    return np.where(columns < 0, 0, rows[:, columns])


def shared(groups: list[Group]) -> list[Group]:
    """With only the fields that several groups have. A field is a word, and no code."""
    times = Counter(title for group in groups for title in group.columns)
    fields = {title for title in times if times[title] > 1 and re.search(r"[^\W\d]", title)}
    kept = (replace(one, columns={t: c for t, c in one.columns.items() if t in fields}) for one in groups)
    return [group for group in kept if group.columns]


def _places(titles: list[str]) -> list[tuple[int, str]]:
    """Each column's group and field.

    A group begins with the first field that comes again, so it may lack another. If one would then have a
    field twice, as in `For`, `For`, `Against`, `Against`, the second `For` goes with the second `Against`.
    """
    times, counted = Counter[str](), []
    for written in titles:
        stem = re.sub(r"\.\d+$", "", written)  # pandas numbers a header that comes again
        title = stem if stem in times else written
        times[title] += 1
        counted.append((times[title], title))
    fields = [title for _, title in counted]
    lead = next((title for title in times if title and times[title] > 1), None)
    runs = list(zip(accumulate(int(title == lead) for title in fields), fields, strict=True))
    titled = [(number, title) for number, title in runs if title]
    return runs if len(set(titled)) == len(titled) else counted


def _repeated(table: Table, top: int, titles: list[str]) -> list[Group]:
    """`Member`, `Vote`, `Member`, `Vote`. A row above with one text over each group describes it."""
    found = dict[int, Group]()
    for column, (number, title) in enumerate(_places(titles)):
        found.setdefault(number, Group()).columns[title] = column
    groups = shared(list(found.values()))
    first = min(groups[0].columns.values()) if groups else 0
    for row in reversed(range(top)):
        line = carried_on(table.codes[row] * (np.arange(table.width) >= first))
        above = [set(line[list(group.columns.values())].tolist()) for group in groups]
        if any(len(codes) > 1 for codes in above) or len(held := set[int]().union(*above)) < 2:
            break
        title = next(filter(None, reversed(table.padded(row, first))), f"row {table.lines[row]}")
        fact = hint(title).is_("date", "result") or Contents.of(table.texts, line).dates
        names = len(held) == len(groups) and NAME not in groups[0].facts and not fact
        title = title if fact or hint(title).role not in A_PERSON else "heading"
        for group, (code,) in zip(groups, above, strict=True):
            group.facts[NAME if names else title] = table.texts[code]
    return groups


def _numbered(_table: Table, _top: int, titles: list[str]) -> list[Group]:
    """`Judge 1`, `votes/0/name` or `Aye 3`. Where pandas writes `Vote` and `Vote.1`, one has no number."""
    cuts = (_NUMBERED.fullmatch(title) if len(title) < BRIEF else None for title in titles)
    parts = [cut.groups() if cut else (title, "", "") for title, cut in zip(titles, cuts, strict=True)]
    found, stems = dict[tuple[str, str], Group](), {stem for stem, _, rest in parts if rest}
    for column, (stem, number, rest) in enumerate(parts):
        facts = {VOTE: stem} if number and side(stem) else {}
        group = found.setdefault((stem if stem in stems or facts else "", number), Group(facts=facts))
        group.columns.setdefault(rest or ("member" if facts else stem), column)
    bare = found.get(("", ""))
    if bare and not any(
        bare.columns.keys() >= one.columns.keys() for one in found.values() if one is not bare
    ):
        del found["", ""]
    return shared(list(found.values()))


def _named(pattern: re.Pattern[str], _table: Table, _top: int, titles: list[str]) -> list[Group]:
    """`Roof_Yes` and `Roof_No`. In `Roof` and `Roof sponsor`, the name alone heads the votes."""
    cuts = [pattern.fullmatch(title[: 5 * BRIEF]) for title in titles]
    names, found = {cut["name"] for cut in cuts if cut}, dict[str, Group]()
    for column, (title, cut) in enumerate(zip(titles, cuts, strict=True)):
        if cut or title in names:
            name, own = (cut["name"], cut["field"]) if cut and title not in names else (title, VOTE)
            found.setdefault(name, Group(facts={NAME: name}, worded=True)).columns.setdefault(own, column)
    return shared(list(found.values()))


WAYS: tuple[Callable[[Table, int, list[str]], list[Group]], ...] = (
    _repeated,
    _numbered,
    *(partial(_named, re.compile(pattern)) for pattern in _CUTS),
)
