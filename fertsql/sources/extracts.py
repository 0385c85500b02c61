"""One survey's tables in our columns, as they come out of its files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from fertsql.base import messages
from fertsql.sources.detection import Found
from fertsql.sources.mapping import covariates
from fertsql.sources.mapping.rules import Rules
from fertsql.sources.readers.columns import Array, RawColumns, Style

_MOST_GROUPS = 200  # a column with more values is free text, not a breakdown


@dataclass
class Extract:
    found: Found
    name: str | None  # where one file holds several surveys
    rows: Array  # the women's positions in their file
    style: Style
    ids: Rules = ()  # the rule that made the women's ids, unless they are row numbers
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # optional ones once asked for
    rules: dict[str, dict[str, str]] = field(default_factory=dict)  # where each column came from
    labels: dict[str, list[str]] = field(default_factory=dict)
    ever_married: bool = False
    refusals: dict[str, list[str]] = field(default_factory=dict)  # as in `Source`

    @property
    def women(self) -> pd.DataFrame:
        return self.tables["women"]

    @property
    def pregnancies(self) -> pd.DataFrame:
        return self.tables["pregnancies"]

    def add_covariates(self, raw: RawColumns, names: Mapping[str, str]) -> None:
        """Add the columns with these keys under these names, from the whole women's file."""
        mine, added = raw.take(self.rows, list(names)), {}
        for key, name in names.items():
            added[name], labels = covariates.covariate(mine, mine.columns[key])
            if labels:
                self.labels[name] = labels
            _doubt_case(raw.file, name, added[name])
        self.tables["women"] = pd.concat([self.women, pd.DataFrame(added)], axis=1)


def _doubt_case(file: str, name: str, column: "pd.Series") -> None:
    """Warn of groups that differ only in letter case."""
    if isinstance(column.dtype, pd.CategoricalDtype) and len(column.cat.categories) <= _MOST_GROUPS:
        seen: dict[str, str] = {}
        for text in column.cat.categories:
            if (other := seen.setdefault(text.casefold(), text)) != text and len(text) > 1:
                messages.warn(
                    f"{file}, column {name} has both '{other}' and '{text}', which count as two "
                    "groups.",
                    "If they are one, spell them alike.",
                )
                return
