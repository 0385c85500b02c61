import numpy as np
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman
from tests.helpers import refusal, table
from tests.sterilization.independent import jackknife, mean, members

DENOMINATORS = ["all", "ever_married", "married", "no_more", "married_no_more", "fecund_no_more"]


def wife(**columns):
    return woman(**{"first_union_cmc": 1320, "in_union": True, "weight": 1, **columns})


def said(result):
    return " ".join(result.attrs["warnings"] + result.attrs["notes"])


def test_methods_and_their_groups():
    result = survey(
        wife(method="female_sterilization", sterilization_cmc=1390, weight=2),
        wife(method="male_sterilization"),
        wife(method="pill"),
        wife(method="withdrawal"),
        wife(method="herbs"),
        wife(method="none", weight=4),
        wife(method=None, weight=10),
        wife(method="pill", in_union=False),
    ).prevalence()
    assert dict(zip(result.method, result.percent, strict=True)) == approx(
        {
            "sterilized": 10,  # of all 20; the other rows are of the 10 who were asked
            "any_method": 60,
            "modern_methods": 40,
            "other_methods": 40,
            "other_efficient": 20,
            "female_sterilization": 20,
            "male_sterilization": 10,
            "pill": 10,
            "withdrawal": 10,
            "herbs": 10,
        }
    )
    assert result.unweighted_women.tolist() == [7] + [6] * 9
    assert "left out of method use: 1" in said(result)
    assert "other methods: herbs" in said(result)


@pytest.mark.parametrize(("operations", "percent"), [("contraceptive", 50), ("all", 75)])
def test_undated_operations_and_those_of_the_interview_month_count(operations, percent):
    result = survey(
        wife(sterilization_cmc=1400),
        wife(sterilization_reason="contraceptive"),
        wife(sterilization_cmc=1390, sterilization_reason="medical"),
        wife(),
    ).prevalence(operations=operations)
    assert result.percent.tolist() == [percent]


def test_a_reason_alone_is_enough():
    result = survey(wife(sterilization_reason="contraceptive"), wife()).prevalence()
    assert result.percent.tolist() == [50]
    assert "none counts" not in said(result)


@pytest.mark.parametrize(("denominator", "percent"), [("all", 20), ("married", 50)])
def test_factors_stand_for_the_never_married(denominator, percent):
    result = survey(
        wife(method="pill", all_women_factor=2), wife(method="none", all_women_factor=3)
    ).prevalence(method="pill", denominator=denominator)
    assert result.percent.tolist() == approx([percent])


def test_the_default_denominator_falls_back_with_a_warning():
    result = survey(woman(sterilization_cmc=1390), woman()).prevalence()
    assert "the result covers all women. It usually covers" in said(result)


def test_a_subgroup_with_nobody_is_not_the_baseline():
    result = survey(
        wife(area="a", in_union=False, method="pill"),
        wife(area="b", method="none"),
        wife(area="c", method="pill"),
    ).prevalence(method="pill", by="area", difference="area", se="none")
    assert result[["area", "baseline", "percent"]].to_numpy().tolist() == [["c", "b", 100]]


@pytest.mark.parametrize("denominator", DENOMINATORS)
def test_each_denominator_against_pandas(example, women, denominator):
    inside = members(women, denominator)
    value, error = jackknife(women, lambda w: 100 * mean(women.sterilized, w * inside))
    row = example.prevalence(method="sterilized", denominator=denominator).iloc[0]
    assert (row.percent, row.se) == approx((value, error))
    assert (row.women, row.unweighted_women) == approx((women.weight[inside].sum(), inside.sum()))


def test_shares_are_within_all_but_the_last_column(example, women):
    result = example.prevalence(method="any_method", by=["residence", "age=30"])
    assert len(result) == 4
    for row in result.itertuples():
        inside = women.in_union & (women.residence == row.residence)
        own = (women.age < 30) == (row.age == "<30")
        expected = jackknife(women, lambda w, a=own, b=inside: 100 * mean(a, w * b))
        assert (row.share, row.share_se) == approx(expected)


def test_difference_against_deleting_each_unit(example, women):
    def gap(weights):
        rural, urban = (
            mean(women.method == "pill", weights * women.in_union * (women.residence == place))
            for place in ("rural", "urban")
        )
        return 100 * (urban - rural)

    row = example.prevalence(method="pill", by="residence", difference="residence").iloc[0]
    assert (row.baseline, row.residence) == ("rural", "urban")
    assert (row.percent, row.se) == approx(jackknife(women, gap))


def test_methods_sum_to_any_method():
    result = table("prevalence example --se none").set_index("method")
    assert result.percent[result.kind == "method"].sum() == approx(result.percent["any_method"])
    assert np.isnan(result.se).all()


def test_refusals():
    assert "Did you mean 'pill'" in refusal("prevalence example --method pil")
    with pytest.raises(fertsql.FertsqlError, match="sterilization_cmc or method"):
        survey(wife()).prevalence()
    with pytest.raises(fertsql.FertsqlError, match="no women in a union"):
        survey(wife(in_union=False, method="pill")).prevalence()


def test_nsfg_has_the_published_totals(reference_data):
    result = table("prevalence --denominator all", reference_data / "nsfg2002" / "raw")
    percent = result.set_index("method").percent.round(1)
    assert (percent["any_method"], percent["female_sterilization"]) == (61.9, 16.7)
