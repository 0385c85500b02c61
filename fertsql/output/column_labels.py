"""A label for every column of a result, for the formats that can hold one."""

import re
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from fertsql.base.results import column_label
from fertsql.compiler import catalog

_OF_ESTIMATE = {
    "relative_se": "Relative standard error",
    "se": "Standard error",
    "ci_low": "Lower 95% limit",
    "ci_high": "Upper 95% limit",
    "deft": "Design factor",
}


def column_labels(result: pd.DataFrame) -> dict[str, str]:
    """A subgroup has the survey's label. A name that a user's own SQL made is only spelled out."""
    known, keys = _described(result), {*result.attrs.get("keys", ())}
    own = keys - {"baseline", "period"} | {*result.attrs.get("variable_labels", ())}
    labels, differences = {}, set[str]()
    if result.attrs.get("difference"):
        others = {*result.attrs.get("labels", ()), "df"}
        differences = {*result.select_dtypes(float).columns} - others
    for name in map(str, result.columns):
        found = re.fullmatch(rf"(?:(.+?)_)??({'|'.join(_OF_ESTIMATE)})", name)
        estimate = found and (found[1] or result.attrs.get("headline") or "the main estimate")
        if name in own or not known:
            labels[name] = column_label(result, name)
        elif found and (found[1] in result or not found[1]):
            labels[name] = f"{_OF_ESTIMATE[found[2]]} of {estimate}"
        elif (counted := name.removeprefix("unweighted_")) != name:
            labels[name] = f"{column_label(result, counted)}, unweighted"
        else:
            fitting = (known[pattern] for pattern in known if fnmatchcase(name, pattern))
            labels[name] = known.get(name) or next(fitting, column_label(result, name))
            if name in differences:
                labels[name] = f"Difference: {labels[name]}"
    return labels


def _described(result: pd.DataFrame) -> dict[str, str]:
    """Many names mean a count in a macro and a percentage in a command."""
    kind = result.attrs.get("kind")
    if not (source := kind or result.attrs.get("macro")):
        return {}
    known = {name: one.description.rstrip(".") for name, one in catalog.columns(source).items()}
    if not kind:
        return known
    own = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {**known, **own["any"], **own.get(kind, {})}
