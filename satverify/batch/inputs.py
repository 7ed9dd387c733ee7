"""From files, folders and patterns to the list of instances."""

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from satverify.formats.sources.paths import companions, is_export, round_files
from satverify.support.errors import InputError, listing, plural
from satverify.support.files import PathLike, identity
from satverify.support.logs import notes

_NEVER_BALLOTS = (
    ".md",
    ".rst",
    ".jsonl",
    ".toml",
    ".py",
    ".html",
    ".png",
    ".svg",
    ".pdf",
    ".cert",
    ".cnf",
    ".wcnf",
)


def expand(paths: Iterable[PathLike], outputs: Iterable[PathLike]) -> dict[str, None]:
    """Each instance once, in order, without the run's outputs.

    A folder of .tsoi files is one instance, and so is an export of cast vote records.
    """
    written = set(map(identity, outputs))
    seen: set[str] = set()
    names: dict[str, None] = {}
    skipped: list[str] = []
    for path in (os.fspath(given) for given in paths):
        if path == "-":
            raise InputError("a batch cannot read standard input, since it could not be resumed")
        matches = [path]
        if not os.path.lexists(path) and any(char in path for char in "*?["):
            matches = sorted(glob.glob(path, recursive=True))
            if not matches:
                raise InputError(f"{path}: no file matches this pattern")
        for name in (found for match in matches for found in _walk(Path(match), skipped)):
            if (real := os.path.realpath(name)) not in seen and identity(name) not in written:
                seen.add(real)
                names[name] = None
    beside = {str(path) for name in names for path in companions(Path(name)).values()}
    skipped += sorted(beside & names.keys())
    names = {name: None for name in names if name not in beside}
    if skipped:
        notes.info("skipped %s that cannot be ballots: %s", plural(len(skipped), "file"), listing(skipped, 3))
    if not names:
        raise InputError("there is no file to verify")
    return names


def _walk(path: Path, skipped: list[str]) -> Iterator[str]:
    if not os.path.isdir(path) or not os.access(path, os.R_OK) or round_files(path) or is_export(path):
        yield str(path)
        return
    for name in sorted(os.listdir(path)):
        member = path / name
        if name.startswith(".") or (member.is_symlink() and member.is_dir()):
            continue
        if member.is_dir() or (member.is_file() and not name.lower().endswith(_NEVER_BALLOTS)):
            yield from _walk(member, skipped)
        else:
            skipped.append(str(member))
