"""What the keys and positions in a tree stand for: a field, a side, or a value such as a member's name."""

import re
from collections.abc import Iterable
from itertools import chain, islice, pairwise, zip_longest
from typing import Any

from satverify.formats.applying.values import Words
from satverify.formats.tables.building import text_of
from satverify.formats.thresholds import COMMONEST, FAR_AHEAD, FIELDS, GLANCE
from satverify.formats.words import vocabulary
from satverify.formats.words.contents import NUMBER, may_be_a_vote
from satverify.formats.words.headers import hint, rank, side_word
from satverify.formats.words.vocabulary import SIDES
from satverify.support.bits import Ints


def has_votes(values: Iterable[Any], words: Words) -> bool:
    """Whether the first of some plain values have a yes or a no."""
    texts = set(map(text_of, islice(values, GLANCE)))
    return any(words.is_said(t) or set(SIDES) & set(vocabulary.meanings(t)[1].values()) for t in texts)


def sides(sample: dict[str, Any], words: Words) -> dict[str, str]:
    """The keys that list a side, with their words for it. One alone may be anything, as `content` is."""
    keys = list(sample)[:COMMONEST]
    signs = vocabulary.choose(dict.fromkeys(keys, 1)) if max(map(len, keys), default=0) == 1 else None
    said = {key: (words.sense(key), key) if words.is_said(key) else side_word(key) for key in keys}
    said |= {key: (vocabulary.sense(key, signs), key) for key in keys if signs and not words.is_said(key)}
    found = {key: side for key, side in said.items() if side[0] and isinstance(sample[key], dict | list)}
    both = set(SIDES) <= {sense for sense, _ in said.values()}
    voting = both and any(sense in SIDES for sense, _ in found.values())
    return {key: word for key, (_, word) in found.items() if voting}


def are_names(lists: list[Any]) -> bool:
    """Whether these are lists of plain names, of which a good share have several."""
    if set(map(type, lists)) != {list} or set(map(type, chain.from_iterable(lists))) != {str}:
        return False
    several = FAR_AHEAD * sum(len(names) > 1 for names in lists) > len(lists)
    return several and not any(NUMBER.fullmatch(t) or ";" in t for t in set(chain.from_iterable(lists)))


def columns(one: dict[str, Any], words: Words) -> list[str]:
    """The keys of a table that is stored by columns: lists of one length, under headers.

    As pandas writes it, each column is an object with the rows' numbers for keys.
    """
    indexed = {k: v for k, v in one.items() if isinstance(v, dict) and all(map(str.isdecimal, v))}
    lists = {k: _cells(value) for k, value in one.items() if isinstance(value, list) or k in indexed}
    voting = [key for key, value in lists.items() if is_plain(value) and has_votes(value, words)]
    found = [k for k, v in lists.items() if voting and is_plain(v) and len(v) == len(lists[voting[0]]) > 2]
    if any(list(indexed.get(key, ())) != list(indexed.get(voting[0], ())) for key in found):
        return []
    headed = sum(hint(key).sure for key in found) > 1
    return found if headed or (len(voting) < len(found) and found[0] in indexed) else []


def _cells(column: Any) -> list[Any]:
    return list(column.values()) if isinstance(column, dict) else as_list(column)


def records(one: dict[str, Any], columns: list[str]) -> list[dict[str, Any]]:
    """The rows of such a table."""
    rows = zip_longest(*(_cells(one.get(key) or []) for key in columns))
    return [dict(zip(columns, row, strict=True)) for row in rows]


def by_position(held: list[Any], which: Ints, values: list[Any], rows: list[int]) -> dict[int, list[str]]:
    """The names for each of these rows that has as many values, if most have."""
    sizes = (len(held[item]) if isinstance(held[item], dict | list) else 0 for item in which[rows].tolist())
    alike = [row for row, size in zip(rows, sizes, strict=True) if size == len(values[row])]
    named = {item: names(held[item]) for item in set(which[alike].tolist())}
    found = {row: named[which[row]] for row in alike if named[which[row]]}
    return found if 2 * len(found) > len(rows) else {}


def names(held: Any) -> list[str]:
    """The keys of an object, the texts of a list, or the field that names the objects of a list."""
    choices = [list(held.values()) if isinstance(held, dict) else as_list(held)]
    if held and isinstance(held, list) and all(isinstance(item, dict) for item in held):
        fields = sorted(held[0], key=lambda key: -rank(hint(key).role, "voter name title", "round id"))
        choices = [[item.get(key) for item in held] for key in fields]
    for choice in filter(is_plain, choices):
        found = list(held) if isinstance(held, dict) else list(map(text_of, choice))
        if len(set(found) - {""}) == len(found) and 2 * sum(map(may_be_a_vote, found)) < len(found):
            return found
    return []


def is_a_header(first: Any, rest: list[Any], words: Words) -> bool:
    """Whether the first of some lists has only texts and no vote, though the next have votes."""
    texts = isinstance(first, list) and first and all(isinstance(text, str) for text in first)
    voting = has_votes(chain.from_iterable(map(as_list, rest[:COMMONEST])), words)
    return bool(texts) and voting and not any(words.is_said(t) or may_be_a_vote(t) for t in first)


def as_list(value: Any) -> list[Any]:
    """One thing stands for a list of one, as in XML."""
    return value if isinstance(value, list) else [value]


def holds_more(value: Any) -> bool:
    """Whether a value is an object or a list, and not empty."""
    return isinstance(value, dict | list) and bool(value)


def is_plain(values: Iterable[Any]) -> bool:
    """Whether there is no object and no list among some values."""
    return not any(isinstance(value, dict | list) for value in values)


def _fields(value: Any) -> set[str]:
    """The keys of an object. A round may lack the list of any side, so those are all alike."""
    if not isinstance(value, dict):
        return {""}
    return {"side" if isinstance(held, list) and side_word(key)[0] else key for key, held in value.items()}


def entries(inner: dict[str, Any], words: Words, *, under_a_key: bool) -> list[str]:
    """The keys that are values: what they hold is alike, and they do not look like the names of fields.

    Lists of rounds are alike whatever they are called, such as those of bills and of amendments.
    """
    plain = {key: value for key, value in inner.items() if isinstance(value, list) and is_plain(value)}
    if not under_a_key and not has_votes(chain.from_iterable(plain.values()), words):
        inner = {key: value for key, value in inner.items() if key not in plain}  # such as candidates
    first = {key: as_list(value)[0] for key, value in inner.items()}
    fields = {key: _fields(value) for key, value in first.items()}
    unknown = [key for key in inner if not hint(key).role or re.search(r"\d", key)]
    names = [key for key in unknown if not re.fullmatch(r"[a-z_@$][A-Za-z_-]*", key)]
    listed = {key: value for key, value in first.items() if value is not inner[key]}
    rounds = [key for key, one in listed.items() if isinstance(one, dict) and not is_plain(one.values())]
    every = list(inner) if 2 * len(names) > len(inner) else []
    for keys, few in (every, FIELDS), (names, 1), (unknown, FIELDS), (rounds, 1):
        shared = sum(2 * len(fields[one] & fields[other]) > len(fields[one]) for one, other in pairwise(keys))
        if len(keys) > few and len({type(inner[key]) for key in keys}) == 1 and 2 * shared >= len(keys):
            return keys
    return []
