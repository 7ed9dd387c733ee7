"""Elections from prefsampling have their voters and rounds the right way round."""

import copy
import inspect
import json
from pathlib import Path

import numpy as np
import pytest
from prefsampling import EuclideanSpace, approval, ordinal

import reductions
import satverify
from satverify import Election, InputError


def test_a_list_of_profiles_is_rounds_by_voters(caplog):
    profiles = [approval.impartial(7, 12, 0.5, seed=t) for t in range(3)]
    election = Election.from_profiles(profiles)
    assert (election.size, len(election.rounds), caplog.text) == (7, 3, "")
    assert list(map(int, election.candidates)) == sorted(map(int, election.candidates))
    for v, ballot in enumerate(election.ballots()):
        assert [set(map(int, cell)) for cell in ballot] == [profile[v] for profile in profiles]
    Election(profiles, voters=list("abc"))
    Election([[{"a"}]])
    assert not caplog.text
    assert Election(profiles).size == 3
    assert "3 voters in 7 rounds" in caplog.text and "Election.from_profiles" in caplog.text
    with pytest.raises(InputError, match="profile 2: has 6 voters, but profile 1 has 7"):
        Election.from_profiles([profiles[0], profiles[1][1:]])
    with pytest.raises(InputError, match="single profile in a list"):
        Election.from_profiles(profiles[0])


@pytest.mark.parametrize("same_voters", [False, True])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("impartial", {"p": 0.3}),
        ("resampling", {"phi": 0.4, "rel_size_central_vote": 0.3}),
        ("disjoint_resampling", {"phi": 0.2, "rel_size_central_vote": 0.3, "num_central_votes": 3}),
        ("noise", {"phi": 0.4, "rel_size_central_vote": 0.3}),
        ("urn", {"p": 0.3, "alpha": 0.5}),
        ("urn_partylist", {"alpha": 0.5, "parties": 2}),
        (
            "euclidean_threshold",
            {
                "threshold": 1.5,
                "num_dimensions": 2,
                "voters_positions": "uniform_ball",
                "candidates_positions": "uniform_ball",
            },
        ),
    ],
)
def test_a_sampler_gives_the_same_election_for_the_same_seed(name, parameters, same_voters):
    one, again, other = (
        reductions.random_election(model, 9, 5, 4, seed=seed, same_voters=same_voters, **parameters)
        for model, seed in (
            (getattr(approval, name), 1),
            (f"prefsampling.{name}", 1),
            (f"prefsampling.{name}", 2),
        )
    )
    assert one == again != other
    assert (one.size, len(one.rounds), len(one.candidates)) == (9, 5, 4)
    assert one.meta == {"model": f"prefsampling.{name}", "seed": 1}


def test_the_same_voters_keep_their_party():
    def ballots(same_voters):
        election = reductions.random_election(
            approval.urn_partylist, 30, 8, 4, alpha=0, parties=2, same_voters=same_voters
        )
        return len(set(map(str, election.ballots())))

    assert ballots(True) == 2 < ballots(False)


@pytest.mark.parametrize(
    ("model", "parameters", "message"),
    [
        ("prefsampling.urm", {}, "did you mean 'prefsampling.urn'"),
        ("prefsampling.urn", {"p": 0.5}, "needs a value for alpha"),
        ("prefsampling.urn", {"p": 0.5, "alfa": 1}, "did you mean 'alpha'"),
        ("prefsampling.impartial", {"p": 7}, "prefsampling.impartial: "),
        (ordinal.impartial, {}, "use a sampler of prefsampling.approval"),
        ("parties", {"p": 1}, "takes noise, shares, absence, but got p"),
    ],
)
def test_a_wrong_model_is_explained(model, parameters, message):
    with pytest.raises(InputError, match=message):
        reductions.random_election(model, 4, 3, 2, **parameters)


def test_a_sweep_runs_along_a_parameter(run):
    sweep = 'model = "prefsampling.urn"\nvoters = 8\nrounds = 5\ncandidates = 3\n'
    sweep += "[parameters]\nsame_voters = true\n"
    Path("urn.toml").write_text(sweep + "p = [0.2, 0.6]\nalpha = 0.5\n")
    assert run("reductions experiment urn.toml --jobs 1").exit_code == 0
    points = [json.loads(line)["point"] for line in Path("out/urn.jsonl").read_text().splitlines()]
    assert sorted(point["p"] for point in points) == [0.2, 0.6] and Path("out/urn.png").exists()
    Path("bad.toml").write_text(sweep + "p = 0.2\n")
    assert (
        "bad.toml: prefsampling.urn needs a value for alpha" in run("reductions experiment bad.toml").stderr
    )


