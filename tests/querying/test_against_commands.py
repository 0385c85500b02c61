"""The macros' life tables, standard errors and warnings are those of the commands."""

import pandas as pd
import pytest

import fertsql
from fertsql.compiler import catalog
from fertsql.tabulate.subgroups import DERIVED
from tests import builders
from tests.builders import woman
from tests.warehouse.cases import assert_agree, in_order, locally

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
PERIODS = ["1979:1983", "1984:1988"]
MEASURES = catalog.parameters()["measure"].choices


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example", threads=1) as survey:
        yield survey


def macro(call):
    return locally("example").execute(f"FROM {call}").df()


def agree(found, expected, by=None):
    """On every column that both have. The commands' own slopes are right to eight digits."""
    found = found.rename(columns={"subgroup": by})
    shared = [name for name in found if name in expected]
    errors = [name for name in shared if name.endswith("se")]
    found, expected = (in_order(frame[shared]) for frame in (found, expected))
    assert_agree(found.drop(columns=errors), expected.drop(columns=errors))
    pd.testing.assert_frame_equal(found[errors], expected[errors], rtol=1e-6, atol=1e-9)
    return set(shared)


@pytest.mark.slow
@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_of_births_averted(example, measure):
    found = macro(f"averted(measure := '{measure}', subgroup := education, width := 3)")
    expected = example.averted(measure=measure, by="education", width=3, se="none")
    assert {"actual", "births_averted", "empty_bins"} <= agree(found, expected, "education")


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["union_simple", "last_wanted_synthetic", "parity"])
def test_relative_fertility(example, measure):
    found = macro(f"averted(measure := '{measure}', relative_fertility := 1.3, max_parity := 4)")
    expected = example.averted(measure=measure, relative_fertility=1.3, max_parity=4, se="none")
    assert "births_averted" in agree(found, expected)


def test_progression_ratios_and_their_highest_parity(example):
    found = macro(f"ppr(subgroup := residence, period := {PERIODS})")
    expected = example.ppr(by="residence", period=PERIODS, se="none")
    assert {"ppr", "median_months_without_sterilization"} <= agree(found, expected, "residence")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "method", "options"),
    [
        *((name, name, {}) for name in ("asfr", "tfr", "marital", "tmfr")),
        ("marital_by_age", "marital", {"clock": "age"}),
    ],
)
def test_linearized_errors(example, name, method, options):
    found = macro(
        f"""{name}(se := 'linearized', subgroup := region, "where" := ideal_children < 4, """
        "years_before := [0, 1, 6])"
    )
    given = {"by": "region", "where": "ideal_children < 4", "years_before": [0, 1, 6], **options}
    expected = getattr(example, method)(se="linearized", **given)
    # Only the commands flag truncated ages. A macro warns of them instead.
    assert "se" in agree(found, expected.drop(columns="flag", errors="ignore"), "region")
    assert found["warning"].str.contains("Older ages").all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        [(1, 1), (1, 2), (2, 1), (3, 1), (3, 2)],  # one stratum has one unit
        [(1, 1), (1, 2), (2, 1), (2, 2), (None, 1)],  # the last one has
        [(1, 1), (2, 1), (3, 1), (3, None), (4, 1)],  # several have
        [(1, None), (2, None)],  # each woman is a unit
    ],
)
def test_errors_of_odd_designs(design):
    women = [
        woman([1370 + n][: n % 3], weight=1 + n % 4, birth_cmc=1100 - 7 * n, stratum=h, psu=unit)
        for n, (h, unit) in enumerate(design * 4)
    ]
    with builders.survey(*women) as survey:
        found = survey.sql("FROM tfr(se := 'linearized')")
        assert {"se", "gfr_se"} <= agree(found, survey.tfr(se="linearized"))


@pytest.mark.slow
def test_derived_covariates_are_subgroups(example):
    for name, column in [("parity", "parity_class"), ("sex_composition", "sex_composition")]:
        agree(macro(f"tfr(subgroup := {column})"), example.tfr(by=name, se="none"), name)
    pairs = ", ".join(f"'c{at}': {name}" for at, name in enumerate(DERIVED))
    filled = macro(f"(SELECT subgroup.* FROM respondents(subgroup := {{{pairs}}}))").notna()
    assert filled.any().all()
    young = macro("""tfr("where" := 2 * AGE_AT_UNION < 36)""")
    agree(young, example.tfr(where="age_at_union < 18", se="none"))


@pytest.mark.slow
def test_a_stored_column_comes_before_a_derived_one():
    with builders.survey(woman([1390], parity=7)) as survey:
        found = survey.sql("FROM tfr(subgroup := parity + age)")
    assert found["subgroup"].tolist() == [7 + 25]


@pytest.mark.slow
@pytest.mark.parametrize("clock", catalog.parameters()["any_clock"].choices)
def test_split_exposure_sums_to_the_cells(clock):
    given = f"clock := '{clock}', period := {PERIODS}"
    split = macro(
        "(SELECT period, stage, bin_start, sum(weight * births) AS births, "
        "sum(weight * exposure_factor * person_years) AS person_years "
        f"FROM split_exposure({given}) GROUP BY ALL)"
    )
    assert len(agree(split, macro(f"cells({given}) WHERE person_years > 0"))) == 5


@pytest.mark.slow
def test_one_womans_exposure_is_split_at_her_birthday():
    with builders.survey(woman([1370, 1395], birth_cmc=1090)) as survey:
        parts = survey.sql("SELECT bin_start, months, births FROM split_exposure")
    assert parts.to_numpy().tolist() == [[20, 26, 1], [25, 10, 1]]


@pytest.mark.slow
def test_the_script_is_short():
    assert len(fertsql.macros().splitlines()) <= 8200
