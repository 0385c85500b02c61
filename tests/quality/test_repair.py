"""A repair writes a sound copy, invents nothing and lists each change."""

import json
import shutil

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base.resources import EXAMPLE
from fertsql.export.repairing import repair
from fertsql.schema import problems
from tests.helpers import refusal, run, table
from tests.quality.test_rows import BOUNDARIES
from tests.quality.tiny import birth, folder, survey, woman


def rows(place, name):
    return duckdb.read_parquet(str(place / f"{name}.parquet")).fetchall()


def changes(place):
    return pd.read_csv(place / "changes.csv", dtype=str, keep_default_na=False)


@pytest.fixture
def repaired(tmp_path, monkeypatch):
    """Repair rows as they stand, even those that no reader would let through."""

    def make(women, pregnancies):
        with monkeypatch.context() as patch:
            patch.setattr("fertsql.survey.open", lambda **how: survey(women, pregnancies))
            repair(out=tmp_path / "new")
        return tmp_path / "new"

    return make


ERRORS = {name: odd for name, odd, _ in BOUNDARIES if name in problems()}


@pytest.mark.parametrize("name", problems())
def test_every_error_is_repaired_and_listed(name, repaired):
    women, pregnancies = ERRORS[name]
    like = {key: 1 for key in ("weight", "all_women_factor") if key in women[0]}
    out = repaired([*women, woman(99, **like)], [*pregnancies, birth(1460, 99)])
    assert json.loads((out / "manifest.json").read_text())["audit"]["errors"] == {}
    assert set(changes(out)["reason"]) == {"exact_copy" if name == "duplicate_id" else name}
    assert (99, 1460) in [row[:2] for row in rows(out, "pregnancies")]


@pytest.mark.parametrize(
    ("copies", "ends", "kept"),
    [
        (2, [1300, 1330, 1300, 1330], [1300, 1330]),
        (2, [1300, 1330, 1330] * 2, [1300, 1330, 1330]),
        (3, [1300, 1330] * 3, [1300, 1330]),
        (2, [1300, 1330, 1330], [1300, 1330, 1330]),
    ],
)
def test_a_copied_woman_keeps_one_history_with_its_twins(copies, ends, kept, repaired):
    out = repaired([woman()] * copies, [birth(end) for end in ends])
    assert rows(out, "women") == [(1, 1000, 1480)]
    assert [end for _, end in rows(out, "pregnancies")] == kept
    assert json.loads((out / "manifest.json").read_text())["warnings"] == []


def test_different_women_with_one_id_are_all_dropped_and_the_copy_says_so(repaired):
    women = [woman(town="a"), woman(town="b"), woman(2, town="a")]
    out = repaired(women, [birth(1300), birth(1460, 2)])
    listed = changes(out)
    assert listed[["table", "row", "woman_id", "action", "reason"]].to_numpy().tolist() == [
        ["women", "1", "1", "dropped", "duplicate_id"],
        ["women", "2", "1", "dropped", "duplicate_id"],
        ["pregnancies", "1", "1", "dropped", "mother_dropped"],
    ]
    assert json.loads(listed["old"][1]) == women[1]
    assert "2 of 3 women dropped; 1 of 2 pregnancies dropped" in run("tfr", out).stderr


def test_impossible_dates_become_unknown_and_she_stays_sterilized(repaired):
    women = [woman(first_union_cmc=1500, sterilization_cmc=900), woman(2, first_union_cmc=1300)]
    out = repaired(women, [birth(1143)])
    assert rows(out, "women") == [
        (1, 1000, 1480, None, None, "contraceptive"),
        (2, 1000, 1480, 1300, None, None),
    ]
    assert rows(out, "pregnancies") == [(1, 1143)]  # an oddity stays
    assert changes(out)[["column", "old", "new", "reason"]].to_numpy().tolist() == [
        ["first_union_cmc", "1500", "", "impossible_union"],
        ["sterilization_cmc", "900", "", "impossible_sterilization"],
        ["sterilization_reason", "", "contraceptive", "impossible_sterilization"],
    ]


def test_a_repair_that_would_drop_most_rows_is_refused(repaired, tmp_path):
    women = [woman(n, birth_cmc=None if n <= 50 else 1000) for n in range(100)]
    with pytest.raises(fertsql.FertsqlError, match="51 of 100 women, mostly for missing_date"):
        repaired(women, [])
    assert list(tmp_path.iterdir()) == []
    assert len(rows(repaired([*women[1:], woman(100)], []), "women")) == 50


def test_a_survey_appended_to_itself_comes_back_with_covariates_labels_and_warnings(tmp_path):
    source, out = tmp_path / "twice", tmp_path / "new"
    source.mkdir()
    for name in ("women", "pregnancies"):
        once = duckdb.read_parquet(str(EXAMPLE / f"{name}.parquet"))
        once.union(once).write_parquet(str(source / f"{name}.parquet"))
    manifest = json.loads((EXAMPLE / "manifest.json").read_text())
    (source / "manifest.json").write_text(json.dumps(manifest | {"warnings": ["Mind the gap."]}))
    before = {path.name: path.read_bytes() for path in source.iterdir()}

    done = run("check", source, "--repair", out)
    assert done.exit_code == 0
    assert "ids that more than one woman has: 8,000" in done.stderr
    assert {path.name: path.read_bytes() for path in source.iterdir()} == before
    assert rows(out, "women") == rows(EXAMPLE, "women")
    assert rows(out, "pregnancies") == rows(EXAMPLE, "pregnancies")
    assert "Mind the gap." in run("check", out).stderr
    command = "tfr --by education"
    pd.testing.assert_frame_equal(table(command, out), table(command, "example"))
    assert run("import", out, "--out", tmp_path / "again").exit_code == 0


def test_a_survey_file_keeps_its_usual_covariates_and_those_asked_for(tmp_path):
    recode = {
        "caseid": ["a", "b"],
        "v005": 1_000_000,
        "v008": 1480,
        "v011": 1100,
        "v025": [1, 2],
        "v151": [2, 1],
        "v152": 40,
        "b3_01": [1470, 1490],
    }
    source = tmp_path / "ZZIR62FL.DTA"
    pd.DataFrame(recode).to_stata(source, value_labels={"v025": {1: "urban", 2: "rural"}})
    assert run("check", source, "--repair", tmp_path / "new", "--keep", "V151").exit_code == 0
    women = duckdb.read_parquet(str(tmp_path / "new" / "women.parquet")).df()
    assert (list(women["v025"]), list(women["v151"])) == (["urban", "rural"], [2, 1])
    assert "v152" not in women
    assert list(changes(tmp_path / "new")["reason"]) == ["after_interview"]
    assert "Did you mean" in refusal("check", source, "--repair", tmp_path / "x", "--keep", "v15")


def test_a_repair_replaces_nothing(tmp_path):
    source = shutil.copytree(EXAMPLE, tmp_path / "source")
    for taken in (source, source / "manifest.json"):
        assert "replaces nothing" in refusal("check", source, "--repair", taken)


def test_with_strict_the_exit_status_is_that_of_the_copy(tmp_path):
    plain = folder(tmp_path / "plain", [woman()], [birth(1300), birth(1481)])
    odd = folder(tmp_path / "odd", [woman()], [birth(1143), birth(1481)])
    assert run("check --strict", plain, "--repair", tmp_path / "a").exit_code == 0
    assert run("check --strict", odd, "--repair", tmp_path / "b").exit_code == 4
