"""How many decimals a column shows, in the terminal table and in a workbook."""

import re
from math import floor, log10

import pandas as pd

_LIMITS = ("ci_low", "ci_high")
_PERCENTAGE = re.compile(r"(%.*|percent.*|.*_per_1000)(?<!_se)")


def rounded(
    result: pd.DataFrame, name: str, missing: str, *, commas: bool = True, places: int | None = None
) -> list[str]:
    """A column as text. The commas are those between thousands."""
    column, comma = result[name], "," if commas else ""
    if pd.api.types.is_float_dtype(column):
        form = f"z{comma}.{decimals(result, name) if places is None else places}f"
    else:
        is_count = pd.api.types.is_integer_dtype(column) and str(name).startswith("unweighted")
        form = comma if is_count else ""
    texts = (missing if pd.isna(v) else format(v, form) if form else str(v) for v in column)
    return [" ".join(text.splitlines()) for text in texts]


def decimals(result: pd.DataFrame, name: str) -> int:
    """Limits, and figures in the unit of the main estimate, are rounded as that is."""
    column, headline = result[name], result.attrs.get("headline")
    follows = name in (*_LIMITS, *result.attrs.get("alike", ())) and headline in result
    like = result[headline] if follows and result[headline].abs().max() > 0 else column
    if like.name in result.attrs.get("shares", ()):
        return 1
    known = like.dropna()
    largest = known.abs().max() if len(known) else 0
    usual = 0 if largest >= 1000 else 1 if largest >= 20 else 3 if largest >= 1 else 4
    if (known == known.round()).all() and (column.dropna() % 1 == 0).all():
        return 0
    if _PERCENTAGE.fullmatch(str(like.name)) and largest >= 1:
        return min(usual, 1)
    return 2 - floor(log10(largest)) if 1e-9 < largest < 0.001 else usual  # as covariances are
