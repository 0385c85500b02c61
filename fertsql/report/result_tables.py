"""Results as tables to read: few columns, plain headings, rounded, each with its interval."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from fertsql.plots import words
from fertsql.report.document import PrintedTable, Row
from fertsql.report.sentences import CAUTIONS, INCOMPLETE, bounds

MOST_ROWS = 400
EVERYONE = "Overall"


class Column(NamedTuple):
    header: str
    name: str
    decimals: int = 2
    scale: float = 1
    interval: bool = True


class Layout(NamedTuple):
    header: str  # of the rows' labels
    label: Callable[[Any], str]
    columns: Sequence[Column]
    keep: Callable[[pd.DataFrame], Any] | None = None


def _main_methods(result: pd.DataFrame) -> Any:
    return result["method"].isin(["sterilized", "any_method", "modern_methods"])


def _measure(row: Any) -> str:
    orders = row["span"].startswith("birth orders")
    return words.MEASURES[row["measure"]] + (f", {words.classes(row['span'])}" if orders else "")


_WITHOUT = "_without_sterilization"
LAYOUTS = {
    "tfr": Layout(
        "",
        lambda row: words.period(row.get("period", "")),
        [
            Column("Total fertility rate (births per woman)", "tfr"),
            Column("General fertility rate (per 1,000 aged 15\N{EN DASH}44)", "gfr", 0, 1000),
            Column("Mean age at childbearing", "mean_age", 1),
            Column("Births in the sample", "unweighted_births", 0, interval=False),
        ],
    ),
    "asfr": Layout(
        "Age",
        words.ages,
        [
            Column("Births per 1,000 women a year", "rate", 0, 1000),
            Column("Births in the sample", "unweighted_births", 0, interval=False),
            Column("Woman-years in the sample", "unweighted_person_years", 0, interval=False),
        ],
    ),
    "trend": Layout(
        "Year",
        lambda row: words.span(row["year"], row["year_end"]),
        [
            Column("Births per woman, over the ages compared", "tfr"),
            Column("Woman-years in the sample", "unweighted_person_years", 0, interval=False),
        ],
    ),
    "change": Layout(
        "Ages",
        words.ages,
        [
            Column("Before (births per woman)", "before"),
            Column("After", "after"),
            Column("Change", "change"),
            Column("Change (%)", "percent", 1),
        ],
        lambda result: result["measure"] == "tfr",
    ),
    "ppr": Layout(
        "Births so far",
        lambda row: str(row["parity"]),
        [
            Column("Go on to another birth (%)", "ppr", 1, 100),
            Column("Without sterilization (%)", f"ppr{_WITHOUT}", 1, 100),
            Column("Median months to the next birth", "median_months", 0),
        ],
    ),
    "prevalence": Layout(
        "Method",
        lambda row: words.name(row["method"]),
        [
            Column("Women (%)", "percent", 1),
            Column("Women in the sample", "unweighted_women", 0, interval=False),
        ],
        lambda result: _main_methods(result) | (not words.keys(result)),
    ),
    "sterilized": Layout(
        "Years",
        lambda row: str(row["years"]),
        [
            Column("Simple: as it stands (%)", "simple", 1, 100),
            Column("Synthetic: if the rates held (%)", "synthetic", 1, 100),
        ],
        lambda result: result["years"] % 5 == 0,
    ),
    "timing": Layout(
        "Age",
        lambda row: words.classes(row["category"]),
        [
            Column("Sterilized women (%)", "percent", 1),
            Column("Women in the sample", "unweighted_women", 0, interval=False),
        ],
    ),
    "averted": Layout(
        "Measure",
        _measure,
        [
            Column("Actual births", "actual", interval=False),
            Column("Without sterilization", "without_sterilization", interval=False),
            Column("Births averted", "births_averted"),
            Column("Share averted (%)", "share_averted", 0, 100),
        ],
    ),
    "decompose": Layout(
        "Measure",
        _measure,
        [
            Column("Change (births per woman)", "change"),
            Column("Due to sterilization", "due_to_sterilization"),
            Column("Due to other fertility", "due_to_other_fertility"),
        ],
        lambda result: result["span"] == "total",
    ),
}


# In place of every year of every subgroup.
_SLOPES = Layout(
    "Ages",
    words.ages,
    [Column("Yearly change (births per woman)", "tfr_slope", 3)],
    lambda result: result["year"] == result["year"].max(),
)


def table(results: Sequence[pd.DataFrame]) -> PrintedTable:
    """Results of one kind, one under another: that of all women, then that of the subgroups."""
    kind = results[0].attrs["kind"]
    layout = _SLOPES if kind == "trend" and words.keys(results[-1]) else LAYOUTS[kind]
    columns = [c for c in layout.columns if any(r[c.name].notna().any() for r in results)]
    rows = []
    for result in results:
        shown = result[layout.keep(result)] if layout.keep else result
        keys = [key for key in words.keys(shown) if (kind, key) != ("tfr", "period")]
        groups = words.subgroups(shown, keys, named=True)
        if result is not results[-1]:
            groups = [", ".join(filter(None, (EVERYONE, group))) for group in groups]
        for group, row in zip(groups, shown.to_dict("records"), strict=True):
            values = [_cell(row, column) for column in columns]
            rows.append(Row(group, layout.label(row), values, _caution(row)))
    clock = results[0].attrs.get("clock")
    header = words.CLOCKS[clock] if clock else layout.header
    alike = len({row.label for row in rows}) == 1
    if alike and (len(rows) > 1 or not header):  # the subgroups themselves make better rows
        header = f"{header}: {rows[0].label}" if header else ""
        rows = [replace(row, group="", label=row.group or EVERYONE) for row in rows]
    cells = [cell for row in rows for cell in row.cells]
    remarks = [
        "In brackets: 95% intervals." * any(interval for _, interval in cells),
        "A dash: no estimate." * any(value == words.DASH for value, _ in cells),
        f"{INCOMPLETE} No woman is observed at some ages or durations, which add nothing."
        * any(row.caution.startswith(INCOMPLETE) for row in rows),
        f"These are the first {MOST_ROWS} of {len(rows):,} rows; a report in .xlsx has them all."
        * (len(rows) > MOST_ROWS),
    ]
    headers = [header, *(column.header for column in columns)]
    return PrintedTable(headers, rows[:MOST_ROWS], " ".join(filter(None, remarks)))


def sheet(results: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The same results with every column, unrounded."""
    last = results[-1]
    filled = [r.assign(**dict.fromkeys(set(words.keys(last)) - set(r), EVERYONE)) for r in results]
    return pd.concat([part.astype(object) for part in filled], ignore_index=True)[last.columns]


