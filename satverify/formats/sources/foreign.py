"""Files that people may well try, but that hold no election which satverify reads. Each is named."""

import re
from collections.abc import Callable
from typing import Any

from satverify.formats.tables.table import HEAD_ROWS, Table
from satverify.support.errors import InputError

_YAML = r"(?:#.*\n)*(?:%YAML|---\s*\n|(?:(?:[\w-]+:(?: .*)?|\s*- .*|\s+[\w-]+:(?: .*)?)\n){2})"
_TEXTS = {
    r"<!doctype html|<html": "a web page; download the file itself, not the page that shows it",
    r"<.*(?:\n.*){0,5}CastVoteRecordReport": "a NIST cast vote record report in XML, which is not read",
    r"<(?:.*\n){0,5}.*schemas-microsoft-com:office:spreadsheet": "a workbook in XML; save it as .xlsx",
    r"META\s*\nkey\s*;\s*value": "a Pabulib file. It holds one vote on a budget, not an election over rounds",
    _YAML: "a YAML file, which is not read; write the election as JSON",
}
_AS_CSV = "export the votes as CSV"
_BINARY = (
    (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]", f"data that R saved; load it in R, and {_AS_CSV} with write.csv"),
    (rb"<stata_dta>|[\x6e-\x73][\x01\x02]\x01\0", f"a Stata data set; {_AS_CSV} with export delimited"),
    (rb"\$FL[23]", f"an SPSS data set; {_AS_CSV} with Save As"),
    (rb"\0{12}\xc2\xea\x81\x60", f"a SAS data set; {_AS_CSV} with PROC EXPORT"),
    (rb"SQLite format 3\0", f"an SQLite database; {_AS_CSV} with sqlite3 -csv -header"),
    (rb"\0\x01\0\0Standard (?:Jet|ACE) DB", f"an Access database; {_AS_CSV}"),
    (rb"ARROW1\0|FEA1\0", f"an Arrow or Feather file; {_AS_CSV} or Parquet"),
    (rb"\x89HDF|MATLAB \d\.\d MAT|\x93NUMPY", f"an HDF5, MATLAB or NumPy file; {_AS_CSV}"),
    (rb"\x80[\x02-\x05]", f"a Python pickle, which is never opened; {_AS_CSV} with to_csv"),
    (rb"%PDF-", "a PDF document; export the ballots as a table"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture; type the votes into a spreadsheet"),
    (rb"7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd|.{257}ustar[\0 ]", "a 7z, RAR, Zstandard or tar archive; unpack it"),
)
_OF_A_SESSION = {"Original", "TabulatorId", "RecordId"}
_POLIS = "the votes are in participants-votes.csv"
_TABLES = (
    (("participant", "n-important"), f"Polis's marks of importance; {_POLIS}"),
    (("comment-id", "comment-body"), f"Polis's statements, for --round-info; {_POLIS}"),
    (("icpsr", "bioname"), "Voteview's members, for --voter-info; the votes are in NAME_votes.csv"),
    (("rollnumber", "yea_count"), "Voteview's roll calls, for --outcome; the votes are in NAME_votes.csv"),
)


def refuse_binary(data: bytes) -> None:
    """Name a file by its first bytes."""
    for pattern, what in _BINARY:
        if re.match(pattern, data, re.DOTALL):
            raise InputError(f"this is {what}")


def refuse_text(data: bytes) -> None:
    """Name a text by its first lines, if it looks like something other than a table."""
    start = "\n".join(line[:500] for line in first_lines(data)).lstrip() + "\n"
    for pattern, what in _TEXTS.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"this is {what}")


def first_lines(data: bytes) -> list[str]:
    """Those that are not empty."""
    return [line for line in data[:100_000].decode(errors="ignore").split("\n") if line.strip()][:20]


def refuse_table(table: Table, votes_in: Callable[[Table], int]) -> None:
    """Name a table that is published beside the votes, unless they were joined to it."""
    for headers, what in _TABLES:
        row = table.find_header(*headers)
        if row in (None, table.find_header("cast_code"), table.find_header("voter-id")):
            continue
        if 2 * votes_in(head := table.rows(slice(HEAD_ROWS))) < len(head):
            raise InputError(f"this table holds {what}")


def refuse_json(document: dict[str, Any]) -> None:
    """Name a JSON document of another program."""
    # A council has sessions too, and a member may be called so.
    first = document["Sessions"][:1] if isinstance(document.get("Sessions"), list) else [None]
    ballots = all(isinstance(one, dict) and (not one or one.keys() & _OF_A_SESSION) for one in first)
    if ballots or {"Version", "List"} <= document.keys():
        what = "one file of a Dominion JSON export, which needs its manifests"
        raise InputError(f"this is {what}; give the export's zip or folder")
    if "CVR" in document or "CastVoteRecordReport" in str(document.get("@type")):
        raise InputError("this is a NIST cast vote record report in JSON, which is not read")
    if document.get("format") == "satverify certificate":
        remedy = "give its election first, as in: satverify check FILE CERTIFICATE"
        raise InputError(f"this is a certificate; {remedy}")
