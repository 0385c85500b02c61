"""--where: the result is that subgroup's, and the condition can reach nothing else."""

import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.builders import frames, survey, woman
from tests.helpers import refusal, table

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.base.errors.FertsqlWarning")


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example", threads=1) as opened:
        yield opened


@pytest.fixture(scope="module")
def few():
    """Each woman has one birth, so the list of pregnancies shows who meets a condition."""
    with survey(
        woman([1380], place="Urban", years=12, poor=False, birth_cmc=1000),
        woman([1380], place="urban", years=3, poor=True),
        woman([1380], place="Côte d'Or", years=0, poor=True, first_union_cmc=1350),
        woman([1380], place=None, years=None, poor=None),
    ) as opened:
        yield opened


@pytest.mark.parametrize("analysis", ["tfr", "tmfr", "prevalence", "intervals"])
def test_a_condition_gives_that_subgroups_rows_and_errors(example, analysis):
    run = getattr(example, analysis)
    chosen, groups = run(where="residence = 'RURAL'"), run(by="residence")
    rows = groups[groups["residence"] == "rural"].drop(columns="residence").reset_index(drop=True)
    pd.testing.assert_frame_equal(chosen, rows[chosen.columns], check_dtype=False, rtol=1e-9)
    assert chosen.attrs["where"] == "residence = 'RURAL'"


def test_units_without_a_chosen_woman_stay_in_the_design(example):
    chosen = example.tfr(where="age_at_union >= 25 AND education = 'none'").iloc[0]
    groups = example.tfr(by="age_at_union=25,education").set_index(["age_at_union", "education"])
    row = groups.loc["25+", "none"]
    assert [chosen["tfr"], chosen["se"]] == pytest.approx([row["tfr"], row["se"]])


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("place = 'URBAN'", [1, 2]),
        ("place <> 'urban'", [3]),
        ("place IN ('côte d''or') OR place IS NULL", [3, 4]),
        ("place NOT LIKE 'u%'", [3]),
        ("age >= 30 OR (parity = 1 AND years BETWEEN 1 AND 5)", [1, 2]),
        ("years / 2 > 1.4 AND years % 2 = 1 -- odd", [2]),
        ("12 / years > 0", [1, 2]),
        ("NOT poor", [1]),
        ("poor IS NOT TRUE", [1, 4]),
        (["poor = 1", "coalesce(years, 9) > 0"], [2]),
    ],
)
def test_who_meets_a_condition(few, where, ids):
    assert list(few.pregnancy_dates(where=where)["woman_id"]) == ids


def test_women_with_a_missing_value_are_counted(few):
    said = few.tfr(where="years < 5", se="none").attrs
    assert "Only the women with years < 5 are included: 2 of 4." in said["notes"]
    assert any("no value of years" in text and "left out: 1." in text for text in said["warnings"])


def test_what_the_survey_records_does_not_depend_on_the_condition(few):
    assert few.pregnancy_dates(where="first_union_cmc IS NULL")["premarital"].eq(True).sum() == 3


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("place = 'urbn'", "Its values are: 'Côte d'Or', 'Urban', 'urban'"),
        ("place = urban", "single quotes"),
        ("place = 1", "do not give their codes"),
        ("place > 'urban'", "no order"),
        ("years = 'many'", "needs a number"),
        ("years = NULL", "IS NULL"),
        ("years", "not a condition"),
        ("years > 99", "No woman meets"),
        ("end_cmc > 0", "column of the pregnancies"),
        ("years > 0; SELECT 1", "Cannot read"),
        ("years IN (SELECT 1)", "cannot use"),
        ("random() < 0.5", "cannot use"),
        ("pregnancies.end_cmc > 0", "cannot use"),
        ("", "takes a condition"),
    ],
)
def test_a_bad_condition_is_refused_with_its_remedy(few, where, message):
    with pytest.raises(FertsqlError, match=message):
        few.tfr(where=where)


def test_codes_and_ordered_labels_of_a_file(tmp_path):
    women, births = frames([woman([1380], school=code) for code in (0, 1, 2)])
    labels = {"school": {0: "none", 1: "primary", 2: "higher"}}
    women.to_stata(tmp_path / "women.dta", value_labels=labels, write_index=False)
    births.to_stata(tmp_path / "pregnancies.dta", write_index=False)
    with fertsql.open(tmp_path / "women.dta", tmp_path / "pregnancies.dta") as opened:
        for where in ("school >= 1", "school IN (1, 'Higher')", "school > 'none'"):
            assert list(opened.pregnancy_dates(where=where)["woman_id"]) == [2, 3]
        with pytest.raises(FertsqlError, match=r"'none' \(0\), 'primary' \(1\), 'higher' \(2\)"):
            opened.tfr(where="school = 3")


def test_a_condition_takes_the_all_women_factor_of_its_column():
    prefix = fertsql.schema.FACTOR_PREFIX
    shared = {"all_women_factor": 2.0, f"{prefix}place": 4.0}
    with survey(*(woman([1380], place=p, other=p, **shared) for p in "ab")) as opened:
        own, overall = (opened.tfr(where=f"{name} = 'a'", se="none") for name in ("place", "other"))
    assert (own["person_years"][0], overall["person_years"][0]) == (12, 6)
    assert not any("all-women factor" in text for text in own.attrs["warnings"])
    assert any("no all-women factor for other" in text for text in overall.attrs["warnings"])


def test_a_breakdown_by_an_outcome_is_warned_of(example):
    for options in ({"by": "parity=1,3"}, {"where": "living_children > 2"}):
        assert "partly a result of" in example.tfr(se="none", **options).attrs["warnings"][0]
    assert not example.prevalence(by="parity=1,3", se="none").attrs["warnings"]


def test_the_command_line_and_the_plot(example):
    assert len(table("tfr example --se none --by education", "--where", "education='none'")) == 1
    assert "--where \"residence = 'rural'\"" in refusal("tfr example --by residence=rural")
    figure = fertsql.plot(example.asfr(where="age < 40", se="none"))
    assert figure.get_supxlabel().startswith("Only women with age < 40.")


def test_a_long_list_of_ors_is_answered_and_deep_nesting_is_refused(few):
    ors = " OR ".join(f"(years = {n} AND poor)" for n in range(1, 301))
    assert list(few.pregnancy_dates(where=ors)["woman_id"]) == [2]
    for terms in (60, 2000):
        with pytest.raises(FertsqlError, match="too many levels"):
            few.tfr(where=" + ".join(["years"] * terms) + " > 0")
