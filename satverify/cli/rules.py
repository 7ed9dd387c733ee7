"""The commands `elect` and `adversary`."""

import io
import sys
from functools import partial

import click

import satverify
from satverify.axioms import Axiom
from satverify.cli import options, reading, shell, status
from satverify.engines.settings import EngineOptions
from satverify.formats import outcomes
from satverify.formats.options import ReadOptions
from satverify.formats.own import writing
from satverify.report import text, words
from satverify.rules.catalogue import ONLINE, RULES
from satverify.rules.electing import Elected
from satverify.support import names
from satverify.support.clock import Clock
from satverify.support.errors import InputError, listing, plural
from satverify.support.logs import notes

_CODES = {"found": 0, "infeasible": 1, "unknown": shell.UNDECIDED}
_LISTED = "\n".join(
    f"  {name:21}{entry.about}"
    + ("; provides " + " and ".join(axiom.label for axiom in entry.provides)) * bool(entry.provides)
    for name, entry in RULES.items()
)


@shell.command(epilog=f"\b\nRules:\n{_LISTED}")
@click.argument("file")
@click.option(
    "--rule",
    type=options.choice(RULES),
    metavar="RULE",
    required=True,
    help="One of the rules below.",
)
@options.axiom("With ilp, the axiom to satisfy, by default ejr.")
@click.option(
    "--min-satisfaction",
    metavar="N|FILE",
    help="With ilp, every voter must approve N winners. A table with the columns voter and minimum "
    "gives each her own number.",
)
@click.option(
    "--fix",
    metavar="ROUND=WINNER",
    multiple=True,
    callback=options.assignments,
    help="With ilp, give this round to this winner. It may be repeated.",
)
@click.option("--repair", is_flag=True, help="With ilp, mend an outcome by the fewest changes.")
@click.option(
    "--outcome", metavar="WINNERS|FILE", help="The outcome to repair. The default is the results in FILE."
)
@click.option("--explain", is_flag=True, help="With gcr, say who was served in which rounds.")
@options.time_limit
@options.as_json
@options.engine
@reading.options
def elect(
    file: str,
    rule: str,
    axiom: str | None,
    min_satisfaction: str | None,
    fix: dict[str, str],
    repair: bool,
    outcome: str | None,
    explain: bool,
    time_limit: float | None,
    as_json: bool,
    search: EngineOptions,
    read: ReadOptions,
) -> int:
    """Choose the winners by a rule.

    It prints a table of rounds and winners, which other commands take as --outcome. A rule "provides" an
    axiom if its outcome is proven always to satisfy it.

    \b
    Examples:
      satverify elect instances/charity.json --rule ls-pav > fair.csv
      satverify elect instances/charity.json --rule ilp --repair
      satverify elect ballots.csv --rule ilp --axiom pjr --min-satisfaction 2
    """
    clock = Clock(time_limit)
    if outcome is not None and not repair:
        raise InputError("--outcome names the outcome to repair; add --repair")
    with status.working(status.SO_FAR):
        if repair:
            election, original = reading.subject(
                file, read, {"outcome": outcome, "rule": None}, clock, search
            )
        else:
            election, original = satverify.load(file, **read), None
        minimum = None if min_satisfaction is None else outcomes.load_minimum(min_satisfaction, election)
        fixed = {round: winner or None for round, winner in fix.items()} or None
        run = partial(satverify.elect, election, rule, axiom=axiom, min_satisfaction=minimum, fixed=fixed)
        elected = shell.so_far(partial(run, repair=original, time_limit=clock.left(), **search))
    if as_json:
        shell.say_json(elected.to_dict())
    elif elected.outcome is not None:
        rows = zip(election.rounds, elected.outcome, strict=True)
        table = [
            ["round", "winner"],
            *([names.printable(t), names.printable(winner or "")] for t, winner in rows),
        ]
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")
        writing.write_table(sys.stdout, table)
        sys.stdout.flush()
    if election.seats is not None and rule != "ilp":
        notes.warning("the rule %s takes no notice of --seats; only ilp does", rule)
    elif election.seats is not None:
        notes.info("%s", *words.about_seats(election))
    _tell(elected, axiom or "ejr")
    if explain:
        _explain(elected)
    return _CODES[elected.status]


def _tell(elected: Elected, axiom: str) -> None:
    if elected.welfare is None:
        infeasible = elected.status == "infeasible"
        notes.info(
            f"no outcome meets the constraints, with the axiom {Axiom(axiom).label}"
            if infeasible
            else "no outcome was found in the time given"
        )
        return
    cost = elected.max_welfare - elected.welfare
    notes.info("welfare %s, which is %s less than the most possible", f"{elected.welfare:,}", f"{cost:,}")
    if elected.changes is not None:
        notes.info(
            "changed %s; at least %d must change", plural(elected.changes, "round"), elected.fewest_changes
        )
    for change in elected.changed:
        about = f" ({names.shortened(change.label, 80)})" if change.label else ""
        old, new = (
            f"{winner or 'nobody'} ({plural(support, 'voter')})"
            for winner, support in ((change.old, change.old_support), (change.new, change.new_support))
        )
        notes.info("round %s%s: from %s to %s", change.round, about, old, new)
    if elected.optimal is False and elected.welfare_bound is not None:
        notes.warning("not proven best: the best has a welfare of at most %s", f"{elected.welfare_bound:,}")


def _explain(elected: Elected) -> None:
    for service in elected.served:
        group = service.group
        who = f"{plural(group.size, 'voter')} ({listing(group.voters, 4)})"
        notes.info("served %s, who may demand %d, in: %s", who, group.demand, listing(service.rounds, 20))


@shell.command()
@options.rule(among=ONLINE, required=True, help="The rule to beat.")
@click.option(
    "--voters",
    type=int,
    default=8,
    show_default=True,
    help="The number of voters, which must be even and at least 8.",
)
@options.out("Save the election and the rule's outcome to this JSON file.", required=False)
@options.as_json
def adversary(rule: str, voters: int, out: str | None, as_json: bool) -> None:
    """Build an election on which a rule that sees one round at a time breaks EJR.

    \b
    Example:
      satverify adversary --rule phragmen -o trap.json
    """
    defeat = satverify.defeat(rule, voters)
    if out is not None:
        satverify.save(defeat.election, out)
    if as_json:
        shell.say_json({"outcome": defeat.election.outcome, "witness": defeat.witness.to_dict()})
    elif out != "-":
        shell.say(f"{rule} chose {listing(defeat.election.outcome or (), 20)}, which violates EJR:")
        shell.show(*text.fields(words.explanation(defeat.election, defeat.witness, Axiom.EJR), indent=2))
