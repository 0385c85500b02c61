"""Their tables under our names and types: subqueries, so that nothing is copied or created."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from sqlglot import exp

from fertsql import schema
from fertsql.backends.engine import KINDS, Stored
from fertsql.backends.warehouse import Warehouse, match
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.compiler import assembly, constants
from fertsql.compiler.inputs import StoredTable, standardized
from fertsql.schema.calendar import ENDINGS
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.calendars import STORED_FORMATS
from fertsql.sources.mapping.distinct import Scanner
from fertsql.sources.mapping.lookups import Lookups, column
from fertsql.sources.mapping.parsing import OWN, PRESETS, preset_mapping, read_mapping
from fertsql.sources.mapping.rules import Rule, Rules, SurveyMapping
from fertsql.sources.readers.table import Header
from fertsql.sources.withholding import Refusals, withholding

_DATE, _REASON = "sterilization_cmc", "sterilization_reason"


@dataclass
class View:
    table: exp.Table
    stored: Mapping[str, Stored]
    values: dict[str, exp.Expr] = field(default_factory=dict)
    columns: dict[str, schema.Kind] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    refusals: Refusals = field(default_factory=dict)
    joining: set[str] = field(default_factory=set)  # why a calendar's rows are joined into runs

    @property
    def relation(self) -> exp.Expr:
        if not self.joining:
            return self._renamed
        rows = standardized("calendar", StoredTable(self._renamed, self.columns), {})
        parameters = {"row_a_month": constants.literal("row_a_month" in self.joining)}
        query = assembly.assemble("joined_runs", {"calendar": rows}, parameters)
        for cte in reversed(query.args["with_"].pop().expressions):  # a view has no WITH list
            (read,) = query.find_all(exp.Table)
            read.replace(cte.this.subquery(f"{cte.alias}_rows"))
        for node in query.walk():
            node.comments = None
        names = [name for name in schema.REGISTRY["calendar"].columns if name in self.columns]
        return exp.select(*names).from_(query.subquery("runs")).subquery("mapped")

    @property
    def _renamed(self) -> exp.Expr:
        if self.values == {name: column(name) for name in self.stored}:
            return self.table.copy()
        named = [
            value.copy() if value == column(name) else exp.alias_(value, name, quoted=True)
            for name, value in self.values.items()
        ]
        return exp.select(*named).from_(self.table.copy()).subquery("mapped")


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


def table_names(rules: SurveyMapping, names: Iterable[str] = schema.TABLES) -> dict[str, str]:
    """Their name for each of these tables of ours."""
    return {name: rules.section(name).table or name for name in names}


def column_rules(rules: SurveyMapping, table: str) -> dict[str, Rules]:
    """Other tables find their women by the women's own id, unless they name another."""
    return {"woman_id": rules.women.columns["woman_id"], **rules.section(table).columns}


def build(
    rules: SurveyMapping,
    tables: Mapping[str, exp.Table],
    columns: Mapping[str, Mapping[str, Stored]],
    warehouse: Warehouse | None = None,
) -> dict[str, View]:
    """A view for each table in `columns`. With the warehouse, its values are read and checked."""
    headers = {name: Header(f"The table of {name}", [*stored]) for name, stored in columns.items()}
    views = {}
    for name, header in headers.items():
        scanner = Scanner(warehouse, tables[name], header.name) if warehouse else None
        views[name] = View(tables[name], columns[name])
        _fill(views[name], name, _bound(rules, name, header, columns[name]), rules, scanner)
        if name == "calendar":
            _plan_joining(views[name], scanner)
    for name in sorted(rules.labels) if warehouse and "women" in headers else ():
        if not any(name in rules.section(table).sources() for table in schema.optional_tables()):
            binding.require(name, list(headers.values()), "[labels]")
    kinds = {view.columns["woman_id"] == "text" for view in views.values()}
    for view in views.values():
        if len(kinds) > 1 and view.columns["woman_id"] != "text":
            view.values["woman_id"] = exp.cast(view.values["woman_id"], "TEXT")
            view.columns["woman_id"] = "text"
    return views


def _plan_joining(view: View, scanner: Scanner | None) -> None:
    view.joining = _why_joined(view.values, scanner)
    if "endings" in view.joining and "outcome" not in view.values:
        view.values["outcome"], view.columns["outcome"] = exp.cast(exp.null(), "TEXT"), "text"


def _why_joined(values: Mapping[str, exp.Expr], scanner: Scanner | None) -> set[str]:
    """Why the rows must be joined, if they must: for a "row_a_month", or for "endings" as states.

    `values` are the standard columns. Of a table that cannot be seen, only the mapping tells.
    """
    start, end, state = (values[name] for name in ("start_cmc", "end_cmc", "state"))
    if scanner is None:
        starts, ends = ({c.name for c in date.find_all(exp.Column)} for date in (start, end))
        told = {"row_a_month": starts == ends, "endings": not isinstance(state, exp.Column)}
        return {name for name, holds in told.items() if holds}
    noted = [values[n].is_(exp.null()).not_() for n in ("end_reason", "outcome") if n in values]
    tests = {
        "endings": state.isin(*ENDINGS),
        "row_a_month": start.eq(end),
        "longer": exp.or_(exp.false(), *noted).and_(end > start),
    }
    found = scanner.ever(tests)
    return found - {"longer", "row_a_month"} if "longer" in found else found


