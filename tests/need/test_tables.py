"""The three tables: cases worked by hand, women who were not asked, and refusals."""

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.builders import survey, woman
from tests.helpers import refusal, run, table
from tests.sources.surveys import csv, dhs


def first(result, *columns):
    return pytest.approx(result.loc[0, list(columns)].tolist())


def needing(status, method="none", **columns):
    known = {"in_union": True, "weight": 1.0, "last_intercourse": "recent"}
    return woman([1390], recorded_need=status, method=method, **known | columns)


def test_need_by_hand():
    opened = survey(
        needing("unmet_spacing", weight=2.0),
        needing("unmet_limiting"),
        needing("met_spacing", "pill", weight=3.0),
        needing("met_limiting", "withdrawal"),
        needing("no_answer"),
        needing("infecund", weight=2.0),
        needing(None, "pill", weight=7.0),
        needing("unmet_spacing", in_union=False),
        needing("met_spacing", "condom", in_union=False, weight=3.0),
        needing("never_had_sex", in_union=False, weight=5.0, last_intercourse="never"),
        needing("no_need", in_union=False, last_intercourse="recent_undated"),
    )
    married = opened.need()
    shares = ("unmet", "unmet_spacing", "unmet_limiting", "met", "demand", "missing")
    assert first(married, *shares) == [30, 20, 10, 40, 70, 10]
    assert first(married, "satisfied", "satisfied_modern") == [400 / 7, 300 / 7]
    assert "not asked for 1 of the 7 women" in str(married.attrs["warnings"])
    assert first(opened.need(denominator="all"), "unmet", "women") == [20, 20]
    assert first(opened.need(denominator="active_unmarried"), "unmet", "satisfied") == [25, 75]
    chosen = opened.need(where="need_status IN ('unmet_spacing', 'infecund')")
    assert first(chosen, "unmet", "satisfied") == [50, 0]
    with pytest.raises(FertsqlError, match=r"Deriving unmet need needs .*child_desire"):
        opened.need(derive=True)


def test_preferences_by_hand():
    married = {"in_union": True, "pregnant": False}
    opened = survey(
        woman([1390], child_desire="soon", ideal_children=2, weight=3.0, **married),
        woman(
            [], child_desire="no_more", ideal_children=6, weight=1.0, in_union=True, pregnant=True
        ),
        woman([], child_desire="no_answer", ideal_children=None, weight=1.0, **married),
        woman([], child_desire=None, ideal_children=None, weight=9.0, **married),
        woman([], child_desire="later", ideal_children=9, weight=5.0, in_union=False),
    )
    columns = ("soon", "later", "no_more", "missing", "mean_ideal")
    assert first(opened.preferences(), *columns) == [60, 0, 20, 20, 3]
    assert first(opened.preferences(denominator="all"), *columns) == [30, 50, 10, 10, 57 / 9]
    by = opened.preferences(by="children_with_pregnancy")
    assert by[["children_with_pregnancy", "no_more"]].to_numpy().tolist() == [["0", 0], ["1", 25]]


def test_planning_status_by_hand():
    def born(months_ago, planning, **more):
        return {"end_cmc": 1400 - months_ago, "birth_planning": planning, **more}

    twins = [born(59, "later"), born(59, "later")]
    opened = survey(
        woman([born(60, "no_more"), *twins, born(0, "then")], pregnant=False),
        woman([born(5, "then", outcome="stillbirth"), born(20, "no_answer")], pregnant=False),
        # She is 24 years and 11 months old, and will be 25 at the birth.
        woman([], birth_cmc=1101, pregnant=True, months_pregnant=8, pregnancy_planning="no_more"),
    )
    columns = ("wanted_then", "wanted_later", "wanted_no_more", "missing")
    assert first(opened.planning_status(), *columns) == [20, 40, 20, 20]
    assert first(opened.planning_status(months=59), "births") == [3]
    for trait, counts in {
        "birth_order": {"1": 2, "2": 2, "4+": 1},
        "mother_age": {"20-24": 3, "25-29": 2},
    }.items():
        assert opened.planning_status(by=trait).set_index(trait)["births"].to_dict() == counts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "macro", "answer", "cases", "value", "column"),
    [
        ("need", "need_cells", "status", "women", "unmet_limiting", "unmet_limiting"),
        ("preferences", "preference_cells", "child_desire", "women", "soon", "soon"),
        ("planning_status", "planning_cells", "planning", "births", "later", "wanted_later"),
    ],
)
def test_the_cells_give_the_command(command, macro, answer, cases, value, column):
    with fertsql.open("example") as opened:
        result = getattr(opened, command)(by="residence", se="none").set_index("residence")
        cells = opened.sql(f"FROM {macro}(subgroup := residence)")
    assert result.attrs["warnings"] == []
    sums = cells.pivot_table(cases, "subgroup", answer, "sum")
    expected = 100 * sums[value] / sums.sum(axis="columns")
    assert result[column].to_dict() == pytest.approx(expected.to_dict())


