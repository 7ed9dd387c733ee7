"""`--help`, with commands and options under headings that say what they are for, and shell completion."""

import inspect
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

_OWN = "Options"
_A_FILE = re.compile("FILE|OUT|PATH|TABLE|FOLDER")
_UNBREAKABLE = "\N{NON-BREAKING HYPHEN}"


class _FileName(click.types.StringParamType):
    """Text that a shell completes from the names of files."""

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        """The shell lists them itself."""
        from click.shell_completion import CompletionItem

        return [CompletionItem(incomplete, type="file")]


class Option(click.Option):
    """An option that stands under a heading, after the command's own. Help leaves out one that is `folded`.

    Unlike a hidden option, a folded one is still completed by the shell and suggested after a typing error.
    """

    def __init__(self, *arguments: Any, heading: str, folded: bool = False, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.heading, self.folded = heading, folded


class Command(click.Command):
    """A command whose options are listed by heading."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        for parameter in self.params:
            named = isinstance(parameter, click.Argument) or _A_FILE.search(parameter.metavar or "")
            if named and parameter.type is click.STRING:
                parameter.type = _FileName()

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """The arguments are kept as they were typed, for a page that says how it was made."""
        ctx.meta["typed"] = list(args)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """`--seats` changes the question, so it stands with `--axiom`."""
        options = [each for each in self.get_params(ctx) if not getattr(each, "folded", False)]
        if seats := [each for each in options if "--seats" in each.opts]:
            options.remove(seats[0])
            after = [place for place, each in enumerate(options, 1) if "--axiom" in each.opts]
            options.insert(max(after, default=0), seats[0])
        _write(formatter, _by_heading(options, ctx))


def unfolding(heading: str) -> Callable[[click.Context, Any, bool], None]:
    """The callback of a flag that prints the options under a heading."""

    def show(ctx: click.Context, flag: Any, given: bool) -> None:
        if given and not ctx.resilient_parsing:
            options = [each for each in ctx.command.params if getattr(each, "heading", "") == heading]
            _write(formatter := ctx.make_formatter(), _by_heading(options, ctx))
            click.echo(formatter.getvalue(), nl=False)
            ctx.exit()

    return show


def _by_heading(options: Sequence[click.Parameter], ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
    sections: dict[str, list[tuple[str, str]]] = {_OWN: []}
    for option in options:
        if isinstance(option, click.Option) and (record := option.get_help_record(ctx)) is not None:
            sections.setdefault(getattr(option, "heading", _OWN), []).append(record)
    return {heading: rows for heading, rows in sections.items() if rows}


class Group(click.Group):
    """Commands by purpose, each with the whole first sentence of its help."""

    def __init__(self, name: str, sections: Mapping[str, Sequence[click.Command]], **settings: Any) -> None:
        super().__init__(name, commands=[each for some in sections.values() for each in some], **settings)
        self._sections = sections

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        """A file in place of a command is a newcomer's likeliest slip."""
        if args[0] not in self.commands and os.path.isfile(args[0]) and not ctx.resilient_parsing:
            ctx.fail(f"A command comes before the file, as in: {self.name} {next(iter(self.commands))} FILE")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """All headings share one column of names."""
        width = max(map(len, self.commands))
        _write(
            formatter,
            {
                heading: [((command.name or "").ljust(width), summary(command)) for command in commands]
                for heading, commands in self._sections.items()
            },
        )


def summary(command: click.Command) -> str:
    """The first sentence of a command's help."""
    paragraph = " ".join(inspect.cleandoc(command.help or "").split("\n\n")[0].split())
    return re.split(r"(?<=\.) ", paragraph)[0]


def _write(formatter: click.HelpFormatter, sections: Mapping[str, Sequence[tuple[str, str]]]) -> None:
    """A name such as serial-dictatorship is never broken across lines."""
    start = len(formatter.buffer)
    for heading, rows in sections.items():
        with formatter.section(heading):
            formatter.write_dl([(name, text.replace("-", _UNBREAKABLE)) for name, text in rows])
    formatter.buffer[start:] = [text.replace(_UNBREAKABLE, "-") for text in formatter.buffer[start:]]
