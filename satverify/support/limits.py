"""The largest inputs that satverify accepts. Each is checked before the memory is taken."""

from satverify.support.errors import InputError, quote

VOTER_ROUNDS = 2**62  # size × agreement then fits a 64-bit integer
FILE_BYTES = 2**30  # after decompression
EXPORT_BYTES = 2**36  # all files of a zip that are read one at a time
PACKING_RATIO = 500  # for files that unpack to more than SMALL_BYTES
SMALL_BYTES = 2**26
CERTIFICATE_BYTES = 2**28
JSON_DEPTH = 100  # also that of XML, and of subfolders
FILES = 200_000  # in a folder or a zip that is one election
TABLE_CELLS = 2**29
SHEET_CELLS = 2**26
APPROVAL_BITS = 2**34  # voter entries × approved (round, candidate) pairs
PAIRS = 2**23  # approved (round, candidate) pairs that a small file may stand for
JSON_LISTS = 2**20  # for each voter of an instance, which is about its number of rounds
CLAIMED_ROUNDS = 100_000
CLAIMED_CANDIDATES = 1_000_000
GRAPH_VERTICES = 200_000
GRAPH_EDGES = 5_000_000
GENERATED_CELLS = 2**28  # voter entries × rounds of an election that is built, not read


def at_most(value: int, limit: int, what: str) -> None:
    """Refuse a size past its limit."""
    if value > limit:
        shown = f"{value:,}" if value < 10**30 else quote(value)
        raise InputError(f"{what} is {shown}, above the limit of {limit:,}")


def check_approvals(bits: int) -> None:
    """Refuse ballots that would take too many bits."""
    at_most(bits, APPROVAL_BITS, "voter entries × approved pairs")
