"""Generate DuckDB table macros from the steps that the catalogs of `sql/` list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce

from sqlglot import exp

from fertsql._version import __version__
from fertsql.compiler import assembly, catalog, dialects
from fertsql.compiler.constants import literal
from fertsql.export.macro_guards import guards
from fertsql.export.macro_inputs import argument, call, macro_inputs, parameter, tables_read
from fertsql.schema.requirements import DENOMINATOR_NEEDS
from fertsql.tabulate.population import Population

_NO_EXPOSURE = "No exposure in the window. Choose a period before the interviews."


@dataclass
class Stored:
    """What is known of the tables that the macros are stored with."""

    sound: list[str] = field(default_factory=list)  # tables that the macros need not audit again
    factor_columns: Sequence[str] = ()  # the subgroup columns with all-women factors of their own
    doubts: dict[str, list[str]] = field(default_factory=dict)  # each table's lasting warnings


def macros() -> str:
    """A script that defines every macro, for `.read` in DuckDB over your own tables."""
    head = (
        f"-- fertsql {__version__}: table macros for DuckDB. They read tables called women and\n"
        "-- pregnancies, or others: FROM tfr(women := 'my_women', pregnancies := 'my_births');\n\n"
    )
    return head + "".join(f"{statement};\n\n" for statement in statements(Stored(), readable=True))


def statements(stored: Stored, *, readable: bool = False) -> Iterator[str]:
    """CREATE MACRO and COMMENT ON for each."""
    for name, macro in catalog.macros().items():
        defaults = {key: parameter(key).default for key in arguments(name)}
        if macro.audited and set(tables_read(macro)) <= set(stored.sound):
            defaults["audit"] = False
        named = [
            exp.PropertyEQ(this=exp.to_identifier(key), expression=literal(value))
            for key, value in defaults.items()
        ]
        body = _body(name, stored)
        create = exp.Create(
            this=exp.UserDefinedFunction(this=exp.table_(name), expressions=named, wrapped=True),
            kind="MACRO",
            replace=True,
            expression=body,
            properties=exp.Properties(
                expressions=[
                    exp.ReturnsProperty(this=exp.Schema(this=exp.var("TABLE")), is_table=True)
                ]
            ),
        )
        yield dialects.generate(create, "duckdb", readable=readable)
        comment = literal(description(name))
        yield exp.Comment(this=exp.table_(name), kind="MACRO TABLE", expression=comment).sql(
            "duckdb"
        )


def arguments(name: str) -> list[str]:
    macro = catalog.macros()[name]
    return [
        *(["months", "period"] if macro.months else []),
        *(["subgroup"] if macro.subgroups else []),
        *macro.parameters,
        *(["factor"] if macro.factors else []),
        *tables_read(macro),
        *(["audit"] if macro.audited else []),
    ]


def description(name: str) -> str:
    """The step's header, up to its list of parameters."""
    return " ".join(line.strip() for line in catalog.header(name)).partition(" Parameters:")[0]


def _body(name: str, stored: Stored) -> exp.Query:
    """The step's rows and a column of warnings, unless a guard raises an error first."""
    macro, names = catalog.macros()[name], arguments(name)
    inputs = macro_inputs(macro, stored.factor_columns)
    parameters = {key: argument(key) for key in names if key in catalog.parameters()}
    step = assembly.assemble(name, inputs, parameters)
    columns = assembly.output_names(step)
    result = exp.select(*(exp.column(column, "result") for column in columns)).from_(
        exp.table_(name, alias="result")
    )
    refusals = list(guards(macro, names))
    if macro.months:
        unseen = exp.Exists(this=exp.select("1").from_(name).where("person_years > 0")).not_()
        refusals.append(exp.select(literal(_NO_EXPOSURE).as_("message")).where(unseen))
    if macro.subgroups:
        doubts = [text for table in tables_read(macro) for text in stored.doubts.get(table, ())]
        result.select(_warning(macro, doubts).subquery().as_("warning"), copy=False)
    whole: exp.Query = result
    if refusals:
        inputs["refusals"] = reduce(lambda a, b: a.union(b, distinct=False), refusals)  # type: ignore[arg-type,return-value]
        first = "(SELECT first(message) AS message FROM refusals) AS refused"
        stop = exp.select(exp.null().as_(columns[0])).from_(first, dialect="duckdb")
        raised = "CASE WHEN message IS NULL THEN FALSE ELSE error(message) END"
        whole = result.union(stop.where(raised, dialect="duckdb"), distinct=False)
        whole.set("by_name", True)
    inputs["macro"] = exp.select(*columns, *(["warning"] if macro.subgroups else [])).from_(
        whole.subquery("guarded")
    )
    if macro.subgroups:
        inputs["macro"] = inputs["macro"].order_by("ALL", dialect="duckdb")  # type: ignore[attr-defined]
    body = assembly.assemble("macro", inputs, parameters)
    _keep_apart(body, names)
    return body


def _warning(macro: catalog.Macro, doubts: Sequence[str]) -> exp.Select:
    factors = literal(macro.factors)
    for name, value in Population.FACTOR_CHOICES.items():
        if macro.factors and name in macro.parameters:
            factors = exp.paren(exp.and_(factors, argument(name).eq(value)))
    in_union = [name for name, needs in DENOMINATOR_NEEDS.items() if "in_union" in needs]
    unions = argument("denominator").isin(*in_union) if "denominator" in macro.parameters else None
    matter = literal("operations" in macro.parameters and bool(macro.months))
    return call(
        "macro_warning",
        factors=factors,
        operations_matter=matter,
        unions_matter=unions or exp.false(),
        doubts=literal(" ".join(doubts) or None),
    )


def _keep_apart(body: exp.Query, names: Sequence[str]) -> None:
    """DuckDB reads any name that is also an argument's as the argument, so rename those inside."""
    outputs = list(body.named_selects)
    for identifier in body.find_all(exp.Identifier):
        if identifier.name in names and not identifier.quoted:
            identifier.set("this", f"{identifier.name}_")
    for column, name in zip(list(body.selects), outputs, strict=True):
        if name in names:
            column.replace(exp.alias_(column, name))
