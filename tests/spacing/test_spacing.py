"""Birth intervals, first births and postpartum status, against plain references and tiny cases."""

import duckdb
import numpy as np
import pytest

import fertsql
from fertsql.plots import plot
from tests.builders import frames, survey, woman
from tests.mortality.sample import child, children, mothers, said

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def data():
    with survey(*mothers()) as opened:
        yield opened


def median(cases):
    """Of (whole number, weight) pairs, each spread over the unit that follows it."""
    values, weights = np.array(cases, float).T
    shares = weights / weights.sum()
    x = next(x for x in range(999) if shares[values <= x].sum() >= 0.5)
    return x + (0.5 - shares[values < x].sum()) / shares[values == x].sum()


def test_birth_intervals(data):
    cases = [
        (one["preceding_interval"], one["weight"])
        for one in children()
        if one["birth_order"] > 1 and one["interview_cmc"] - one["end_cmc"] < 60
    ]
    found = data.birth_intervals().iloc[0]
    assert found["median_months"] == pytest.approx(median(cases))
    assert found["ci_low"] < found["median_months"] < found["ci_high"]
    short = sum(weight for months, weight in cases if 18 <= months <= 23)
    assert found["percent_18_23"] == pytest.approx(100 * short / sum(w for _, w in cases))


def test_intervals_at_the_edges():
    data = survey(
        woman([1300, 1340]),  # 60 months ago
        woman([1324, 1341]),
        woman([1382, 1400, 1400]),  # twins, in the month of interview
        woman([1390, 1390]),  # twins who are first births
        woman([1090, 1390], birth_cmc=900),
    )
    found = data.birth_intervals(se="none").iloc[0]
    assert found[["percent_under_18", "percent_18_23", "percent_60_over"]].tolist() == [25, 50, 25]
    assert found["median_months"] == 18.5


def test_intervals_by_the_birth_before():
    first = woman([child(1360, 0, sex="male"), child(1372, sex="female"), child(1396, sex="male")])
    found = survey(first).birth_intervals(by=["preceding_alive", "preceding_sex"], se="none")
    rows = found[["preceding_alive", "preceding_sex", "median_months"]].to_numpy().tolist()
    assert rows == [[False, "male", 12.5], [True, "female", 24.5]]


