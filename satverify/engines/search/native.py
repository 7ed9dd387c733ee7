"""Getting the kernels: from the cache in a moment, or else from a compiler in a process of its own."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from satverify.support.clock import Clock
from satverify.support.errors import InputError, ToolError
from satverify.support.logs import notes, progress

Kernels = Mapping[str, Callable[[int, int, int], int]]

_WORTH_COMPILING = 300
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from satverify.engines.search import compiler; compiler.main()"
)


class _State:
    """`code` is being compiled for the process `owner`. A forked process must ask again."""

    lock = threading.Lock()
    memory: object = None
    kernels: Kernels | None = None
    code: "Future[bytes] | None" = None
    unloadable: str | None = None
    owner = 0
    warned = False
    asked = 0


def ready() -> Kernels | None:
    """The kernels, or None while they are being compiled. The first call sets that going.

    It raises `ToolError` if they cannot be compiled. The cache remembers a lasting cause, so that no
    later run waits.
    """
    if _State.kernels is None:
        cache = _cache()
        from satverify.engines.search import machine

        with _State.lock:
            if _State.code is None or _State.owner != os.getpid():
                _State.code, _State.owner = Future(), os.getpid()
                if (found := cache.read()) is not None:
                    _State.code.set_result(found[1])
                elif (cause := cache.failure()) is not None:
                    _State.code.set_exception(_failed(cause))
                else:
                    notes.warning("compiling the search engine; this happens once and takes a few seconds")
                    threading.Thread(target=_compile, args=(_State.code,), daemon=True).start()
            if _State.kernels is None and _State.code.done():
                _State.memory = memory = machine.Loaded(_State.code.result())
                _State.kernels = memory.kernels
    return _State.kernels


def _cache() -> Any:
    """It needs llvmlite, as all that follows does."""
    if _State.unloadable is None:
        try:
            from satverify.engines.search import cache

            return cache
        except Exception as error:  # a broken installation can fail in many ways
            _State.unloadable = f"{type(error).__name__}: {' '.join(str(error).split())[:200]}"
    raise ToolError(f"the search engine needs llvmlite, which cannot be imported ({_State.unloadable})")


def available() -> bool:
    """Whether the kernels are there now, for a caller that can do without. A failure is said once."""
    try:
        return ready() is not None
    except ToolError as error:
        if not _State.warned:
            _State.warned = True
            notes.warning("%s. SAT decides alone, which can be much slower", error)
        return False


def at_hand() -> bool:
    """Whether the kernels are there without compiling, for a caller that only gains a little time by them.

    Compiling is set going once so many have asked that it pays.
    """
    if _State.kernels is not None:
        return True
    _State.asked += 1
    with suppress(ToolError):
        return (_State.asked > _WORTH_COMPILING or _cache().read() is not None) and available()
    return False


def usable(clock: Clock) -> bool:
    """As `available`, after waiting for the compiler."""
    with suppress(ToolError):
        load(clock)
    return available()


def missing() -> bool:
    """Whether the kernels were asked for, and this installation has no way to load any."""
    return _State.unloadable is not None


def loaded() -> bool:
    """Whether the kernels can be called at once."""
    return _State.kernels is not None


def compiling() -> bool:
    """Whether this process has asked for the kernels, and is still waiting."""
    return _State.code is not None and _State.owner == os.getpid() and not _State.code.done()


def load(clock: Clock) -> Kernels:
    """The kernels. The compiler cannot be interrupted, but waiting for it can."""
    while (kernels := ready()) is None:
        clock.tick()
        progress.debug("compiling the search engine")
        wait([_State.code or Future()], 0.02)
    return kernels


def compile_search() -> Path:
    """Compile the search engine now, and not at the first hard election. That is needed once on a machine.

    Returns:
        The path of the compiled code in the cache.

    Examples:
        >>> satverify.compile_search().exists()
        True
    """
    cache = _cache()
    if cache.read() is None:
        cache.forget_failure()
        code: Future[bytes] = Future()
        _compile(code)
        code.result()
    if (found := cache.read()) is None:
        raise InputError(
            f"{cache.folders()[0]}: cannot write the compiled code; name a folder in SATVERIFY_CACHE"
        )
    return Path(found[0])


def _compile(code: "Future[bytes]") -> None:
    from satverify.engines.search import cache, compiler

    try:
        with compiler.turn(cache.writable()):  # another process may be at it
            found = cache.read()
        code.set_result(_from_the_compiler(compiler.DONE) if found is None else found[1])
    except Exception as error:
        code.set_exception(_failed(str(error)))


def _failed(cause: str) -> ToolError:
    return ToolError(
        f"the search engine could not be compiled ({cause}); "
        "`satverify compile` tries again, and --engine sat needs no compiler"
    )


def _from_the_compiler(done: bytes) -> bytes:
    from satverify.engines.search import cache

    home = str(Path(__file__).parents[3])
    # A session of its own keeps Ctrl-C from it, and one thread makes it safe to fork.
    finished = subprocess.run(
        [sys.executable, "-c", _START, *sys.path, home],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        start_new_session=True,
        check=False,
    )
    if done not in finished.stdout:
        raise RuntimeError(
            cache.failure(lasting=False) or cache.first_line(finished.stderr) or "the compiler was killed"
        )
    return finished.stdout.partition(done)[2]
