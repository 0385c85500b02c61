"""Births averted by calendar year, from a programme's acceptors by year, age and method."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Unpack, get_args

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.ranges import COUNT, PERCENT, Range, doubt_proportion, several
from fertsql.base.results import analysis
from fertsql.models import methods
from fertsql.models.continuation import lookup
from fertsql.models.inputs import Sheet, TableLike
from fertsql.models.options import Continuation, Otherwise, PotentialOptions, Substitution
from fertsql.models.schedules import PotentialFertility, load_schedule
from fertsql.numeric import acceptors as model
from fertsql.numeric.arrays import Floats, ratio

Breakdown = Literal["age", "method"]

_YEAR = Range(1900, 2200, "a calendar year", whole=True)
_COLUMNS = ("year", "age", "method", "acceptors", "percent", "start", "discontinuation")
_CURVE = ["start", "discontinuation", "failure_rate"]
_LATE_SHARE = {"even": 0.5, "january": 0.0}


@analysis
def programme(
    table: Annotated[
        TableLike,
        "A file or DataFrame of `year`, `age`, `method` and `acceptors`. It may also give each "
        "row's `start` and `discontinuation`.",
    ],
    *,
    versus: Annotated[
        TableLike | None, "A second table of acceptors, to compare with the first."
    ] = None,
    by: Annotated[
        Breakdown | Sequence[Breakdown] | None, "Split by age at acceptance, by method, or by both."
    ] = None,
    until: Annotated[
        int | None, "The last calendar year. Default: the last with births averted."
    ] = None,
    timing: Annotated[
        Literal["even", "january"],
        "When couples accept: even (all through the year) or january.",
    ] = "even",
    otherwise: Otherwise = None,
    substitution: Substitution = None,
    continuation: Continuation = None,
    **options: Unpack[PotentialOptions],
) -> pd.DataFrame:
    """Births averted by a programme (Nortman 1980): a row per calendar year.

    With `married`, the tables give the `percent` of each age group who accept, and the results
    are per 1,000 married women.
    """
    keys = list(
        dict.fromkeys(choose("--by column", key, get_args(Breakdown)) for key in several(by))
    )
    late = _LATE_SHARE[choose("timing", timing, _LATE_SHARE)]
    fertility, shares = load_schedule(options, surveyed=continuation is not None)
    tables = {"": table} if versus is None else {"": table, "versus_": versus}
    named = lookup(continuation, options.get("where"))
    rows = pd.concat(
        _read(each, fertility, shares, named).assign(mix=mix) for mix, each in tables.items()
    )
    rows["method"] = (
        rows["method"].groupby(rows["method"].map(methods.label).to_numpy()).transform("first")
    )
    first = int(rows["year"].min())
    last = int((rows["year"] + rows["age"].map(fertility.years_left)).max()) - (late == 0)
    if until is not None:
        last = int(_YEAR._replace(low=first).check("--until", until))
    calendar = np.arange(first, last + 1)
    rates = fertility.potential(len(calendar))
    displaced = methods.displaced_use(otherwise, substitution, len(calendar), named)

    def tally(part: pd.DataFrame, prefix: str) -> dict[str, Floats]:
        accepted, gross, net, failed = np.zeros((4, len(calendar)))
        for _, cohorts in part.groupby(["age", *_CURVE], dropna=False):
            one = cohorts.iloc[0]
            counts = cohorts.groupby("year")["acceptors"].sum().reindex(calendar, fill_value=0)
            yearly, potential = counts.to_numpy(float), rates[one["age"]] / 1000
            use = model.use_by_year(one["start"], one["discontinuation"], len(calendar))
            accepted += yearly
            gross += model.by_calendar_year(yearly, use * potential, late)[: len(calendar)]
            net += model.by_calendar_year(yearly, (use - displaced) * potential, late)[: len(net)]
            lived = model.use_within_years(one["start"], one["discontinuation"], len(calendar))
            failures = lived * one["failure_rate"] / 100
            failed += model.by_calendar_year(yearly, failures, late)[: len(calendar)]
        columns = {"acceptors": accepted, "births_averted": gross}
        columns["cumulative_births_averted"] = gross.cumsum()
        if otherwise is not None:
            columns |= {"net_births_averted": net, "cumulative_net_births_averted": net.cumsum()}
        if continuation is not None:
            columns["failures"] = failed
        return {prefix + name: values for name, values in columns.items()}

    frames = []
    for _, part in rows.groupby(keys) if keys else [((), rows)]:
        names = {"age": fertility.label(part["age"].iloc[0]), "method": part["method"].iloc[0]}
        columns = {k: v for mix in tables for k, v in tally(part[part["mix"] == mix], mix).items()}
        frames.append(pd.DataFrame({**{k: names[k] for k in keys}, "year": calendar, **columns}))
    result = pd.concat(frames, ignore_index=True)
    if keys:
        averted = result["births_averted"]
        total = averted.groupby(result["year"]).transform("sum")
        result["share_of_year"] = ratio(averted.to_numpy(), total.to_numpy())
    if versus is not None:
        for name, of in (("", "births_averted"), ("cumulative_", "cumulative_births_averted")):
            result[f"{name}difference"] = result[f"versus_{of}"] - result[of]
    if continuation is not None and result["failures"].isna().any():
        messages.note(
            "Some failures are left empty: the survey gives no failure rate for a row with its own "
            "start and discontinuation, for an implausible sterilization, or when its calendar has "
            "no reasons.",
            columns=["failures"],
        )
    if shares is not None:
        messages.note("Acceptors and births averted are per 1,000 married women.")
    result.attrs.update(keys=keys, labels=["year"], per_1000_married=shares is not None)
    result.attrs["mixes"] = _names(list(tables.values()))
    return result


def _names(tables: list[TableLike]) -> list[str]:
    names = [Path(each).stem for each in tables if not isinstance(each, pd.DataFrame)]
    return names if len(set(names)) == len(tables) else ["programme", "versus"][: len(tables)]


def _read(
    table: TableLike, fertility: PotentialFertility, shares: Floats | None, named: methods.Lookup
) -> pd.DataFrame:
    """A row per row of the table, with its age as a group of the schedule."""
    sheet = Sheet(table, "the table of acceptors", _COLUMNS)
    years = sheet.numbers("year", _YEAR).astype(int)
    ages = sheet.texts("age")
    groups = [fertility.group(age, sheet.place("age", row)) for row, age in enumerate(ages)]
    names = sheet.texts("method")
    if shares is not None:
        counts = _weighted(sheet, shares[groups])
    elif "percent" in sheet and "acceptors" not in sheet:
        raise FertsqlError(
            f"To turn 'percent' in {sheet.what} into acceptors, add --married with the age "
            "structure of married women.",
            "Or give their number in a column 'acceptors'.",
        )
    else:
        counts = sheet.numbers("acceptors", COUNT)
    rows = pd.DataFrame({"year": years, "age": groups, "method": names, "acceptors": counts})
    rows[_CURVE] = np.column_stack(_continuation(sheet, names, named))
    if repeats := pd.DataFrame([years, ages, map(methods.label, names)]).T.duplicated().sum():
        messages.note(
            f"In {sheet.what}, {repeats:,} of the rows repeat a year, age and method; "
            "they are added together."
        )
    return rows


def _weighted(sheet: Sheet, shares: Floats) -> Floats:
    """Acceptors per 1,000 married women of all ages."""
    if "percent" not in sheet:
        raise FertsqlError(
            f"With --married, {sheet.what} needs a column 'percent': the percentage of married "
            "women in the age group who accept.",
            "Counts of acceptors need no weighting.",
        )
    percent = sheet.numbers("percent", PERCENT)
    if not shares.all():
        raise FertsqlError(
            f"{sheet.place('age', int(shares.argmin()))} is an age at which --married has no "
            "women.",
            "Remove the row, or give a table of married women that covers it.",
        )
    doubt_proportion("'percent'", percent.max())
    return np.asarray(10 * percent * shares)


def _continuation(
    sheet: Sheet, names: list[str], named: methods.Lookup
) -> tuple[Floats, Floats, Floats]:
    """Each row's start and discontinuation, its own or else its named method's, and the failure
    rate of a method that was looked up.
    """
    starts = sheet.numbers("start", methods.START, blanks=True)
    rates = sheet.numbers("discontinuation", methods.DISCONTINUATION, blanks=True)
    failures = np.full(len(names), np.nan)
    for row, name in enumerate(names):
        if np.isnan(starts[row]) or np.isnan(rates[row]):
            remedy = f"Or give 'start' and 'discontinuation' in {sheet.row(row)}."
            usual = named(name, remedy)
            failures[row] = usual.failure_rate
            starts[row] = usual.start if np.isnan(starts[row]) else starts[row]
            rates[row] = usual.discontinuation if np.isnan(rates[row]) else rates[row]
    methods.doubt_discontinuation("'discontinuation'", rates.max())
    return starts, rates, failures
