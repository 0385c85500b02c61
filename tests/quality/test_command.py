"""`fertsql check`: its exit status, the real surveys, and the refusals that it explains."""

from pathlib import Path

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base.resources import EXAMPLE
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from tests.helpers import refusal, run, table
from tests.quality.tiny import birth, folder, woman


def test_the_exit_status_tells_errors_from_oddities_and_from_mistakes(tmp_path):
    sound = folder(tmp_path / "sound", [woman()], [birth(1300)])
    odd = folder(tmp_path / "odd", [woman()], [birth(1143)])
    wrong = folder(tmp_path / "wrong", [woman()], [birth(1143), birth(1481)])
    assert run("check --strict", sound).exit_code == 0
    assert run("check", odd).exit_code == 0
    assert run("check", tmp_path / "absent").exit_code == 1
    assert run("check --keep town", sound).exit_code == 1
    assert run("check --no-such-option", sound).exit_code == 2
    assert run("check", wrong).exit_code == 3
    assert run("check --strict", odd).exit_code == 4
    assert run("check --strict --full", wrong, "--out", tmp_path / "cases.csv").exit_code == 3
    assert list(pd.read_csv(tmp_path / "cases.csv")["end_cmc"]) == [1481, 1143]


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "xlsx", "txt"])
@pytest.mark.parametrize("flags", ["", "--full"])
def test_every_format_is_written(ending, flags, tmp_path):
    source = folder(tmp_path / "odd", [woman()], [birth(1143)])
    assert run(f"check {flags}", source, "--out", tmp_path / f"out.{ending}").exit_code == 0
    assert (tmp_path / f"out.{ending}").stat().st_size > 0


def test_the_example_has_no_errors_and_the_list_agrees_with_the_counts():
    counts = table("check example").set_index("check")
    assert set(counts["level"][counts["status"] == "found"]) == {"oddity"}
    listed = table("check example --full")["check"].value_counts()
    assert listed.to_dict() == counts["count"][counts["count"] > 0].to_dict()


@pytest.mark.parametrize(
    "name", ["nsfg2002", "dhs/model_ir.dta", "dhs/all_women_ir.csv", "dhs/ever_married_ir.csv"]
)
def test_real_surveys_have_no_errors_and_no_false_duplicates(name, reference_data):
    result = table("check", reference_data / name).set_index("check")
    assert result["count"]["same_history"] == 0
    assert result["status"]["repeated_births"] == "clear"
    if name == "nsfg2002":
        assert result["count"]["birth_after_sterilization"] == 61


def test_whipples_index_agrees_with_the_ages_in_the_dhs_model_file(reference_data):
    path = reference_data / "dhs/model_ir.dta"
    dates = pd.read_stata(path, columns=["v008", "v011"])
    ages = (dates["v008"] - dates["v011"]) // 12
    expected = 500 * (ages[ages.between(23, 47)] % 5 == 0).mean()
    row = table("check", path).set_index("check").loc["age_heaping"]
    assert (row["value"], row["status"]) == (pytest.approx(expected), "found")


PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"
REQUIRED_OPTIONS = {"decompose": PERIODS, "change": PERIODS}
REQUIRED_OPTIONS |= {"rate-ratios": "--on residence", "sql": "--query 'FROM tfr()'"}
REQUIRED_OPTIONS |= {"potential": "--survey", "acceptors": "--age 30 --method iud --survey"}
REQUIRED_OPTIONS["programme"] = f"{Path(__file__).parents[1]}/released/acceptors.csv --survey"
# These can do without the births, so an error among the births does not stop them.
OF_WOMEN_ALONE = {"prevalence", "preferences", "impact"}
OF_OTHER_TABLES = {
    "discontinuation": "calendar",
    "method-use": "calendar",
    "adult-mortality": "siblings",
}


def analyses():
    load_app()
    return [c.name for c in COMMANDS if hasattr(fertsql.Survey, c.name.replace("-", "_"))]


@pytest.fixture(scope="module", params=["women", "pregnancies"])
def falsified(request, tmp_path_factory):
    """The example with one more row: a second woman under an id, or a birth with no mother."""
    place = tmp_path_factory.mktemp(request.param)
    for name in ("women", "pregnancies"):
        rows = duckdb.read_parquet(str(EXAMPLE / f"{name}.parquet"))
        if name == request.param:
            stray = "*" if name == "women" else "* REPLACE (-1 AS woman_id)"
            rows = rows.union(rows.limit(1).select(stray))
        rows.write_parquet(str(place / f"{name}.parquet"))
    return place


@pytest.mark.parametrize("name", [name for name in analyses() if name != "check"])
@pytest.mark.slow
def test_every_analysis_refuses_errors_that_would_falsify_it(name, falsified):
    command = f"{name} {REQUIRED_OPTIONS.get(name, '')}"
    stray_birth = falsified.name.startswith("pregnancies")
    if stray_birth and name in OF_WOMEN_ALONE:
        pd.testing.assert_frame_equal(table(command, falsified), table(command, "example"))
    elif stray_birth and name in OF_OTHER_TABLES:
        assert f"needs {OF_OTHER_TABLES[name]}" in refusal(command, falsified)
    else:
        assert "errors that would falsify" in refusal(command, falsified)


@pytest.mark.parametrize(
    "command",
    [
        "excess",
        "proximate",
        "potential --survey",
        "acceptors --age 30 --start 0.98 --discontinuation 0.02 --survey",
    ],
)
def test_so_do_the_models_that_take_their_figures_from_a_survey(command, falsified):
    assert "would falsify" in refusal(command, falsified)


def test_so_does_a_database(falsified, tmp_path):
    assert "would falsify" in refusal("database", falsified, "--out", tmp_path / "a.duckdb")
