"""The results file: JSON Lines, version 1, one line an instance, safe to resume after any kill."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from satverify.batch import growth
from satverify.support import files, suffixes
from satverify.support.errors import InputError, located, quote

Record = dict[str, Any]

VERSION = 1
_START = json.dumps({"version": VERSION, "file": ""}).encode()[:-2]


def records(path: files.PathLike) -> Iterator[Record]:
    """The whole lines of a results file. A last line that a kill cut short is left out."""
    with located(files.label(path)):
        try:
            with open(path, "rb") as stream:
                for number, line in enumerate(stream, 1):
                    if line.strip() and (line.endswith(b"\n") or line[: len(_START)] != _START[: len(line)]):
                        with located(f"line {number}"):
                            record = _record(line)
                        yield record
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}") from None


def _record(line: bytes) -> Record:
    try:
        record = files.parse_json(line, infinite_is_null=True)  # 0.2.0 wrote a time limit of Infinity
    except InputError:
        record = None
    if not isinstance(record, dict) or not {"version", "file", "options"} <= record.keys():
        raise InputError("this is not a line of batch results, so the file is left as it is")
    if record["version"] != VERSION:
        raise InputError(
            f"this release reads batch results of version {VERSION}, not {quote(record['version'])}"
        )
    results = record.get("results", [] if isinstance(record.get("error"), str) else None)
    whole = isinstance(results, list) and all(
        isinstance(result, dict) and all(isinstance(result.get(key), str) for key in ("axiom", "verdict"))
        for result in results
    )
    if not (whole and isinstance(record["file"], str) and isinstance(record["options"], dict)):
        raise InputError("this line of batch results is damaged, so the file is left as it is")
    return record


class Journal:
    """A results file that this run alone may write. Where two lines are for one file, the later one counts.

    So a line that grows is first added, and the old one is dropped when all are done. No kill loses either.
    """

    def __init__(self, path: Path, options: dict[str, Any]) -> None:
        if not path.exists() and suffixes.split(suffixes.RESULTS.checked(path))[1]:
            raise InputError(
                f"{path}: results are added a line at a time, and cannot be compressed; end it in .jsonl"
            )
        self._path = path
        self.options = files.parse_json(json.dumps(options), infinite_is_null=True)

    def tidy(self, keeps: Callable[[Record], bool] = bool) -> None:
        """Drop the lines that are cut short, replaced or not kept. Refuse those of other options."""
        last: dict[str, int] = {}
        for place, record in enumerate(records(self._path) if self._path.exists() else ()):
            last[record["file"]] = place
            if record["options"] != self.options:
                with located(self._path):
                    growth.check(record["options"], self.options)
        with files.replacing(self._path, compress=False) as stream:
            for place, record in enumerate(records(self._path) if last else ()):
                if last[record["file"]] == place and keeps(record):
                    stream.write(json.dumps(record) + "\n")

    def append(self, name: str, fields: Record) -> None:
        """Add one line."""
        line = json.dumps({"version": VERSION, "file": name, **fields, "options": self.options}) + "\n"
        try:
            with open(self._path, "ab") as stream:
                stream.write(line.encode())
        except OSError as error:
            raise InputError(f"{self._path}: cannot write the file: {error.strerror}") from None


@contextmanager
def locked(path: files.PathLike, options: dict[str, Any]) -> Iterator[Journal]:
    """Open a results file. The system releases the lock however the run ends."""
    import filelock

    real = Path(os.path.realpath(path))
    if path == "-" or not real.parent.is_dir() or (real.exists() and not real.is_file()):
        raise InputError(f"{os.fspath(path)}: the results need a regular file in a folder that exists")
    lock = filelock.FileLock(real.with_name(f".{real.name}.lock"))
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise InputError(f"{os.fspath(path)}: another run is writing this file") from None
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot write the file: {error.strerror}") from None
    try:
        yield Journal(Path(path), options)
    finally:
        lock.release()
