"""Run the report's analyses, each once, and keep what they say."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.messages import Level, Message, Topic
from fertsql.dataset import Dataset
from fertsql.report.layouts import LAYOUTS
from fertsql.report.origin import scrub
from fertsql.report.plain import plain
from fertsql.schema.calendar import REASONS
from fertsql.tabulate.options import WindowOptions
from fertsql.tabulate.subgroups import column_texts
from fertsql.tabulate.windows import counted_back, earliest_first, in_time_order, of_options

Analysis = Callable[..., pd.DataFrame]
Given = Mapping[str, Any]

# The page's sentences give these columns, although its tables do not.
_QUOTED = {"against_nonusers", "tfr_slope", *REASONS}


@dataclass(frozen=True)
class Finding:
    """What an analysis gave, or why it gave nothing."""

    result: pd.DataFrame | None = None  # by the subgroups asked for
    overall: pd.DataFrame | None = None  # without them; with no subgroups, the result itself
    error: FertsqlError | None = None
    reason: str = ""  # its cause, for a reader
    warnings: Sequence[str] = ()
    of_subgroups: Sequence[str] = ()  # the warnings that do not bear on `overall`
    notes: Mapping[str, Topic] = field(default_factory=dict)

    @property
    def faulty(self) -> bool:
        """Whether the cause is an error in the data, and not a question that was left out."""
        return self.error is not None and not isinstance(self.error, UnsupportedError)

    def noted(self, topic: Topic) -> list[str]:
        return [text for text, own in self.notes.items() if own == topic]


class Runner:
    """The report's options as each kind of analysis takes them, and the results so far."""

    def __init__(self, survey: Dataset, options: Given, *, workbook: bool) -> None:
        self.survey, self._workbook = survey, workbook
        self.by = column_texts(survey, options.get("by"))
        self.window = {name: value for name, value in options.items() if name != "by"}
        self.status = _timeless(self.window)
        self.ends: Given | None = None  # for a comparison of two periods
        windows = in_time_order(of_options(options, 1))
        if len(windows) > 1:
            self.window |= earliest_first(windows)
            # Years before the interview leave no gap, so there the two latest are compared.
            pair = [windows[-2 if counted_back(windows[0]) else 0], windows[-1]]
            self.ends = self.status | earliest_first(pair) | {"same_ages": options.get("same_ages")}
        self._found: dict[str, Finding] = {}

    def run(self, analysis: Analysis, given: Given, by: Sequence[str] = ()) -> Finding:
        options = {**given, "by": list(by)} if by else given
        if (key := repr((analysis.__name__, sorted(options.items())))) not in self._found:
            self._found[key] = _run(self.survey, analysis, options, self._workbook)
        return self._found[key]

    def in_any_window(self, analysis: Analysis, given: Given, by: Sequence[str] = ()) -> Finding:
        """The analysis keeps its own window if it cannot have that of the report."""
        found = self.run(analysis, given, by)
        if not found.error or (again := self.run(analysis, _timeless(given), by)).error:
            return found
        moved = f"This does not cover the time that was asked for. {found.reason}"
        return replace(again, warnings=[moved, *again.warnings])


def combined(parts: Finding, whole: Finding) -> Finding:
    """The subgroups with the whole sample, or the whole alone if they are too small."""
    if parts.result is whole.result:
        return whole
    if whole.error:
        return replace(parts, overall=None)
    if parts.error:
        small = f"This cannot be given by subgroup. {parts.reason}"
        return replace(whole, warnings=[*whole.warnings, small])
    warnings = [text if text in parts.warnings else f"Overall: {text}" for text in whole.warnings]
    own = [text for text in parts.warnings if text not in whole.warnings]
    more = {f"Overall: {text}": of for text, of in whole.notes.items() if text not in parts.notes}
    return replace(
        parts,
        overall=whole.result,
        warnings=warnings + own,
        of_subgroups=own,
        notes={**parts.notes, **more},
    )


def facts(survey: Dataset, said: Iterable[Message], level: Level) -> dict[str, Topic]:
    """What the messages say of the data, each once. A reader cannot act on their advice."""
    return {
        plain(survey, one.fact, typed=one.topic == "condition"): one.topic
        for one in said
        if one.level == level
    }


def _timeless(given: Given) -> dict[str, Any]:
    return {name: given[name] for name in given if name not in WindowOptions.__annotations__}


def _run(survey: Dataset, analysis: Analysis, given: Given, workbook: bool) -> Finding:
    with messages.capture() as said:
        try:
            result = _answered(analysis(survey, **given))
        except FertsqlError as error:
            return Finding(error=error, reason=plain(survey, scrub(error.cause)))
    if not workbook and (layout := LAYOUTS.get(analysis.__name__)):
        hidden = {*result.columns} - {column.name for column in layout.columns} - _QUOTED
        said = [kept for one in said if (kept := one.without(hidden))]
    warnings = list(facts(survey, said, "warning"))
    return Finding(result, result, warnings=warnings, notes=facts(survey, said, "note"))


def _answered(result: pd.DataFrame) -> pd.DataFrame:
    """Without the empty rows of the surveys that cannot answer. A warning names those."""
    if "unanswered" not in result.attrs:
        return result
    column, surveys = result.attrs["unanswered"]
    return result.drop(result.index[result[str(column)].isin(surveys)]).reset_index(drop=True)
