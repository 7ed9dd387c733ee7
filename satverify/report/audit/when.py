"""The windows in words, with their baselines."""

from collections import Counter
from collections.abc import Sequence

from satverify.election import Election
from satverify.findings.audit import AuditFindings, Stretch, Window
from satverify.report import words
from satverify.report.audit.who import namely
from satverify.results import Verdict
from satverify.support.errors import listing, plural

CAVEAT = (
    "The axioms promise nothing for a part of an election, so even a fair rule can fail a window: "
    "this describes, it does not convict."
)
_STRETCHES_LISTED = 10


def fewer_shuffles(audit: AuditFindings) -> str:
    """That not all random orders were tried, if so."""
    done = len(audit.baselines[0].shuffled) if audit.baselines else audit.shuffles_wanted
    if done == audit.shuffles_wanted:
        return ""
    orders = plural(audit.shuffles_wanted, "random order")
    return f"Only {done:,} of {orders} were tried, for lack of time; --shuffles sets their number."


def short_for(election: Election, stretch: Stretch) -> str:
    """`at least 2 rounds short, for 5 of 10 voters: …`."""
    group, rounds = stretch.worst.witness, plural(stretch.shortfall.lower, "round")
    assert group is not None
    who = f"{group.size:,} of {plural(stretch.worst.voters or 0, 'voter')}: {namely(election, group)}"
    return f"{'' if stretch.shortfall.proven else 'at least '}{rounds} short, for {who}"


def tallies(audit: AuditFindings) -> list[tuple[str, str]]:
    """The windows of each length, and the prefixes."""
    lines = []
    for length in sorted({len(window.places) for window in audit.windows}):
        own = [window for window in audit.windows if len(window.places) == length]
        every = f"; they start {plural(own[1].places.start, 'round')} apart" if len(own) > 1 else ""
        lines.append((f"Windows of {length:,}", f"{_tally(own)}{every}"))
    if audit.prefixes:
        failed = [len(prefix.places) for prefix in audit.prefixes if prefix.witness is not None]
        ends = f"; those found violated end in {_runs(audit.election, failed)}" if failed else ""
        lines.append(("From the start", _tally(audit.prefixes) + ends))
    return lines


def _tally(windows: Sequence[Window]) -> str:
    verdicts = Counter(window.verdict for window in windows)
    undecided = f" and {verdicts[Verdict.UNKNOWN]:,} undecided" if verdicts[Verdict.UNKNOWN] else ""
    return f"{verdicts[Verdict.VIOLATED] or 'none'} of {len(windows):,} violated{undecided}"


def _runs(election: Election, ends: list[int]) -> str:
    """`rounds 3 to 9, 12`."""
    starts = [end for end in ends if end - 1 not in ends]
    stops = [end for end in ends if end + 1 not in ends]
    names = (
        (election.rounds[start - 1], election.rounds[stop - 1])
        for start, stop in zip(starts, stops, strict=True)
    )
    return ("rounds " if len(ends) > 1 else "round ") + listing(
        a if a == b else f"{a} to {b}" for a, b in names
    )


def about_the_windows(audit: AuditFindings) -> str:
    """How the windows came about."""
    if not audit.windows:
        return "The election has too few rounds for windows."
    chosen = "The lengths were chosen to suit the election. " if audit.lengths_chosen else ""
    absent = "without" if audit.drop_absent else "still counting"
    return f"{chosen}Each window is tested as an election of its own, {absent} those who never vote in it."


def span(election: Election, part: Window | Stretch) -> str:
    """`rounds 31 to 90 (2017-01-24 to 2017-03-21)`."""
    dates = election.round_details.dates(part.places)
    rounds = f"round {part.first}" if len(part.places) == 1 else f"rounds {part.first} to {part.last}"
    return rounds + (f" ({' to '.join(dict.fromkeys(map(words.day, dates)))})" if dates else "")


def worst_first(audit: AuditFindings) -> list[Stretch]:
    """The stretches by their shortfall."""
    return sorted(audit.stretches, key=lambda stretch: -stretch.shortfall.lower)


def listed_stretches(audit: AuditFindings, most: int = _STRETCHES_LISTED) -> tuple[list[Stretch], str]:
    """The worst stretches in the order of time, and a sentence on the others."""
    ranked = worst_first(audit)
    listed, others = ranked[:most], ranked[most:]
    rest = f"Not listed: {len(others):,} more, with no larger shortfall found." if others else ""
    return sorted(listed, key=lambda stretch: stretch.places.start), rest
