"""Roundabout ways to write a list or an object, put into the plain one before a level takes them in."""

from collections.abc import Iterator
from itertools import chain, filterfalse, islice
from typing import Any

from satverify.formats.tables.building import text_of
from satverify.formats.thresholds import COMMONEST, GLANCE, MARK, NEARLY_ALL, SAMPLE_CELLS
from satverify.formats.trees.keys import as_list, is_plain
from satverify.formats.words.contents import NUMBER, Contents, is_a_person, may_be_a_vote
from satverify.formats.words.headers import heads_a_roll, hint
from satverify.support import limits

_NOTHING: dict[str, Any] = {}


def under(key: str, values: list[Any]) -> list[Any]:
    """The values that the items of a level have under one key."""
    return as_objects(_lifted(key, values)) if values else values


def as_items(values: list[Any]) -> list[Any]:
    """The items of a list. A few may come in parts, as `["Ash", "by proxy"]` does among names."""
    if list not in map(type, values) or 2 * sum(isinstance(v, dict | list) for v in values) >= len(values):
        return values
    return [text_of(value) if isinstance(value, list) and is_plain(value) else value for value in values]


def _lifted(key: str, values: list[Any]) -> list[Any]:
    """An agenda's items may hold further items under the same key. Each is put behind its parent."""

    def members(held: Any) -> list[dict[str, Any]]:
        items = list(held.values()) if isinstance(held, dict) and key not in held else as_list(held)
        return [item for item in items if isinstance(item, dict)]

    def walk(held: Any, depth: int = 0) -> Iterator[dict[str, Any]]:
        limits.at_most(depth, limits.JSON_DEPTH, "the depth of the JSON")
        for item in members(held):
            yield {name: value for name, value in item.items() if name != key}
            yield from walk(item.get(key), depth + 1)

    def nested(item: dict[str, Any]) -> set[str]:
        return {name for name, value in item.items() if isinstance(value, dict | list)} - {key}

    parents = islice(chain.from_iterable(map(members, values[:COMMONEST])), GLANCE)
    pairs = ((one, child) for one in parents if key in one for child in members(one[key])[:1])
    alike = any(
        nested(one) & nested(child) and 2 * len(one.keys() & child) > len(one) for one, child in pairs
    )
    return [list(walk(value)) for value in values] if alike else values


def as_objects(values: list[Any]) -> list[Any]:
    """A list of `{"Ann": "Yes"}`, or of `{"name": "member", "value": "Ann"}`, is one object in pieces."""
    first = _in_pieces(values[0])
    roll = (text_of(value) for title, value in first.items() if heads_a_roll(title))
    headed = 2 * sum(hint(title).sure for title in first) > len(first) and any(map(_may_be_cast, roll))
    whole = len(first) > 2 and (headed or len(values[0][0]) == 1)
    return [_in_pieces(value) or value for value in values] if whole else values


def _may_be_cast(text: str) -> bool:
    return len(text) < MARK or may_be_a_vote(text)


def _in_pieces(items: Any) -> dict[str, Any]:
    if not isinstance(items, list) or len(items) > GLANCE:
        return {}
    found = dict(_piece(item) for item in items if isinstance(item, dict) and item)
    return found if len(found) == len(items) and "" not in found and is_plain(found.values()) else {}


def _piece(item: dict[str, Any]) -> tuple[str, Any]:
    key, last = list(item.items())[-1]
    name = next((text_of(item[key]) for key in item if key.lower() == "name"), "")
    return (key, last) if len(item) == 1 else (name, item.get("", item.get("value", last)))


def lists_apart(values: list[Any]) -> tuple[list[Any], list[Any]]:
    """The lists, and the plain values that stand in place of one. Each has null where the other has a value.

    One name is a list of one, as in XML. A total or `voice vote` is none, for it is unlike any item.
    """
    plain = {value for value in values if value is not None and not isinstance(value, dict | list)}
    lists = (value for value in values if isinstance(value, list))
    if not plain or not (items := list(islice(chain.from_iterable(lists), SAMPLE_CELLS))):
        return values, []
    own = (item.get("") if isinstance(item, dict) else item for item in items)
    known = {item for item in own if not isinstance(item, dict | list)}
    texts = [item for item in known if isinstance(item, str)]
    people = Contents.among(texts).share(is_a_person) > NEARLY_ALL

    def is_an_item(value: object) -> bool:
        if not isinstance(value, str) or not texts:
            return value in known and not isinstance(value, bool)
        return value in known or (bool(value) and (not people or is_a_person(value)))

    if not (odd := set(filterfalse(is_an_item, plain))):
        return values, []
    strays = [None if isinstance(value, dict | list) or value not in odd else value for value in values]
    return [value if stray is None else None for value, stray in zip(values, strays, strict=True)], strays


def all_objects(values: list[Any]) -> list[dict[str, Any]]:
    """Among objects, a plain value has the empty key. So has the field in which the others say the same."""
    plain = {value for value in values if value and isinstance(value, str)}
    objects = list(islice((value for value in values if isinstance(value, dict)), GLANCE if plain else 0))
    votes = any(map(may_be_a_vote, plain))
    texts = ((key, text_of(held)) for one in objects for key, held in one.items())
    same = {key for key, text in texts if not key or text in plain or (votes and heads_a_roll(key))}
    if len(same) == 1 and is_plain(one.get(min(same)) for one in objects):
        values = [{"" if k in same else k: v[k] for k in v} if isinstance(v, dict) else v for v in values]
    return [
        value if isinstance(value, dict) else _NOTHING if value is None else {"": value} for value in values
    ]


def as_names(held: Any) -> Any:
    """Under a side, an object may have the members for its keys, or for its values."""
    plain = isinstance(held, dict) and is_plain(held.values())
    if not plain or 2 * sum(hint(key).sure for key in held) > len(held):
        return held
    texts = list(map(text_of, held.values()))
    if all(map(str.isdecimal, held)) and all(map(is_a_person, texts)):
        return texts
    totals = any(map(NUMBER.fullmatch, texts))
    return list(held) if not totals and all(is_a_person(key) or key.isdecimal() for key in held) else held
