"""Apply a statistic to a tabulation: estimates, standard errors and differences, as a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.progress import progress
from fertsql.numeric.replication import Errors, Estimates, Lookup, standard_errors
from fertsql.tabulate.intervals import Found, Interval, Median, Symmetric
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import MOST_CELLS, Tabulation
from fertsql.tabulate.thinness import worse
from fertsql.tabulate.totals import Totals, View
from fertsql.tabulate.windows import PERIOD

FEWEST_DF = 8
DEVIATIONS = "_deviations"  # for covariances: each row's own, by sampling unit
_UNCERTAINTY = ("se", "ci_low", "ci_high")
_CAUTIONS = ("flag", "share_flag", "thin_bins", "empty_bins")

# Returns arrays with the axes replicate, period and then the rows (flattened, if several axes).
Statistic = Callable[[Totals], Estimates]
Counts = Callable[[Totals], Mapping[str, Any]] | str  # a sum's name stands for its `Totals.cases`


@dataclass(frozen=True)
class _Block:
    """The rows of one subgroup: its own estimates, or those less a baseline."""

    view: View
    baseline: View | None = None  # another subgroup's
    between_periods: bool = False  # the view holds two periods, to be subtracted

    def apply(self, statistic: Statistic, lookup: Lookup | None = None) -> Estimates:
        values = statistic(Totals(self.view, lookup))
        if self.baseline:
            base = statistic(Totals(self.baseline, lookup))
            return {name: values[name] - base[name] for name in values}
        if self.between_periods:
            return {name: np.diff(value, axis=1) for name, value in values.items()}
        return values

    def describe(self, counts: Counts) -> Mapping[str, Any]:
        """A difference has no sample of its own, but is as unreliable as its weaker side."""
        find = methodcaller("cases", counts) if isinstance(counts, str) else counts
        own: Mapping[str, Any] = find(Totals(self.view))
        if not (self.baseline or self.between_periods):
            return own
        cautions = {name: np.asarray(own[name]) for name in _CAUTIONS if name in own}
        if not self.baseline:
            return {name: worse(*both.reshape(2, -1)) for name, both in cautions.items()}
        base = find(Totals(self.baseline))
        return {name: worse(found, np.asarray(base[name])) for name, found in cautions.items()}


def estimate(
    tabulation: Tabulation,
    statistic: Statistic,
    *,
    rows: Mapping[str, Any] | None = None,
    headline: str | None = None,
    counts: Counts | None = None,
    limits: Mapping[str, Interval] | None = None,
    across_periods: bool = False,
) -> pd.DataFrame:
    """One row per subgroup, period and entry of `rows`, which holds the columns that name rows.

    The errors of the `headline` estimate are in se, ci_low and ci_high; another's are in NAME_se
    and so on. `limits` says what kind of interval each gets, if not a symmetric one. `counts` gives
    columns that describe the sample, and so have no errors; a difference keeps only their cautions.
    A statistic `across_periods` gets all the periods, over the bins that they share, and returns a
    period axis of length 1. Finish with `present`.
    """
    request = tabulation.request
    blocks = list(_blocks(tabulation, across_periods))
    pieces: list[dict[str, Any]] = []
    undefined: set[str] = set()
    kinds = {} if request.difference else limits or {}
    traced = headline if request.covariance else None
    with progress("Standard errors", len(blocks)) as advance:
        for block in blocks:
            full = block.apply(statistic)
            errors = _errors(block, statistic, full, kinds, traced, advance)
            undefined |= {name for name in errors.undefined if not name.startswith("_")}
            found = Found(full, errors.standard, errors.df, Totals(block.view))
            columns = _with_errors(found, headline, kinds)
            if counts:
                columns |= block.describe(counts)
            piece = _piece(block, columns, rows or {}, across_periods)
            piece["df"] = np.full(len(piece["_group"]), errors.df if request.sampling else np.nan)
            if errors.deviations is not None:
                by_row = errors.deviations.reshape(len(errors.deviations), -1).T
                piece[DEVIATIONS] = np.fromiter(by_row, dtype=object)
                _refuse_large_matrix(len(blocks) * len(by_row), len(errors.deviations))
            pieces.append(piece)
    _warn_of_unshared(tabulation, blocks)
    if undefined:
        messages.warn(
            "Some standard errors are too small, because their figures rest on so few cases that "
            "they are undefined when one sampling unit is left out. "
            + messages.column_list(sorted(undefined)),
            topic="errors",
            columns=sorted(undefined),
        )
    request.attrs["headline"] = headline
    return pd.DataFrame({name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]})


def present(
    request: Request,
    tables: pd.DataFrame | Sequence[pd.DataFrame],
    shown: Sequence[str],
    labels: Sequence[str] = (),
) -> pd.DataFrame:
    """Stack results of `estimate` and put the subgroup and period columns in front.

    `labels` name the rows. They and `shown` come first, and are all that the terminal table has.
    """
    table = tables if isinstance(tables, pd.DataFrame) else pd.concat(tables)
    table = table.sort_values(["_group", "_period"], kind="stable", ignore_index=True)
    _warn_of_few_units(request, table)
    if calendar := request.calendar:
        table, labels = calendar.with_years(table), ["year", "year_end", *labels]
    values = table.drop(columns=["_group", "_period", "_baseline"])
    front = [name for name in (*labels, *shown) if name in values]
    if "flag" in front:
        messages.revise(_left_to_flags)
    rest = sorted(
        values.columns.difference(front, sort=False),
        key=lambda name: (name == "df", name.endswith(_UNCERTAINTY)),
    )
    keys = _keys(request, table, taken=values.columns)
    result = pd.concat([keys, values[[*front, *rest]]], axis="columns")
    unestimated = [] if request.sampling else list(_UNCERTAINTY)
    result.attrs.update(keys=list(keys), labels=list(labels), detail=[*rest, *unestimated])
    result.attrs["totals"] = ["all"]
    result.attrs.update(request.attrs, difference=request.difference)
    result.attrs["windows"] = [window.period for window in request.windows]
    return calendar.as_asked(result) if calendar else result


def _left_to_flags(message: messages.Message) -> messages.Message:
    """A note of a few thin figures only repeats their flags. A warning says more."""
    repeats = message.topic == "thin" and message.level == "note"
    return message._replace(harmless=True) if repeats else message


def finished(
    tabulation: Tabulation,
    statistic: Statistic,
    shown: Sequence[str],
    *,
    rows: Mapping[str, Any] | None = None,
    counts: Counts | None = None,
    limits: Mapping[str, Interval] | None = None,
) -> pd.DataFrame:
    """`estimate` and `present` at once. The headline is the column before 'se' in `shown`."""
    headline = shown[shown.index("se") - 1]
    table = estimate(
        tabulation, statistic, rows=rows, headline=headline, counts=counts, limits=limits
    )
    return present(tabulation.request, table, shown, list(rows or ()))


def crossed(outer: Mapping[str, Any], inner: Mapping[str, Any]) -> dict[str, Any]:
    """The `rows` of a statistic with two axes: all the `inner` rows for each `outer` one."""
    times, each = (len(next(iter(rows.values()))) for rows in (outer, inner))
    columns = {name: np.repeat(labels, each) for name, labels in outer.items()}
    return columns | {name: np.tile(labels, times) for name, labels in inner.items()}


def _blocks(tabulation: Tabulation, across_periods: bool) -> Iterator[_Block]:
    request = tabulation.request
    groups = range(len(request.subgroups))
    periods = list(range(request.periods)) if across_periods else slice(None)
    if request.difference is None:
        for group in groups:
            yield _Block(View(tabulation, group, periods, [(group, periods)] * across_periods))
    elif request.difference in request.subgroups.names:
        for group, base in _pairs(request):
            peers = [(base, periods), (group, periods)]
            yield _Block(
                View(tabulation, group, periods, peers), View(tabulation, base, periods, peers)
            )
    elif across_periods:
        raise FertsqlError("This already compares the periods. Drop --difference period.")
    else:
        for group in groups:
            for pair in ([0, later] for later in range(1, request.periods)):
                yield _Block(View(tabulation, group, pair, [(group, pair)]), between_periods=True)


def _pairs(request: Request) -> list[tuple[int, int]]:
    """Each subgroup with its baseline: the first value of the compared column, all else equal."""
    frame = request.subgroups.levels.frame
    others = [name for name in frame if name != request.difference]
    number = pd.Series(range(len(frame)))
    alike = [frame[name] for name in others] or np.zeros(len(frame))
    base = number.groupby(alike, dropna=False).transform("first")
    pairs = [(group, int(first)) for group, first in enumerate(base) if group != first]
    if not pairs:
        raise FertsqlError(
            f"{request.difference} has only one value here, so there is no difference to give. "
            "Compare by another column."
        )
    return pairs


def _errors(
    block: _Block,
    statistic: Statistic,
    full: Estimates,
    kinds: Mapping[str, Interval],
    traced: str | None,
    advance: Callable[[float], None],
) -> Errors:
    """In place of a median's curve, it is the proportion at that median that gets an error."""
    tabulation = block.view.tabulation

    def replicated(values: Estimates) -> Estimates:
        shown = {name: value for name, value in values.items() if not name.startswith("_")}
        medians = {name: kind for name, kind in kinds.items() if isinstance(kind, Median)}
        return shown | {
            f"_{n}": kind.share(values[f"_{n}"], full[n]) for n, kind in medians.items()
        }

    whole = replicated(full)
    if not (sampling := tabulation.request.sampling):
        return Errors({name: np.full(v.shape, np.nan) for name, v in whole.items()}, set(), 0)
    return standard_errors(
        sampling.design,
        {name: sums for name, sums in tabulation.sums.items() if sums.by_unit},
        [view.group for view in (block.view, block.baseline) if view],
        lambda lookup: replicated(block.apply(statistic, lookup)),
        whole,
        advance,
        tabulation.request.survey.threads,
        traced,
    )


