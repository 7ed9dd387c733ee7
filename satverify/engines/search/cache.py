"""The kernels' machine code on disk: private to its user, written atomically, and never run if damaged."""

import hashlib
import os
import re
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import llvmlite

from satverify.engines.search import machine

_DIGEST = hashlib.sha256().digest_size
_REMEMBERED_SECONDS = 24 * 3600
_PASSING = re.compile(
    rb"memory|alloc|failed to map|OSError|\[Errno |new thread|pthread_create|BrokenProcess|Segmentation",
    re.IGNORECASE,
)


@cache
def key() -> str:
    """It changes with the kernels' source, the versions of Numba and LLVM, and the processor."""
    here, numba = Path(__file__).parent, find_spec("numba")
    sources = [
        here.parents[1] / "support/proof_steps.py",
        here.parents[1] / "axioms/demands.py",
        here / "shapes.py",
        here / "machine.py",
        *sorted((here / "kernels").glob("*.py")),
    ]
    if numba is not None and numba.origin:
        sources += Path(numba.origin).parent.glob("_version.py")
    digest = hashlib.sha256(repr((llvmlite.__version__, machine.processor())).encode())
    for path in sources:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:32]


def folders() -> list[Path]:
    """The user's cache, and a temporary folder for when that cannot be written."""
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        usual = Path(os.environ.get("LOCALAPPDATA") or home / "AppData/Local")
    elif sys.platform == "darwin":
        usual = home / "Library/Caches"
    else:
        usual = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    found = [Path(os.environ.get("SATVERIFY_CACHE") or usual / "satverify").absolute()]
    with suppress(OSError):
        if not _usable(found[0]):
            user = os.geteuid() if hasattr(os, "geteuid") else "cache"
            found.append(Path(tempfile.gettempdir(), f"satverify-{user}"))
    return found


def _usable(folder: Path) -> bool:
    """Whether it can be written, or made."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def writable() -> Path | None:
    """The folder that new code goes to, made if need be."""
    *usual, last = folders()
    with suppress(OSError):
        last.mkdir(0o700, parents=True, exist_ok=True)
        # Anybody can make a folder of this name among the temporary files.
        if _usable(last) and (not usual or _is_ours(last.lstat())):
            return last
    return None


def _is_ours(status: os.stat_result) -> bool:
    """Whether nobody else can have written it."""
    return not hasattr(os, "geteuid") or (status.st_uid == os.geteuid() and not status.st_mode & 0o022)


def read() -> tuple[Path, bytes] | None:
    """The file and its code, if there is a sound one."""
    for folder in folders():
        path = folder / f"{key()}.kernels"
        with suppress(OSError), open(path, "rb") as stream:
            if _is_ours(os.fstat(stream.fileno())):
                digest, code = stream.read(_DIGEST), stream.read()
                if digest == _digest(code):
                    return path, code
    return None


def write(folder: Path, code: bytes) -> None:
    """Store the code. Only its owner may read or write the file."""
    descriptor, draft = tempfile.mkstemp(".part", dir=folder)
    try:
        with open(descriptor, "wb") as stream:
            stream.write(_digest(code) + code)
        os.replace(draft, folder / f"{key()}.kernels")
    finally:
        Path(draft).unlink(missing_ok=True)


def failure_file(folder: Path) -> Path:
    """Where the compiler says why it failed. An empty file is that of a compiler at work, or a killed one."""
    return folder / f"{key()}.failed"


def failure(*, lasting: bool = True) -> str | None:
    """Why the kernels could not be compiled, if that has been tried and has failed.

    A want of memory, processes or disk may have passed by the next run, and anything may have by the next
    day. Neither is `lasting`.
    """
    for folder in folders():
        with suppress(OSError), open(failure_file(folder), "rb") as stream:
            status, said = os.fstat(stream.fileno()), stream.read(4096)
            passing = _PASSING.search(said) or abs(time.time() - status.st_mtime) > _REMEMBERED_SECONDS
            if _is_ours(status) and (cause := first_line(said)) and not (lasting and passing):
                return cause
    return None


def forget_failure() -> None:
    """Let the compiler try again."""
    for folder in folders():
        with suppress(OSError):
            if failure_file(folder).stat().st_size:
                failure_file(folder).unlink()


def first_line(said: bytes) -> str:
    """The cause, which the compiler writes first."""
    return said.decode(errors="replace").strip().partition("\n")[0][:300]


def _digest(code: bytes) -> bytes:
    return hashlib.sha256(key().encode() + code).digest()
