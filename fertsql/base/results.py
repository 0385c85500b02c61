"""What a result carries beside its rows, in `DataFrame.attrs`.

kind      the analysis that made it; plots are chosen by it
keys      the subgroup and period columns in front
labels    the further columns that name a row, such as age_start
detail    columns that the terminal table leaves out unless asked
later     columns that a pipe prints after the others, which so keep their released positions
windows, difference   the periods, and the key that differences were taken over
spans     the months that each of those periods covers, as a list of `Window`
headline  the main estimate, whose errors are in se, ci_low and ci_high
headings  shorter names of columns, for the terminal table
alike     columns in the unit of the headline, which the terminal table rounds as it does that
shares    columns in per cent, which it rounds to one decimal
totals    the labels of rows that are totals, which it sets apart
repeats   (column, label, twin): it leaves out that label's rows if they only repeat the twin's
baseline, baseline_is   the period that was subtracted, and 'earlier', 'later' or None if neither
covariance   true if the result is a covariance matrix
where     the condition on the women, as it was typed; otherwise absent
same_ages the highest age that every period keeps, if periods are cut to the same ages
denominator   which women are counted, in words, where the analysis lets the user choose
thin      true if a message says that some figures rest on few cases; otherwise absent
surveys   for a total over a pool, the surveys that it rests on
unanswered   with --by survey, if some have only empty rows: the column, and those surveys
relative  how the columns begin that compare the subgroups of the last --by column
title     the name of the survey, or those of a pool's surveys
survey_names   the name of each survey of a pool, by its value of `survey`
variable_labels   the survey's labels for the subgroup columns
levels    for each subgroup column of text, a code for each value, in the survey's order
macro     for a result of `sql`, the macro that it called, if it called only one
opening_warnings   those that were given as the survey was opened
notes, warnings
"""

import re
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, cast

from fertsql.base import messages
from fertsql.base.keywords import spelled_out

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")
CODE = r"\b[a-zA-Z]{1,3}\d\w*"  # a name that says nothing to a reader, such as v025


def analysis(function: "Callable[P, pd.DataFrame]") -> "Callable[P, pd.DataFrame]":
    """Mark a public function: its result remembers its kind, notes and warnings."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> "pd.DataFrame":
        with messages.overheard() as said:
            result = function(*args, **kwargs)
        result.attrs["kind"] = function.__name__
        result.attrs["notes"] = messages.texts(said, "note")
        result.attrs["warnings"] = messages.texts(said, "warning")
        return result

    return spelled_out(run)


def column_label(result: "pd.DataFrame", column: str) -> str:
    """The variable's label, or else its name in a readable form. A name such as v025 stays."""
    if title := result.attrs.get("variable_labels", {}).get(column):
        return str(title)
    if re.fullmatch(CODE, column):
        return column
    words = column.removeprefix("by_").replace("_", " ")
    return words[:1].upper() + words[1:]


def level_label(result: "pd.DataFrame", column: str, value: object) -> str:
    """A value of a column as text, and a value of `survey` as the survey's name."""
    import pandas as pd

    if pd.isna(cast(Any, value)):
        return "(missing)"
    compared = result.attrs.get("difference") if column == "baseline" else column
    names = result.attrs.get("survey_names", {}) if str(compared).lower() == "survey" else {}
    return str(names.get(str(value), value))
