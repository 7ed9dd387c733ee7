"""What both commands do around the library: printing, notes and exit codes."""

import errno
import gc
import json
import logging
import os
import shutil
import signal
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import click

from satverify.cli import help, streams
from satverify.findings.batch import BatchSummary
from satverify.report import batch_words, text
from satverify.results import Verdict
from satverify.rules import highs
from satverify.support import files, names
from satverify.support.errors import InputError, Interrupted, ToolError
from satverify.support.logs import notes
from satverify.support.version import __version__

T = TypeVar("T")

BAD_INPUT, UNDECIDED, INTERNAL_ERROR = 2, 3, 4
_CODES = {Verdict.SATISFIED: 0, Verdict.VIOLATED: 1, Verdict.UNKNOWN: UNDECIDED}
_SIGPIPE = 141
_stopped_by: list[int] = []


def exit_code(verdicts: Iterable[str]) -> int:
    """The exit code for some verdicts."""
    return _CODES[Verdict.overall(verdicts)]


def say(line: str = "", *, err: bool = False) -> None:
    """Print one line, in which names cannot act on the terminal."""
    streams.write([names.printable(line) + "\n"], err=err)


def say_json(value: object) -> None:
    """Print a JSON document."""
    streams.write([json.dumps(value, indent=2) + "\n"])


def show(*blocks: text.Block) -> None:
    """Print paragraphs and tables, wrapped to the terminal."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    streams.write(f"{line}\n" for line in text.lines(blocks, width))


def show_batch(summary: BatchSummary, noun: str) -> int:
    """Print how a batch or a sweep stands. Returns the exit code for crashes or bad input, or else 0."""
    show(*batch_words.account(summary, noun))
    for error in summary.first_errors:
        say(f"error: {error}", err=True)
    if summary.errors + summary.crashes + summary.rejected > len(summary.first_errors):
        say("note: the other errors are in the results", err=True)
    return INTERNAL_ERROR if summary.crashes else BAD_INPUT if summary.errors else 0


def so_far(call: Callable[[], T]) -> T:
    """The call's answer or, after Ctrl-C, what it had decided."""
    try:
        return call()
    except Interrupted as stop:
        notes.warning("interrupted; this is what was decided so far")
        partial: T = stop.partial
        return partial


def check_outputs(outputs: list[str | None], inputs: Iterable[str | None], *, prints: bool = False) -> None:
    """Fail before the work, not after it, and never write over an input or another output."""
    if prints and "-" in outputs:
        raise InputError(
            "standard output carries the results, so --report, --certificate and --checkpoint need a file"
        )
    taken = {files.identity(path) for path in inputs if path and os.path.exists(path)}
    for path in (path for path in outputs if path is not None and path != "-"):
        real = os.path.realpath(path)
        if files.identity(path) in taken:
            raise InputError(f"{path}: this command already reads or writes this file; choose another name")
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            cause = "it is a folder" if os.path.isdir(real) else "its folder does not exist"
            raise InputError(f"{files.label(path)}: cannot write the file: {cause}")
        taken.add(files.identity(path))


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"{'warning' if record.levelno >= logging.WARNING else 'note'}: {record.getMessage()}", err=True)


def command(name: str | None = None, **settings: Any) -> Callable[[Callable[..., Any]], click.Command]:
    """As `click.command`, with the options listed by heading."""
    return click.command(name, cls=help.Command, **settings)


def program(
    name: str,
    about: str,
    commands: Mapping[str, Sequence[click.Command]],
    undecided_if_interrupted: Collection[str] = (),
) -> click.Group:
    """Commands by heading, each of which returns its exit code. Nothing that goes wrong exits with 0 or 1."""

    class Program(help.Group):
        def __call__(self, *arguments: Any, **settings: Any) -> Any:
            gc.freeze()  # the modules live until the exit, and need not be searched for garbage
            for stop in signal.SIGINT, signal.SIGTERM:
                if signal.getsignal(stop) in (signal.SIG_DFL, signal.default_int_handler):
                    with suppress(ValueError):  # only the main thread has signals
                        signal.signal(stop, _interrupt)
            try:
                # On Windows click would turn --no-vote '*' into file names. `batch` expands its own patterns.
                return self.main(*arguments, windows_expand_args=False, **settings)
            except SystemExit as exit:
                if highs.winding_down() and isinstance(exit.code, int):
                    os._exit(exit.code)  # all output has been flushed
                raise

        def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
            streams.prepare()
            with _guarded(ctx, ()):
                return super().parse_args(ctx, args)

        def invoke(self, ctx: click.Context) -> None:
            handler, level = _Notes(logging.INFO), notes.level
            notes.addHandler(handler)
            notes.setLevel(logging.INFO)
            try:
                with _guarded(ctx, undecided_if_interrupted):
                    code = super().invoke(ctx) or 0
                    streams.finish()
            finally:
                notes.removeHandler(handler)
                notes.setLevel(level)
            ctx.exit(code)

    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    group = Program(name, commands, help=about, context_settings=settings)
    return click.version_option(__version__, prog_name=name, message="%(prog)s %(version)s")(group)


def _interrupt(number: int, frame: object) -> None:
    """SIGTERM does all that Ctrl-C does."""
    _stopped_by.append(number)
    raise KeyboardInterrupt


@contextmanager
def _guarded(ctx: click.Context, undecided_if_interrupted: Collection[str]) -> Iterator[None]:
    """Turn whatever goes wrong into a message and an exit code. Left to itself, click often exits with 1."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except click.ClickException as error:
        try:
            error.show()
        except OSError:
            streams.silence(sys.stderr)
        ctx.exit(BAD_INPUT)
    except KeyboardInterrupt:
        say("interrupted", err=True)
        undecided = ctx.invoked_subcommand in undecided_if_interrupted
        ctx.exit(UNDECIDED if undecided else 128 + (_stopped_by or [signal.SIGINT])[0])
    except Exception as error:
        ctx.exit(_failure(error))


def _failure(error: Exception) -> int:
    if isinstance(error, InputError | ToolError):
        say(f"error: {error}", err=True)
        return BAD_INPUT if isinstance(error, InputError) else INTERNAL_ERROR
    if isinstance(error, MemoryError):
        say("error: there is not enough memory for this election. This is no verdict.", err=True)
        return INTERNAL_ERROR
    if isinstance(error, OSError):
        streams.silence(sys.stdout)
        if streams.is_closed_pipe(error):
            return _SIGPIPE
        if error.filename is None and error.errno in (errno.ENOSPC, errno.EBADF, errno.EIO, errno.EFBIG):
            say(f"error: cannot write the output: {error.strerror}. This is no verdict.", err=True)
            return INTERNAL_ERROR
    if os.environ.get("SATVERIFY_DEBUG"):
        sys.excepthook(type(error), error, error.__traceback__)
    say(
        f"internal error: {error!r}. This is no verdict; SATVERIFY_DEBUG=1 shows where it happened.", err=True
    )
    return INTERNAL_ERROR
