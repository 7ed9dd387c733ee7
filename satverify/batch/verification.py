"""`verify_batch`: each file's own outcome, or those of given rules, against the axioms."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, Unpack

from satverify.axioms.table import Axiom, chosen_axioms
from satverify.batch import evidence, exporting, inputs, runner, stages
from satverify.batch.journal import Record
from satverify.batch.outcomes import recorded_rules, undecided_record, verify_outcomes
from satverify.batch.runner import Job, Plan
from satverify.engines.settings import EngineOptions, Settings
from satverify.findings.batch import BatchSummary
from satverify.formats import reading
from satverify.formats.options import SIDE_TABLES, ReadOptions
from satverify.formats.sources.paths import Source
from satverify.rules.catalogue import Rule, RulesLike, chosen_rules
from satverify.support import files, suffixes
from satverify.support.clock import Clock, limit_of, work_limit_of
from satverify.support.errors import InputError, Interrupted, located
from satverify.support.logs import collected_notes


def verify_batch(
    paths: files.PathLike | Iterable[files.PathLike],
    out: files.PathLike,
    *,
    axioms: Iterable[str] | None = None,
    rules: RulesLike = (),
    seats: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    csv: files.PathLike | None = None,
    certificates: files.PathLike | None = None,
    check: files.PathLike | None = None,
    read_options: ReadOptions | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    **options: Unpack[EngineOptions],
) -> BatchSummary:
    """Verify many files in several processes. A second call goes on where the first one stopped.

    That call may have higher limits, further rules or further axioms. It then does only what is new.

    Args:
        paths: Files, folders or patterns such as `polis/*.csv`.
        out: The file of results, which gets a line of JSON for each election.
        axioms: The names of the axioms. None means JR, PJR, EJR and their weak forms, and "all" means all
            thirteen.
        rules: Rules whose outcomes are verified, as for `compare`. By default each file's own outcome is.
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds for each file.
        work_limit: The same for the work of its verdicts, which is counted. A million is about a second.
        memory_limit: The bytes that each run may use.
        jobs: How many processes work at once. By default there is one for each core.
        scheduler: The address of a Dask scheduler, or a Dask client, to run on a cluster.
        csv: A file to which the results are also exported as a table.
        certificates: A folder into which a certificate is written for each file and rule.
        check: A folder of such certificates. The verdicts are then those that they prove.
        read_options: A dictionary with options of `load`, for every file.
        on_progress: A function that is called with the number of runs that are done, and their total.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `BatchSummary`.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], outcome=["road", "road"])
        >>> satverify.save(election, "one.json")
        >>> satverify.verify_batch("one.json", "results.jsonl", jobs=1).files
        1
    """
    time_limit, work_limit = limit_of(time_limit), work_limit_of(work_limit)
    if check is not None and work_limit is not None:
        raise InputError(
            "--work-limit cannot be used with --check, which searches for nothing; use --time-limit"
        )
    if certificates is not None and check is not None:
        raise InputError("a batch either writes certificates or checks them, not both")
    plan = Plan(jobs, scheduler, time_limit, memory_limit, on_progress=on_progress)
    given = reading.complete(read_options or {})
    if seats is not None:
        given = reading.complete({**given, "seats": seats})
    asked, read = chosen_axioms(axioms), reading.with_side_tables(given)
    tables = [path for key in SIDE_TABLES if isinstance(path := given.get(key), str | os.PathLike)]
    chosen = chosen_rules(rules)
    named = list(chosen)
    settings = asdict(Settings(**options))
    recorded = {
        "axioms": [axiom.value for axiom in Axiom.all() if axiom in asked],
        "rules": sorted(named),
        "time_limit": time_limit,
        "memory_limit": plan.memory_limit,
        "read": json.loads(json.dumps(read, default=_recorded)),
        **{key: settings[key] for key in ("engine", "presolve", "solver", "cardinality")},
        **recorded_rules(chosen),
    }
    if settings["without"]:
        recorded["without"], options["without"] = list(settings["without"]), settings["without"]
    if work_limit is not None:
        recorded["work_limit"] = work_limit
    if certificates is not None or check is not None:
        recorded["certificates"] = "written" if check is None else "checked"
    options["threads"] = options.get("threads") or plan.threads
    suffixes.TABLE.checked(csv)
    if csv is not None and files.identity(csv) == files.identity(out):
        raise InputError(f"{os.fspath(out)}: the results and their CSV need two different files")
    outputs = [out] if csv is None or not exporting.is_export(csv) else [out, csv]
    names = inputs.expand([paths] if isinstance(paths, str | os.PathLike) else paths, outputs + tables)
    if csv is not None and files.identity(csv) in map(files.identity, [*names, *tables]):
        raise InputError(f"{os.fspath(csv)}: this is an input, and will not be overwritten")
    into = None if certificates is None else evidence.folder(certificates, create=True)
    within = None if check is None else evidence.folder(check, create=False)

    def make(name: str) -> Job:
        stopped = partial(undecided_record, asked, named)
        try:
            source = Source.read(name)
            digest, source = source.digest(), source if scheduler is None else source.portable()
            proofs = {} if into is None and within is None else evidence.names(name, digest, named)
            checking = None if within is None else evidence.Checking(within, proofs)
        except InputError as error:
            return Job(None, partial(dict, error=str(error)), stopped)
        work = partial(_verify_source, source, read, asked, chosen, (time_limit, work_limit), options)
        if checking is not None:
            return Job(digest, partial(work, checking), stopped, current=checking.unchanged)
        if into is not None:
            keep, kept = partial(evidence.stored, into), partial(evidence.still_there, into, proofs)
            return Job(digest, partial(work, evidence.Writing(proofs, options)), stopped, keep, kept)
        return Job(digest, work, stopped)

    try:
        summary = runner.run(names, make, out, recorded, plan)
    except Interrupted:
        exporting.export(out, csv)
        raise
    exporting.export(out, csv)
    return summary


def _recorded(value: object) -> str:
    """A table beside the votes is recorded by its content, so that a changed one is not resumed."""
    if hasattr(value, "columns"):
        raise InputError("in a batch, voter_info and round_info must be files")
    return f"sha256 {value.digest()}" if isinstance(value, Source) else str(value)


def _verify_source(
    source: Source,
    read: ReadOptions,
    axioms: Sequence[Axiom],
    rules: Mapping[str, Rule],
    limits: tuple[float | None, int | None],
    options: EngineOptions,
    judge: evidence.Writing | evidence.Checking | None = None,
    earlier: Record | None = None,
) -> Record:
    clock = Clock(limits[0])
    stages.enter(stages.READER)
    with collected_notes() as notes:
        election = reading.read(source, read).election
        with located(source.name):
            record = verify_outcomes(
                election, axioms, rules, clock, options, judge, work_limit=limits[1], earlier=earlier
            )
    return {**record, **(judge.fields if judge else {}), "notes": notes}
