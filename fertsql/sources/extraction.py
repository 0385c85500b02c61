"""Turn a survey's files into our two tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import histories, review
from fertsql.sources.detection import Found
from fertsql.sources.mapping import approximation, covariates, dates, recoding
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Operation, Rule, SurveyMapping
from fertsql.sources.plans import Plan
from fertsql.sources.readers.columns import Array, Cells, as_text
from fertsql.sources.readers.table import Table

_DESIGN = ("weight", "stratum", "psu")  # all zeros where a survey did not record them


@dataclass
class Extract:
    """One survey in our columns."""

    found: Found
    name: str | None  # where one file holds several surveys
    rows: Array  # the women's positions in their file
    women: pd.DataFrame
    pregnancies: pd.DataFrame
    rules: dict[str, dict[str, str]]  # for each table and column, where it came from
    labels: dict[str, list[str]] = field(default_factory=dict)
    ever_married: bool = False

    def add_covariates(self, cells: Cells, names: Mapping[str, str]) -> None:
        """Add the columns with these keys under these names, from the whole women's file."""
        mine, added = cells.take(self.rows, list(names)), {}
        for key, name in names.items():
            added[name], labels = covariates.covariate(mine, mine.columns[key])
            if labels:
                self.labels[name] = labels
            review.doubt_case(cells.file, name, added[name])
        self.women = pd.concat([self.women, pd.DataFrame(added)], axis=1)


def read(table: Table, keys: Iterable[str], mapping: SurveyMapping) -> Cells:
    """These columns, with what the mapping says of their labels and style."""
    cells = table.read(keys)
    columns = dict(cells.columns)
    for key in set(mapping.labels).intersection(columns):
        labels = {int(c) if c.isdecimal() else c: text for c, text in mapping.labels[key].items()}
        columns[key] = replace(columns[key], labels={**columns[key].labels, **labels})
    return replace(cells, columns=columns).styled(decimal=mapping.decimal or cells.style.decimal)


def extract(plan: Plan, wanted: Mapping[str, str]) -> list[Extract]:
    """The surveys in the files, usually one, with the `wanted` covariates."""
    found, keys = plan.found, plan.women_keys() | set(wanted)
    if found.history.wide:
        cells = births = read(found.women, keys | plan.history_keys(), found.mapping)
    else:
        cells = read(found.women, keys, found.mapping)
        births = read(found.history.table, plan.history_keys(), found.mapping)
    order = found.mapping.date_order or dates.shown_order(
        zip((cells, births), plan.date_keys(), strict=True)
    )
    kept = np.flatnonzero(histories.selected(cells, plan.filters))
    if not len(kept):
        raise FertsqlError(f"{cells.file} has no women in it. Check that it is the right file.")
    extracts = []
    for name, rows, birth_rows in _surveys(found, cells, births, kept):
        mine = cells if len(rows) == len(cells) else cells.take(rows)
        style = {"date_order": order, "calendar": review.calendar(found.mapping, mine)}
        mine = mine.styled(**style)
        theirs = mine if found.history.wide else births.take(birth_rows).styled(**style)
        one = Extract(found, name, rows, *_tables(plan, mine, theirs))
        for covariate, rules in plan.covariates.items():
            one.women[covariate], labels = recoding.derive(mine, rules[0])
            one.labels |= {covariate: labels} if labels else {}
        one.add_covariates(cells, wanted)
        review.finish(one, mine)
        extracts.append(one)
    return extracts


