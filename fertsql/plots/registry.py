"""Which drawing belongs to which kind of result."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from inspect import getmembers, isfunction

import pandas as pd
from matplotlib.figure import Figure

from fertsql.base.errors import FertsqlError, listing
from fertsql.plots import drawings

Drawing = Callable[[pd.DataFrame, Figure], None]


def kinds() -> dict[str, Drawing]:
    """The analyses that have a drawing, each with its own."""
    found = pkgutil.iter_modules(drawings.__path__, f"{drawings.__name__}.")
    return {
        name: function
        for module in found
        for name, function in getmembers(import_module(module.name), isfunction)
        if function.__module__ == module.name and not name.startswith("_")
    }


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
        raise FertsqlError(f"{cause} Plots exist for: {listing(sorted(known), most=len(known))}.")
    if result.empty:
        raise FertsqlError("The result has no rows, so there is nothing to plot.")
    return known[kind]
