"""What any analysis adds to its standard errors on request: design effects, and covariances."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
import pandas as pd

from fertsql.base import messages, results
from fertsql.base.errors import FertsqlError
from fertsql.tabulate.estimation import DEVIATIONS
from fertsql.tabulate.pools import answer
from fertsql.tabulate.sampling import SIMPLE_RANDOM

P = ParamSpec("P")


def analysis(function: Callable[P, pd.DataFrame]) -> Callable[P, pd.DataFrame]:
    """`results.analysis`, for a function that finishes with `estimate` and `present`."""
    alone: Callable[..., pd.DataFrame] = function

    def answered(survey: Any, *args: Any, **options: Any) -> pd.DataFrame:
        return answer(survey, lambda some: alone(some, *args, **options), options)

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> pd.DataFrame:
        result = answered(*args, **kwargs)
        effects, covariance = kwargs.get("design_effects"), kwargs.get("covariance")
        if effects and covariance:
            raise FertsqlError(
                "--covariance gives a matrix, which has no place for design effects.",
                "Run the command once for each.",
            )
        if (effects or covariance) and ("df" not in result or result["df"].isna().all()):
            raise FertsqlError(
                "Design effects and covariances need standard errors, and this result has none.",
                "Name a method with --se, and ask for the ordinary table.",
            )
        if effects:
            simple: Any = {**kwargs, "se": SIMPLE_RANDOM}
            with messages.capture():
                return _with_design_effects(result, answered(*args, **simple))
        return _covariances(result) if covariance else result

    return results.analysis(run)


def _with_design_effects(result: pd.DataFrame, simple: pd.DataFrame) -> pd.DataFrame:
    for se in [name for name in result.columns if name == "se" or name.endswith("_se")]:
        prefix = se.removesuffix("se")
        name = prefix.removesuffix("_") or result.attrs["headline"]
        if name not in result:
            continue
        added = {
            f"{prefix}deft": result[se] / simple[se].where(simple[se] > 1e-10 * result[name].abs()),
            f"{prefix}relative_se": result[se] / result[name].abs().where(result[name] != 0),
        }
        for at, (column, values) in enumerate(added.items(), list(result).index(se) + 1):
            result.insert(at, column, values)
        if prefix:
            result.attrs["detail"] += list(added)
    return result


def _covariances(result: pd.DataFrame) -> pd.DataFrame:
    headline = result.attrs["headline"]
    if DEVIATIONS not in result or result[DEVIATIONS].isna().any():
        raise FertsqlError("This result has no single main estimate.", "Drop --covariance.")
    deviations = np.stack(list(result[DEVIATIONS]))
    deviations[result[headline].isna().to_numpy()] = np.nan
    rows = np.arange(1, len(result) + 1)
    matrix = pd.DataFrame(deviations @ deviations.T, result.index, [f"cov_{row}" for row in rows])
    names = [*result.attrs["keys"], *result.attrs["labels"]]
    front = result[names].assign(row=rows, **{headline: result[headline]})
    front.attrs = {}
    table = pd.concat([front, matrix], axis="columns")
    table.attrs = result.attrs | {"labels": [*result.attrs["labels"], "row"], "detail": []}
    table.attrs["covariance"] = True
    return table