def _with_errors(
    found: Found, headline: str | None, kinds: Mapping[str, Interval]
) -> dict[str, Any]:
    columns = {}
    for name in (name for name in found.values if not name.startswith("_")):
        prefix, se = "" if name == headline else f"{name}_", found.errors[name]
        kind = kinds.get(name, Symmetric())
        low, high = (se, se) if np.isnan(se).all() else kind.bounds(name, found)
        columns[name], columns[f"{prefix}se"] = found.values[name], se
        columns[f"{prefix}ci_low"], columns[f"{prefix}ci_high"] = low, high
    return columns


def _refuse_large_matrix(rows: int, units: int) -> None:
    if rows * max(rows, units) > MOST_CELLS:
        raise FertsqlError(
            f"The covariances of {rows:,} rows over {units:,} sampling units are too many to hold.",
            "Ask for fewer subgroups or periods, or for wider bins.",
        )


def _warn_of_few_units(request: Request, table: pd.DataFrame) -> None:
    errors = table[[name for name in table.columns if name == "se" or name.endswith("_se")]]
    few = table[(table["df"] < FEWEST_DF) & errors.notna().any(axis="columns")]
    if len(few):
        places = listing((request.place(group) for group in few["_group"].unique()), 4, "")
        messages.warn(
            f"The standard errors rest on few sampling units{places}: they have fewer than "
            f"{FEWEST_DF} degrees of freedom. They are uncertain, and the intervals are wide.",
            "Larger subgroups would help." if places else "",
            topic="errors",
        )


