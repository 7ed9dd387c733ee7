"""JSON, JSON Lines and XML as the same plain values: objects, lists and texts."""

import re
from typing import Any
from xml.parsers import expat

from satverify.formats import thresholds
from satverify.formats.sources import foreign
from satverify.support import files, limits
from satverify.support.errors import InputError, located

_JSON = re.compile(rb'\s*(?:\{|\[\s*(?:[{["\]]|null\s*[,\]]|$))')
_XML = re.compile(rb"\s*<(?:\?xml|!DOCTYPE|!--|[\w:.-]+(?:\s[^<>]*)?>\s*<)")


def is_json(data: bytes) -> bool:
    """Whether a text begins like JSON, and not like a title in brackets."""
    return bool(_JSON.match(data))


def is_document(data: bytes) -> bool:
    """Whether a text begins like JSON or XML."""
    return is_json(data) or bool(_XML.match(data))


class Parser:
    """A record repeats a few small objects millions of times. Those that are equal are kept once."""

    def __init__(self) -> None:
        self._seen: dict[Any, dict[str, Any]] = {}

    def parse(self, data: bytes) -> Any:
        """The value of a document. That of JSON Lines is a list, with null for an empty line."""
        if not is_json(data):
            foreign.refuse_text(data)
            return self._xml(data)
        if re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", data):
            lines: list[Any] = data.split(b"\n")
            for place, line in enumerate(lines):
                with located(f"line {place + 1}"):
                    lines[place] = self._json(line) if line.strip() else None
            return lines
        if isinstance(document := self._json(data), dict):
            foreign.refuse_json(document)
        return document

    def _json(self, data: bytes) -> Any:
        return files.parse_json(data, infinite_is_null=True, made=self._shared)

    def _shared(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        try:
            found = self._seen.get(key := tuple(pairs))
        except TypeError:  # it holds an object or a list
            return files.json_object(pairs)
        if found is None:
            found = files.json_object(pairs)
            # True equals 1, so an object that holds either must not stand for another.
            if len(self._seen) < thresholds.SAMPLE_CELLS and not any(value in (0, 1) for _, value in pairs):
                self._seen[key] = found
        return found

    def _xml(self, data: bytes) -> Any:
        """An element is an object of its attributes and children, with its text under the empty key."""
        limits.at_most(data.count(b"<"), limits.SHEET_CELLS, "the number of XML tags")
        opened: list[tuple[dict[str, Any], list[str]]] = [({}, [])]

        def start(_: str, attributes: dict[str, str]) -> None:
            limits.at_most(len(opened), limits.JSON_DEPTH, "the depth of the XML")
            opened.append(({k: v for k, v in attributes.items() if not k.startswith(("xmlns", "xsi:"))}, []))

        def end(tag: str) -> None:
            (held, texts), siblings, key = opened.pop(), opened[-1][0], tag.rpartition(":")[2]
            text = "".join(texts).strip()
            value = self._shared([("", text)] * bool(text) + list(held.items())) if held else text or None
            if key not in siblings:
                siblings[key] = value
            elif isinstance(siblings[key], list):
                siblings[key].append(value)
            else:
                siblings[key] = [siblings[key], value]

        def refuse(name: str, *_: object) -> None:
            line = parser.CurrentLineNumber
            raise InputError(f"line {line}: the XML uses the entity &{name[:40]};, and none is read")

        parser = expat.ParserCreate("utf-8")
        parser.buffer_text, parser.EntityDeclHandler, parser.SkippedEntityHandler = True, refuse, refuse
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
        try:
            parser.Parse(data.lstrip(), True)
        except expat.ExpatError as error:
            place = f"line {error.lineno}, column {error.offset + 1}"
            raise InputError(f"{place}: invalid XML: {expat.ErrorString(error.code)}") from None
        return next(iter(opened[0][0].values()))
