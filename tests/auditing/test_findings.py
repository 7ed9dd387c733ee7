"""Each kind of finding has a check by enumeration, and the drawn audits meet them all."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path
from random import Random

import pytest
from oracle import THIRTEEN, Case, divided, random_case, stretch_of, with_sides
from test_defence import contested, verdict

import satverify
from satverify import InternalError, audit
from satverify.findings import kinds
from satverify.report.audit import opening, pictures, sentences
from satverify.support.threads import IN_A_BROWSER

KINDS = {cls.kind: cls for cls in vars(kinds).values() if isinstance(cls, type) and "kind" in vars(cls)}


class Checks:
    """A method for each kind, which knows only the plain lists."""

    def __init__(self, case, seed):
        self.case, self.seed = case, seed
        self.fair = case.under(satverify.elect(case.election, "phragmen").outcome)
        self.rounds = list(range(len(case.outcome)))

    def part(self, part, case=None):
        places = contested(self.case, part.percent) if part.percent else self.rounds
        assert (len(part.election.rounds), part.election.n) == (len(places), self.case.n)
        return stretch_of(case or self.case, places, False)

    def alone(self, case, group):
        """The group's members, with the shares that they have among all."""
        own = [self.case.election.voters.index(name) for name in group.voters]
        ballots, counts = ([items[v] for v in own] for items in (case.ballots, case.counts))
        return Case(ballots, counts, case.outcome, case.candidates, case.n)

    def fails(self, found):
        part, group = self.part(found.part), found.group
        assert self.alone(part, group).all_are_a_witness(found.axiom)
        assert found.worst and self.alone(part, group).claim(found.axiom) == part.claim(found.axiom)

    def passes(self, found):
        assert {self.part(found.part).verdict(axiom) for axiom in found.axioms} == {"satisfied"}

    def undecided(self, found):
        raise AssertionError("with no time limit, so small an election is decided")

    def spoilt(self, found):
        part = self.part(found.part)
        alone = self.alone(part, found.group)
        assert part.verdict(found.axiom) == "satisfied" and alone.groups[-1][1] == len(found.group.agreement)
        assert alone.all_are_a_witness("ejr+") and not alone.all_are_a_witness("ejr")

    def says_little(self, found):
        case = self.case
        voters = list(zip(case.counts, case.ballots, strict=True))
        totals = [{c: sum(n for n, b in voters if c in b[t]) for c in case.candidates} for t in self.rounds]
        worst = [min(filter(own.get, own), key=own.get, default=None) for own in totals]
        assert case.verdict(found.axiom) == case.under(worst).verdict(found.axiom) == "satisfied"

    def fair_rule(self, found):
        assert found.verdict == self.part(found.part, self.fair).verdict(found.axiom)

    def mending(self, found):
        part = self.part(found.part)

        def mends(changes):
            for places in combinations(range(len(part.outcome)), changes):
                for winners in product(part.candidates, repeat=changes):
                    new = dict(zip(places, winners, strict=True))
                    if not part.under(new.get(*old) for old in enumerate(part.outcome)).shortfall(
                        found.axiom
                    ):
                        return True
            return False

        assert not any(map(mends, range(min(found.changes, 2)))) and (found.changes > 1 or mends(1))

    def without_result(self, found):
        part = self.part(found.failure.part)
        decided = [t for t, winner in enumerate(part.outcome) if winner is not None]
        rest = self.alone(stretch_of(part, decided, False), found.failure.group)
        assert found.rounds == len(part.outcome) - len(decided)
        assert found.still == (bool(decided) and rest.all_are_a_witness(found.failure.axiom))

    def none_contested(self, found):
        assert not contested(self.case, found.percent)

    def all_contested(self, found):
        assert contested(self.case, found.percent) == self.rounds

    def failing(self, found, parts, case=None):
        return [places for places in parts if verdict(case or self.case, places, self.axiom) == "violated"]

    def tally(self, found, parts):
        self.axiom = found.axiom
        failing = self.failing(found, parts)
        lacking = sum(any(self.case.outcome[t] is None for t in places) for places in failing)
        assert (found.tested, found.failing, found.undecided) == (len(parts), len(failing), 0)
        assert found.without_result == lacking
        return failing

    def topics(self, found):
        failing = self.tally(found, [self.rounds[::2], self.rounds[1::2]])
        assert sorted(found.values) == ["xy"[places[0]] for places in failing]

    def pairs(self, order):
        return [order[t : t + 2] for t in range(0, len(order) - 1, 1 + self.seed % 2)]

    def windows(self, found):
        self.tally(found, pairs := self.pairs(self.rounds))
        assert found.complete == (len(pairs) == len(self.rounds) - 1)
        assert found.uncovered == len(set(self.rounds).difference(*pairs))

    def shuffled(self, found):
        rng = Random(0)
        orders = [sorted(self.rounds, key=[rng.random() for _ in self.rounds].__getitem__) for _ in range(3)]
        counts = [len(self.failing(found, self.pairs(order))) for order in orders]
        assert (found.as_many, found.perhaps, found.most) == (
            sum(c >= found.real for c in counts),
            0,
            max(counts),
        )

    def fair_windows(self, found):
        assert found.failing == len(self.failing(found, self.pairs(self.rounds), self.fair))


