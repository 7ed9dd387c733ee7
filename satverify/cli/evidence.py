"""The commands `check`, `encode` and `decode`."""

from typing import Any

import click

import satverify
from satverify.axioms import Axiom
from satverify.cli import options, reading, shell, status
from satverify.formats.options import ReadOptions
from satverify.report import text, words
from satverify.support.clock import Clock
from satverify.support.errors import plural


@shell.command()
@click.argument("file")
@click.argument("certificate")
@options.outcome
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop after this time. The certificate is then neither accepted nor rejected.",
)
@options.as_json
@reading.options
def check(
    file: str,
    certificate: str,
    given: dict[str, Any],
    time_limit: float | None,
    as_json: bool,
    read: ReadOptions,
) -> int:
    """Check a certificate, which is the evidence for some verdicts.

    Nothing is searched and no solver is trusted. Give the same outcome, seats and reading options as when
    the certificate was made. The exit code is 0 if it is accepted, 1 if it is rejected, and 3 if time ran
    out.

    \b
    Example:
      satverify verify ballots.csv --rule av --certificate ballots.cert
      satverify check ballots.csv ballots.cert --rule av
    """
    clock = Clock(time_limit)
    with status.working():
        election, outcome = reading.subject(file, read, given, clock, {})
        if outcome is None:
            checked = satverify.Checked(False, {}, "the rule found no outcome in time", finished=False)
        else:
            checked = satverify.check(election, outcome, certificate, time_limit=clock.left())
    if as_json:
        shell.say_json(checked.to_dict())
    elif checked.accepted:
        seats = "" if checked.seats is None else f", with shares taken of {checked.seats:,} seats"
        shell.say(f"accepted: the certificate proves{seats}")
        shell.show(text.Table([[f"  {axiom.label}", verdict] for axiom, verdict in checked.verdicts.items()]))
    else:
        shell.say(f"{'rejected' if checked.finished else 'undecided'}: {checked.reason}")
    if not checked.finished:
        return shell.UNDECIDED
    return 0 if checked.accepted else 1


@shell.command()
@click.argument("file")
@options.axiom(required=True)
@options.out(
    "The file for the formula, or the folder for --split. A name that ends in .wcnf implies --maxsat."
)
@click.option(
    "--maxsat",
    is_flag=True,
    help="Write a formula for a MaxSAT solver. Its optimum is the number of rounds minus the shortfall.",
)
@click.option(
    "--split",
    type=int,
    metavar="K",
    help="Write what is still open as at most K formulas. A violation makes one of them satisfiable.",
)
@click.option(
    "--checkpoint", metavar="FILE", help="With --split, take what is open from this checkpoint of `verify`."
)
@click.option(
    "--work-limit",
    type=float,
    metavar="WORK",
    help="With --split, the work to do first: by default about three seconds, or none after a checkpoint.",
)
@options.outcome
@options.cardinality()
@reading.options
def encode(file: str, axiom: str, out: str, given: dict[str, Any], read: ReadOptions, **how: Any) -> None:
    """Write the question as a formula for another SAT solver.

    The formula is in the DIMACS format, and is satisfiable exactly when the axiom is violated.

    \b
    Examples:
      satverify encode instances/charity.json --axiom ejr -o charity.cnf
      satverify encode instances/charity.json --axiom ejr -o charity.wcnf
      satverify encode hard.json --axiom ejr --split 64 -o parts
    """
    if how["split"] is None:
        shell.check_outputs([out], reading.inputs(file, read, given))
    with status.working():
        election, outcome = reading.subject(file, read, given, Clock(), {})
        paths = satverify.encode(election, outcome, axiom, out, **how)
    if paths is not None:
        label = Axiom(axiom).label
        wrote = f"wrote {plural(len(paths), 'formula')} to {out}; "
        wrote += f"{label} is violated exactly if one is satisfiable"
        shell.say(wrote if paths else f"wrote no formula, since nothing is left open: {label} is satisfied")


@shell.command()
@click.argument("file")
@click.argument("model")
@options.axiom(required=True)
@options.outcome
@options.as_json
@reading.options
def decode(file: str, model: str, axiom: str, given: dict[str, Any], as_json: bool, read: ReadOptions) -> int:
    """Turn another solver's answer into the group that was short-changed.

    MODEL is what the solver printed for the formula from `encode`, or - to read it from a pipe. The group
    is checked against the definition, and the exit code is then 1, as for any violation.

    \b
    Example:
      cadical charity.cnf | satverify decode instances/charity.json - --axiom ejr
    """
    election, outcome = reading.subject(file, read, given, Clock(), {})
    witness = satverify.decode(election, outcome, axiom, model)
    result = satverify.Result(
        Axiom(axiom), satverify.Verdict.VIOLATED, witness, "model", 0.0, seats=election.seats
    )
    if as_json:
        shell.say_json({"results": [result.to_dict()]})
    else:
        shell.say(f"{result.axiom.label} is violated:")
        shell.show(*text.fields(words.explanation(election, witness, result.axiom), indent=2))
    return 1
