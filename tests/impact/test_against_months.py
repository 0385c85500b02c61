"""Former users and `impact` agree with a plain count of months, and with their macros."""

import numpy as np
import pytest

from tests.contraception.month_by_month import METHODS, write
from tests.impact import plain_impact as plain
from tests.impact.plain_impact import Figures

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

WOMEN = plain.random_women(240)
AREAS = {area: [w for w in WOMEN if w["area"] == area] for area in "ab"}
WHOLE = Figures(WOMEN)


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    with write(tmp_path_factory.mktemp("impact"), WOMEN) as opened:
        yield opened


@pytest.fixture(scope="module")
def replicates():
    return [Figures([w for w in WOMEN if w["psu"] != unit]) for unit in range(12)]


def with_error(statistic, replicates):
    whole = statistic(WHOLE)
    squares = sum((statistic(one) - whole) ** 2 for one in replicates)
    return pytest.approx([whole, np.sqrt(11 / 12 * squares)])


def test_former_users_with_the_errors_of_the_level_and_the_amenorrhea(survey, replicates):
    found = survey.averted_by_method(comparison="former_users", group="own=pill,condom")
    found = found.set_index("method")
    for name, methods in {"all": METHODS, "own": ["pill", "condom"], "iud": ["iud"]}.items():
        expected = with_error(lambda one, m=methods: one.per_woman(m), replicates)
        assert list(found.loc[name, ["births_averted", "se"]]) == expected
    level = found.loc["iud", ["natural_level", "natural_level_se"]]
    assert list(level) == with_error(lambda one: one.level, replicates)
    assert found.loc["iud", "per_year_of_use"] == pytest.approx(WHOLE.per_year("iud"))


def test_impact_with_a_shift_and_less_giving_up(survey, replicates):
    def after(one):
        moved = 0.25 * one.users("pill") * one.per_year("pill", one.failure("iud"))
        longer = (one.averted(["iud"]) + moved) * plain.growth(one.women, "iud", 0.5)
        return 0.75 * one.averted(["pill"]) + longer + one.averted(["condom"])

    found = survey.impact(shift="pill=iud:25", discontinuation={"iud": 0.5}).set_index("method")
    assert found.loc["all", "births_averted"] == pytest.approx(after(WHOLE))
    change = with_error(lambda one: after(one) - one.averted(), replicates)
    assert list(found.loc["all", ["change", "change_se"]]) == change
    assert found.loc["pill", "users"] == pytest.approx(0.75 * WHOLE.users("pill"))
    assert list(found.loc["condom", ["change", "change_se"]]) == [0, 0]


def test_the_weights_divide_a_population_and_add_their_error(survey, replicates):
    def averted(one):
        own = [w for w in one.women if w["area"] == "b"]
        share = sum(w["weight"] for w in own) / sum(w["weight"] for w in one.women)
        return 2000 * share * Figures(own).averted()

    found = survey.impact(population="2,000,000", by="area", method="all")
    assert found["women"].sum() == pytest.approx(2e6)
    assert list(found.loc[1, ["births_averted", "se"]]) == with_error(averted, replicates)


@pytest.mark.slow
def test_mixed_comparisons_periods_differences_and_other_errors(survey):
    periods = {"period": ["2012:2013", "2014:2015"], "same_ages": False}
    both = survey.averted_by_method(comparison=["nonusers", "former_users"], **periods)
    for name, rows in both.groupby("comparison"):
        alone = survey.averted_by_method(comparison=name, clock="age", **periods)
        pair = rows.merge(alone, on=["period", "method"])
        assert len(pair) == 8
        assert list(pair["se_x"]) == pytest.approx(list(pair["se_y"]))
        assert list(pair["births_averted_x"]) == pytest.approx(list(pair["births_averted_y"]))
        assert rows["natural_level"].nunique() == (name == "former_users")
    a, b = (Figures(women) for women in AREAS.values())
    apart = {"by": "area", "difference": "area"}
    gap = survey.averted_by_method(comparison="former_users", **apart).iloc[0]
    assert gap["births_averted"] == pytest.approx(b.per_woman(METHODS) - a.per_woman(METHODS))
    gap = survey.impact(**apart).iloc[0]
    assert gap["births_averted"] == pytest.approx(b.averted() - a.averted())
    errors = [survey.impact(se=se)["se"][0] for se in ("jackknife", "linearized", "jackknife-dhs")]
    assert errors == pytest.approx([errors[0]] * 3, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("given", [{}, {"amenorrhea": 7.5}, {"natural_level": 0.9}])
def test_the_macros_give_the_commands_figures(survey, given):
    arguments = ", ".join(["subgroup := area", *(f"{k} := {v}" for k, v in given.items())])
    options = {"by": "area", "se": "none", **given}
    commands = {
        "former_users": survey.averted_by_method(comparison="former_users", **options),
        "impact": survey.impact(**options).query("method != 'modern'"),
    }
    for macro, expected in commands.items():
        found = survey.sql(f"FROM {macro}({arguments})")
        expected = expected.sort_values(["area", "method"])
        assert list(found["method"]) == list(expected["method"])
        for name in found.select_dtypes(float):
            assert list(found[name]) == pytest.approx(list(expected[name])), name
