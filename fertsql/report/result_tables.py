"""Results as tables to read: few columns, plain headings, rounded, each with its interval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fertsql.base.results import column_label
from fertsql.plots import words
from fertsql.report.document import PrintedTable, Row
from fertsql.report.indicators import Indicator
from fertsql.report.layouts import LAYOUTS, SLOPES, Column
from fertsql.report.phrases import INCOMPLETE, caution, groups, incomplete, limits, number, records

MOST_ROWS = 400
EVERYONE = "Overall"


def table(kind: str, results: Sequence[pd.DataFrame]) -> PrintedTable:
    """Results of one kind, one under another: that of all women, then that of the subgroups."""
    layout = SLOPES if kind == "trend" and words.keys(results[-1]) else LAYOUTS[kind]
    columns = [c for c in layout.columns if any(_has(r, c.name) for r in results)]
    columns = [_fitted(column, results) for column in columns]
    rows, daggers = [], False
    for result in results:
        shown = result[layout.keep(result)] if layout.keep else result
        keys = groups(shown) if layout.of_periods else words.keys(shown)
        names = words.subgroups(shown, keys, named=True)
        if result is not results[-1]:
            names = [", ".join(filter(None, (EVERYONE, name))) for name in names]
        if layout.of_periods and "period" in words.keys(shown):
            shown = shown.assign(
                period=[words.when(shown, one, "before") for one in shown["period"]]
            )
        for name, row in zip(names, records(shown), strict=True):
            daggers |= incomplete(row)
            values = [_cell(row, column) for column in columns]
            rows.append(Row(name, layout.label(row), values, _caution(row)))
    header = words.CLOCKS[results[0].attrs["clock"]] if kind == "sterilized" else layout.header
    alike = len({row.label for row in rows}) == 1
    if alike and (len(rows) > 1 or not rows[0].label):  # the subgroups make better rows
        header = ": ".join(filter(None, (header, rows[0].label))) if header else ""
        rows = [replace(row, group="", label=row.group or EVERYONE) for row in rows]
    cells = [cell for row in rows for cell in row.cells]
    remarks = [
        _basis(kind, results[-1]),
        "The figures in brackets are 95% intervals." * any(interval for _, interval in cells),
        "A dash means that there is no estimate." * any(value == words.DASH for value, _ in cells),
        f"{INCOMPLETE} The total leaves out ages or durations at which no woman was observed."
        * daggers,
        f"These are the first {MOST_ROWS} of {len(rows):,} rows; a report in .xlsx has them all."
        * (len(rows) > MOST_ROWS),
    ]
    headers = [header, *(column.header for column in columns)]
    return PrintedTable(headers, rows[:MOST_ROWS], " ".join(filter(None, remarks)))


def of_groups(shown: Sequence[Indicator], results: Mapping[str, pd.DataFrame]) -> PrintedTable:
    """The brief's main figures: a column for each, and a row for each survey or subgroup."""
    main = [one for one in shown if one.rank == "main" and one.analysis in results]
    cells: dict[str, list[tuple[str, str]]] = {}
    corner, thin = "", False
    for at, one in enumerate(main):
        rows = one.rows(results[one.analysis])
        corner = ", ".join(words.text(column_label(rows, key)) for key in groups(rows))
        names = words.subgroups(rows, groups(rows))
        for name, row in zip(names, records(rows), strict=True):
            value, ends = one.cell(row)
            thin |= bool(caution(row))
            own = cells.setdefault(name, [(words.DASH, "")] * len(main))
            own[at] = value + "*" * bool(caution(row)), ends and f"({ends})"
    lacking = any(value == words.DASH for own in cells.values() for value, _ in own)
    return PrintedTable(
        [corner, *(one.label(results[one.analysis]) for one in main)],
        [Row("", name, own) for name, own in cells.items()],
        "* Few cases. " * thin + "A dash means that there is no estimate." * lacking,
    )


def sheet(results: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The same results with every column, unrounded."""
    last = results[-1]
    filled = [r.assign(**dict.fromkeys(set(words.keys(last)) - set(r), EVERYONE)) for r in results]
    whole = pd.concat([part.astype(object) for part in filled], ignore_index=True)[last.columns]
    whole.attrs["variable_labels"] = last.attrs.get("variable_labels", {})
    return whole


def checks(result: pd.DataFrame) -> PrintedTable:
    """What the checks found, and every index of the sample as a whole."""
    rows = []
    for row in records(result[(result["status"] == "found") | result["value"].notna()]):
        index = pd.notna(row["value"])
        found = row["status"] == "found"
        value = words.number(row["value"], 1) if index else f"{row['count']:,}"
        limit = f"(suspect from {row['threshold']:g})" if index else ""
        verdict = words.capital(row["level"]) if found else "Acceptable"
        group = "The sample as a whole" if index else "Single records"
        rows.append(Row(group, words.capital(row["description"]), [(value, limit), (verdict, "")]))
    return PrintedTable(["Check", "Cases or index", "Verdict"], rows)


def _basis(kind: str, result: pd.DataFrame) -> str:
    """What the figures are of, where the rows do not say it."""
    if kind == "impact":
        women = number(result["women"].iloc[0], 0)
        if result.attrs["counted"] and groups(result):
            return "The figures are numbers in one year."
        which = "such women" if result.attrs.get("where") else "women, married or not"
        return f"The figures are for one year, among {women} {which}."
    one = len(result.attrs.get("windows", ())) == 1 and "period" not in words.keys(result)
    return f"The period is {words.periods(result)}." if one else ""


def _fitted(column: Column, results: Sequence[pd.DataFrame]) -> Column:
    """Births averted get the decimals that the sentences give them."""
    if column.name != "births_averted" or column.decimals is None:
        return column
    values = [value for result in results for value in result[column.name]]
    return column._replace(decimals=words.decimals_for(values, column.decimals))


def _has(result: pd.DataFrame, column: str) -> bool:
    return column in result and bool(result[column].notna().any())


def _cell(row: Any, column: Column) -> tuple[str, str]:
    if pd.isna(row.get(column.name)):
        return words.DASH, ""
    ends = limits(row, column.name, column.decimals, column.scale) if column.interval else ""
    return number(column.scale * row[column.name], column.decimals), ends and f"({ends})"


def _caution(row: Any) -> str:
    cautions = [f"{INCOMPLETE} incomplete" * incomplete(row), caution(row)]
    return "; ".join(filter(None, cautions))
