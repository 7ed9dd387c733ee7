"""The options that commands share, so that one meaning has one name everywhere."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import wraps
from typing import Any

import click

from satverify.axioms.table import ALL, Axiom
from satverify.cli.help import Option, unfolding
from satverify.engines.settings import CARDINALITIES, ENGINES, SOLVERS, STAGES, EngineOptions, Settings
from satverify.rules.catalogue import RULES
from satverify.support.errors import quote

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_AXIOMS = "Choose jr, pjr, ejr or ejr+. The first three may begin with w-, s- or droop-."


def choice(values: Any) -> "click.Choice[str]":
    """One of some names, in any letter case."""
    return click.Choice([str(value) for value in values], case_sensitive=False)


def assignments(context: Any, parameter: Any, values: tuple[str, ...]) -> dict[str, str]:
    """NAME=VALUE arguments as a mapping."""
    pairs = [value.partition("=") for value in values]
    if not all(sign for _, sign, _ in pairs) or len({name for name, _, _ in pairs}) < len(pairs):
        raise click.BadParameter(f"expected {parameter.metavar}, once for each name")
    return {name: value for name, _, value in pairs}


def _bytes(context: Any, parameter: Any, value: str | None) -> int | None:
    if value is None:
        return None
    if not (match := re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) ?([kmgt])i?b?", value.lower())):
        raise click.BadParameter(f"expected a size such as 500M or 2G, not {quote(value)}")
    return int(Fraction(match[1]) * 1024 ** ("kmgt".index(match[2]) + 1))


def bundle(name: str, keys: Any, *options: Decorator) -> Decorator:
    """Add some options, and hand them to the command as one mapping."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def bundled(**values: Any) -> Any:
            bundle = {key: values.pop(key) for key in keys}
            return command(**values, **{name: bundle})

        for option in reversed(options):
            option(bundled)
        return bundled

    return decorate


def listed(
    *names: str, among: Iterable[str], metavar: str, help: str, choices: str = "", **settings: Any
) -> Decorator:
    """An option whose choices are too many to stand beside its name. `choices` may sum them up."""
    text = f"{help} {choices or 'One of: ' + ', '.join(among) + '.'}"
    return click.option(*names, type=choice(among), metavar=metavar, help=text, **settings)


def rule(*names: str, help: str, among: Iterable[str] = RULES, **settings: Any) -> Decorator:
    """The option --rule."""
    choices = "`elect --help` lists the rules." if among is RULES else ""
    return listed("--rule", *names, among=among, metavar="RULE", help=help, choices=choices, **settings)


def axiom(help: str = "The standard of proportionality.", *names: str, **settings: Any) -> Decorator:
    """The option --axiom, without the choice `all`."""
    return listed(
        "--axiom", *names, among=Axiom.all(), metavar="AXIOM", help=help, choices=_AXIOMS, **settings
    )


def switch_off(flag: str, name: str, **settings: Any) -> Decorator:
    """A flag that makes `name` false. Click's `flag_value=False` would always be on in 8.3.0 to 8.3.2."""
    return click.option(
        flag, name, is_flag=True, callback=lambda context, option, given: not given, **settings
    )


def under(heading: str, *, folded: bool = False) -> dict[str, Any]:
    """The settings that put an option under a heading of --help."""
    return {"cls": Option, "heading": heading, "folded": folded}


_ENGINE_HEADING = "Engine (the defaults suit nearly all uses)"
_ENGINE = under(_ENGINE_HEADING, folded=True)
axioms = listed(
    "--axiom",
    "axioms",
    among=[*Axiom.all(), ALL],
    metavar="AXIOM",
    multiple=True,
    help="The standard to test, which may be repeated. JR is justified representation, and PJR and EJR "
    "are its proportional and extended forms. The default is those three and their weak forms, which begin "
    "with w-.",
)
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop after this time, and give what is decided.",
)
work_limit = click.option(
    "--work-limit",
    type=float,
    metavar="WORK",
    help="Stop after this much work, which is counted and not timed. A million is about a second.",
)
checkpoint = click.option(
    "--checkpoint",
    metavar="FILE",
    help="Keep in this file how far the work has come. The same command goes on from there.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON, with nothing shortened.")


def cardinality(**settings: Any) -> Decorator:
    """The option --cardinality."""
    return listed(
        "--cardinality",
        among=CARDINALITIES,
        metavar="NAME",
        default=Settings.cardinality,
        help="How a SAT formula counts voters and rounds. The default is the first.",
        **settings,
    )


jobs = click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="How many elections are worked on at once. The default is one for each core.",
)
scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on a cluster, through the Dask scheduler at this address.",
)
memory_limit = click.option(
    "--memory-limit",
    metavar="SIZE",
    callback=_bytes,
    help="The memory that each election may take, such as 2G.",
)


def out(help: str, *, required: bool = True) -> Decorator:
    """Where a command writes."""
    return click.option("-o", "--out", metavar="PATH", required=required, help=help)


engine = bundle(
    "search",
    EngineOptions.__annotations__,
    click.option(
        "--engine",
        type=choice(ENGINES),
        default="auto",
        help="Use a SAT solver, the compiled search, or both. The default, auto, uses both.",
        **_ENGINE,
    ),
    switch_off(
        "--no-presolve",
        "presolve",
        help="Skip the shortcuts that decide most elections before any engine starts.",
        **_ENGINE,
    ),
    click.option(
        "--without",
        multiple=True,
        metavar="STAGE,STAGE",
        help=f"Skip only some of those shortcuts. They are: {', '.join(STAGES)}.",
        **_ENGINE,
    ),
    listed(
        "--solver",
        among=SOLVERS,
        metavar="NAME",
        default=Settings.solver,
        help=f"The SAT solver. The default is {Settings.solver}.",
        **_ENGINE,
    ),
    cardinality(**_ENGINE),
    click.option(
        "--threads",
        type=int,
        metavar="N",
        help="How many cores to use. The default is all of them.",
        **_ENGINE,
    ),
    click.option(
        "--help-engine",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=unfolding(_ENGINE_HEADING),
        help="Show the engine's options, such as --threads.",
    ),
)
long_run = bundle("run", ("work_limit", "checkpoint", "scheduler"), work_limit, checkpoint, scheduler)
outcome = bundle(
    "given",
    ("outcome", "rule"),
    click.option(
        "--outcome",
        metavar="WINNERS|FILE",
        help="The winners, with commas between them, or a file of them. The default is the results in FILE.",
    ),
    rule(help="Judge this rule's winners. av is the majority's choice."),
)
