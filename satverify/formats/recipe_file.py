"""A recipe as a file: the reading options in TOML, with comments. It is data, and is never evaluated."""

import json
import os
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from satverify.formats.applying.recipe import Frame, Recipe
from satverify.formats.applying.values import Values
from satverify.formats.options import (
    HELP,
    KINDS,
    LISTS,
    SIDE_TABLES,
    Conditions,
    ReadOptions,
    Remembered,
    checked,
)
from satverify.formats.recognition import Reading
from satverify.formats.words import vocabulary
from satverify.formats.words.vocabulary import Meaning
from satverify.support import files, names, suffixes
from satverify.support.errors import InputError, located, quote, unknown

VERSION = 1
_OPENING = """\
# A recipe for satverify: how a record of votes is read. Use it as in
#     satverify audit FILE --recipe THIS-FILE
# Each setting is the option of the same name, and an option on the command line overrides it.
# What is not set here is found from the file. A path starts from this recipe's folder.
"""
_REMEMBERED = ("attribute_columns", "label_columns", "yea", "nay", "result_column", "date_column")
_KINDS_OF_VALUE = {bool: "true or false", dict: 'a table such as { party = "Green" }', list: "a list"}


def merged(options: ReadOptions) -> ReadOptions:
    """The options of the recipe that `options` name, and over them the other `options`."""
    path = options["recipe"]
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a recipe is given by its path, not {quote(path)}")
    with located(files.label(path)):
        text = files.read_text(path)
        try:
            document = tomllib.loads(text)
        except (RecursionError, ValueError) as error:
            raise InputError(f"this is no valid TOML: {error}") from None
        if (version := document.pop("version", VERSION)) != VERSION or version is True:
            raise InputError(f"this release reads recipes of version {VERSION}, not {quote(version)}")
        saved: Any = {key.replace("-", "_"): value for key, value in document.items()}
        saved = checked(saved | {key: _value(key, value) for key, value in saved.items()})
    for key in saved.keys() & set(SIDE_TABLES):
        saved[key] = os.path.join(os.path.dirname(path), saved[key])
    for key in saved.keys() & set(_REMEMBERED):
        saved[key] = list(map(Remembered, saved[key])) if key in LISTS else Remembered(saved[key])
    if options.keys() & {"yea", "nay"}:
        named = {text.casefold() for text in (*options.get("yea", ()), *options.get("nay", ()))}
        saved.pop("as_is", None)
        saved |= {key: [t for t in saved.get(key, ()) if t.casefold() not in named] for key in ("yea", "nay")}
    return checked(saved | {key: value for key, value in options.items() if key != "recipe"})


def _value(key: str, value: Any) -> Any:
    """A setting, if it has the kind of value that its option takes."""
    if key not in KINDS or key == "recipe":
        raise unknown("setting", key, KINDS)
    kind = list if key in LISTS else {bool: bool, Conditions: dict}.get(KINDS[key], str)
    items = list(value.values()) if kind is dict and isinstance(value, dict) else [value]
    if kind is not str and key != "where":
        items = [item for part in items for item in (part if isinstance(part, list) else [part])]
    fits = isinstance(value, bool) if kind is bool else all(type(item) in (str, int, float) for item in items)
    if not fits or (kind is dict) != isinstance(value, dict):
        wanted = _KINDS_OF_VALUE.get(kind, "a text or a number")
        raise InputError(f"{key} must be {wanted}, not {quote(value)}; dates and words stand in quotes")
    if any("\0" in str(item) for item in items):
        raise InputError(f"{key} holds the character U+0000, which no name or value has")
    return str(value) if kind is str and KINDS[key] not in (int, float) else value


def settled(reading: Reading, options: ReadOptions) -> dict[str, Any]:
    """The options that were given, and those that would say what was found without them."""
    found: dict[str, Any] = {}
    if reading.frame is not None and reading.recipe is not None:
        found = {"format": reading.format} | _roles(reading.frame, reading.recipe, options)
        if reading.recipe.unfolded is None:
            found |= _values(reading.recipe.values, reading.election.doubts)
    found |= {"result_column": None if "result_row" in options else reading.result, **reading.settled}
    given: Any = options
    lists = ("attribute_columns", "ignore_rows", "no_vote")
    found |= given | {key: list(dict.fromkeys([*given.get(key, ()), *found.get(key, ())])) for key in lists}
    return {key: value for key, value in found.items() if value not in (None, [])}


def _roles(frame: Frame, recipe: Recipe, options: ReadOptions) -> dict[str, Any]:
    name = frame.body.name
    roles = {"voter": recipe.voter, "round": recipe.round}
    if recipe.layout == "long":
        roles["candidate"] = () if recipe.unfolded else recipe.votes
        roles["namesake"] = () if recipe.namesake is None else (recipe.namesake,)
    found: dict[str, Any] = {f"{role}_column": name(*key) for role, key in roles.items() if key}
    if recipe.layout != "long":
        found["attribute_columns"] = list(map(name, (*recipe.about_voters, *recipe.about_rounds)))
    if not any(frame.body.header):
        found["header"] = False
    if recipe.values.sides is None and frame.header_line is not None and (frame.margins or frame.left_out):
        # Only words for yes and no show which rows hold votes.
        found["header_row"] = frame.header_line
        found["ignore_rows"] = [] if "result_row" in options else list(frame.left_out)
    return found


def _values(values: Values, doubts: Sequence[str]) -> dict[str, Any]:
    if values.sides is None:
        return {}
    usual = [text for text in values.counts if text in values.stands_for or not values.named]
    meanings = {"yea": "yes", "nay": "no", "no_vote": "no vote", "keep_values": "candidate"}
    found = {key: [text for text in usual if values.meaning(text) == word] for key, word in meanings.items()}
    sure = (text for text in found["no_vote"] if not any(quote(text) in doubt for doubt in doubts))
    return found | {"no_vote": [text for text in sure if vocabulary.meanings(text)[0] != Meaning.PRESENT]}


def write(settings: Mapping[str, Any], doubts: Sequence[str], path: files.PathLike) -> None:
    """Write the settings, and at the end the doubts that they leave."""
    with files.replacing(suffixes.RECIPE.checked(path)) as stream:
        stream.writelines(f"{line}\n" for line in _lines(settings, doubts, Path(path).parent))


def _lines(settings: Mapping[str, Any], doubts: Sequence[str], home: Path) -> Iterator[str]:
    yield from (_OPENING, f"version = {VERSION}")
    for key in sorted(settings, key=list(KINDS).index):
        value = _from(home, settings[key]) if key in SIDE_TABLES else settings[key]
        yield from ("", f"# {HELP[key]}", f"{key} = {_toml(value)}")
    for text in doubts:
        wrapped = textwrap.wrap(names.printable(f"Still in doubt: {text}."), 100)
        yield from ("", *(f"# {line}" for line in wrapped))


def _from(home: Path, path: files.PathLike) -> str:
    """The way from the recipe's folder to a file. On Windows there is none to another drive."""
    try:
        return Path(os.path.relpath(path, home)).as_posix()
    except ValueError:
        return Path(os.path.abspath(path)).as_posix()


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    quoted = json.dumps(str(value), ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)