@pytest.mark.parametrize("call", [satverify.verify, satverify.margin, satverify.audit, satverify.certify])
def test_what_a_rule_returned_is_an_outcome_and_its_name_says_what_to_write(call):
    election = Election([[["a"]] * 2, [["b"]] * 2])
    elected = satverify.elect(election, "phragmen")
    assert "satisfied" in repr(call(election, elected))
    assert election.with_outcome(elected).outcome == elected.outcome
    with pytest.raises(InputError, match=r"write satverify.elect\(election, 'phragmen'\)"):
        call(election, "phragmen")
    with pytest.raises(InputError, match="write axiom='pjr'"):
        call(election, "pjr")
    with pytest.raises(InputError, match="holds no outcome"):
        call(election, satverify.elect(election, "ilp", min_satisfaction=2))


SPACES = [space.value for space in EuclideanSpace]
CENTRED = {"phi": 0.5, "rel_size_central_vote": 0.5, "impartial_central_vote": True}
EVERY_SAMPLER = [
    ("impartial", {"p": 0.4}),
    *((name, {"rel_num_approvals": 0.4}) for name in ("impartial_constant_size", "identity")),
    *((name, {}) for name in ("full", "empty")),
    *((name, CENTRED) for name in ("resampling", "noise")),
    ("moving_resampling", CENTRED | {"num_legs": 2}),
    ("disjoint_resampling", {"phi": 0.5, "rel_size_central_vote": 0.4, "num_central_votes": 2}),
    ("urn", {"p": 0.4, "alpha": 0.3}),
    ("urn_constant_size", {"rel_num_approvals": 0.4, "alpha": 0.3}),
    ("urn_partylist", {"alpha": 0.3, "parties": 2}),
    *(
        (name, own | {"num_dimensions": 2, "voters_positions": space, "candidates_positions": space})
        for name, own, spaces in (
            ("euclidean_constant_size", {"rel_num_approvals": 0.2}, SPACES),
            ("euclidean_threshold", {"threshold": 1.3}, ["uniform_cube", "gaussian_ball"]),
            (
                "euclidean_vcr",
                {"voters_radius": 0.2, "candidates_radius": 0.1},
                ["uniform_cube", "gaussian_ball"],
            ),
        )
        for space in spaces
    ),
    (
        "truncated_ordinal",
        {
            "rel_num_approvals": 0.2,
            "ordinal_sampler": ordinal.euclidean,
            "ordinal_sampler_parameters": {
                "num_dimensions": 2,
                "voters_positions": "uniform_cube",
                "candidates_positions": "uniform_cube",
            },
        },
    ),
]


def test_every_sampler_is_compared():
    assert {name for name, _ in EVERY_SAMPLER} == {
        n for n in approval.__all__ if inspect.isfunction(getattr(approval, n))
    }


@pytest.mark.parametrize(
    ("name", "parameters"), EVERY_SAMPLER, ids=lambda value: value if isinstance(value, str) else ""
)
def test_a_sampler_draws_as_it_does_without_a_seed(name, parameters, monkeypatch):
    """The measures see a voter at her own candidate, voters who are alike, and one at the centre."""
    sampler, rounds = getattr(approval, name), 120
    ours = reductions.random_election(sampler, 6, rounds, 6, **parameters)
    ballots = [[{int(c[1:]) - 1 for c in cell} for cell in ballot] for ballot in ours.ballots()]
    source = np.random.default_rng(0)
    monkeypatch.setattr(np.random, "default_rng", lambda seed: source)  # as unseeded, but repeatably
    theirs = [sampler(num_voters=6, num_candidates=6, **copy.deepcopy(parameters)) for _ in range(rounds)]

    def measures(profile):
        own = sum(v in ballot for v, ballot in enumerate(profile))
        alike = [sum(len(ballot ^ other) for other in profile) for ballot in profile]
        return own, len(set(map(frozenset, profile))), sum(map(len, profile)), alike[0], len(profile[0])

    one, other = (np.array(list(map(measures, each))) for each in (zip(*ballots, strict=True), theirs))
    error = np.sqrt((one.var(axis=0) + other.var(axis=0)) / rounds)
    assert (abs(one.mean(axis=0) - other.mean(axis=0)) <= 4 * error).all()
