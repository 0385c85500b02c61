"""Age groups, the fertility schedule that acceptors would have had, and married women's ages."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.ranges import COUNT, Range, doubt_proportion
from fertsql.models.inputs import Sheet, TableLike, opened, published
from fertsql.models.options import PotentialOptions
from fertsql.numeric import acceptors as model
from fertsql.numeric.arrays import Floats

YOUNGEST, OLDEST = 15, 50
_AGE = re.compile(r"(\d+(?:\.\d+)?)\s*(?:(?:[-\u2010-\u2015\u2212]|to)\s*(\d+)|(\+))?")
_UNDER = re.compile(r"(?:<|under)\s*(\d+)")
_SCHEDULE_AGES = Range(10, 55, "years", whole=True)
_RATES = {
    "rate_per_1000": Range(0, 1000, "births per 1,000 woman-years"),
    "rate": Range(0, 1, "births per woman-year; or name the column rate_per_1000"),
}
_STERILE = Range(0, 99, "a percentage", hundred_percent=100)


@dataclass(frozen=True)
class PotentialFertility:
    """Rates per 1,000 and proportions sterile between `edges`, which cover at least ages 15-49.

    The source covers `span`: younger women borrow its first group, and older have no births.
    """

    edges: Floats
    rates: Floats
    sterile: Floats
    span: tuple[float, float]

    def label(self, group: int) -> str:
        first, last = self.edges[group], self.edges[group + 1] - 1
        return f"{first:g}" if first == last else f"{first:g}-{last:g}"

    def group(self, age: object, what: str) -> int:
        """The group that holds an age, or a range of ages such as '30-34'."""
        first, stop = _parse_age(age, what)
        valid = Range(self.edges[0], self.edges[-1] - 1, "years of age")
        valid.check(what, np.floor(first))
        group = int(np.searchsorted(self.edges, first, side="right")) - 1
        if stop == np.inf:
            messages.warn(f"Ages '{age}' are all treated as {self.label(group)}.")
        elif stop and stop > self.edges[group + 1]:
            raise FertsqlError(
                f"{what} is '{age}', which spans several of the schedule's age groups: "
                f"{listing(map(self.label, range(len(self.rates))))}.",
                "Split it, or give a --schedule with your own groups.",
            )
        self.doubt(group)
        return group

    def doubt(self, group: int) -> None:
        """Warn of a group that the source does not cover."""
        first, stop = self.span
        if self.edges[group] < first:
            messages.warn(
                f"The schedule starts at age {first:g}, so ages {self.label(group)} are given its "
                "first rate.",
                "Give a --schedule that covers those ages.",
            )
        elif self.edges[group] >= stop:
            messages.warn(
                f"The schedule has no births from age {stop:g}, so acceptors aged "
                f"{self.label(group)} avert none."
            )

    def years_left(self, group: int) -> int:
        """How many years from acceptance have any potential fertility."""
        return max(int(self.span[1] - self.edges[group]), 1)

    def potential(self, years: int) -> Floats:
        return model.potential_fertility(self.edges, self.rates, self.sterile, years)


def load_schedule(
    options: PotentialOptions, *, surveyed: bool = False
) -> tuple[PotentialFertility, Floats | None]:
    """The schedule and, with `married`, the share of married women in each of its age groups.

    `surveyed` says that some other input comes from a survey.
    """
    if options.get("where") and options.get("survey") is None and not surveyed:
        raise FertsqlError(
            "--where chooses among the women of a survey, and none is given.",
            "Name a survey, or drop --where.",
        )
    fertility, married = _schedule(options), options.get("married")
    return fertility, None if married is None else _married_shares(married, fertility)


def _schedule(options: PotentialOptions) -> PotentialFertility:
    """Nortman's schedule, the user's own or a survey's. What is not given is Nortman's."""
    table, survey = options.get("schedule"), options.get("survey")
    if table is not None and survey is not None:
        raise FertsqlError("Give either --schedule or --survey, not both.")
    printed = published("nortman_schedule")
    ages = _edges(list(printed["age"]), "Nortman's schedule")
    rates = printed["rate_per_1000"].to_numpy(float)
    sterile = printed["percent_sterile"].to_numpy(float)
    if table is None and survey is None:
        return _extended(ages, rates, sterile)
    own_rates = own_sterile = None
    if table is not None:
        edges, own_rates, own_sterile = _read_schedule(table)
    elif survey is not None:
        from fertsql.analyses.contraception.model_inputs import non_sterilized_rates

        with opened(survey) as data:
            edges, own_rates = non_sterilized_rates(data, options.get("where"))
    nearest = np.clip(np.searchsorted(ages, edges[:-1], side="right") - 1, 0, len(rates) - 1)
    if own_rates is None:
        if not np.array_equal(edges, ages):
            raise FertsqlError(
                "A schedule without rates takes Henry's, so it must have his age groups: "
                f"{listing(printed['age'])}.",
                "Use those, or add a column 'rate_per_1000'.",
            )
        messages.note("The schedule gives no rates, so Henry's are used.")
        own_rates = rates
    if own_sterile is None:
        messages.note(
            "Proportions sterile are Nortman's World Fertility Survey averages.",
            "For others, or none, give a --schedule with a column 'percent_sterile'.",
        )
        own_sterile = sterile[nearest]
    return _extended(edges, own_rates, own_sterile)


def _married_shares(married: TableLike, schedule: PotentialFertility) -> Floats:
    """Each age group's share of married women, in a country of Table 5 or the user's table."""
    if isinstance(married, str) and not Path(married).suffix and not Path(married).is_file():
        countries = published("nortman_table5").set_index("country").filter(like="-")
        row = countries.loc[choose("country for --married", married, countries.index)]
        edges, women = _edges(list(countries.columns), "Table 5"), row.to_numpy(float)
    else:
        sheet = Sheet(married, "the table of married women", ("age", "age_start", "women"))
        edges, order = _sheet_edges(sheet)
        women = sheet.numbers("women", COUNT)[order]
        if not women.any():
            raise FertsqlError(f"There are no women in {sheet.what}.", "Give their numbers by age.")
    # Women are spread evenly over the ages of their group.
    below = np.interp(schedule.edges, edges, np.append(0, women.cumsum())) / women.sum()
    if not np.isclose(below[-1] - below[0], 1):
        messages.warn(
            f"{1 - below[-1] + below[0]:.1%} of the married women are outside ages "
            f"{schedule.edges[0]:g}-{schedule.edges[-1] - 1:g}; they count in the total only."
        )
    return np.asarray(np.diff(below))


def _read_schedule(table: TableLike) -> tuple[Floats, Floats | None, Floats | None]:
    sheet = Sheet(table, "the schedule", ("age", "age_start", *_RATES, "percent_sterile"))
    edges, order = _sheet_edges(sheet)
    column = sheet.require(*_RATES, "percent_sterile")
    rates = sterile = None
    if column in _RATES:
        rates = sheet.numbers(column, _RATES[column])[order] * (1000 if column == "rate" else 1)
        if rates.max() <= 1:
            raise FertsqlError(
                f"No rate in {sheet.what} is above 1 per 1,000.",
                "If they are per woman-year, name the column 'rate'.",
            )
    if "percent_sterile" in sheet:
        sterile = sheet.numbers("percent_sterile", _STERILE)[order]
        doubt_proportion("'percent_sterile'", sterile.max())
    elif unused := [name for name in sheet.frame.columns if "steril" in str(name).casefold()]:
        messages.warn(f"Column '{unused[0]}' is not used.", "Name it 'percent_sterile' to use it.")
    return edges, rates, sterile


def _extended(edges: Floats, rates: Floats, percent_sterile: Floats) -> PotentialFertility:
    span = (edges[0], edges[-1])
    groups = pd.DataFrame({"rate": rates, "sterile": percent_sterile / 100}, index=edges[:-1])
    if edges[0] > YOUNGEST:
        groups.loc[YOUNGEST] = groups.iloc[0]
    if edges[-1] < OLDEST:
        groups.loc[edges[-1]] = 0
    groups = groups.sort_index()
    bounds = np.append(groups.index.to_numpy(float), max(edges[-1], OLDEST))
    return PotentialFertility(bounds, groups["rate"].to_numpy(), groups["sterile"].to_numpy(), span)


def _parse_age(age: object, what: str) -> tuple[float, float | None]:
    """The first age and, if a range is given, the age at which it stops."""
    text = str(age).strip().casefold()
    if (under := _UNDER.fullmatch(text)) and int(under[1]) > YOUNGEST:
        return YOUNGEST, int(under[1])
    found = _AGE.fullmatch(text)
    if not found or (found[2] and int(found[2]) < float(found[1])):
        raise FertsqlError(
            f"{what} must be an age from {YOUNGEST} to {OLDEST - 1}, such as 30, or a group, "
            f"such as 30-34, not '{age}'."
        )
    return float(found[1]), np.inf if found[3] else int(found[2]) + 1 if found[2] else None


def _sheet_edges(sheet: Sheet) -> tuple[Floats, list[int]]:
    """The edges of a table's age groups, and the order of its rows by age."""
    column = sheet.require("age", "age_start")
    ages = sheet.texts(column)
    starts = [_parse_age(age, sheet.place(column, row))[0] for row, age in enumerate(ages)]
    order = sorted(range(len(ages)), key=starts.__getitem__)
    return _edges([ages[row] for row in order], sheet.what), order


def _edges(ages: list[str], what: str) -> Floats:
    """Edges from groups in order. A last group with no end is as wide as the one before it."""
    groups = [_parse_age(age, what) for age in ages]
    starts = [_SCHEDULE_AGES.check(f"An age in {what}", first) for first, _ in groups]
    for index, following in enumerate(starts[1:]):
        if following == starts[index] or groups[index][1] not in (None, following):
            raise FertsqlError(
                f"In {what}, ages '{ages[index]}' are followed by '{ages[index + 1]}'.",
                "Give each age group once, with no gap or overlap.",
            )
    stop = groups[-1][1]
    if stop is None or stop == np.inf:
        stop = starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else 5)
    return np.array([*starts, _SCHEDULE_AGES.check(f"The end of the last age in {what}", stop)])
