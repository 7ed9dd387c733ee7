"""The paper's impossibility, as a game: no rule that sees one round at a time provides EJR.

There are n = 2k voters and n rounds. In the first k rounds each voter approves her own candidate.
If k different voters won, they then approve one common candidate and the others keep their own.
The k winners agree in k rounds and demand ⌊k/2⌋ ≥ 2, so one of the last k rounds must be theirs;
but each of the k others demands one of those rounds for herself. If fewer than k different voters
won, the ballots stay as they were, and more than k voters are left for k rounds.
"""

from dataclasses import dataclass
from numbers import Integral

from satverify.axioms import Group
from satverify.election import NOBODY, Election
from satverify.rules import online
from satverify.rules.catalogue import ONLINE
from satverify.rules.own import OnlineFunction, OwnRule
from satverify.support import limits
from satverify.support.errors import InputError, InternalError, quote, unknown
from satverify.verify import verify


@dataclass(frozen=True)
class Defeat:
    """An election whose outcome the rule chose, and a group to which that outcome denies EJR."""

    election: Election
    witness: Group


def defeat(rule: str | OnlineFunction, voters: int = 8) -> Defeat:
    """Build an election on which a rule that decides one round at a time violates EJR. There always is one.

    Args:
        rule: The name of a rule that decides one round at a time, or a function. The function takes the
            election so far and the number of rounds, and returns the winner of the last round so far.
        voters: The number of voters. It must be even, and at least 8.

    Returns:
        An object with the `election`, which holds the rule's outcome, and the `witness`.

    Examples:
        >>> trap = satverify.defeat("phragmen")
        >>> trap.witness.received < trap.witness.demand
        True
    """
    if not isinstance(voters, Integral) or (voters := int(voters)) < 8 or voters % 2:
        raise InputError(f"the adversary needs an even number of voters, 8 or more, not {quote(voters)}")
    limits.at_most(voters, 200, "the number of voters")
    choose = _by_function(OwnRule(rule)) if callable(rule) else _by_name(str(rule))
    own = [f"p{voter + 1}" for voter in range(voters)]
    rounds: list[list[str]] = []
    outcome: list[str | None] = []
    for t in range(voters):
        early = [candidate for candidate in own if candidate in outcome[: voters // 2]]
        united = early if t >= voters // 2 and len(early) == voters // 2 else []
        rounds.append([united[0] if candidate in united else candidate for candidate in own])
        ballots = [[[approved[voter]] for approved in rounds] for voter in range(voters)]
        election = Election(ballots, candidates=own, outcome=[*outcome, None])
        outcome.append(choose(election, voters))
    election = election.with_outcome(outcome)
    witness = verify(election, None, "ejr").witness
    if witness is None:
        raise InternalError("the adversary's election satisfies EJR")
    return Defeat(election, witness)


def _by_function(own: OwnRule) -> OnlineFunction:
    if not own.takes(2):
        raise InputError(
            f"the adversary plays online rules, and {quote(own.name)} does not take the election so far and "
            "the number of rounds; `counterexample` takes offline rules too"
        )
    return own.winner


def _by_name(name: str) -> OnlineFunction:
    if name.lower() not in ONLINE:
        raise unknown("online rule", name, ONLINE)
    chooser: online.Chooser | None = None

    def choose(election: Election, rounds: int) -> str | None:
        nonlocal chooser
        chooser = chooser or ONLINE[name.lower()](election.counts, rounds)
        winner = chooser(online.supporters(election, len(election.rounds) - 1))
        return None if winner == NOBODY else election.candidates[winner]

    return choose
