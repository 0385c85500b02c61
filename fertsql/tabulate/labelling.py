"""Give a result the survey's name, and the labels and the order of its subgroups."""

import re
from collections.abc import Iterable

import pandas as pd

from fertsql.base import messages
from fertsql.base.names import fold
from fertsql.base.results import CODE
from fertsql.dataset import Dataset
from fertsql.sources.naming import usual_labels
from fertsql.tabulate.levels import Levels


def labelled(
    result: pd.DataFrame, survey: Dataset, columns: Iterable[str], **sources: str
) -> pd.DataFrame:
    """`columns` are the subgroups; `sources` has the survey's names for any that were renamed."""
    source, attrs = survey.source, result.attrs
    some = attrs.get("surveys") and len(attrs["surveys"]) < len(survey.surveys)
    attrs["title"] = (survey.only(attrs["surveys"]) if some else survey).title
    attrs["opening_warnings"] = messages.texts(survey.opening, "warning")
    attrs.update(survey_names=dict(source.names), variable_labels={}, levels={})
    for code in re.findall(CODE, attrs.get("where", "")):
        if label := source.variable_labels.get(fold(code)):
            attrs["variable_labels"][code] = label
    for column in [*columns, *sources]:
        name = column if column in survey.women_columns else column.removeprefix("by_")
        name = sources.get(column, name)
        derived = {} if name in survey.women_columns else usual_labels("derived")
        if label := source.variable_labels.get(fold(name), derived.get(name)):
            attrs["variable_labels"][column] = label
        sharing = [column, *["baseline"] * (attrs.get("difference") == name)]
        parts = [result[one] for one in sharing if one in result]
        texts = {value for part in parts for value in part.dropna().unique()}
        if texts and all(isinstance(text, str) for text in texts):
            attrs["levels"] |= dict.fromkeys(sharing, _codes(survey, name, texts))
    return result


def _codes(survey: Dataset, name: str, texts: set[str]) -> dict[str, int]:
    """The survey's own codes if each text has a whole one, and else 1, 2, 3 in its order."""
    order = survey.source.labels.get(name) or [text for text in texts if text.startswith("<")]
    ordered = Levels(pd.DataFrame({name: list(texts)}), [order]).frame[name].tolist()
    own = survey.source.codes.get(name, {})
    if all(text in own and own[text] % 1 == 0 and abs(own[text]) < 10**9 for text in texts):
        return {text: int(own[text]) for text in ordered}
    return {text: code for code, text in enumerate(ordered, 1)}
