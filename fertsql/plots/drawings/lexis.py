"""The Lexis surface: a rate for each age and each calendar year or birth cohort."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fertsql.plots import marks, style, words

_UNITS = {
    "rate": words.RATE,
    "se": "Standard error (births per 1,000 women a year)",
    "births": "Births",
    "person_years": "Woman-years",
}
_DOTS = {1: 1.2, 2: 2.8}  # in points, for each grade of thinness


def lexis(result: pd.DataFrame, figure: Figure) -> None:
    time = "cohort" if "cohort" in result.attrs["labels"] else "year"
    cell, differences = result.attrs.get("matrix", "rate"), words.compared(result) is not None
    cells = _cells(result, time)
    cells["value"] *= 1000 if cell in ("rate", "se") else 1
    signed = differences and cell == "rate"
    scale, beyond = _scale(cells, signed=signed)
    most = marks.nearly_all(cells["grade"] > 0)
    cells["grade"] *= cells["grade"] >= marks.least_marked(cells["grade"])
    parts = list(cells.groupby("panel", sort=False))
    panels = style.panels(figure, [str(name) for name, _ in parts], columns=2)
    down, across = style.grid(panels)
    figure.set_size_inches(8 if across == 1 else 10.5, 5.6 if down == 1 else 1 + 3.4 * down)
    for axes, (_, rows) in zip(panels, parts, strict=True):
        tiles = _surface(axes, rows, scale, "PuOr_r" if signed else "viridis")
        axes.set_xlim(cells["start"].min(), cells["end"].max())
        axes.set_ylim(cells["age_start"].min(), cells["age_end"].max())
        axes.set_xlabel("Woman's year of birth" if time == "cohort" else "Calendar year")
        axes.set_ylabel(words.CLOCKS["age"])
    unit = f"Difference in {_UNITS[cell].lower()}" if signed else _UNITS[cell]
    figure.colorbar(tiles, ax=panels, label=unit, extend=beyond, shrink=1 / down, aspect=28)
    title = f"Fertility by age and {'birth cohort' if time == 'cohort' else 'calendar year'}"
    figure.suptitle(title + (": differences" if differences else ""))
    dots = "very few women" if most else "few (small dot) or very few (large dot) women"
    style.footnote(
        figure,
        "Hatched: no women are observed.",
        marks.unmarked(result),
        f"{most} rates rest on few women." if most else "",
        f"Dots: the rate rests on {dots}." if cells["grade"].any() else "",
    )


def _cells(result: pd.DataFrame, time: str) -> pd.DataFrame:
    """One row for each cell, whether the result is long or a matrix."""
    cells = pd.DataFrame(
        {
            "panel": words.subgroups(result, words.keys(result), named=True),
            "start": result[time].to_numpy(),
            "end": result[f"{time}_end"].to_numpy(),
            "grade": marks.flags(result)["grade"],
        }
    )
    if "matrix" not in result.attrs:
        own = {"age_start": "age_start", "age_end": "age_end", "value": "rate"}
        return cells.assign(**{name: result[column].to_numpy() for name, column in own.items()})
    parts = []
    for name in result.columns[list(result).index(f"{time}_end") + 1 :]:
        ages = [int(age) for age in name.split("-")]
        values = result[name].to_numpy()
        parts.append(cells.assign(age_start=ages[0], age_end=ages[-1] + 1, value=values))
    return pd.concat(parts, ignore_index=True).dropna(subset="value")


def _scale(cells: pd.DataFrame, *, signed: bool) -> tuple[Normalize, str]:
    """A scale that a few wild rates in thin cells do not stretch, and where values pass it."""
    sizes = cells["value"].abs()
    top = float(sizes.quantile(0.99) if len(cells) > 100 else sizes.max()) or 1
    beyond = "neither" if sizes.max() <= top else "both" if signed else "max"
    return Normalize(-top if signed else 0, top), beyond


def _surface(axes: Axes, rows: pd.DataFrame, scale: Normalize, colours: str) -> PolyCollection:
    across = rows[["start", "end", "end", "start"]].to_numpy(float)
    up = rows[["age_start", "age_start", "age_end", "age_end"]].to_numpy(float)
    tiles = PolyCollection(
        list(np.stack([across, up], axis=-1)),
        array=rows["value"].to_numpy(float),
        cmap=colours,
        norm=scale,
        edgecolors="face",
        linewidths=0.3,
    )
    axes.add_collection(tiles)
    for grade, size in _DOTS.items():
        thin = (rows["grade"] == grade).to_numpy()
        x, y = across[thin].mean(axis=1), up[thin].mean(axis=1)
        axes.plot(x, y, "o", color="white", markersize=size, markeredgewidth=0, gid="thin")
    axes.patch.set(hatch="////", edgecolor=style.FAINT)
    axes.grid(visible=False)
    style.whole_numbers(axes)
    return tiles
