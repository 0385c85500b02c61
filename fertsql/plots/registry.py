"""Which drawing belongs to which kind of result.

To add one, put a module in this package with a function that fills an empty figure:

    @draws("asfr")
    def asfr(result: pd.DataFrame, figure: Figure) -> None: ...
"""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fertsql.base.errors import FertsqlError, listing

Drawing = Callable[[pd.DataFrame, Figure], None]

_DRAWINGS: dict[str, Drawing] = {}


def draws(kind: str) -> Callable[[Drawing], Drawing]:
    """Register the drawing for results of the analysis with this name."""

    def register(drawing: Drawing) -> Drawing:
        _DRAWINGS[kind] = drawing
        return drawing

    return register


def kinds() -> list[str]:
    """The analyses that have a drawing."""
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")
    return sorted(_DRAWINGS)


def drawing_for(result: pd.DataFrame) -> Drawing:
    known = kinds()
    kind = result.attrs.get("kind") if isinstance(result, pd.DataFrame) else None
    if kind not in known:
        cause = (
            f"There is no plot for '{kind}'."
            if kind
            else "This is not the result of a fertsql analysis (one read back from a file has "
            "lost the record of what made it)."
        )
        raise FertsqlError(f"{cause} Plots exist for: {listing(known, most=len(known))}.")
    if result.empty:
        raise FertsqlError("The result has no rows, so there is nothing to plot.")
    return _DRAWINGS[kind]
