"""Contested rounds, baselines, topics and members equal enumeration, and so do the sentences about them."""

import html
import json
import re
from dataclasses import replace
from hashlib import sha256
from itertools import groupby
from pathlib import Path
from random import Random

import pytest
from oracle import THIRTEEN, divided, random_case, stretch_of, with_sides

import reductions
import satverify
from satverify import Election, audit
from satverify.auditing import run as auditing


def contested(case, percent):
    def splits(t):
        voting = [(n, ballot[t]) for n, ballot in zip(case.counts, case.ballots, strict=True) if ballot[t]]
        total = sum(n for n, _ in voting)
        best = max(sum(n for n, cell in voting if c in cell) for c in case.candidates)
        return total > 0 and 100 * (total - best) >= percent * total

    return [t for t in range(len(case.outcome)) if splits(t)]


def verdict(case, places, axiom, drop_absent=False):
    part = stretch_of(case, places, drop_absent)
    return part.verdict(axiom) if places and part.counts else "satisfied"


def drawn(seed):
    case = divided(seed, rounds=9) if seed % 2 else random_case(seed, voters=5)
    case = replace(case, seats=sum(case.counts) + seed % 3 - 1) if seed % 5 == 0 else case
    return case, case.under(satverify.elect(case.election, "phragmen").outcome), THIRTEEN[seed % 13]


def test_the_contested_rounds_and_the_topics_equal_enumeration(seeds):
    seen = set()
    for seed in seeds(800):
        case, fair, axiom = drawn(seed)
        topics = ["xyz"[t % 3] for t in range(len(case.outcome))]
        election = with_sides(case, round_attributes={"topic": topics})
        found = audit(election, None, axiom, topic="topic", window=[], seats=case.seats)
        for each in found.contested:
            places = contested(case, each.percent)
            expected = len(places), verdict(case, places, axiom), verdict(fair, places, axiom)
            assert (each.rounds, each.verdict, each.fair_verdict) == expected, seed
        for topic in found.topics:
            assert topic.verdict == verdict(
                case, [t for t, v in enumerate(topics) if v == topic.value], axiom
            ), seed
        seen |= {each.verdict for each in found.contested}
        assert "No round is contested" not in found.finding or not contested(case, 10)
        assert ("passes on each" in found.finding) == all(
            topic.verdict == "satisfied" for topic in found.topics
        )
    assert seen == {"satisfied", "violated"}


def test_the_baselines_equal_enumeration(seeds):
    seen = set()
    for seed in seeds(160):
        (case, fair, axiom), drop_absent = drawn(seed), seed % 4 == 0
        rounds, rng = len(case.outcome), Random(seed)

        def failing(case, order, axiom=axiom, drop_absent=drop_absent):
            windows = (order[t : t + 2] for t in range(len(order) - 1))
            return sum(verdict(case, window, axiom, drop_absent) == "violated" for window in windows)

        found = audit(
            case.election,
            None,
            axiom,
            window=2,
            shuffles=20,
            seed=seed,
            seats=case.seats,
            drop_absent=drop_absent,
        )
        (baseline,), real = found.baselines, failing(case, list(range(rounds)))
        orders = [
            sorted(range(rounds), key=[rng.random() for _ in range(rounds)].__getitem__) for _ in range(20)
        ]
        assert baseline.shuffled == tuple(failing(case, order) for order in orders), seed
        assert (baseline.windows, baseline.violated) == (rounds - 1, real)
        if not drop_absent or all(map(any, case.ballots)):
            assert baseline.fair_violated == failing(fair, list(range(rounds))), seed
        seen.add(real > 0)
    assert len(seen) == 2


def test_the_random_orders_are_reported_and_not_interpreted():
    ballots = [[["a"]] * 40, [["b"]] * 40]
    sorted_ = audit(Election(ballots, outcome=list("a" * 20 + "b" * 20)), window=4, step=4).finding
    always = audit(Election(ballots, outcome=list("a" * 40)), window=4, step=4).finding
    assert re.search(r"In 100 random orders of the same rounds, at most \d of the windows failed", sorted_)
    assert "Of 100 random orders of the same rounds, 100 fail as many windows or more" in always
    assert not re.search("bunched|chance|weak|majority", sorted_ + always)


