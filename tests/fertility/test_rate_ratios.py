"""Poisson regression, against an ordinary fit to woman-months."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman
from tests.sterilization import independent

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def sample():
    women, births = independent.example()
    women = independent.coarse(women).iloc[::8]
    births = births[births.woman_id.isin(women.index)]
    with fertsql.open(women.reset_index(), births, threads=1) as opened:
        yield opened, women, births


def woman_months(women, births, window):
    born = Counter(zip(births.woman_id, births.end_cmc, strict=True))
    rows = [
        (one.Index, (month - one.birth_cmc) // 60, 1900 + (month - 1) // 12, born[one.Index, month])
        for one in women.itertuples()
        for month in range(one.interview_cmc - window, one.interview_cmc)
        if 180 <= month - one.birth_cmc < 540
    ]
    months = pd.DataFrame(rows, columns=["woman", "group", "year", "births"]).assign(months=1)
    cells = months.groupby(["woman", "group", "year"], as_index=False).sum()
    return cells.join(women[["residence", "region"]], on="woman")


def glm(cells, dummies, weights):
    """Coefficients: six age groups, and then the dummies."""
    x = np.column_stack([pd.get_dummies(cells.group), dummies]).astype(float)
    w, beta = weights[cells.woman].to_numpy(), np.where(np.arange(x.shape[1]) < 6, -4.0, 0)
    for _ in range(12):
        mean = cells.months.to_numpy() * np.exp(x @ beta)
        beta += np.linalg.solve((x.T * w * mean) @ x, x.T @ (w * (cells.births - mean)))
    return beta


def test_ratios_tfr_and_errors_equal_refits_without_each_unit(sample):
    opened, women, births = sample
    found = opened.rate_ratios(on=["residence", "region"], ages="15:45:5")
    cells, fitted = woman_months(women, births, 36), found[found.flag != "reference"]
    dummies = np.column_stack([cells[row.covariate] == row.level for row in fitted.itertuples()])

    def statistic(weights):
        beta = glm(cells, dummies, weights)
        return [60 * np.exp(beta[:6]).sum(), *beta[6:]]

    (tfr, *logs), (tfr_se, *errors) = independent.jackknife(women, statistic)
    assert (found.tfr[0], found.tfr_se[0]) == approx((tfr, tfr_se))
    assert list(fitted.rate_ratio) == approx(np.exp(logs))
    assert list(fitted.log_se) == approx(errors)
    assert list(fitted.tfr) == approx(tfr * np.exp(logs))
    linear = opened.rate_ratios(on=["residence", "region"], ages="15:45:5", se="linearized")
    assert list(linear.log_se.dropna()) == approx(errors, rel=0.1)


def test_a_trend_with_a_knot_every_year_has_a_dummy_for_each(sample):
    opened, women, births = sample
    found = opened.rate_ratios(trend=True, knot_years=1, on="residence", ages="15:45:5", se="none")
    cells = woman_months(women, births, 180)
    years = pd.get_dummies(cells.year, drop_first=True)
    beta = glm(
        cells, np.column_stack([years, cells.residence == found.level.iloc[-1]]), women.weight
    )
    assert list(found.rate_ratio[found.flag != "reference"]) == approx(np.exp(beta[6:]))
    assert found.tfr[0] == approx(60 * np.exp(beta[:6]).sum())


def test_a_straight_trend_runs_across_pooled_surveys(sample):
    _, women, births = sample
    women = women[["birth_cmc", "interview_cmc", "weight", "residence", "region"]]
    later = women.iloc[::2].rename(lambda number: number + 10_000)
    later[["birth_cmc", "interview_cmc"]] += 240
    theirs = births.assign(woman_id=births.woman_id + 10_000, end_cmc=births.end_cmc + 240)
    women = pd.concat([women, later])
    births = pd.concat([births, theirs[theirs.woman_id.isin(later.index)]])
    with fertsql.open(women.reset_index(), births, threads=1) as pooled:
        options = {"period": "1976:2008", "ages": "15:45:5", "se": "none"}
        found = pooled.rate_ratios(trend=True, knot_years=100, **options).set_index("level")
    cells = woman_months(women, births, 420).query("1976 <= year <= 2008")
    beta = glm(cells, (cells.year - 1976) / 10, women.weight)
    assert list(found.rate_ratio) == approx(np.exp(beta[6] * np.arange(33) / 10))
    assert found.tfr["1976"] == approx(60 * np.exp(beta[:6]).sum())


def test_where_by_and_reference_agree(sample):
    opened = sample[0]
    by = opened.rate_ratios(on="residence", by="region")
    region = by.region[0]
    one = opened.rate_ratios(
        on="residence", where=f"region = '{region}'", reference={"residence": by.level[1].upper()}
    )
    assert one.rate_ratio[0] == approx(1 / by.rate_ratio[1])
    assert one.log_se[0] == approx(by.log_se[1])


def ratios(*women, **options):
    with survey(*women) as opened:
        return opened.rate_ratios(ages=[20, 30], **{"se": "none", **options})


def test_a_level_with_no_births_has_no_ratio_and_spoils_no_other():
    women = [woman(g="a"), woman([1380], g="b"), woman([1370, 1390], g="c"), woman([1380])]
    found = ratios(*women, on="g")
    assert list(found.rate_ratio) == approx([np.nan, 1, 2], nan_ok=True)
    assert list(found.tfr) == approx([np.nan, 10 / 3, 20 / 3], nan_ok=True)
    said = " ".join(found.attrs["warnings"])
    assert "no births at g=a" in said
    assert "no value of g are left out: 3.0 of 12" in said
    barren = ratios(*women, on="g", reference="g=a")
    assert barren.rate_ratio.isna().all()
    assert list(barren.flag) == ["no births", "no reference", "no reference"]


def test_collinear_covariates_have_no_ratios_but_a_third_has():
    women = [
        woman([1370, 1380, 1390][:n], g=g, twin=g.upper(), h=h)
        for n, g, h in ((1, "a", "x"), (3, "a", "y"), (1, "b", "x"), (3, "b", "y"))
    ]
    found = ratios(*women, on=["g", "twin", "h"])
    assert list(found.rate_ratio) == approx([1, np.nan, 1, np.nan, 1, 3], nan_ok=True)
    assert any("g=b; twin=B" in text and "collinear" in text for text in found.attrs["warnings"])


def test_an_infinite_ratio_is_found_though_every_level_has_births():
    women = [woman([1380], g="a", h="x"), woman(g="a", h="y"), woman([1380], g="b", h="y")]
    found = ratios(*women, on=["g", "h"])
    assert list(found.rate_ratio) == approx([1, np.nan, 1, np.nan], nan_ok=True)


def test_a_level_that_rests_on_one_unit_is_warned_of():
    women = [woman([1380], g="a"), woman([1370, 1390], g="a"), woman([1380], g="b"), woman(g="b")]
    found = ratios(*women, on="g", se="jackknife")
    assert found.log_se[1] < 2
    assert any("one sampling unit is left out" in text for text in found.attrs["warnings"])


def test_all_women_factors_belong_to_the_covariate():
    def married(g, h, own):
        factors = {"all_women_factor": 1.5, f"{fertsql.schema.FACTOR_PREFIX}g": own}
        return woman([1380], g=g, h=h, first_union_cmc=1300, **factors)

    women = [married(g, h, own) for g, own in (("a", 1.0), ("b", 2.0)) for h in "xy"]
    assert ratios(*women, on="g").rate_ratio[1] == approx(0.5)
    said = ratios(*women, on=["g", "h"]).attrs["warnings"]
    assert any("no all-women factor for g x h" in text for text in said)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "need covariates"),
        ({"on": "region", "by": "region"}, "named twice"),
        ({"on": "region", "reference": "region=Atlantis"}, "Unknown level of region"),
        ({"on": "region", "reference": "urban"}, "COLUMN=LEVEL"),
        ({"on": "region", "difference": "region"}, "already compare"),
        ({"on": "region", "knot_years": 3}, "Add --trend"),
        ({"on": "woman_id"}, "can have 200"),
        ({"trend": True, "period": ["1980", "1981"]}, "one window"),
        ({"trend": True, "period": "1980"}, "at least two years"),
    ],
)
def test_mistakes_are_named(sample, options, message):
    with pytest.raises(fertsql.FertsqlError, match=message):
        sample[0].rate_ratios(**options, se="none")