def absent_in_turn():
    """A minority of three entries loses nine contested rounds, in which one of them is usually away."""
    minority = [[{"a"}, *(set() if t % 3 == v else {"a"} for t in range(8)), {"b"}, {"b"}] for v in range(3)]
    return Case([*minority, [{"b"}] * 11], [5, 5, 5, 16], ["b"] * 11, "ab")


def test_every_kind_has_its_check_and_its_words():
    assert len(KINDS) > 10
    for kind, cls in KINDS.items():
        assert hasattr(Checks, kind.replace("-", "_")) and cls in sentences.said.registry


def test_every_finding_holds_by_enumeration(seeds):
    seen, agreed = Counter(), Case([[{"a"}] * 2] * 2, [1, 1], ["a", "a"], "a")
    for seed in seeds(560):
        case = divided(seed, rounds=8) if seed % 2 else random_case(seed, voters=5, huge=seed % 4 == 0)
        case = {2: absent_in_turn(), 4: agreed}.get(seed, case)
        case = replace(case, seats=sum(case.counts) + seed % 3 - 1) if seed % 5 == 0 else case
        election = with_sides(
            case, round_attributes={"topic": ["xy"[t % 2] for t in range(len(case.outcome))]}
        )
        how = {"topic": "topic", "window": 2, "step": 1 + seed % 2, "shuffles": 3, "seats": case.seats}
        found, checks = audit(election, None, THIRTEEN[seed % 13], **how), Checks(case, seed)
        for finding in found.findings:
            getattr(checks, finding.kind.replace("-", "_"))(finding)
        seen.update(finding.kind for finding in found.findings)
        for entry in found.to_dict()["ejr_plus"]:
            places = contested(case, entry["percent"]) if entry["percent"] else checks.rounds
            claims = [stretch_of(each, places, False).claim("ejr+") for each in (case, checks.fair)]
            assert [Fraction(entry["claim"]), Fraction(entry["fair_claim"])] == claims, seed
        fails = "violated" in (case.verdict("ejr+"), found.result.verdict)
        assert fails == (found.findings[0].kind == "fails" and not found.findings[0].part.percent), seed
        if (shown := opening.featured(found)) is not None:
            course = pictures.course(shown)
            ends = (100 - float(line.rpartition(",")[2]) for line in (course.demanded, course.received))
            assert [round(end * course.most / 100) for end in ends] == [
                shown.group.demand,
                shown.group.received,
            ]
    for finding in audit(divided(1).election, time_limit=0).findings:
        seen[finding.kind] += 1
    assert seen.keys() == KINDS.keys() - ({"mending"} if IN_A_BROWSER else set())  # which needs HiGHS


def test_a_finding_refuses_figures_that_contradict_it():
    fails = audit(absent_in_turn().election).findings[0]
    for wrong in {"axiom": satverify.Axiom.EJR}, {"group": replace(fails.group, demand=9)}:
        with pytest.raises(InternalError):
            replace(fails, **wrong)


def test_absence_hides_nothing_and_the_exit_code_stays_that_of_the_axiom(run):
    satverify.save(with_sides(absent_in_turn()), "e.json")
    done = run("satverify audit e.json --report r.html")
    assert done.exit_code == 0 and done.stdout.startswith("The outcome is not proportional (EJR+): 15 of 31")
    assert "The same rounds pass EJR, which counts a round" in " ".join(done.stdout.split())
    page = Path("r.html").read_text("utf-8")
    assert page.count("<circle") and page.index("Who wins") < page.index("Proportional means")
    assert run("satverify audit e.json --axiom ejr+").exit_code == 1
    assert (
        "On the 6 rounds chosen from 11" in run("satverify audit e.json --to-round 6 --rule phragmen").stdout
    )


def test_parties_have_their_defeats_their_unity_and_under_ejr_plus_their_real_claims():
    for seed in range(25):
        case = random_case(seed)
        found = audit(election := with_sides(case), None, "ejr+", by="side", window=[])
        for group in found.groups:
            own = [v for v, side in enumerate(election.voter_attributes["side"]) if side == group.value]
            ballots, counts = ([items[v] for v in own] for items in (case.ballots, case.counts))
            assert group.claim.upper == Case(ballots, counts, case.outcome, case.candidates, case.n).claim(
                "ejr+"
            )
            leads, lost = [], 0
            for t, winner in enumerate(case.outcome):
                sides = {
                    c: sum(case.counts[v] for v in own if c in case.ballots[v][t]) for c in case.candidates
                }
                if present := sum(case.counts[v] for v in own if case.ballots[v][t]):
                    leads.append(max(2 * max(sides.values()) / present - 1, 0))
                    lost += 2 * sides.get(winner, 0) < present
            assert (group.voted, group.outvoted) == (len(leads), lost)
            assert group.rice == (pytest.approx(sum(leads) / len(leads), abs=1e-4) if leads else None)


def test_the_dividing_line_parts_two_camps_whatever_their_attendance():
    ballots = [
        [[] if t % 8 < v % 6 else ["ab"[(v < 10) == (t % 3 > 0)]] for t in range(48)] for v in range(24)
    ]
    found = audit(
        satverify.Election(ballots, outcome=["b" if t % 3 == 0 else "a" for t in range(48)]), window=[]
    )
    dots = pictures.divide(found, None, ringed=False).dots
    assert {(dot.x > 50, dot.y) for dot in dots} == {(False, 0), (True, 100)}
