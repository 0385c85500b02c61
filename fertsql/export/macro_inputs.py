"""What a macro reads: the tables that its arguments name, whichever optional columns they have."""

from collections import ChainMap
from collections.abc import Sequence

from sqlglot import exp

from fertsql import schema
from fertsql.compiler import catalog
from fertsql.compiler.inputs import StoredTable, error_inputs, standardized, typed
from fertsql.compiler.keys import SUBGROUP


def argument(name: str) -> exp.Expr:
    """A use of the macro's argument. It is no identifier, so that renaming leaves it alone."""
    return exp.Var(this=name)


def parameter(name: str) -> catalog.Parameter:
    """What a macro's argument is. That of an optional table needs no entry in a catalog."""
    if name in schema.optional_tables():
        return catalog.Parameter("text", f"The name of the table or view of {name}.", name)
    return catalog.parameters()[name]


def tables_read(macro: catalog.Macro) -> list[str]:
    return [*schema.TABLES, *schema.tables_needed(macro.needs)]


def call(step: str, **arguments: exp.Expr) -> exp.Select:
    """SELECT * FROM step(name := value, ...)"""
    named = [exp.PropertyEQ(this=exp.to_identifier(k), expression=v) for k, v in arguments.items()]
    return exp.select(exp.Star()).from_(exp.Table(this=exp.Anonymous(this=step, expressions=named)))


def macro_inputs(macro: catalog.Macro, factor_columns: Sequence[str]) -> dict[str, exp.Expr]:
    """`factor_columns` are the subgroup columns known to have all-women factors of their own."""
    inputs = {name: _padded(name) for name in tables_read(macro)}
    if macro.subgroups:
        _add_subgroup(inputs["women"], factor_columns if macro.factors else None)
    if macro.months:
        inputs["windows"] = call("macro_windows", default_months=exp.convert(macro.months))
    errors = (error_inputs(name) for name in schema.tables_needed(macro.needs))
    return {**inputs, **ChainMap(*errors)}


def _padded(name: str) -> exp.Select:
    """A union by name with no rows supplies the optional columns that the table lacks."""
    columns = schema.REGISTRY[name].columns
    optional = {column: one.kind for column, one in columns.items() if not one.required}
    # A union needs a column, so a table that has no optional one gets a spare.
    nulls = [
        typed(exp.null(), kind).as_(c, quoted=True)
        for c, kind in (optional or {"_": "key"}).items()
    ]
    theirs = exp.Table(this=exp.Anonymous(this="query_table", expressions=[argument(name)]))
    both = (
        exp.select(exp.Star())
        .from_(theirs)
        .union(exp.select(*nulls).limit(0).subquery(), distinct=False)
    )
    both.set("by_name", True)
    unknown: dict[str, schema.Kind] = dict.fromkeys(columns, "key")
    return standardized(name, StoredTable(both.subquery("padded"), unknown), {})


def _add_subgroup(women: exp.Select, factor_columns: Sequence[str] | None) -> None:
    # Inside a CASE, alias() gives the argument as it was written, and not this column's own alias.
    name = exp.case().when("TRUE", exp.Anonymous(this="alias", expressions=[argument(SUBGROUP)]))
    fits: exp.Expr = exp.true()
    if factor_columns is not None:
        (factor,) = (column for column in women.expressions if column.alias == "all_women_factor")
        chosen = exp.case().when(argument("factor").is_(exp.null()).not_(), argument("factor"))
        for column in factor_columns:
            own = exp.column(schema.FACTOR_PREFIX + column, quoted=True)
            chosen = chosen.when(name.eq(column), own)
        factor.set("this", exp.cast(chosen.else_(factor.this), "DOUBLE"))
        known = name.isin("'all'", "survey", *factor_columns)
        fits = argument("factor").is_(exp.null()).not_().or_(known)
    women.select(
        exp.alias_(argument(SUBGROUP), SUBGROUP),
        exp.alias_(name, "subgroup_name"),
        exp.alias_(fits, "factor_fits"),
        copy=False,
    )