def _bound(
    mapping: SurveyMapping, table: str, header: Header, stored: Mapping[str, Stored]
) -> dict[str, Rule]:
    """The one rule for each standard column and each covariate that the mapping defines."""
    wanted = column_rules(binding.with_factors(mapping, header), table)
    wanted |= mapping.covariates if table == "women" else {}
    spelt = {fold(name): name for rules in wanted.values() for r in rules for name in r.sources}

    def find(pattern: str) -> str | None:
        if (key := binding.plain(header)(pattern)) is None:
            return None
        alike = [name for name in stored if (fold(name) or name) == key]
        if exact := match(spelt.get(key, key), alike) if alike[1:] else alike[0]:
            return exact
        raise FertsqlError(
            f"{header.name} has {listing(alike)}, and any could be meant.",
            "Name one in a --mapping, spelt exactly.",
        )

    bound = binding.bind(wanted, header, find)
    for ours, rules in bound.items():
        if len(rules) > 1:
            raise FertsqlError(f"The mapping gives {ours} in {len(rules)} ways. Keep one of them.")
    if missing := [ours for ours in schema.REGISTRY[table].required if ours not in bound]:
        raise FertsqlError(
            f"{header.name} lacks {listing(missing)}; it has {listing(stored)}.",
            f'Say which is which in a --mapping, as {missing[0]} = "..." under [{table}].',
        )
    return {ours: rules[0] for ours, rules in bound.items()}


def _fill(
    view: View, table: str, rules: dict[str, Rule], mapping: SurveyMapping, scanner: Scanner | None
) -> None:
    """Add the rules' columns, then their other columns as covariates."""
    taken = {ours.casefold() for ours in rules}
    for theirs in view.stored:
        if theirs.casefold() not in taken and not schema.kind_of(table, fold(theirs)):
            rules[theirs] = Rule("column", (theirs,))
    lookups = Lookups(mapping, view.stored, scanner)
    lookups.look(table, rules)
    for ours, rule in rules.items():
        kind = schema.kind_of(table, ours)
        with withholding(view.refusals, table, ours):
            view.values[ours] = lookups.expression(rule, table, ours)
        if ours in view.refusals:
            view.values.pop(ours, None)
            continue
        if kind is None and (labels := lookups.labels(rule)):
            view.labels[ours] = labels
        if kind is None or kind == "key":
            named = kind is None and any(fold(name) in mapping.labels for name in rule.columns)
            kind = _kind(rule, view.stored, named)
        view.columns[ours] = kind
    if _DATE in view.values and (undated := lookups.undated(rules[_DATE])):
        operated = undated.or_(view.values[_DATE].is_(exp.null()).not_())
        reason: exp.Expr = exp.case().when(operated, exp.convert("contraceptive"))
        given = view.values.get(_REASON)
        view.values[_REASON] = exp.func("COALESCE", given, reason) if given else reason
        view.columns[_REASON] = "text"


def _kind(rule: Rule, columns: Mapping[str, Stored], labelled: bool) -> schema.Kind:
    """Of a key or a covariate. A column not seen is taken for a number, which allows classes."""
    if rule.scale != 1:
        return "double"
    if rule.form != "column" or rule.values or labelled:
        return "text"
    stored = columns[rule.columns[0]]
    return "double" if stored == "unknown" else KINDS.get(stored, "text")


def _beyond_sql(rules: SurveyMapping) -> Iterator[str]:
    if rules.preset != OWN:
        yield f"the preset {rules.preset}"
        return
    settings = {
        "calendar": rules.calendar != "gregorian",
        "ever_married": rules.ever_married,
        "survey_column": rules.survey_column,
        **{f"several [[{name}]]": len(layouts) > 1 for name, layouts in rules.layouts.items()},
    }
    yield from (name for name, given in settings.items() if given)
    sections = list(map(rules.section, schema.REGISTRY))
    for section in sections:
        yield from section.settings
        yield from (n for n in ("only", "skip", "operations", "children") if getattr(section, n))
    covariates = (rule for alternatives in rules.covariates.values() for rule in alternatives)
    for rule in (*(rule for section in sections for rule in section.rules()), *covariates):
        options = ("round", "add", "modulo", "then", "labelled", "unlabelled")
        yield from (option for option in options if getattr(rule, option))
        if rule.format not in (None, *STORED_FORMATS):
            yield "format"
        if rule.empty is not None:
            yield "empty"
        codes = (*rule.missing, *(code for listed in rule.when.values() for code in listed))
        if any("*" in code for code in codes):
            yield "* in a code"
