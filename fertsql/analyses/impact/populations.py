"""--population: how many women each subgroup stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fertsql.analyses.impact import settings
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.names import fold, trim
from fertsql.base.ranges import Range, several
from fertsql.numeric.arrays import Floats
from fertsql.sources import small_tables
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.age_range import AgeRange

PopulationLike = settings.ByName | Mapping[Any, float] | PathLike[str] | pd.DataFrame

_OPTION = "--population"
_WOMEN = Range(1, 10**10, "a number of women")
_COLUMNS = ("population", "women")
_GROUPED = re.compile(r"\s*\d{1,3}(,\d{3})+\s*")

_Given = list[tuple[tuple[Any, ...], float]]  # each subgroup's values, and its women


@dataclass(frozen=True)
class Population:
    """Without a number from the user, each subgroup stands for 1,000 women."""

    each: Floats  # by subgroup; the total, if `divided`
    divided: bool = False  # whether the weights divide it among the subgroups
    total: float | None = None

    @classmethod
    def parse(cls, request: kit.Request, given: PopulationLike) -> "Population":
        groups, names = len(request.subgroups), request.subgroups.names
        if isinstance(given, pd.Series):
            given = given.to_dict()
        items = [given] if isinstance(given, pd.DataFrame | Mapping) else several(given)
        if not items:
            return cls(np.full(groups, 1000.0))
        table = items[0] if len(items) == 1 and _is_table(items[0]) else None
        found = [] if table is not None else settings.pairs(given)
        if len(found) == 1 and found[0][0] is None:
            if "survey" in names:
                raise FertsqlError(
                    "The weights of different surveys cannot divide one population among them.",
                    "Give a number for each, as in --population NAME=N, or in a file.",
                )
            total = _number(_OPTION, found[0][1])
            return cls(np.full(groups, total), groups > 1, total)
        if not names or any(name is None for name, _ in found):
            raise FertsqlError(
                f"{_OPTION} takes one number, or else a number for each subgroup of --by.",
                "Give one number; or give --by with NAME=N for each subgroup, or with one file.",
            )
        if table is not None:
            each = _matched(request, _read(table, names))
        else:
            keyed = [(tuple(several(k)), _number(f"{_OPTION} for {k}", n)) for k, n in found]
            each = _matched(request, keyed)
        return cls(each, total=float(each.sum()))

    def beside(self, cells: kit.Tabulation) -> kit.Tabulation:
        """With the weights that divide the population, if they do."""
        if not self.divided:
            return cells
        sums = {"sample": kit.Sum("all_women")}
        sample = kit.tabulate(cells.request, "prevalence_counts", sums, factors=True)
        return cells.beside(status_rows.with_whole(sample, "sample", keep=0))

    def women(self, totals: kit.Totals) -> Floats:
        share = totals.rate("sample", "whole", shared=False) if self.divided else np.ones((1, 1, 1))
        return np.asarray(self.each[totals.group] * share)

    def describe(self, request: kit.Request) -> str:
        """As in 'per 1,000 women aged 15 to 49'."""
        youngest, oldest = AgeRange.of(request.survey).span
        who = f"for whom {request.where.text}" if request.where else f"aged {youngest} to {oldest}"
        if self.total is not None and "survey" in request.subgroups.names:
            return f"among the given numbers of women {who}"
        if self.total is None:
            return f"per 1,000 women {who}"
        return f"among {self.total:,.0f} women {who}"


def _is_table(item: object) -> bool:
    """Text is a file's name unless it is a number or NAME=N."""
    if not isinstance(item, str):
        return isinstance(item, pd.DataFrame | PathLike)
    named = "=" not in item and re.search(r"[/\\]|\.[A-Za-z]\w+$", item)
    return bool(named) or (len(item) < 255 and Path(item).is_file())


def _number(what: str, value: object) -> float:
    grouped = isinstance(value, str) and _GROUPED.fullmatch(value)
    return _WOMEN.check(what, str(value).replace(",", "") if grouped else value)


def _read(source: Any, names: Sequence[str]) -> _Given:
    keys = [fold(name) for name in names]
    table = small_tables.read_table(source, expected=(*keys, *_COLUMNS))
    what, counted = table.attrs["source"], [name for name in _COLUMNS if name in table][:1]
    if len(keys) == 1 and len(others := table.columns.difference(counted)) == 1:
        keys = list(others)
    if not counted or not set(keys) <= set(table):
        raise FertsqlError(
            f"{what} needs the columns {listing([*names, _COLUMNS[0]])}, and it has "
            f"{listing(table.columns)}.",
            "Rename its columns, or change --by.",
        )
    women = small_tables.numbers(table, counted[0], what=what)
    for row, number in women.items():
        if pd.isna(number):
            raise FertsqlError(f"The population in row {row} of {what} is empty.", "Fill it in.")
        _WOMEN.check(f"The population in row {row} of {what}", number)
    return list(zip(table[keys].itertuples(index=False, name=None), women, strict=True))


def _label(value: Any) -> str:
    """The same for 1 and '1.0', and for names that differ only in case, spaces or dashes."""
    text = "(missing)" if pd.isna(value) else trim(str(value)).casefold()
    return " ".join(re.sub(r"^(-?\d+)\.0+$", r"\1", text).replace("\N{EN DASH}", "-").split())


def _matched(request: kit.Request, given: _Given) -> Floats:
    def named(keys: Any) -> str:
        return listing([" / ".join(key) for key in keys], 12)

    wanted = [tuple(map(_label, row)) for row in request.subgroups.levels.frame.itertuples(False)]
    keys = [tuple(map(_label, values)) for values, _ in given]
    if "survey" in request.subgroups.names:  # a survey's name may stand for its value
        surveys = {_label(name): _label(own) for own, name in request.survey.source.names.items()}
        known = {text for key in wanted for text in key}
        keys = [tuple(t if t in known else surveys.get(t, t) for t in key) for key in keys]
    women = dict(zip(keys, (number for _, number in given), strict=True))
    if twice := [key for key in women if keys.count(key) > 1]:
        raise FertsqlError(
            f"{_OPTION} has more than one number for: {named(twice)}.",
            "Give one for each subgroup, or add a column to --by.",
        )
    spare = [key for key in women if key not in wanted]
    if "survey" in request.subgroups.names:  # each survey of a pool is analysed alone
        at = request.subgroups.names.index("survey")
        spare = [key for key in spare if {*key[at : at + 1]} & {own[at] for own in wanted}]
    if lacking := [key for key in wanted if key not in women]:
        unknown = f" Its names that fit no subgroup are: {named(spare)}." if spare else ""
        raise FertsqlError(
            f"{_OPTION} has no number for: {named(lacking)}.{unknown}",
            "Give one for each subgroup, in a file if --by has several columns, or leave "
            "subgroups out with --where.",
        )
    if spare:
        messages.warn(
            f"These names in {_OPTION} fit no subgroup, and are not used: {named(spare)}."
        )
    return np.array([women[key] for key in wanted])
