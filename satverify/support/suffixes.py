"""What the end of a file's name promises. An output keeps that promise, or is refused."""

import os
import re
from typing import NamedTuple, TypeVar

from satverify.support.errors import InputError

Name = TypeVar("Name", bound="str | os.PathLike[str] | None")

PACKED = r"(?:\.gz|\.xz|\.bz2)?"
_NEVER_WRITTEN = (
    ".xlsx .xls .ods .pdf .png .svg .jpg .doc .docx .xml .yaml .yml .md .parquet .pkl .npy .npz .opb .mps "
    ".zip .7z .tar .tgz .rar .zst .lz4 .lzma .br"
)


def split(path: str | os.PathLike[str]) -> tuple[str, str]:
    """The suffix of the content and that of its compression, in lower case: `.csv` and `.gz`."""
    match = re.search(rf"(\.\w+)??({PACKED})$", os.fspath(path).lower())
    return (match[1] or "", match[2]) if match else ("", "")


class Kind(NamedTuple):
    """What a file holds, and the suffixes that say so."""

    what: str
    suffixes: tuple[str, ...]

    def checked(self, path: Name) -> Name:
        """The path, unless its suffix stands for something else. One that we do not know promises nothing."""
        suffix = "" if path is None else split(path)[0]
        if suffix not in self.suffixes and suffix in _KNOWN:
            raise InputError(
                f"{path}: the name says {suffix}, but the file would hold {self.what}; "
                f"end it in {self.suffixes[0]}"
            )
        return path


_KINDS = INSTANCE, TABLE, PAGE, LATEX, CNF, WCNF, RECIPE, RESULTS, CERTIFICATE, CHECKPOINT = (
    Kind("an election as JSON", (".json",)),
    Kind("a table as text", (".csv", ".tsv")),
    Kind("a web page", (".html", ".htm")),
    Kind("a LaTeX table", (".tex",)),
    Kind("a CNF formula", (".cnf", ".dimacs")),
    Kind("a weighted formula for MaxSAT", (".wcnf", ".dimacs")),
    Kind("a recipe", (".toml",)),
    Kind("results as JSON Lines", (".jsonl", ".ndjson", ".json")),
    Kind("a certificate", (".cert", ".json")),
    Kind("a checkpoint", (".checkpoint", ".json")),
)
_KNOWN = {*_NEVER_WRITTEN.split(), *(suffix for kind in _KINDS for suffix in kind.suffixes)}
