"""However a clerk writes a record down, it is read back with no option and no doubt."""

import csv
import json
import shlex

import clerks
import pytest

from satverify import load, save_recipe


@pytest.mark.parametrize("part", range(4))
def test_a_record_is_read_back_and_so_it_is_by_its_recipe(tmp_path, seeds, part):
    for seed in (4 * seed + part for seed in seeds(200)):
        record = clerks.draw(seed, tmp_path)
        election = load(record.path, order="file")
        assert (clerks.misreading(record, election), election.doubts) == (None, ()), (seed, record.how)
        save_recipe(record.path, tmp_path / "recipe.toml", order="file")
        again = load(record.path, recipe=tmp_path / "recipe.toml")
        assert (again, again.doubts) == (election, ()), (seed, record.how)


def test_the_records_drawn_take_every_layout(tmp_path):
    assert {clerks.draw(seed, tmp_path).how["layout"] for seed in range(60)} == set(clerks.LAYOUTS)


@pytest.mark.parametrize("folder", ["records", "records/more"])
def test_published_records_have_the_counts_that_were_made_without_us(data, run, monkeypatch, folder):
    if not (data / folder).is_dir():
        pytest.skip("the data has no records")
    monkeypatch.chdir(data / folder)
    with open("expected.csv", encoding="utf-8") as stream:
        expected = list(csv.DictReader(stream))
    for row in expected:
        line = f"satverify info {shlex.quote(row['file'])} {row['options']} --drop-absent --json"
        facts = json.loads(run(line + " --result-column class" * ("ann-arbor" in line)).stdout)
        sides, totals = facts["sides"] or {}, [total for total in facts["totals"].values() if total]
        found = {side: sum(total.get(name, 0) for total in totals) for side, name in sides.items()}
        found |= {"voters": facts["voters"], "rounds": len(totals)}
        found["won_by_yes"] = row["won_by_yes"] and (facts["wins"] or {}).get(sides.get("yes"), "")
        assert {key: str(value) for key, value in found.items()}.items() <= row.items(), row["file"]
