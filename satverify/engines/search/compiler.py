"""The compiler's process. It stores the kernels in the cache, and writes them to standard output too.

It leaves the process that started it, so that it finishes even if that one is killed with its children.
"""

import faulthandler
import os
import sys
import warnings
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

from satverify.engines.search import cache

DONE = b"kernels\n"


def turn(folder: Path | None) -> AbstractContextManager[Any]:
    """Only one process compiles into a folder at a time."""
    import filelock

    if folder is not None:
        with suppress(OSError, NotImplementedError):
            return filelock.FileLock(folder / f"{cache.key()}.lock", mode=0o600).acquire()
    return nullcontext()


def main() -> None:
    """Compile, unless another process has done so meanwhile."""
    if hasattr(os, "fork") and os.fork():
        os._exit(0)
    # `build` optimises once, at the end. Settings that the user has for Numba are not meant for us.
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    os.environ.update(NUMBA_OPT="0", NUMBA_LOOP_VECTORIZE="0")
    folder = cache.writable()
    with turn(folder):
        found = cache.read()
        code = found[1] if found is not None else None if cache.failure() else _compiled(folder)
    if code is not None:
        with suppress(OSError):
            sys.stdout.buffer.write(DONE + code)
            sys.stdout.buffer.flush()
    os._exit(0)


def _compiled(folder: Path | None) -> bytes | None:
    """Standard error goes to the cache meanwhile, so that the cause is kept even if LLVM aborts."""
    warnings.simplefilter("ignore")
    if folder is not None:
        with suppress(OSError):
            os.dup2(os.open(cache.failure_file(folder), os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), 2)
    faulthandler.enable()
    try:
        from satverify.engines.search.kernels import build

        code = build.object_code()
    except Exception as error:
        said = f"{type(error).__name__}: {' '.join(str(error).split())[:1000]}\n"
        # Libraries often put an error of their own in place of the one that says what was lacking.
        os.write(2, f"{said}{error.__cause__ or error.__context__ or ''!r:.1000}\n".encode(errors="replace"))
        return None
    if folder is not None:
        with suppress(OSError):
            cache.write(folder, code)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            cache.failure_file(folder).unlink()
    return code
