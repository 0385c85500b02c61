"""The covariates of Westoff's Table 1 that come from the last wanted birth and children's sex."""

import pytest
from pytest import approx

from tests.builders import survey, woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def child(month, sex, **more):
    return {"end_cmc": month, "sex": sex, "wanted": True, "alive": True, **more}


@pytest.fixture(scope="module")
def five():
    """Born in 1100 and in a union from 1300, at 16. Only the first is sterilized."""
    union = {"first_union_cmc": 1300, "wants_more": False}
    sons = [child(1320, "male"), child(1365, "male"), child(1390, "female", wanted=False)]
    with survey(
        woman(sons, **union, sterilization_cmc=1390),
        woman([child(1320, "male", alive=False), child(1345, "female")], **union),
        woman([child(1350, "male"), child(1350, "female")], **union | {"wants_more": True}),
        woman([child(1320, None, wanted=False), child(1350, "male", wanted=False)], **union),
        woman(**union | {"wants_more": True}),
    ) as opened:
        yield opened


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("age_at_last_wanted", ["20-24", "20-24", "", "<18", ""]),
        ("union_to_last_wanted", ["5-9", "<5", "", "<5", ""]),
        ("sex_composition", ["more sons", "more daughters", "equal", "", ""]),
        ("sex_of_last_child", ["female", "female", "both", "male", ""]),
    ],
)
def test_each_woman_has_her_value(five, name, values):
    found = five.prevalence(by=["woman_id", name], denominator="all", se="none")
    assert list(found[name].fillna("")) == values


def test_they_serve_in_conditions_and_regressions(five):
    options = {"denominator": "all", "se": "none"}
    where = "sex_of_last_child = 'Female' AND age_at_last_wanted > 19"
    assert five.prevalence(where=where, **options).percent.item() == approx(50)
    found = five.regression(on="sex_of_last_child", **options).set_index("level").estimate
    assert (found["female"], found["male"]) == approx((0.5, 0))
    # Status 1, 0, 0 at ages 22, 20, 16.
    assert five.regression(on="age_at_last_wanted", **options).estimate[1] == approx(1 / 7)


def test_a_regression_warns_of_codes_fitted_as_a_slope():
    women = [
        woman(religion=code, sterilization_cmc=1390 if code == 2 else None) for code in (1, 2, 9)
    ]
    with survey(*women) as opened:
        said = [
            " ".join(opened.regression(on=on, denominator="all", se="none").attrs["warnings"])
            for on in ("religion", "religion=2,9")
        ]
    assert "--on religion=2,9 gives each value its own coefficient" in said[0]
    assert "slope" not in said[1]