def test_members_and_parties_equal_the_definitions():
    for seed in range(40):
        case = random_case(seed)
        election, places = with_sides(case), contested(case, 40)
        found = audit(election, window=[], by="side")
        for member, ballot in zip(found.members, case.ballots, strict=True):
            won = {t: winner in ballot[t] for t, winner in enumerate(case.outcome) if ballot[t]}
            among = [won[t] for t in places if t in won]
            run = max((len(list(same)) for lost, same in groupby(won.values()) if not lost), default=0)
            assert list(member.to_dict().values())[2:] == [
                len(won),
                sum(won.values()),
                len(among),
                sum(among),
                run,
            ]
        for group in found.groups:
            own = [v for v, side in enumerate(election.voter_attributes["side"]) if side == group.value]

            def lead(t, own=own, case=case):
                return sum(
                    case.counts[v] * (1 if case.outcome[t] in case.ballots[v][t] else -1)
                    for v in own
                    if case.ballots[v][t]
                )

            assert group.contested_won == sum(lead(t) > 0 for t in places)


def test_the_same_election_gives_the_same_figures_on_any_cores(monkeypatch):
    monkeypatch.setattr(auditing, "_MEASURING_SECONDS", 0.4)
    election = reductions.random_election("parties", 300, 150, 2)
    outcome = satverify.elect(election, "phragmen").outcome
    found = [audit(election, outcome, shuffles=3, threads=threads).to_dict() for threads in (1, 2, 3)]
    for each in found:
        each["results"][0].pop("seconds")
    assert found[0] == found[1] == found[2] and found[0]["claim"]["lower"] != found[0]["claim"]["upper"]


RECORD = """Date,Motion,Ann Ash,Bo Fir,Cy Oak,Di Elm
2024-03-01,Sell the barn,Yes,Yes,No,No
2024-01-01,Mend the roof,Yes,Yes,No,No
2024-02-01,Close the lane,Yes,Hmm,Yes,Yes
"""


def test_an_audit_goes_by_date_and_its_page_begins_with_doubts_and_ends_with_its_source(run):
    Path("v.csv").write_text(RECORD)
    line = "satverify audit v.csv --outcome No,No,Yes --report r.html --title 'Elm <b>Council'"
    found = json.loads(run(f"{line} --json").stdout)
    assert list(zip(found["rounds"], found["outcome"], strict=True))[:2] == [
        ("Mend the roof", "No"),
        ("Close the lane", "Yes"),
    ]
    page = Path("r.html").read_text("utf-8")
    (doubt,), text = found["doubts"], html.unescape(page)
    assert "<b>Council" not in page and text.index(doubt[1:]) < text.index("Proportional means")
    assert text.index("Sell the barn") < text.index(line) < text.index(sha256(RECORD.encode()).hexdigest())
    assert json.loads(run(f"{line} --json --order file").stdout)["rounds"][0] == "Sell the barn"


def test_turnover_is_said_first_until_the_seats_are_given(run):
    satverify.save(
        Election([[["a"] * (t // 2 == v // 2) for t in range(6)] for v in range(6)], outcome=list("aaaaaa")),
        "e.json",
    )
    assert run("satverify audit e.json").stdout.startswith("In a typical round only 2 of the 6 voters vote")
    assert run("satverify audit e.json --seats 2").stdout.startswith("Shares are taken of 2 seats")


@pytest.mark.parametrize("codes", [("100", "200"), ("D", "R")])
def test_the_page_names_a_party_and_the_terminal_fits_a_screen(run, codes):
    election = Election(
        [[["a"]] * 12, [["b"]] * 12], counts=[2, 3], outcome=["b"] * 12, voter_attributes={"party": codes}
    )
    satverify.save(election, "e.json")
    assert len(run("satverify audit e.json --report r.html").stdout.splitlines()) <= 24
    page = Path("r.html").read_text("utf-8")
    assert (
        "<h3>Democrat</h3>" in page
        and f"{codes[0]} (Democrat)" not in page
        and "in 12 rounds, so it may demand 4" in page
    )