def test_first_birth(data):
    cases = [
        (
            min([(p["end_cmc"] - w["birth_cmc"]) // 12 for p in w["pregnancies"]] or [99]),
            w["weight"],
        )
        for w in mothers()
        if w["interview_cmc"] - w["birth_cmc"] >= 300
    ]
    found = data.first_birth().iloc[0]
    assert found["median_age"] == pytest.approx(median(cases))
    assert found["ci_low"] < found["median_age"] < found["ci_high"]
    young = sum(weight for age, weight in cases if age < 18)
    assert found["percent_by_18"] == pytest.approx(100 * young / sum(w for _, w in cases))


@pytest.mark.parametrize(("months", "expected"), [(299, 24 + 0.5 / (2 / 3)), (300, np.nan)])
def test_half_must_have_a_birth_before_the_groups_first_age(months, expected):
    data = survey(woman([1100 + months]), woman([1100 + months]), woman())
    found = data.first_birth(se="none").iloc[0]
    assert found["median_age"] == pytest.approx(expected, nan_ok=True)
    assert found["percent_childless"] == pytest.approx(100 / 3)


def test_the_never_married_of_an_ever_married_sample_are_childless():
    data = survey(woman([1340], all_women_factor=1.25))
    found = data.first_birth(ages="20,30", se="none").iloc[0]
    assert found[["percent_by_20", "percent_childless"]].tolist() == pytest.approx([0, 20])
    assert np.isnan(found["percent_by_22"])
    assert data.first_birth(se="none")["median_age"][0] == 20 + 0.5 / 0.8


def test_postpartum(data):
    still, births = np.zeros((3, 18)), np.zeros(18)
    for w in mothers():
        agos = {w["interview_cmc"] - p["end_cmc"] for p in w["pregnancies"]}
        answers = np.array([w["amenorrheic"], w["abstaining"], w["amenorrheic"] or w["abstaining"]])
        for ago in agos & set(range(36)):
            births[ago // 2] += w["weight"]
            still[:, ago // 2] += w["weight"] * answers * (ago == min(agos))
    found, middles = data.postpartum(), [0, 0.75, *np.arange(2.5, 35, 2)]
    spans = [slice(1), *(slice(at - 1, at + 2) for at in range(1, 17)), slice(17, 18)]
    for row, own in zip(found.itertuples(), still, strict=True):
        curve = np.minimum.accumulate([1, *(own[s].sum() / births[s].sum() for s in spans)])
        at = next(at for at, share in enumerate(curve) if share < 0.5)
        crossing = np.interp(0.5, [curve[at], curve[at - 1]], [middles[at], middles[at - 1]])
        assert row.median_months == pytest.approx(crossing)
        assert row.ci_low < crossing < row.ci_high
        shares = own / births
        assert row.mean_months == pytest.approx(0.75 + 1.5 * shares[0] + 2 * shares[1:].sum())
    percents = data.postpartum(by_month=True, se="none")["percent"].to_numpy()
    assert percents == pytest.approx(100 * (still / births).ravel())


def test_the_status_belongs_to_her_last_pregnancy():
    def loss(month):
        return {"end_cmc": month, "outcome": "stillbirth"}

    histories = [[1390, loss(1399)], [1390, loss(1390)], [loss(1380), 1390], [1390, loss(None)]]
    data = survey(*(woman(history, amenorrheic=True) for history in histories))
    found = data.postpartum(by_month=True, se="none").dropna(subset="percent")
    assert found[["months_start", "percent"]].to_numpy().tolist() == [[10, 75]]


def test_the_median_is_interpolated_from_the_lowest_share_so_far():
    still = [6, 10, 10, 0, 0, *[0] * 13]  # of ten; smoothed: 60%, 87%, 67% and 33%
    women = [
        woman([1400 - 2 * span], amenorrheic=n < count)
        for span, count in enumerate(still)
        for n in range(10)
    ]
    median = survey(*women).postpartum(se="none")["median_months"].item()
    assert median == pytest.approx(4.5 + 2 * (0.6 - 0.5) / (0.6 - 1 / 3))


def test_a_status_that_is_not_known_leaves_insusceptibility_unknown():
    known = woman([1400], amenorrheic=False, abstaining=False)
    found = survey(known, woman([1400], amenorrheic=True)).postpartum(by_month=True, se="none")
    assert found.query("months_start == 0")["percent"].tolist() == [50, 0, 0]
    assert "not known: 1" in said(found)


def test_one_status_alone_and_none():
    found = survey(woman([1400], abstaining=False)).postpartum(se="none")
    assert found[["status", "median_months"]].to_numpy().tolist() == [["abstaining", 0.375]]
    with pytest.raises(fertsql.FertsqlError, match="amenorrheic or abstaining"):
        survey(woman([1400])).postpartum()


def test_no_duration_is_made_up_across_months_with_no_births():
    data = survey(woman([1400], amenorrheic=True), woman([1370], amenorrheic=False))
    assert data.postpartum(se="none")[["median_months", "mean_months"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("name", "cells", "column", "own"),
    [
        ("birth_intervals", "birth_interval_cells", "births", {}),
        ("first_birth", "first_birth_cells", "women", {"ages": "15,50"}),
        ("postpartum", "postpartum_cells", "births", {}),
    ],
)
def test_conditions_differences_plots_and_compiled_cells(data, name, cells, column, own):
    analysis = getattr(data, name)
    both, alone = analysis(by="area"), analysis(where="area = 'rural'")
    numbers = [both.attrs["headline"], "se", "ci_low"]
    rural = both.query("area == 'rural'")[numbers].to_numpy()
    assert alone[numbers].to_numpy() == pytest.approx(rural)
    gap = analysis(by="area", difference="area")
    assert (gap["se"] > 0).all()
    assert all(plot(result).axes for result in (both, gap))
    with duckdb.connect() as connection:
        fertsql.load(*frames(mothers()), engine=connection, schema="main")
        total = connection.sql(fertsql.compile(cells)).df()[column].sum()
    assert total == pytest.approx(analysis(se="none", **own)[column].sum())


def test_the_default_group_ends_where_the_surveys_ages_do():
    women = (woman([1400 - 12 * (age - 20)], birth_cmc=1400 - 12 * age) for age in (25, 30, 44))
    row = survey(*women).first_birth().iloc[0]
    assert (row["age_start"], row["age_end"], row["unweighted_women"]) == (25, 45, 3)
