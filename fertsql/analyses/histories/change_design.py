"""The design of a study of change: what is before and after, and who is the control group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.compiler.inputs import Key, Window
from fertsql.compiler.query import Query
from fertsql.numeric.arrays import Ints
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.schema.requirements import Need
from fertsql.tabulate import kit, windows
from fertsql.tabulate.age_range import AgeRange
from fertsql.tabulate.subgroups import Subgroups, column_texts, covariate
from fertsql.tabulate.windows import PERIOD

SURVEY = "survey"


@dataclass(frozen=True)
class Study:
    """`request` is what is tabulated. In `compared`, the periods are before and after, and then
    the same for any control group; the columns that tell those apart are no longer subgroups.
    """

    request: kit.Request
    compared: kit.Request
    group: Ints  # where each subgroup of `request` goes
    period: Ints  # and each of its periods
    prospective: bool

    @classmethod
    def parse(
        cls,
        survey: kit.Dataset,
        options: Mapping[str, Any],
        between: str | None,
        control: str | None,
        needs: Sequence[Need],
    ) -> "Study":
        survey.require("change", needs)
        by = column_texts(survey, options.get("by"))
        own = [covariate(survey, text).column for text in by]
        rounds = _round_column(survey, between, own)
        arm, value = _control_column(survey, control)
        added = [column for column in (rounds, arm) if column]
        if len({*own, *added}) < len({*own}) + len(added):
            raise FertsqlError(
                "--by, --between and --control must name different columns.",
                "To compare the values of a --by column, use --difference COLUMN.",
            )
        difference = options.get("difference")
        if difference is not None:
            if not own or str(difference).lower() == PERIOD:
                raise FertsqlError(
                    "change already compares before and after.",
                    "--difference takes a --by column, and gives the difference in differences "
                    "between its values.",
                )
            choose("key for --difference", difference, own)
        spans = _windows(options, prospective=rounds is not None)
        asked = {**options, "by": [*by, *added], "same_ages": None}
        request = kit.Request.parse(survey, asked, "change", windows=spans, needs=needs)
        windows.note_cuts(spans, survey.audit.interviews)
        frame = request.subgroups.levels.frame
        period = np.tile(np.arange(len(spans)), (len(frame), 1))
        names = [windows.named(span) for span in spans]
        if rounds:
            first, second = _in_time_order(survey, rounds)
            side = (frame[rounds] == second).to_numpy(dtype=np.int64)[:, None]
            period = side if len(spans) == 1 else np.where(period == side, side, LEFT_OUT)
            names = [f"{first}, {names[0]}", f"{second}, {names[-1]}"]
        if arm:
            is_control, unknown = _controls(frame[arm], arm, value)
            period = np.where(unknown | (period == LEFT_OUT), LEFT_OUT, period + 2 * is_control)
            names += [f"{name}, control" for name in names]
        subgroups, group = request.subgroups.widened(survey, len(own))
        sides = tuple(Window(name) for name in names)
        compared = replace(request, subgroups=subgroups, windows=sides)
        return cls(request, compared, group, period, rounds is not None)

    @property
    def names(self) -> list[str]:
        return [window.period for window in self.compared.windows]

    @property
    def controlled(self) -> bool:
        return self.compared.periods > 2

    def of_same_ages(self, bins: kit.Bins, asked: bool | None) -> kit.Request:
        """`request`, on the same ages if asked or if the earlier period cuts one of the `bins`."""
        request = self.request
        if self.prospective:
            return request
        cut = asked is None and AgeRange.of(request.survey).truncated(request.windows[0], bins)[1]
        return request.on_same_ages(asked=bool(asked)) if asked or np.any(cut) else request

    def arrange(self, tabulation: kit.Tabulation) -> kit.Tabulation:
        """A statistic sees all the periods at once, so it can then compare surveys and arms."""
        request, period, moved = self.compared, self.period[..., None], {}
        for name, sums in tabulation.sums.items():
            stages = sums.shape[1:-1]
            count = prod(stages)
            place = np.where(period == LEFT_OUT, LEFT_OUT, period * count + np.arange(count))
            rearranged = sums.with_rows(place.reshape(len(period), -1), (request.periods, *stages))
            moved[name] = rearranged.with_groups(self.group, len(request.subgroups))
        return replace(tabulation, request=request, sums=moved)


def _round_column(survey: kit.Dataset, between: str | None, by: list[str]) -> str | None:
    """The column that tells two surveys apart, or none in a retrospective design."""
    if between is not None:
        return None if str(between).lower() == PERIOD else _stored(survey, between, "--between")
    return SURVEY if SURVEY in survey.women_columns.keys() - by and survey.whole.surveys else None


def _control_column(survey: kit.Dataset, control: str | None) -> tuple[str | None, str]:
    if control is None:
        return None, ""
    name, _, value = (part.strip() for part in str(control).partition("="))
    column = _stored(survey, name, "--control")
    if not value:
        values = Subgroups.find(survey, column).levels.frame[column].dropna()
        raise FertsqlError(
            f"Say which women are the controls: --control {column}=VALUE, with one of "
            f"{listing(map(_spelled, values))}."
        )
    return column, value


def _stored(survey: kit.Dataset, name: str, option: str) -> str:
    key = covariate(survey, name)
    if key.origin != "stored" or key.edges:
        raise FertsqlError(f"{option} takes a column of the women with no classes, not '{name}'.")
    return key.column


def _windows(options: Mapping[str, Any], *, prospective: bool) -> tuple[Window, ...]:
    months = options.get("months")
    if set(windows.window_options(options)) <= {"--months"}:
        months = kit.AGE_MONTHS if months is None else months
        months = kit.whole_number(months, "--months", 1, kit.LAST_MONTH // 2)
        last = windows.before_interview(months)
        name = f"months {months + 1}-{2 * months} before the interview"
        earlier = Window(name, nearest=months + 1, farthest=2 * months)
        return (last,) if prospective else (earlier, last)
    spans = windows.in_time_order(windows.of_options(options, kit.AGE_MONTHS))
    if prospective and windows.counted_back(spans[0]):
        if len(spans) > 1:
            raise FertsqlError(
                "Two surveys are compared over one window before each, such as --years-before 0,5.",
                "To compare two windows of the pooled women, add --between period.",
            )
        return tuple(spans)
    if len(spans) != 2:
        raise FertsqlError(
            f"change compares two periods, not {len(spans)}.",
            "Give --period twice, or --months for the length of each. `trend` follows many years.",
        )
    if not prospective and 0 < spans[1].first_cmc <= spans[0].last_cmc:
        messages.warn("The two periods overlap, which hides some of any change.")
    return tuple(spans)


def _in_time_order(survey: kit.Dataset, column: str) -> list[Any]:
    keys = (Key(column), Key("interview_cmc"))
    found = survey.fetch(Query("distinct_keys", keys=keys), remember=True)
    found = found.set_axis(["round", "month"], axis="columns")
    levels = Subgroups.find(survey, column).levels.frame[column]
    if len(levels) != 2 or levels.isna().any():
        raise FertsqlError(
            f"A prospective design compares two surveys, but {column} has the values "
            f"{listing(levels.astype(object).fillna('(missing)'))}.",
            f"Open just two, or compare two periods within each with --by {column}.",
        )
    began = {value: found["month"][found["round"] == value].min() for value in levels}
    if len(set(began.values())) == 1:
        messages.warn(f"Both values of {column} have the same first month of interviews.")
    return sorted(began, key=began.__getitem__)


def _controls(values: "pd.Series[Any]", column: str, value: str) -> tuple[Ints, Any]:
    """Which subgroups are controls, and which have no value."""
    unknown = values.isna().to_numpy()
    spelled = np.array([_spelled(item) for item in values])
    known = list(dict.fromkeys(spelled[~unknown].tolist()))
    chosen = value if value in known else choose(f"value of {column}", value, known)
    treated = [name for name in known if name != chosen]
    if not treated:
        raise FertsqlError(f"Every woman has {column}={chosen}, so nobody is treated.")
    messages.note(f"Treated: {column}={listing(treated)}. Control: {column}={chosen}.")
    if unknown.any():
        messages.warn(f"Women with no value of {column} are in neither group, and are left out.")
    return (spelled == chosen).astype(np.int64)[:, None], unknown[:, None]


def _spelled(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