def test_compile_leaves_out_the_queries_that_lack_a_denominator():
    with pytest.raises(FertsqlError, match="one of married, all"):
        fertsql.compile("need_cells", denominator="no_more")
    assert "'recent'" in fertsql.compile("need_cells", denominator="active_unmarried", derive=True)


@pytest.fixture(scope="module")
def model(reference_data):
    frame = pd.read_stata(reference_data / "dhs/model_ir_need.dta", convert_categoricals=False)
    return frame.drop(columns=["vcal_1", "vcal_2"])


def share(women, flags):
    return pytest.approx(100 * np.average(flags, weights=women["v005"]))


def test_need_is_not_derived_without_never_use(model):
    opened = fertsql.open(model.drop(columns=["v626a", "v302a", "v3a08d"]))
    with pytest.raises(FertsqlError, match=r"without past_method_use.*v302a"):
        opened.need()
    with pytest.raises(FertsqlError, match="past_method_use"):
        opened.tfr(by="need_status")


@pytest.mark.slow
def test_a_subsample_and_a_pool(model):
    """One survey put the questions to half its women, and the other asked no unmarried woman."""
    asked = model["v001"] % 2 == 0
    half = model.assign(**{name: model[name].where(asked) for name in ("v605", "v626a", "v302a")})
    older = model.drop(columns="v626a").assign(v000="MA4")
    pool = fertsql.open(pd.concat([half, older]))
    everyone, wives = model[asked], model[asked & (model["v502"] == 1)]
    for derive in (False, True):
        result = pool.need(by="survey", derive=derive, se="none").set_index("survey")
        assert result.loc["ZZ6", "unmet"] == share(wives, wives["v626a"].isin([1, 2]))
        assert result.loc["MA4", "unmet"] == pytest.approx(24.950477)
        assert "not asked" in str(result.attrs["warnings"])
    result = pool.need(by="survey", denominator="all", se="none").set_index("survey")
    assert result.loc["ZZ6", "unmet"] == share(everyone, everyone["v626a"].isin([1, 2]))
    assert np.isnan(result.loc["MA4", "unmet"])
    total = pool.need(denominator="all", se="none")
    assert total["unmet"][0] == pytest.approx(result.loc["ZZ6", "unmet"])
    result = pool.preferences(by="survey", se="none").set_index("survey")
    assert result.loc["ZZ6", "missing"] == share(wives, wives["v605"].isna())


def test_a_survey_that_asked_about_three_years_of_births(model):
    recent = {
        f"m10_{n}": model[f"m10_{n}"].where(model["v008"] - model[f"b3_0{n}"] < 36)
        for n in range(1, 7)
    }
    found = fertsql.open(model.assign(**recent)).planning_status(se="none")
    whole = fertsql.open(model).planning_status(months=36, se="none")
    pd.testing.assert_frame_equal(found, whole)
    assert "--months 36" in str(found.attrs["warnings"])


@pytest.mark.slow
def test_nsfg_gives_only_the_planning_of_births(reference_data):
    raw = reference_data / "nsfg2002/raw"
    assert "child_desire" in refusal("need", raw)
    assert "child_desire" in refusal("preferences", raw)
    assert 10 < table("planning-status", raw)["wanted_no_more"][0] < 18


def test_an_odd_code_troubles_only_the_commands_that_read_it(tmp_path):
    path = csv(tmp_path / "odd.csv", dhs(v502=1, v312=[0, 1], v626a=[1, 55]))
    assert "v626a" not in run("prevalence", path).stderr
    assert "v626a, row 3: '55'" in run("need", path).stderr
    assert table("tfr", path, "--by", "need_status")["need_status"][0] == "no_answer"
