"""Child mortality by both rules, against plain references and tiny cases."""

from itertools import pairwise

import duckdb
import numpy as np
import pytest

import fertsql
from fertsql.output.text import render
from tests.builders import frames, survey, woman
from tests.mortality.sample import child, children, mothers, said

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

AGES = list(pairwise([0, 1, 3, 6, 12, 24, 36, 48, 60]))
RATES = ["neonatal", "postneonatal", "infant", "child", "under_five"]


@pytest.fixture(scope="module")
def data():
    with survey(*mothers()) as opened:
        yield opened


def chained(chances):
    alive = np.cumprod(1 - np.array(chances))
    ends = [1 - alive[0], alive[0] - alive[3], 1 - alive[3], 1 - alive[7] / alive[3], 1 - alive[7]]
    return pytest.approx(1000 * np.array(ends))


def by_dhs_rule(rows, window):
    chances = []
    for a, b in AGES:
        deaths = entrants = 0
        for one in rows:
            (low, up), born, age = window(one), one["end_cmc"], one["age_at_death_months"]
            if low - b <= born < up - a and (age is None or age >= a):
                share = 1 if low - a <= born < up - b else 0.5
                entrants += one["weight"] * share
                if age is not None and age < b:
                    latest = born >= up - b and up == one["interview_cmc"]
                    deaths += one["weight"] * (1 if latest else share)
        chances.append(deaths / entrants)
    return chained(chances)


def by_rates(rows, window):
    lived, deaths = np.zeros(60), np.zeros(60)
    for one in rows:
        (low, up), died = window(one), one["age_at_death_months"]
        reached, ends = one["interview_cmc"] - one["end_cmc"], [died]
        if died in (24, 36, 48) and died < reached:
            ends = range(died, min(died + 12, reached))
        for end in ends:
            for age in range(60 if end is None else min(end + 1, 60)):
                if low <= one["end_cmc"] + age < up:
                    lived[age] += one["weight"] / len(ends)
                    deaths[age] += one["weight"] / len(ends) * (age == end)
    return chained([1 - (1 - deaths[a:b].sum() / lived[a:b].sum()) ** (b - a) for a, b in AGES])


def back(far, near=0):
    return lambda one: (one["interview_cmc"] - far, one["interview_cmc"] - near)


@pytest.mark.parametrize(("rule", "reference"), [("dhs", by_dhs_rule), ("rates", by_rates)])
@pytest.mark.parametrize(
    ("options", "window"),
    [
        ({}, back(60)),
        ({"months": 7}, back(7)),
        ({"years_before": "5,10"}, back(120, 60)),
        ({"period": "2010-01:2016-08"}, lambda one: (1321, min(1401, one["interview_cmc"]))),
    ],
)
def test_against_the_reference(data, rule, reference, options, window):
    found = data.mortality(rule=rule, se="none", **options).loc[0, RATES]
    assert found.to_numpy(float) == reference(list(children()), window)


@pytest.mark.parametrize(
    ("by", "label", "chosen"),
    [
        ("sex", "male", lambda one: one["sex"] == "male"),
        ("birth_order", "2-3", lambda one: one["birth_order"] in (2, 3)),
        ("mother_age=25", "<25", lambda one: one["mother_age"] < 25),
        ("preceding_interval", "24-35", lambda one: one["preceding_interval"] in range(24, 36)),
    ],
)
def test_a_trait_beside_a_column_of_the_mother(data, by, label, chosen):
    found = data.mortality(by=[by, "area"], months=120, se="none")
    (row,) = found[(found.iloc[:, 0] == label) & (found["area"] == "urban")][RATES].to_numpy()
    rows = [one for one in children() if chosen(one) and one["area"] == "urban"]
    assert row == by_dhs_rule(rows, back(120))


def test_a_condition_gives_its_subgroup_with_the_same_error(data):
    both = data.mortality(by=["area", "sex"]).query("area == 'rural'")
    alone = data.mortality(by="sex", where="area = 'rural'")
    assert alone[["infant", "se"]].to_numpy() == pytest.approx(both[["infant", "se"]].to_numpy())


@pytest.mark.parametrize("column", ["b4_01", "B4_02", "b4"])
def test_one_childs_column_points_to_the_trait(data, column):
    with pytest.raises(fertsql.FertsqlError, match="--by sex"):
        data.mortality(by=column)


