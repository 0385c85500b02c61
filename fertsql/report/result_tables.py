"""Results as tables to read: few columns, plain headings, rounded, each with its interval."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.report.document import PrintedTable, Row
from fertsql.report.layouts import LAYOUTS, SLOPES, Column
from fertsql.report.phrases import CAUTIONS, INCOMPLETE, limits

MOST_ROWS = 400
EVERYONE = "Overall"


def table(kind: str, results: Sequence[pd.DataFrame]) -> PrintedTable:
    """Results of one kind, one under another: that of all women, then that of the subgroups."""
    layout = SLOPES if kind == "trend" and words.keys(results[-1]) else LAYOUTS[kind]
    columns = [c for c in layout.columns if any(_has(r, c.name) for r in results)]
    columns = [_fitted(column, results) for column in columns]
    rows, incomplete = [], False
    for result in results:
        shown = result[layout.keep(result)] if layout.keep else result
        if kind == "averted_by_method":
            shown = _rankings(shown)
        keys = [key for key in words.keys(shown) if key != "period" or not layout.of_periods]
        groups = words.subgroups(shown, keys, named=True)
        if result is not results[-1]:
            groups = [", ".join(filter(None, (EVERYONE, group))) for group in groups]
        for group, row in zip(groups, shown.to_dict("records"), strict=True):
            incomplete |= _incomplete(row)
            values = [_cell(row, column) for column in columns]
            heading = ", ".join(filter(None, (group, _heading(result, row))))
            rows.append(Row(heading, layout.label(row), values, _caution(row)))
    header = words.CLOCKS[results[0].attrs["clock"]] if kind == "sterilized" else layout.header
    alike = len({row.label for row in rows}) == 1
    if alike and (len(rows) > 1 or not rows[0].label):  # the subgroups make better rows
        header = ": ".join(filter(None, (header, rows[0].label))) if header else ""
        rows = [replace(row, group="", label=row.group or EVERYONE) for row in rows]
    cells = [cell for row in rows for cell in row.cells]
    remarks = [
        "The figures in brackets are 95% intervals." * any(interval for _, interval in cells),
        "A dash means that there is no estimate." * any(value == words.DASH for value, _ in cells),
        f"{INCOMPLETE} The total leaves out ages or durations at which no woman was observed."
        * incomplete,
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


def _rankings(result: pd.DataFrame) -> pd.DataFrame:
    """One ranking after another, each in its own order, under the row of all methods."""
    order = pd.DataFrame(
        {
            "comparison": pd.factorize(result["comparison"])[0],
            "group": pd.factorize(pd.Series(words.subgroups(result, words.keys(result))))[0],
            "rank": result["rank"].astype(float).mask(result["method"] == "all", 0).to_numpy(),
        }
    )
    return result.iloc[order.sort_values(["comparison", "group", "rank"]).index.to_list()]


def _fitted(column: Column, results: Sequence[pd.DataFrame]) -> Column:
    """Births averted get the decimals that the sentences give them."""
    if column.name != "births_averted":
        return column
    values = [value for result in results for value in result[column.name]]
    return column._replace(decimals=words.decimals_for(values, column.decimals))


def _has(result: pd.DataFrame, column: str) -> bool:
    return column in result and bool(result[column].notna().any())


def _heading(result: pd.DataFrame, row: Any) -> str:
    """What sets a row apart, beside its subgroup and its label."""
    if "comparison" in result.attrs["labels"]:
        return words.capital(f"against {words.comparison(result, row['comparison'])}")
    return f"In {words.period(row['month'])}" if "month" in result.attrs["labels"] else ""


def _cell(row: Any, column: Column) -> tuple[str, str]:
    if pd.isna(row.get(column.name)):
        return words.DASH, ""
    ends = limits(row, column.name, column.decimals, column.scale) if column.interval else ""
    return words.number(column.scale * row[column.name], column.decimals), ends and f"({ends})"


def _incomplete(row: Any) -> bool:
    return bool(row.get("empty_bins", 0) > 0 and row.get("flag") != "empty")


def _caution(row: Any) -> str:
    cautions = [f"{INCOMPLETE} incomplete" * _incomplete(row), CAUTIONS.get(row.get("flag"), "")]
    return "; ".join(filter(None, cautions))
