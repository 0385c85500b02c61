"""The terminal table: the one format that rounds."""

from collections.abc import Sequence

import pandas as pd

from fertsql.base.messages import printable

_GAP = "  "


def rounded(column: "pd.Series[float]", missing: str = "-") -> list[str]:
    """A column as text, with the decimals that suit the size of its numbers."""
    if pd.api.types.is_float_dtype(column):
        known = column.dropna()
        largest = known.abs().max() if len(known) else 0
        decimals = 0 if largest >= 1000 else 1 if largest >= 20 else 3 if largest >= 1 else 4
        if (known == known.round()).all():
            decimals = 0
        return [missing if pd.isna(value) else f"{value:z,.{decimals}f}" for value in column]
    return [missing if pd.isna(value) else " ".join(str(value).splitlines()) for value in column]


def render(result: pd.DataFrame, width: int, *, detail: bool = False) -> str:
    """Lay out a result. Columns beyond `width` continue below, under the same row labels."""
    hidden = () if detail else result.attrs.get("detail", ())
    keys = result.attrs.get("keys", ())
    naming = {*keys, *result.attrs.get("labels", ())}
    front: list[list[str]] = []
    rest: list[list[str]] = []
    for name in result.columns:
        if name not in hidden:
            column = _column(result[name], "(missing)" if name in keys else "-")
            (front if name in naming else rest).append(column)
    blocks = [list(front)]
    for column in rest:
        if len(blocks[-1]) > len(front) and _width([*blocks[-1], column]) > width:
            blocks.append(list(front))
        blocks[-1].append(column)
    return "\n".join(
        "".join(_GAP.join(line).rstrip() + "\n" for line in zip(*block, strict=True))
        for block in blocks
    )


def _column(column: "pd.Series[float]", missing: str) -> list[str]:
    header, *cells = (printable(text) for text in (str(column.name), *rounded(column, missing)))
    size = max(len(text) for text in (header, *cells))
    align = str.rjust if pd.api.types.is_numeric_dtype(column) else str.ljust
    return [align(text, size) for text in (header, "-" * size, *cells)]


def _width(columns: Sequence[Sequence[str]]) -> int:
    return len(_GAP.join(column[0] for column in columns))
