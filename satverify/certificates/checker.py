"""`check`: replay a certificate against an election, with no solver and no search."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from satverify.axioms import definitions
from satverify.axioms.table import STRONGEST_FIRST, Axiom
from satverify.certificates import cohesion, document, formula
from satverify.certificates.cases import Case, Facts, Rejected, insist
from satverify.certificates.document import Certificate
from satverify.certificates.replay import Read, closed_by_a_tree
from satverify.certificates.spectrum import closed_by_a_spectrum
from satverify.election import Election, OutcomeLike
from satverify.election.fingerprints import fingerprints
from satverify.results import NoTruthValue, Verdict
from satverify.support.bits import Ints
from satverify.support.clock import Clock, Stopped
from satverify.support.errors import plural
from satverify.support.files import PathLike
from satverify.support.logs import progress

STEPS: dict[str, Callable[[Facts, Case, Any], list[Case]]] = {
    "level": Facts.split_level,
    "pair": Facts.split_pair,
    "voter": Facts.split_voter,
    "round": Facts.split_round,
    "share": Facts.share,
    "avoid": Facts.avoid,
    "colour": Facts.colour,
    "flow": Facts.flow,
}


@dataclass(frozen=True)
class Checked(NoTruthValue):
    """The answer of `check`.

    Attributes:
        accepted: Whether every claim of the certificate follows.
        verdicts: The verdicts that it proves, by axiom.
        reason: Why it was not accepted, or None.
        finished: False if the time limit ended the check. The certificate is then not rejected either.
        seats: The number of seats for which the verdicts hold, or None for the number of voters.
    """

    accepted: bool
    verdicts: Mapping[Axiom, Verdict]
    reason: str | None = None
    finished: bool = True
    seats: int | None = None

    def to_dict(self) -> dict[str, Any]:
        """The answer as it stands in JSON output."""
        return {
            **vars(self),
            "verdicts": {axiom.value: verdict.value for axiom, verdict in self.verdicts.items()},
        }


def check(
    election: Election,
    outcome: OutcomeLike | None,
    certificate: Certificate | PathLike | bytes,
    *,
    seats: int | None = None,
    time_limit: float | None = None,
) -> Checked:
    """Replay a certificate, and accept it only if all its claims follow for this election and outcome.

    Args:
        election: The voters and what they approve.
        outcome: The winners: a list, a mapping from round to winner, or what `elect` returned. None means the
            outcome that is stored in the election.
        certificate: A `Certificate`, the path of its file, or the bytes of that file.
        seats: Take each group's share of this many seats, and not of the number of voters. The certificate
            must have been made for the same number.
        time_limit: The seconds after which the check ends, neither accepting nor rejecting.

    Returns:
        A `Checked`, with the verdicts that are proven or the reason for rejecting the certificate.

    Examples:
        >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2])
        >>> certificate = satverify.certify(election, ["park", "road"]).certificate
        >>> satverify.check(election, ["park", "road"], certificate).accepted
        True
        >>> satverify.check(election, ["road", "road"], certificate).reason
        'it was made for another outcome'
    """
    election = election.seated(seats)
    winners, clock = election.winners(outcome), Clock(time_limit)
    verdicts: dict[Axiom, Verdict] = {}
    place = ""
    try:
        with document.opened(certificate) as (given, read):
            expected = fingerprints(election, winners)
            insist(given.election == expected[0], "it was made for another election")
            insist(given.outcome == expected[1], "it was made for another outcome")
            insist((given.seats or election.size) == election.n, _other_seats(given.seats, election))
            insist(given.claims, "it claims nothing")
            insist(set(given.claims) <= set(STRONGEST_FIRST), "it speaks of an unknown axiom")
            for axiom in filter(given.claims.__contains__, STRONGEST_FIRST):
                place = f"{axiom.label}: "
                verdicts[axiom] = _check_claim(election, winners, axiom, given, verdicts, read, clock)
            place = ""
            insist(not read(1), "steps follow the last tree")
    except Rejected as reason:
        return Checked(False, {}, f"{place}{reason}")
    except Stopped:
        return Checked(False, {}, f"{place}the time limit ended the check", finished=False)
    return Checked(
        True, {axiom: verdicts[axiom] for axiom in Axiom.all() if axiom in verdicts}, seats=election.seats
    )


def _other_seats(made_for: int | None, election: Election) -> str:
    made = "without --seats" if made_for is None else f"with --seats {made_for}"
    asked = plural(election.n, "voter" if election.seats is None else "seat")
    return f"it was made {made}, but here shares are taken of {asked}"


def _check_claim(
    election: Election,
    winners: Ints,
    axiom: Axiom,
    given: Certificate,
    proven: Mapping[Axiom, Verdict],
    read: Read,
    clock: Clock,
) -> Verdict:
    claim = given.claims[axiom]
    insist(isinstance(claim, dict) and claim.get("verdict") in ("satisfied", "violated"), "it has no verdict")
    if claim["verdict"] == "violated":
        voters, known = claim.get("witness"), set(election.voters)
        insist(isinstance(voters, list) and voters, "it has no witness")
        insist(
            all(isinstance(voter, str) and voter in known for voter in voters), "it names an unknown voter"
        )
        group = definitions.assess(election, winners, election.entries(voters), axiom)
        outnumbering = group.size > election.n and not given.capped
        why = ", since no group counts as more than the seats; verify again" * outnumbering
        insist(definitions.violates(election, group, axiom), f"the group is no witness{why}")
    elif "implied_by" in claim:
        stronger = [
            other for other, verdict in proven.items() if verdict == "satisfied" and other.implies(axiom)
        ]
        insist(
            claim["implied_by"] in stronger, "it rests on an axiom that is not proven or does not imply it"
        )
    elif axiom.cohesive:
        insist(claim.get("proof") == [["recount"]], "it has no proof")
        cohesion.recount(Facts(election, winners, axiom), clock)
    else:
        _replay(Facts(election, winners, axiom, capped=given.capped), claim.get("proof"), read, clock)
    return Verdict(claim["verdict"])


def _replay(facts: Facts, proof: Any, read: Read, clock: Clock) -> None:
    """Each step applies to the first open case, after counting has narrowed it."""
    insist(isinstance(proof, list), "it has no proof")
    steps = STEPS | {
        "drat": partial(formula.refuted, clock=clock),
        "tree": partial(closed_by_a_tree, read=read, clock=clock),
        "spectrum": partial(closed_by_a_spectrum, read=read, clock=clock),
    }
    cases = [facts.first_case()]
    for number, step in enumerate(proof, 1):
        clock.tick()
        progress.debug("%s: step %d of %d", facts.axiom.label, number, len(proof))
        try:
            insist(cases, "no case is open")
            case = facts.counted(cases.pop())
            if step == ["count"]:
                insist(case is None, "counting does not close the case")
                continue
            insist(isinstance(step, list) and len(step) == 2 and step[0] in list(steps), "it is not a step")
            if case is None:
                raise Rejected("counting has already closed the case")
            cases += reversed(steps[step[0]](facts, case, step[1]))
        except Rejected as reason:
            raise Rejected(f"step {number}: {reason}") from None
    insist(not cases, "the proof ends while a case is open")
