"""One survey's tables in our columns, as they come out of its files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.schema import kind_of
from fertsql.sources.appended import Part
from fertsql.sources.detection import Found
from fertsql.sources.mapping import covariates
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.rules import Rules
from fertsql.sources.naming import tidy_label
from fertsql.sources.readers.columns import Array, RawColumns, Style

_MOST_GROUPS = 200  # a column with more values is free text, not a breakdown


@dataclass
class Extract:
    found: Found
    part: Part  # the survey's rows in the women's file, with those that are left out
    rows: Array  # the women's positions in that file
    history: History  # the layout that has this survey's pregnancies
    style: Style
    ids: Rules = ()  # the rule that made the women's ids, unless they are row numbers
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # optional ones once asked for
    rules: dict[str, dict[str, str]] = field(default_factory=dict)  # where each column came from
    labels: dict[str, list[str]] = field(default_factory=dict)
    code: str = ""  # its value of the mapping's survey column, such as v000
    ever_married: bool = False
    refusals: dict[str, list[str]] = field(default_factory=dict)  # as in `Source`

    left_out: "pd.Series | None" = None  # the ids of women whom the mapping does not keep
    mothers: Array | None = None  # if women are repeated: for each row of the part, her first
    birth_rows: Array | None = None  # if the pregnancies have a row each: its number in their file

    @property
    def name(self) -> str | None:
        """Where one file holds several surveys."""
        return self.part.name

    @property
    def women(self) -> pd.DataFrame:
        return self.tables["women"]

    @property
    def pregnancies(self) -> pd.DataFrame:
        return self.tables["pregnancies"]

    def variable_labels(self) -> dict[str, str]:
        """Those that the files give to the covariates that have been loaded."""
        found, labels = self.found, {}
        births = [one.table for one in (*found.fallbacks, self.history) if not one.wide]
        for name, tables in (("pregnancies", births), ("women", [found.women])):
            keys = set(map(fold, self.tables[name])) - set(map(fold, found.mapping.covariates))
            for table, key in product(tables, sorted(keys)):
                title = key in table.positions and table.titles.get(table.spelling(key))
                if title and fold(title) not in (key, "") and not kind_of(name, key):
                    labels[key] = tidy_label(title)
        return labels

    def of_mothers(self, raw: RawColumns, key: str) -> bool:
        """Whether a column is the same in all of a woman's rows."""
        codes = raw.columns[key].codes
        return self.mothers is None or bool((codes[self.part.rows] == codes[self.mothers]).all())

    def add_covariates(self, raw: RawColumns, names: Mapping[str, str]) -> None:
        """Add the columns with these keys under these names, from the whole women's file."""
        mine, added = raw.take(self.rows, list(names)), {}
        for key, name in names.items():
            if not self.of_mothers(raw, key):
                rows = "children of one mother" if self.found.mothers_only else "rows of one woman"
                raise FertsqlError(
                    f"{raw.file}, column {name} differs between the {rows}.",
                    "Name one of the woman's own. A child's serves only in analyses of births.",
                )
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