def test_a_womans_own_column_of_that_name_is_kept():
    found = survey(woman([child(1390, 0)], b4="yes")).mortality(by="b4", se="none")
    assert found["b4"].tolist() == ["yes"]


@pytest.mark.parametrize(
    ("ages", "rule"),
    [((24, 36, 48), "dhs"), ((24, 36), "rates"), ((24, 36, 48, 25), "rates"), ((12,) * 4, "rates")],
)
def test_the_ages_at_death_choose_the_rule(ages, rule):
    data = survey(woman([child(1335 + n, age) for n, age in enumerate([*ages, None, None])]))
    found = data.mortality(se="none")
    assert ("as in DHS reports" in said(found)) == (rule == "dhs")
    assert found.equals(data.mortality(rule=rule, se="none"))


@pytest.mark.parametrize(
    ("born", "deaths"), [(1327, 0), (1328, 0.5), (1333, 0.5), (1334, 1), (1388, 1), (1394, 0)]
)
def test_the_edges_of_the_dhs_rule(born, deaths):
    """A death at 6 months, in the window from 1340 up to the interview in 1400."""
    data = survey(woman([child(born, 6), child(1360)]))
    assert data.mortality(rule="dhs", se="none")["deaths"][0] == deaths


def test_a_spread_death_counts_once_and_lies_before_the_interview():
    old = [child(1280 + n, 24) for n in range(3)]
    data = survey(woman([*old, child(1372, 24)]))  # it died in one of the last four months
    assert data.mortality(rule="rates", months=1)["deaths"][0] == 0.25
    found = data.mortality(rule="rates", months=4)
    assert found.loc[0, ["deaths", "unweighted_deaths"]].tolist() == [1, 1]


def test_ages_two_to_four_as_one_group_are_warned_of(data):
    grouped = survey(*(woman([child(1330 + n, 24)]) for n in range(20)))
    assert "recorded at 24 months" in said(grouped.mortality(se="none"))
    assert "recorded at 24 months" not in said(data.mortality(se="none"))


def test_a_cohort_is_followed_by_rates(data):
    assert "spread over" in said(data.mortality(cohort=True, se="none"))
    with pytest.raises(fertsql.FertsqlError, match="Drop --cohort"):
        data.mortality(cohort=True, rule="dhs")


@pytest.mark.parametrize("rule", ["dhs", "rates"])
def test_no_deaths_still_have_an_interval(rule):
    data = survey(*(woman([child(1330 + n)]) for n in range(60)))
    found = data.mortality(rule=rule).iloc[0]
    assert all(found[f"{rate}_ci_high"] > 0 for rate in RATES if rate != "infant")
    assert (found["ci_low"], found["infant"]) == (0, 0)


def test_the_table_says_whose_error_it_is(data):
    header = render(data.mortality(by="area"), 100).splitlines()[0].split()
    assert {"infant_se", "under_five_se"} <= set(header)
    assert "se" not in header


@pytest.mark.parametrize("rule", ["auto", "rates"])
def test_the_compiled_cells_agree(data, rule):
    with duckdb.connect() as connection:
        fertsql.load(*frames(mothers()), engine=connection, schema="main")
        cells = connection.sql(fertsql.compile("mortality_cells", rule=rule)).df()
    found = data.mortality(rule=rule, se="none").iloc[0]
    assert found[RATES].to_numpy(float) == chained(cells.sort_values("month_start")["q"])
    assert cells["person_years"].sum() == pytest.approx(found["person_years"])


def test_whole_years_give_what_exact_ages_give(reference_data):
    def rate(name, rule):
        with fertsql.open(reference_data / "cases" / f"mort_{name}.csv.gz") as data:
            return data.mortality(months=24, rule=rule, se="none")["child"][0]

    assert rate("years", "rates") == pytest.approx(rate("exact", "rates"), abs=1.5)


def test_unspread_deaths_give_the_figure_of_demogsurv(reference_data):
    """Its README gives 0.1408711 for the last five years."""
    with duckdb.connect() as connection:
        fertsql.load(reference_data / "dhs" / "model_ir.dta", engine=connection, schema="main")
        query = fertsql.compile("mortality_cells", rule="rates", whole_years=False)
        chances = connection.sql(query).df()["q"]
    assert 1000 * (1 - (1 - chances).prod()) == pytest.approx(140.87, abs=0.5)
