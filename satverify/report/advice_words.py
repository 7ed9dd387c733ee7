"""Advice in words."""

from satverify.findings.advice import Advice, OpenRound, Option, Sake
from satverify.report import text, words
from satverify.support import names
from satverify.support.errors import listing, plural

_CANDIDATES_SHOWN = 8


def account(advice: Advice) -> list[text.Block]:
    """For each open round: the winner, why it is not the most approved, and what each would leave."""
    election, decided = advice.election, len(advice.outcome) - len(advice.rounds) - advice.unreached
    blocks: list[text.Block] = [
        text.Paragraph(
            f"After the {plural(decided, 'round')} decided so far, {advice.rule} would go on like this."
        )
    ]
    for t, round in enumerate(advice.rounds, decided):
        shown = sorted(round.candidates, key=lambda option: (option.name != round.winner, -option.support))
        lines = [("Winner", _winner(round))]
        lines += [] if round.sake is None else [("For the sake of", _sake(advice, round.sake))]
        lines += [
            (f"If {names.shortened(option.name, 24)} wins", _leaves(advice, option))
            for option in shown[:_CANDIDATES_SHOWN]
        ]
        lines += [("", "--json has the other candidates")] * (len(shown) > _CANDIDATES_SHOWN)
        blocks += text.section(f"{words.round_title(election, t)}:", lines)
    if advice.unreached:
        late = f"Time ran out before the rule had reached the last {plural(advice.unreached, 'open round')}."
        blocks += "", text.Paragraph(late)
    scope = "Each verdict is on all rounds up to its own, with the earlier open ones decided as advised."
    return [*blocks, "", *map(text.Paragraph, [advice.caveat, scope, *words.about_seats(election)])]


def _winner(round: OpenRound) -> str:
    most = max((option.support for option in round.candidates), default=0)
    leaders = [option.name for option in round.candidates if option.support == most > 0]
    others = listing(name for name in leaders if name != round.winner)
    if not leaders:
        return f"{round.winner or 'nobody'}; nobody votes"
    if round.winner in leaders:
        return (
            f"{round.winner}, which {f'ties with {others} for' if others else 'also has'} the most approvals"
        )
    have = "tie for" if len(leaders) > 1 else "has"
    return f"{round.winner or 'nobody'}, though {others} {have} the most approvals"


def _sake(advice: Advice, sake: Sake) -> str:
    labels = advice.election.voter_details.labels_by_name(
        advice.election.voters, advice.election.entries(sake.voters[:4]).tolist()
    )
    who = sake.summary or listing((labels.get(voter, voter) for voter in sake.voters), 4)
    others = (
        "" if sake.others_won is None else f", against {float(sake.others_won):,.1f} for those who now lose"
    )
    return (
        f"{plural(sake.size, 'voter')} ({who}), who have won {float(sake.won):,.1f} rounds on average{others}"
    )


def _leaves(advice: Advice, option: Option) -> str:
    said = f"approved by {option.support:,}; {advice.axiom.label} would be {option.verdict}"
    if (group := option.witness) is None:
        return said
    who, demand = plural(group.size, "voter"), plural(group.demand, "round")
    return f"{said}, since {who} may demand {demand} and would get {group.received:,}"
