"""The cells of a Poisson regression, and the levels of the covariates that each one has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing, unknown_name
from fertsql.numeric import poisson
from fertsql.numeric.arrays import Floats, Ints
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.tabulate import kit
from fertsql.tabulate.tabulation import refuse_too_many

YEAR = "year"
MOST_LEVELS = 200


@dataclass(frozen=True)
class Factor:
    name: str
    levels: Sequence[str]
    of_cell: Ints  # each cell's level
    terms: Floats  # a row for each level: dummies, or the values of a spline
    reference: int = 0
    smooth: bool = False


@dataclass(frozen=True)
class Design:
    """The result has a row for each level of each factor, and so have most arrays here."""

    factors: Sequence[Factor]

    @cached_property
    def cells(self) -> Floats:
        return np.hstack([factor.terms[factor.of_cell] for factor in self.factors])

    @cached_property
    def owner(self) -> Ints:
        """Each row's factor."""
        return np.repeat(np.arange(len(self.factors)), [len(f.levels) for f in self.factors])

    @cached_property
    def references(self) -> Ints:
        """The row of each factor's reference level."""
        firsts = np.searchsorted(self.owner, np.arange(len(self.factors)))
        return np.asarray(firsts + [factor.reference for factor in self.factors])

    @cached_property
    def profiles(self) -> Floats:
        """The terms of women at this level, and at the reference level of every other factor."""
        return np.hstack(
            [
                factor.terms[np.where(self.owner == at, self._levels, factor.reference)]
                for at, factor in enumerate(self.factors)
            ]
        )

    @cached_property
    def contrasts(self) -> Floats:
        differences: Floats = self.profiles - self.profiles[self.references[0]]
        return differences

    @cached_property
    def members(self) -> Floats:
        """By cell and row, 1 where the cell has that level."""
        return np.hstack([np.eye(len(f.levels))[f.of_cell] for f in self.factors])

    @property
    def labels(self) -> dict[str, list[str]]:
        return {
            "covariate": [factor.name for factor in self.factors for _ in factor.levels],
            "level": [level for factor in self.factors for level in factor.levels],
        }

    @property
    def _levels(self) -> Ints:
        return np.concatenate([np.arange(len(factor.levels)) for factor in self.factors])


def staged_by_covariates(fine: kit.Tabulation, by: int) -> tuple[kit.Tabulation, list[Factor]]:
    """Keep the first `by` columns as subgroups, and stage each combination of the rest."""
    request = fine.request
    subgroups, group = request.subgroups.widened(request.survey, by)
    frame = request.subgroups.levels.frame.iloc[:, by:]
    years = fine.sums["exposure"].counts.sum(axis=(1, 2)) / 12
    kept = frame.notna().all(axis="columns").to_numpy() & (years > 0)
    _warn_of_missing(frame, years)
    if not kept.any():
        raise UnsupportedError("No woman has a value of every covariate.", "Use fewer with --on.")
    alone = [
        request.subgroups.of(request.survey, (key,), frame.loc[kept, [key.column]]).levels
        for key in request.subgroups.keys[by:]
    ]
    codes = np.zeros((kept.sum(), len(alone)), dtype=np.int64)
    for at, levels in enumerate(alone):
        codes[:, at] = levels.locate(frame.iloc[kept, [at]])
    combinations, stage = np.unique(codes, axis=0, return_inverse=True)
    factors = [
        _dummies(name, levels.frame[name], combinations[:, at])
        for at, (name, levels) in enumerate(zip(frame.columns, alone, strict=True))
    ]
    shape = (request.periods, len(combinations))
    refuse_too_many(len(subgroups) * shape[0] * shape[1] * fine.sums["exposure"].shape[-1])
    place = np.full((len(frame), request.periods), LEFT_OUT)
    place[kept] = np.arange(request.periods) * len(combinations) + stage.reshape(-1, 1)
    sums = {
        name: one.with_rows(place, shape).with_groups(group, len(subgroups))
        for name, one in fine.sums.items()
    }
    wider = replace(request, subgroups=subgroups)
    return kit.Tabulation(wider, fine.asked, sums, pd.RangeIndex(len(combinations))), factors


def with_trend(
    factors: Sequence[Factor], cells: kit.Tabulation, names: Sequence[str], knot_years: int
) -> list[Factor]:
    """Repeat the cells for each window, and put a smooth curve of time before the factors."""
    months = cells.sums["exposure"].counts
    seen = months.any(axis=(0, 2, 3))
    if seen.sum() < 2:
        raise UnsupportedError("A trend needs at least two years.", "Take a longer window.")
    times = np.array([(w.first_cmc + w.last_cmc) / 24 for w in cells.request.windows])[seen]
    count = np.clip(round(len(times) * np.median(np.diff(times)) / knot_years), 1, len(times) - 1)
    curve = poisson.natural_spline(times, np.quantile(times, np.linspace(0, 1, count + 1)))
    level = np.maximum(seen.cumsum() - 1, 0).repeat(months.shape[2])  # an unseen year has no cells
    year = Factor(YEAR, np.array(names)[seen].tolist(), level, curve, smooth=True)
    return [year, *(replace(f, of_cell=np.tile(f.of_cell, len(months[0]))) for f in factors)]


def with_references(
    factors: Sequence[Factor], given: Mapping[str, str] | kit.Names, births: Floats
) -> list[Factor]:
    """Each as `given`, or else the first level that has births. `births` are by cell."""
    chosen = _chosen(factors, given)
    found = []
    for factor in factors:
        fertile = np.bincount(factor.of_cell, births, len(factor.levels)) > 0
        first = 0 if factor.smooth else int(fertile.argmax())
        found.append(replace(factor, reference=chosen.get(factor.name, first)))
    return found


def _chosen(factors: Sequence[Factor], given: Mapping[str, str] | kit.Names) -> dict[str, int]:
    if isinstance(given, Mapping):
        given = [f"{name}={level}" for name, level in given.items()]
    by_name, chosen = {factor.name.lower(): factor for factor in factors}, {}
    for text in [given] if isinstance(given, str) else given or ():
        name, split, level = (part.strip() for part in str(text).partition("="))
        if not split or (factor := by_name.get(name.lower())) is None:
            raise FertsqlError(
                f"Cannot read --reference '{text}'.",
                f"Write COLUMN=LEVEL, with one of: {listing(f.name for f in factors)}.",
            )
        alike = [at for at, own in enumerate(factor.levels) if own.lower() == level.lower()]
        if not alike:
            raise unknown_name(f"level of {name}", level, factor.levels)
        chosen[factor.name] = factor.levels.index(level) if level in factor.levels else alike[0]
    return chosen


def _dummies(name: str, values: "pd.Series[str]", of_cell: Ints) -> Factor:
    if len(values) > MOST_LEVELS:
        raise FertsqlError(
            f"{name} has {len(values):,} values, and a covariate can have {MOST_LEVELS}.",
            f"Put numbers in classes, as in --on {name}=10,20.",
        )
    levels = [f"{value:.12g}" if isinstance(value, float) else str(value) for value in values]
    return Factor(name, levels, of_cell, np.eye(len(values)))


def _warn_of_missing(frame: pd.DataFrame, years: Floats) -> None:
    missing = frame.isna()
    if lost := years[missing.any(axis="columns").to_numpy()].sum():
        names = [name for name in frame.columns if years[missing[name].to_numpy()].any()]
        messages.warn(
            f"Women with no value of {' or '.join(names)} are left out: {lost:,.1f} of "
            f"{years.sum():,.0f} unweighted woman-years."
        )
