import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman
from tests.helpers import refusal, table
from tests.sterilization.independent import jackknife, members

ON = ["age", "education", "parity=3,5", "ideal_children"]


def case(sterilized, **columns):
    return woman(sterilization_cmc=1390 if sterilized else None, **columns)


def fitted(*women, on, **options):
    return survey(*women).regression(on=on, denominator="all", **options)


def warned(result):
    return " ".join(result.attrs["warnings"])


def design(women):
    """The covariates of `ON`, each as its columns."""
    return [
        women[["age"]],
        pd.DataFrame({name: women.education == name for name in ("none", "primary", "secondary")}),
        pd.DataFrame({"3-4": women.parity.between(3, 4), "5+": women.parity >= 5}),
        women[["ideal_children"]].fillna(0),
    ]


def least_squares(women, blocks, weights):
    x = np.column_stack([np.ones(len(women)), *blocks]).astype(float)
    y, root = women.sterilized.to_numpy(float), np.sqrt(weights.to_numpy(float))
    beta = np.linalg.lstsq(x * root[:, None], y * root)[0]
    variance = np.average((y - np.average(y, weights=weights)) ** 2, weights=weights)
    return beta, 1 - np.average((y - x @ beta) ** 2, weights=weights) / variance


def everything(women, weights):
    weights = weights * members(women, "fecund_no_more") * women.ideal_children.notna()
    blocks = design(women)
    beta, explained = least_squares(women, blocks, weights)
    others = (blocks[:k] + blocks[k + 1 :] for k in range(len(blocks)))
    added = [explained - least_squares(women, rest, weights)[1] for rest in others]
    return np.array([*np.insert(beta, [2, 5], 0), explained, *added])


def test_a_worked_line():
    """x = 0, 1, 2, 3 and y = 0, 0, 1, 1: Sxy = 2, Sxx = 5 and Syy = 1."""
    result = fitted(*(case(x > 1, x=x) for x in range(4)), on="x")
    assert result.estimate.tolist() == approx([-0.1, 0.4, 0.8, 0.8])


def test_dummies_give_differences_of_weighted_means():
    result = fitted(
        case(True, area="a", weight=1),
        case(False, area="a", weight=3),
        case(True, area="it's; b", weight=3),
        case(False, area="it's; b", weight=1),
        on="area",
        se="none",
    )
    assert result.level[1:3].tolist() == ["a", "it's; b"]
    assert result.estimate.tolist() == approx([0.25, 0, 0.5, 0.25, 0.25])
    assert result.women.tolist() == [8, 4, 4, 8, 8]


def test_against_really_deleting_each_unit(example, women):
    result = example.regression(on=ON)
    value, error = jackknife(women, lambda weights: everything(women, weights))
    assert result.estimate.to_numpy() == approx(value)
    assert result.se.to_numpy() == approx(error)
    lacking = (members(women, "fecund_no_more") & women.ideal_children.isna()).sum()
    assert f"left out: {lacking} (ideal_children {lacking})" in warned(result)


def test_difference_between_subgroups(example, women):
    def gap(weights):
        urban = women.residence == "urban"
        return everything(women, weights * urban) - everything(women, weights * ~urban)

    result = example.regression(on=ON, by="residence", difference="residence")
    value, error = jackknife(women, gap)
    assert result.estimate.to_numpy() == approx(value)
    assert result.se.to_numpy() == approx(error)


def test_the_origin_of_a_covariate_changes_no_slope():
    rows = [(x % 3 == 0 or x > 15, x) for x in range(20)]
    near, far = (fitted(*(case(y, x=x + d) for y, x in rows), on="x") for d in (0, 2000))
    assert far.estimate[1:].tolist() == approx(near.estimate[1:].tolist())
    assert far.se[1:].tolist() == approx(near.se[1:].tolist())


def test_collinear_and_constant_terms_are_named():
    rows = (case(x > 1, x=x, twice=2 * x + 0.1, zero=0) for x in range(4))
    result = fitted(*rows, on=["x", "twice", "zero"])
    assert result.estimate[:5].tolist() == approx([-0.1, 0.4, np.nan, np.nan, 0.8], nan_ok=True)
    assert "earlier terms: twice; zero." in warned(result)


def test_a_subgroup_without_the_reference_level_gets_no_other():
    rows = [("x", "a", 0), ("x", "b", 1), ("x", "c", 1), ("y", "b", 0), ("y", "c", 1)]
    result = fitted(*(case(y, g=g, k=k) for g, k, y in rows), on="k", by="g", se="none")
    assert result.estimate.tolist() == approx([0, 0, 1, 1, 1, 1, *[np.nan] * 4, 1, 1], nan_ok=True)
    assert "reference level k=a (g=y)" in warned(result)


def test_values_that_are_not_finite_are_missing():
    rows = [*(case(x > 1, x=x) for x in range(4)), case(True, x=np.inf), case(True, x=None)]
    result = fitted(*rows, on="x")
    assert result.estimate[1] == approx(0.4)
    assert "left out: 2 (x 2)" in warned(result)


def test_no_variance_to_explain():
    result = fitted(*(case(True, x=x) for x in range(4)), on="x")
    assert result.estimate[2:].isna().all()
    assert "every woman is sterilized" in warned(result)


def test_refusals():
    assert "--on age" in refusal("regression example")
    assert "Did you mean 'education'" in refusal("regression example --on educaton")
    assert "twice" in refusal("regression example --on age --on AGE")
    with pytest.raises(fertsql.FertsqlError, match="over 200 terms"):
        fitted(*(case(n % 2, name=f"n{n}") for n in range(201)), on="name")
    with pytest.raises(fertsql.FertsqlError, match="none has a value of every covariate"):
        fitted(case(True, x=1), case(False, y=1), on=["x", "y"])


# R 4.2's survey 4.1.1: svyglm(y ~ age + age_at_union + origin) among women in a union, on
# svydesign(~psu, strata = ~stratum, nest = TRUE) and on as.svrepdesign(type = "JKn", mse = TRUE).
SVYGLM = pd.DataFrame(
    [
        (0.1516472711138, 0.06187635547449, 0.06190880253796),
        (0.0189211686350, 0.00128134175279, 0.00128190638863),
        (-0.0203598120816, 0.00239795707839, 0.00239920784816),
        (-0.0804888891153, 0.03410288674763, 0.03411512804208),
        (-0.2109382527004, 0.03950753898620, 0.03957612987442),
        (-0.1643064910687, 0.03052714317551, 0.03053968903707),
    ],
    columns=["estimate", "linearized", "jackknife"],
)


@pytest.mark.parametrize("se", ["linearized", "jackknife"])
def test_nsfg_against_svyglm(reference_data, se):
    command = f"regression --on age --on age_at_union --on origin --denominator married --se {se}"
    result = table(command, reference_data / "nsfg2002")
    rows = result[(result.statistic == "coefficient") & (result.level != "Black")]
    assert rows.estimate.tolist() == approx(SVYGLM.estimate.tolist(), rel=1e-9)
    assert rows.se.tolist() == approx(SVYGLM[se].tolist(), rel=1e-7)
    assert result.estimate[result.covariate == "(all)"].item() == approx(0.1308523245)
