"""The analyses of the calendar agree with a plain count of months."""

import statistics

import duckdb
import numpy as np
import pytest

import fertsql
from tests.contraception import month_by_month as plain
from tests.contraception.month_by_month import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

WOMEN = plain.random_women(240)
ROWS = {"all": METHODS, **{method: [method] for method in METHODS}}
EDGES = {"age": range(180, 601, 60), "union": range(0, 301, 60), "parity": (0, 12, 24, 48, 120)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("calendars")


@pytest.fixture(scope="module")
def survey(folder):
    with plain.write(folder, WOMEN) as opened:
        yield opened


def jackknife(statistic):
    dropped = [statistic([w for w in WOMEN if w["psu"] != unit]) for unit in range(12)]
    return np.sqrt(11 / 12 * np.sum((np.array(dropped) - statistic(WOMEN)) ** 2))


@pytest.mark.parametrize("single", [False, True])
def test_each_month_of_the_life_tables(survey, single):
    found = survey.discontinuation(duration=20, curve=True, single_decrement=single)
    found = found.set_index(["method", "duration"])
    for name, methods in ROWS.items():
        for month in (1, 7, 20):
            expected = plain.life_table(WOMEN, methods, month, single)
            assert found.loc[name, month][list(expected)].to_dict() == pytest.approx(expected)


def test_a_group_of_methods_and_its_standard_error(survey):
    found = survey.discontinuation(group={"own": ["pill", "condom"]}).set_index("method")
    assert list(found.index) == ["all", "own", "iud"]
    for column, se in (("any_reason", "se"), ("failure", "failure_se")):

        def share(women, column=column):
            return plain.life_table(women, ["pill", "condom"], 12)[column]

        assert list(found.loc["own", [column, se]]) == pytest.approx(
            [share(WOMEN), jackknife(share)]
        )


def test_a_difference_between_subgroups(survey):
    def gap(women):
        a, b = ([w for w in women if w["area"] == area] for area in "ab")
        return np.diff([plain.life_table(w, METHODS, 12)["any_reason"] for w in (a, b)]).item()

    found = survey.discontinuation(by="area", difference="area").iloc[0]
    assert [found["any_reason"], found["se"]] == pytest.approx([gap(WOMEN), jackknife(gap)])


def test_use_in_every_month_of_a_subpopulation(survey):
    found = survey.method_use(ages="20,35", where="area = 'b'")
    women = [w for w in WOMEN if w["area"] == "b"]
    for name, methods in {"any_method": METHODS, "iud": ["iud"]}.items():
        expected = [plain.use(women, methods, month, (20, 35)) for month in range(1328, 1400)]
        assert list(found["percent"][found["method"] == name]) == pytest.approx(expected)


def test_the_standard_error_of_use(survey):
    found = survey.method_use(at=["2014-03", "2012-01"])
    assert list(found["month"].unique()) == ["2012-01", "2014-03"]
    assert found["se"][0] == pytest.approx(
        jackknife(lambda w: plain.use(w, METHODS, 1345, (15, 45)))
    )


@pytest.mark.parametrize("clock", EDGES)
def test_births_averted(survey, clock):
    own = {"intervals": EDGES[clock], "max_parity": 2} if clock == "parity" else {}
    comparisons = ["others", "nonusers", "active_nonusers"]
    found = survey.averted_by_method(clock=clock, comparison=comparisons, **own)
    assert len(found) == 12
    for row in found[found["method"].isin(["all", "pill"])].itertuples():
        each, total, years = plain.averted(
            WOMEN, ROWS[row.method], clock, row.comparison, EDGES[clock], 3 if own else 1
        )
        assert [row.births_averted, row.averted_in_period, row.per_year_of_use] == pytest.approx(
            [each, total, total / years]
        )


def test_methods_add_up_against_nonusers_and_are_ranked(survey):
    found = survey.averted_by_method(comparison="nonusers")
    whole, *parts = found["births_averted"]
    assert whole == pytest.approx(sum(parts))
    assert parts == sorted(parts, reverse=True)
    assert list(found["rank"][1:]) == [1, 2, 3]
    se = jackknife(lambda w: plain.averted(w, METHODS, "union", "nonusers", EDGES["union"])[0])
    assert found["se"][0] == pytest.approx(se)


def test_acceptors_and_nortmans_curve(survey):
    row = survey.acceptor_profile().set_index("method").loc["pill"]
    starts = [
        (w, first)
        for w in WOMEN
        for state, first, _ in plain.runs(w)
        if state == "pill" and 3 <= w["interview_cmc"] - first <= 62
    ]
    weights = [w["weight"] for w, _ in starts]
    children = [sum(birth <= first for birth in w["births"]) for w, first in starts]
    assert row["living_children"] == pytest.approx(statistics.fmean(children, weights))
    ages = np.array([(first - w["birth_cmc"]) // 12 for w, first in starts])
    younger = [np.average(ages < age, weights=weights) for age in range(60)]
    assert np.interp(row["median_age"], range(60), younger) == pytest.approx(0.5)
    # Episodes here last 1 to 30 months, so stopping speeds up and the curve must start at 1.
    left = 1 - plain.life_table(WOMEN, ["pill"], 24)["any_reason"] / 100
    assert [row["start"], row["discontinuation"]] == pytest.approx([1, -np.log(left) / 2])
    tables = [plain.life_table(WOMEN, ["pill"], month) for month in range(25)]
    years = sum(1 - table["any_reason"] / 100 for table in tables[:-1]) / 12
    assert row["failure_rate"] == pytest.approx(tables[-1]["failure"] / years)


def test_the_calendar_feeds_the_proximate_determinants(survey):
    row = fertsql.proximate(survey, calendar=True).iloc[0]
    wives = [w for w in WOMEN if w["in_union"]]
    oldest = max(w["interview_cmc"] - w["birth_cmc"] for w in WOMEN)

    def percent(methods, back, unseen):
        seen = [
            (w["months"][month] in methods, w["weight"])
            for w in wives
            if w["first_union_cmc"] <= (month := w["interview_cmc"] - back)
            and 180 <= month - w["birth_cmc"] <= min(599, oldest - unseen)
        ]
        return 100 * statistics.fmean(*zip(*seen, strict=True))

    for suffix, methods in (("", METHODS), ("_of_iud", ["iud"])):
        midpoint = percent(methods, 0, 0) + percent(methods, 31, 31) - percent(methods, 0, 31)
        assert row[f"midpoint_prevalence{suffix}"] == pytest.approx(midpoint)
        used = [
            (w["reasons"].get(month) == "failure", w["weight"])
            for w in wives
            for month in range(w["interview_cmc"] - 62, w["interview_cmc"] - 2)
            if w["months"][month] in methods and month >= w["first_union_cmc"]
        ]
        rate = 100 * statistics.fmean(*zip(*used, strict=True))
        assert row[f"failure_rate{suffix}"] == pytest.approx(rate)
        assert row[f"effectiveness{suffix}"] == pytest.approx(100 - rate / 0.1)
    steps = fertsql.excess(survey, calendar=True).set_index("step")["prevalence"]
    assert list(steps[:2]) == pytest.approx([percent(METHODS, 0, 0), row["midpoint_prevalence"]])


def test_the_cell_tables_give_the_same(survey, folder):
    def cells(name, **options):
        return connection.sql(fertsql.compile(name, folder, **options)).df()

    connection = duckdb.connect()
    for table in ("women", "pregnancies", "calendar"):
        connection.read_csv(folder / f"{table}.csv").create_view(table)

    pill = cells("discontinuation_cells").query("method == 'pill'")
    stopped = 100 * (1 - np.prod(1 - pill["ended"] / pill["at_risk"]))
    assert stopped == pytest.approx(plain.life_table(WOMEN, ["pill"], 12)["any_reason"])
    use = cells("method_use_cells").query("method == 'pill' and month_cmc == 1345")
    assert use["percent"].item() == pytest.approx(plain.use(WOMEN, ["pill"], 1345, (15, 45)))
    found = cells("method_birth_cells", months=36, width=5, max_years=25)
    whole, none, pill = (
        found[found["credited"] == name].set_index("years_start")
        for name in ("all", "none", "pill")
    )
    extra = pill["person_years"] * none["births"] / none["person_years"] - pill["births"]
    expected = plain.averted(WOMEN, ["pill"], "union", "nonusers", EDGES["union"])[0]
    assert 5 * (extra / whole["person_years"]).sum() == pytest.approx(expected)