def checks(result: pd.DataFrame) -> PrintedTable:
    """What the checks found, and every index of the sample as a whole."""
    rows = []
    for row in result[(result["status"] == "found") | result["value"].notna()].to_dict("records"):
        index = pd.notna(row["value"])
        found = row["status"] == "found"
        value = words.number(row["value"], 1) if index else f"{row['count']:,}"
        limit = f"(suspect from {row['threshold']:g})" if index else ""
        verdict = words.capital(row["level"]) if found else "Acceptable"
        group = "The sample as a whole" if index else "Single records"
        rows.append(Row(group, words.capital(row["description"]), [(value, limit), (verdict, "")]))
    return PrintedTable(["Check", "Cases or index", "Verdict"], rows)


def _cell(row: Any, column: Column) -> tuple[str, str]:
    def text(value: float) -> str:
        return words.number(column.scale * value, column.decimals)

    if pd.isna(row[column.name]):
        return words.DASH, ""
    low, high = bounds(row, column.name)
    known = column.interval and pd.notna(low)
    return text(row[column.name]), f"({text(low)} to {text(high)})" if known else ""


def _caution(row: Any) -> str:
    if row.get("empty_bins", 0) > 0 and "flag" not in row:
        return f"{INCOMPLETE} incomplete"
    return CAUTIONS.get(row.get("flag"), "")
