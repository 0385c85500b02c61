"""What the main columns of a sheet mean, in the words that head them on the report's page."""

from collections.abc import Iterator

import pandas as pd

from fertsql.base.results import column_label, level_label
from fertsql.plots import words
from fertsql.report.layouts import LAYOUTS
from fertsql.report.phrases import groups

OF_EVERY_SHEET = {
    "NAME_end": "The first value that the row does not include: 15 to 20 means ages 15-19.",
    "NAME_se, NAME_ci_low, NAME_ci_high": "The standard error and the 95% interval of NAME.",
    "unweighted_NAME": "The number in the sample. Other counts are weighted.",
    "flag": "thin and very thin mean that the row rests on few cases. truncated means that only "
    "part of its age group is observed.",
}
# The page leaves their unit to its sentences, or does not print them.
_WITH_UNITS = {
    "actual": "Births per woman",
    "without_sterilization": "Births per woman, had there been no sterilization",
    "births_averted": "Births averted per woman",
    "comparison": "Whose birth rate the users of a method would have had",
    "per_year_of_use": "Births averted per year of use",
    "lifetime_risk": "The chance of a pregnancy-related death, as a proportion",
    "maternal_lifetime_risk": "The chance of a maternal death, as a proportion",
}


def legend(kind: str, result: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Pairs of a column, or a code in it, and its meaning."""
    layout = LAYOUTS[kind]
    if len(result.attrs.get("windows", ())) == 1:  # several are named in the rows
        yield "(window)", words.capital(words.periods(result))
    yield from ((key, column_label(result, key)) for key in groups(result))
    for value in result["survey"].unique() if "survey" in groups(result) else ():
        yield f"survey = {value}", level_label(result, "survey", value)
    if kind == "impact":
        yield "(women)", "Numbers in a year" + ", per 1,000 women" * (not result.attrs["counted"])
    units = {} if kind == "impact" else _WITH_UNITS
    for column in (c for c in layout.columns if c.name in result and c.name not in units):
        unit = f"{layout.header}: " * bool(layout.of_periods and layout.header and column.interval)
        scale = f", when multiplied by {column.scale:,g}" * (column.scale != 1)
        yield column.name, unit + column.header + scale
    yield from (pair for pair in units.items() if pair[0] in result)
    if "se" in result and (headline := result.attrs.get("headline")):
        yield "se, ci_low, ci_high", f"The standard error and the 95% interval of {headline}"
    for code in result["method"].unique() if "method" in result else ():
        if words.name(code).lower() != code.replace("_", " "):
            yield f"method = {code}", words.name(code)
