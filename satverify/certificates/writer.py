"""`certify`: verify, and then gather the evidence for each verdict."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Unpack

from satverify.axioms.table import STRONGEST_FIRST, Axiom, chosen_axioms
from satverify.certificates.cases import Facts
from satverify.certificates.document import Certificate, Trees
from satverify.certificates.prover import Prover
from satverify.election import Election, OutcomeLike
from satverify.election.fingerprints import fingerprints
from satverify.engines.settings import EngineOptions, Settings
from satverify.results import Result, Verdict
from satverify.support.clock import Clock, Stopped, work_limit_of
from satverify.support.errors import InputError, Interrupted
from satverify.verify import decided


@dataclass(frozen=True)
class Certified:
    """Verdicts with their evidence.

    Attributes:
        results: A `Result` for each axiom.
        certificate: The `Certificate`. It leaves out any axiom whose proof was not found in time.
    """

    results: dict[Axiom, Result]
    certificate: Certificate


def certify(
    election: Election,
    outcome: OutcomeLike | None = None,
    axioms: Iterable[str] | None = None,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    **options: Unpack[EngineOptions],
) -> Certified:
    """Verify an outcome, and gather evidence for each verdict that `check` can replay without searching.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        axioms: The names of the axioms. None means JR, PJR, EJR and their weak forms, and "all" means all
            thirteen.
        seats: Take each group's share of this many seats, and not of the number of voters.
        time_limit: The seconds for the verdicts and their proofs together.
        work_limit: The same for the work, which is counted and not timed. A million is about a second.
        **options: How to search: `engine`, `presolve`, `without`, `solver`, `cardinality` and `threads`.
            They work as the command's options of those names, and the defaults suit nearly all uses.

    Returns:
        A `Certified`, with the results and the certificate.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> certified = satverify.certify(election, ["park", "road"], ["ejr"])
        >>> certified.certificate.save("fair.cert")
    """
    clock, settings = Clock(time_limit, work_limit_of(work_limit)), Settings(**options)
    winners, election = election.winners(outcome), election.seated(seats)
    results: dict[Axiom, Result] = {}
    claims: dict[str, Any] = {}
    trees, kept = Trees(), 0

    def certified() -> Certified:
        for axiom, result in results.items():
            if result.witness is not None:
                claims[axiom.value] = {"verdict": "violated", "witness": list(result.witness.voters)}
        trees.file.truncate(kept)  # without the steps of a proof that was cut short
        hashes = fingerprints(election, winners)
        capped = election.size > election.n
        return Certified(
            results, Certificate(*hashes, claims, trees if kept else None, election.seats, capped)
        )

    try:
        results = decided(election, winners, chosen_axioms(axioms), settings, clock)
        proven: list[Axiom] = []
        for axiom in (a for a in STRONGEST_FIRST if a in results and results[a].verdict is Verdict.SATISFIED):
            if stronger := [other for other in proven if other.implies(axiom)]:
                claims[axiom.value] = {"verdict": "satisfied", "implied_by": stronger[0].value}
                continue
            proof = [["recount"]]
            if not axiom.cohesive:
                prover = Prover(Facts(election, winners, axiom), election, winners, settings, trees)
                proof = prover.prove(clock, spectral="spectral" in results[axiom].method)
            claims[axiom.value], kept = {"verdict": "satisfied", "proof": proof}, trees.file.tell()
            proven.append(axiom)
    except Stopped:
        pass
    except OSError as error:
        raise InputError(
            f"cannot write the proof to a temporary file: {error.strerror}; TMPDIR names the folder"
        ) from None
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted):
            results = stop.partial
        elif not results:
            raise
        raise Interrupted(certified()) from None
    return certified()
