"""Their tables under our names and types: subqueries, so that nothing is copied or created."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlglot import exp

from fertsql import schema
from fertsql.backends.warehouse import KINDS, Stored, Warehouse, match
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing, unknown_name
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources.folder import kind_of
from fertsql.sources.mapping.parsing import OWN, PRESETS, preset_mapping, read_mapping
from fertsql.sources.mapping.recodes import Recode, Recoder, column
from fertsql.sources.mapping.rules import SLOT, Rule, Rules, SurveyMapping
from fertsql.sources.readers.columns import as_text

_REMEDY = "Correct it, or say what it means under `values` or `missing` in a --mapping."


class _Made(NamedTuple):
    name: str
    rule: Rule
    recode: Recode


@dataclass
class View:
    table: exp.Table
    recoder: Recoder
    made: list[_Made] = field(default_factory=list)
    values: dict[str, exp.Expr] = field(default_factory=dict)
    columns: dict[str, schema.Kind] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)

    @property
    def relation(self) -> exp.Expr:
        if self.values == {name: column(name) for name in self.recoder.columns}:
            return self.table.copy()
        named = [
            value.copy() if value == column(name) else exp.alias_(value, name, quoted=True)
            for name, value in self.values.items()
        ]
        return exp.select(*named).from_(self.table.copy()).subquery("mapped")

    def add(self, name: str, rule: Rule, recode: Recode, kind: schema.Kind) -> None:
        self.made.append(_Made(name, rule, recode))
        self.values[name], self.columns[name] = recode.value, kind

    def check(self, warehouse: Warehouse) -> None:
        """In one scan, look for values that a rule cannot read and conditions that no row meets."""
        doubts = [(made, made.recode.unread) for made in self.made if made.recode.unread]
        gated = [made for made in self.made if made.rule.when]
        figures: list[exp.Expr] = []
        for made, unread in doubts:
            found = exp.case().when(unread, exp.cast(column(made.rule.columns[0]), "TEXT"))
            figures += [exp.Count(this=exp.case().when(unread, "1")), exp.Min(this=found)]
        figures += [exp.Count(this=exp.case().when(self.recoder.meets(m.rule), "1")) for m in gated]
        if not figures:
            return
        named = [exp.alias_(figure, f"figure_{at}") for at, figure in enumerate(figures)]
        row = warehouse.run(exp.select(*named).from_(self.table.copy()), "mapping")
        results = (values.iloc[0] for _, values in row.items())
        for made, _ in doubts:
            cases, example = next(results), next(results)
            if cases:
                _complain(made, int(cases), str(example))
        for made in gated:
            if not next(results):
                messages.warn(
                    f"No row meets the mapping's condition for {made.name} ({made.rule}), "
                    "so it is empty."
                )


def read_rules(preset: str | None, mapping: PathLike | None) -> SurveyMapping:
    """The mapping, if all of it can be applied in place."""
    preset = choose("preset", preset or OWN, PRESETS)
    rules = read_mapping(mapping, preset) if mapping else preset_mapping(preset)
    if beyond := list(dict.fromkeys(_beyond_sql(rules))):
        raise FertsqlError(
            "A mapping over a warehouse's tables renames and recodes columns, and cannot apply "
            f"{listing(beyond)}. Do that in a view there, or give the survey's files to "
            "`fertsql load`, which converts them."
        )
    return rules


def table_names(rules: SurveyMapping) -> dict[str, str]:
    sections = {"women": rules.women, "pregnancies": rules.pregnancies}
    return {name: section.table or name for name, section in sections.items()}


def column_rules(rules: SurveyMapping, table: str) -> dict[str, Rules]:
    """The pregnancies find their mothers by the women's own id, unless they name another."""
    if table == "women":
        return dict(rules.women.columns)
    return {"woman_id": rules.women.columns["woman_id"], **rules.pregnancies.columns}


def build(
    rules: SurveyMapping,
    tables: Mapping[str, exp.Table],
    columns: Mapping[str, Mapping[str, Stored]],
) -> dict[str, View]:
    views = {name: _view(rules, name, tables[name], columns[name]) for name in schema.TABLES}
    kinds = {view.columns["woman_id"] == "text" for view in views.values()}
    for view in views.values():
        if len(kinds) > 1 and view.columns["woman_id"] != "text":
            view.values["woman_id"] = exp.cast(view.values["woman_id"], "TEXT")
            view.columns["woman_id"] = "text"
    return views


def require_labelled(rules: SurveyMapping, columns: Mapping[str, Mapping[str, Stored]]) -> None:
    known = [name for stored in columns.values() for name in stored]
    for name in sorted(rules.labels.keys() - set(map(fold, known))):
        raise FertsqlError(f"In the mapping's [labels]: {unknown_name('column', name, known)}")