def _surveys(
    found: Found, cells: Cells, births: Cells, kept: Array
) -> list[tuple[str | None, Array, Array]]:
    """Each survey's name and its rows in the two files."""
    key = fold(found.mapping.survey_column or "")
    several = key in cells.columns and len(cells.columns[key].take(kept).values) > 1
    if key not in cells.columns or not (several or key in births.columns):
        return [(None, kept, np.arange(len(births)))]
    if key not in births.columns:
        raise FertsqlError(
            f"{cells.file} holds several surveys, told apart by {key}, but {births.file} has no "
            "such column. Add it there."
        )
    column, theirs = cells.columns[key], births.columns[key]
    if strange := set(map(as_text, theirs.values)) - set(map(as_text, column.values)):
        raise FertsqlError(
            f"{births.file} holds births of a survey ({key} = {min(strange)}) that {cells.file} "
            "lacks. Give files of the same survey."
        )
    if not several:
        return [(None, kept, np.arange(len(births)))]
    names = covariates.covariate(cells, column)[0]
    for survey in (cells, births):
        if (unnamed := survey.columns[key].codes < 0).any():
            raise FertsqlError(
                f"{survey.file}, column {column.name}, row {survey.rows[unnamed][0]} is empty, "
                "but must say which of the file's surveys the row belongs to. Fill it in."
            )
    surveys: list[tuple[str | None, Array, Array]] = []
    for code in pd.unique(column.codes[kept]):
        rows = kept[column.codes[kept] == code]
        same = np.array([as_text(v) == as_text(column.values[code]) for v in theirs.values], bool)
        surveys.append((str(names.iloc[rows[0]]), rows, np.flatnonzero(theirs.spread(same, False))))
    return surveys


def _tables(
    plan: Plan, cells: Cells, births: Cells
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, dict[str, str]]]:
    columns = {"woman_id": covariates.integers(np.arange(1.0, len(cells) + 1), np.int64)}
    used = _chosen(plan, cells)
    made = {name: str(rule) for name, rule in used.items()}
    coarse = approximation.coarse(cells, used.items())
    if plan.operations:
        dated = [(o, recoding.first_filled(cells, o.date)) for o in plan.operations]
        rules = [rule for _, rule in dated if rule]
        reason, date = _sterilization(cells, dated)
        flags = ", ".join(key for operation in plan.operations for key in operation.when)
        columns["sterilization_reason"], made = reason, {"sterilization_reason": flags} | made
        if any(o.date for o in plan.operations) and "sterilization_cmc" not in used:
            columns["sterilization_cmc"] = date
            made["sterilization_cmc"] = "earliest of " + ", ".join(map(str, rules))
            coarse |= approximation.coarse(cells, [("sterilization_cmc", rule) for rule in rules])
    columns |= {name: recoding.recode(cells, rule, "women", name) for name, rule in used.items()}
    order = [name for name in schema.WOMEN if name in columns]
    women = pd.DataFrame(dict.fromkeys(order) | columns, copy=False)
    ids = women["woman_id"]
    if plan.link:
        link = plan.link[plan.women["woman_id"].index(used["woman_id"])]
        ids = recoding.recode(births, link, "pregnancies", "woman_id")
    pregnancies, theirs = histories.pregnancies(births, plan.found.history, ids)
    if coarse := coarse | approximation.coarse(births, theirs.items()):
        approximation.place(women, pregnancies, coarse, cells.file)
    more = " and so on" if len(plan.slots) > 1 else ""
    described = {name: f"{rule}{more}" for name, rule in theirs.items()}
    return women, pregnancies, {"women": made, "pregnancies": described}


def _chosen(plan: Plan, cells: Cells) -> dict[str, Rule]:
    """A rule for each column. A preset's column that the survey left empty stays absent."""
    used = {}
    for name, rules in plan.women.items():
        rule = recoding.first_filled(cells, rules, zero_is_empty=name in _DESIGN)
        asked = plan.found.mapping.preset == OWN or not rules[0].optional
        if rule or asked or name in schema.REQUIRED["women"]:
            used[name] = rule or rules[0]
            if used[name].note:
                messages.note(f"{cells.file}: {used[name].note}")
    return used


def _sterilization(
    cells: Cells, operations: Sequence[tuple[Operation, Rule | None]]
) -> "tuple[pd.Series, pd.Series]":
    """The first operation listed that she had, unless a later one in the list came earlier."""
    reason, date = np.full(len(cells), None, dtype=object), np.full(len(cells), np.nan)
    for operation, rule in operations:
        had, its_date = recoding.meets(cells, operation.when), np.full(len(cells), np.nan)
        if rule:
            rule = replace(rule, when={**rule.when, **operation.when})
            dated = recoding.recode(cells, rule, "women", "sterilization_cmc")
            its_date = dated.to_numpy(dtype=float, na_value=np.nan)
        undated = np.isnan(date) & (reason == operation.flag.value)
        first = had & (pd.isna(reason) | undated | (its_date < date))
        reason[first], date[first] = operation.flag.value, its_date[first]
    return pd.Series(reason, dtype="str").astype("category"), covariates.integers(date)