def _piece(
    block: _Block, columns: Mapping[str, Any], rows: Mapping[str, Any], across_periods: bool
) -> dict[str, Any]:
    request = block.view.tabulation.request
    periods = np.arange(request.periods)[block.view.periods][block.between_periods :]
    periods = np.array([-1]) if across_periods else periods
    size = len(next(iter(rows.values()))) if rows else 1
    shape = (len(periods), size)
    spread: dict[str, Any] = {
        "_group": block.view.group,
        "_baseline": block.baseline.group if block.baseline else -1,
        "_period": periods[:, None],
        **{name: np.asarray(labels) for name, labels in rows.items()},
        **{name: np.reshape(value, (len(periods), -1)) for name, value in columns.items()},
    }
    return {name: np.broadcast_to(value, shape).ravel() for name, value in spread.items()}


def _keys(request: Request, table: pd.DataFrame, taken: "pd.Index[str]") -> pd.DataFrame:
    levels = request.subgroups.levels.frame
    keys = levels.iloc[table["_group"].to_numpy()].reset_index(drop=True)
    own: dict[str, Any] = {}
    labels = np.array([window.period for window in request.windows])
    if request.periods > 1 and (table["_period"] >= 0).all():
        own[PERIOD] = labels[table["_period"].to_numpy()]
    if request.difference in request.subgroups.names:
        own["baseline"] = levels[request.difference].iloc[table["_baseline"].to_numpy()].array
    elif request.difference:
        own["baseline"] = labels[0]
        request.say_direction("Each number is the period's value")
    if request.difference in request.subgroups.names:
        messages.note("Each number is a difference: the group's value minus that of the baseline.")
    clashing = {name: f"by_{name}" for name in keys if name in taken or name in own}
    for name, renamed in clashing.items():
        messages.note(f"The result has a column {name} of its own, so the subgroup is {renamed}.")
    return keys.rename(columns=clashing).assign(**own)


def _warn_of_unshared(tabulation: Tabulation, blocks: Sequence[_Block]) -> None:
    places = []
    for view in (block.view for block in blocks):
        for name, lost in view.unshared.items():
            bins = tabulation.asked[name].bins
            if bins and lost.any():
                chosen = np.asarray(lost.reshape(-1, lost.shape[-1]).any(axis=0))
                within = "" if tabulation.stages.empty else " of some parities or stages"
                places.append(bins.name(chosen) + within + tabulation.request.place(view.group))
    if places:
        messages.warn(
            "Only bins with exposure on both sides are compared. Left out: "
            f"{listing(dict.fromkeys(places), 5, '; ')}."
        )
