"""The requests of the page and their answers, as JSON. Her files lie in the working folder."""

import json
import logging
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import satverify
from satverify.browser import corrections, view
from satverify.browser.view import Json
from satverify.formats import reading
from satverify.formats.options import SIDE_TABLES
from satverify.formats.recognition import Reading
from satverify.formats.sources.paths import Source
from satverify.support.errors import InputError
from satverify.support.logs import collected_notes, progress
from satverify.support.names import printable

RECIPE = "corrections.toml"
_PAUSE, _PAUSE_FOR_A_PAGE = 0.3, 3  # the least seconds between two messages, and between two partial pages
_STAGES = {
    "verdict": "Testing all decisions together",
    "EJR+": "Looking for the worst-off group",
    "part": "Testing the contested decisions",
    "window": "Testing runs of decisions",
    "random order": "Comparing with random orders of the decisions",
    "shortfalls": "Measuring each party's claim",
}


class Session:
    """It keeps the last reading, so that the audit need not read the file again."""

    def __init__(self, post: Callable[[str], object]) -> None:
        self._post = post
        self._last: tuple[str, Reading | None] = "", None

    def answer(self, text: str) -> str:
        """A request has its `action`, the `path` of the record, a `stamp` of her files, and the `options`."""
        request = json.loads(text)
        act = {"read": self._read, "recipe": self._recipe, "audit": self._audit}[request["action"]]
        try:
            return json.dumps({"value": act(request)})
        except InputError as error:
            said = corrections.plainly(str(error))
        except MemoryError:
            said = "This file needs more memory than a browser gives. The installed program can read it."
        except Exception as error:
            said = f"The program has met a fault of its own, which says nothing about your votes: {error!r}"
        return json.dumps({"error": printable(said)})

    def _read(self, request: Json) -> Json:
        options = corrections.corrected(request["options"], request.get("run", []))
        shown, found = view.of(request["path"], options)
        self._last = _key(request | {"options": options}), found
        return shown

    def _reading(self, request: Json) -> Reading:
        key, found = self._last
        with collected_notes():
            return (
                found if found and key == _key(request) else reading.read(request["path"], request["options"])
            )

    def _recipe(self, request: Json) -> str:
        draft = Path(".draft.toml")  # beside her tables, since a recipe names them from its own folder
        try:
            reading.write_recipe(self._reading(request), reading.complete(request["options"]), draft)
            return draft.read_text("utf-8")
        finally:
            draft.unlink(missing_ok=True)

    def _audit(self, request: Json) -> Json:
        election, options = self._reading(request).election, reading.complete(request["options"])
        path, larger = request["path"], election.outcome is None and request.get("largerSide")
        how: Any = {"by": request.get("by") or None, "drop_absent": options.get("drop_absent", False)}
        command = ["satverify", "audit", path, *["--recipe", RECIPE] * bool(request["options"])]
        command += ["--rule", "av"] * bool(larger) + ["--by", how["by"]] * bool(how["by"])
        names = [path, *(str(options.get(key)) for key in SIDE_TABLES if key in options)]
        title = request.get("title") or f"Proportionality audit: {path}"
        title += ", if the larger side won each decision" * bool(larger)
        hashes = {name: Source.read(name).digest() for name in names}

        def written(audit: satverify.Audit) -> Json:
            with TemporaryDirectory() as folder:
                page = Path(folder, "audit.html")
                audit.write_report(page, title=title, command=shlex.join(command), hashes=hashes)
                document = json.dumps(audit.to_dict(), indent=2)
                return {"page": page.read_text("utf-8"), "json": document, "finding": audit.finding}

        with _telling(self._post, written), collected_notes():
            outcome = satverify.elect(election, "av") if larger else None
            found = satverify.audit(election, outcome, order=options.get("order", "date"), **how)
        return written(found)


def _key(request: Json) -> str:
    return json.dumps([request[key] for key in ("path", "stamp", "options")])


@contextmanager
def _telling(post: Callable[[str], object], written: Callable[[satverify.Audit], Json]) -> Iterator[None]:
    """Pass on the stage that is under way and, once the audit takes a while, its page so far."""
    last = {"stage": 0.0, "page": monotonic() - _PAUSE_FOR_A_PAGE + 1}
    unsent: list[Callable[[], satverify.Audit]] = []

    def tell(record: logging.LogRecord) -> bool:
        if hasattr(record, "so_far"):
            unsent[:] = [record.so_far]
        if unsent and monotonic() - last["page"] > _PAUSE_FOR_A_PAGE:
            post(json.dumps({"partial": written(unsent.pop()())}))
            last["page"] = monotonic()
        if hasattr(record, "stage") and monotonic() - last["stage"] > _PAUSE:
            text, last["stage"] = record.getMessage(), monotonic()
            for start in filter(text.startswith, _STAGES):
                count = text.removeprefix(start).strip() if start in ("window", "random order") else ""
                post(json.dumps({"stage": _STAGES[start] + f": {count}" * bool(count)}))
        return False

    progress.addFilter(tell)
    progress.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        progress.setLevel(logging.NOTSET)
        progress.removeFilter(tell)