def _view(rules: SurveyMapping, name: str, table: exp.Table, stored: Mapping[str, Stored]) -> View:
    recoder = Recoder(stored, rules.labels)
    view, wanted = View(table, recoder), column_rules(rules, name)
    for theirs in stored:  # such as all_women_factor_v025
        if kind_of(name, fold(theirs)):
            wanted.setdefault(fold(theirs), (Rule("column", (theirs,)),))
    for ours, alternatives in wanted.items():
        if rule := _bound(alternatives, stored, name, ours):
            kind = kind_of(name, ours) or "text"
            kind = _kind(rule, recoder) if kind == "key" else kind
            view.add(ours, rule, recoder.standard(rule, name, ours), kind)
    if missing := [ours for ours in schema.REQUIRED[name] if ours not in view.values]:
        raise FertsqlError(
            f"The table of {name} lacks {listing(missing)}; it has {listing(stored)}. Say which "
            f'is which in a --mapping, as {missing[0]} = "..." under [{name}].'
        )
    for ours, alternatives in rules.covariates.items() if name == "women" else ():
        if rule := _bound(alternatives, stored, name, ours):
            view.add(ours, rule, recoder.covariate(rule), _kind(rule, recoder))
            if rule.values:
                order = [*rule.values.values(), rule.otherwise]
                view.labels[ours] = list(dict.fromkeys(map(as_text, order)))
            elif rule.form == "column" and fold(rule.columns[0]) in rules.labels:
                view.labels[ours] = _in_order(rules.labels[fold(rule.columns[0])])
    taken = {ours.casefold() for ours in view.values}
    for theirs in stored:
        if theirs.casefold() not in taken and not kind_of(name, fold(theirs)):
            view.values[theirs] = recoder.plain(theirs)
            view.columns[theirs] = _kind(Rule("column", (theirs,)), recoder)
            if labels := rules.labels.get(fold(theirs)):
                view.labels[theirs] = _in_order(labels)
    return view


def _bound(alternatives: Rules, stored: Mapping[str, Stored], table: str, ours: str) -> Rule | None:
    """The one rule that the table can serve. A column that the user named must be there."""
    spelt = {fold(name): name for rule in alternatives for name in rule.sources}

    def find(pattern: str) -> str | None:
        key = pattern.removesuffix(f"_{SLOT}")
        alike = [name for name in stored if fold(name) == key]
        if len(alike) > 1 and not (exact := match(spelt.get(key, key), alike)):
            raise FertsqlError(
                f"The table of {table} has {listing(alike)}, and any could be meant for {ours}. "
                "Name one in a --mapping, spelt exactly."
            )
        return exact if len(alike) > 1 else next(iter(alike), None)

    served = [bound for rule in alternatives if (bound := rule.bound(find))]
    if len(served) > 1:
        raise FertsqlError(f"The mapping gives {ours} in {len(served)} ways. Keep one of them.")
    named = [name for rule in alternatives if not rule.optional for name in rule.sources]
    if not served and (absent := [name for name in named if not find(fold(name))]):
        raise FertsqlError(
            f"The table of {table} lacks the mapping's column for {ours}. "
            f"{unknown_name('column', absent[0], stored)}"
        )
    return served[0] if served else None


def _kind(rule: Rule, recoder: Recoder) -> schema.Kind:
    """Of a key or a covariate. A column not seen is taken for a number, which allows classes."""
    if rule.scale != 1:
        return "double"
    if rule.form != "column" or rule.values or fold(rule.columns[0]) in recoder.labels:
        return "text"
    stored = recoder.columns[rule.columns[0]]
    return "double" if stored == "unknown" else KINDS.get(stored, "text")


def _in_order(labels: Mapping[str, str]) -> list[str]:
    numbered = sorted((code for code in labels if code.removeprefix("-").isdecimal()), key=int)
    return [labels[code] for code in dict.fromkeys([*numbered, *labels])]


def _complain(made: _Made, cases: int, example: str) -> None:
    more = f" (and {cases - 1:,} more rows)" if cases > 1 else ""
    found = (
        f"For {made.name}, '{example[:80]}' in column {listing(made.rule.columns)}{more} "
        f"is not {made.recode.expected}"
    )
    if made.name == "method":
        messages.warn(f"{found}, so it counts as using a method of that name. {_REMEDY}")
    elif made.rule.lenient and made.name != "sex":
        messages.warn(f"{found}, and was left empty. {_REMEDY}")
    else:
        raise FertsqlError(f"{found}. {_REMEDY}")


def _beyond_sql(rules: SurveyMapping) -> Iterator[str]:
    if rules.preset != OWN:
        yield f"the preset {rules.preset}"
        return
    settings = {
        "calendar": rules.calendar != "gregorian",
        "ever_married": rules.ever_married,
        "survey_column": rules.survey_column,
        "several [[pregnancies]]": len(rules.histories) > 1,
    }
    yield from (name for name, given in settings.items() if given)
    for section in (rules.women, rules.pregnancies):
        yield from (n for n in ("only", "skip", "operations", "children") if getattr(section, n))
    covariates = (rule for alternatives in rules.covariates.values() for rule in alternatives)
    for rule in (*rules.women.rules(), *rules.pregnancies.rules(), *covariates):
        yield from (option for option in ("format", "round") if getattr(rule, option))
        codes = (*rule.missing, *(code for listed in rule.when.values() for code in listed))
        if any("*" in code for code in codes):
            yield "* in a code"
