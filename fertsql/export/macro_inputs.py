"""What a macro reads: the tables that its arguments name, whichever optional columns they have."""

from collections.abc import Sequence

from sqlglot import exp

from fertsql import schema
from fertsql.compiler import catalog
from fertsql.compiler.inputs import TYPES, Table, standardized
from fertsql.compiler.keys import SUBGROUP


def argument(name: str) -> exp.Expr:
    """A use of the macro's argument. It is no identifier, so that renaming leaves it alone."""
    return exp.Var(this=name)


def call(step: str, **arguments: exp.Expr) -> exp.Select:
    """SELECT * FROM step(name := value, ...)"""
    named = [exp.PropertyEQ(this=exp.to_identifier(k), expression=v) for k, v in arguments.items()]
    return exp.select(exp.Star()).from_(exp.Table(this=exp.Anonymous(this=step, expressions=named)))


def macro_inputs(macro: catalog.Macro, factor_columns: Sequence[str]) -> dict[str, exp.Expr]:
    """`factor_columns` are the subgroup columns known to have all-women factors of their own."""
    inputs = {name: _padded(name) for name in schema.TABLES}
    if macro.subgroups:
        _add_subgroup(inputs["women"], factor_columns if macro.factors else None)
    if macro.months:
        inputs["windows"] = call("macro_windows", default_months=exp.convert(macro.months))
    return dict(inputs)


def _padded(name: str) -> exp.Select:
    """A union by name with no rows supplies the optional columns that the table lacks."""
    optional = {c: k for c, k in schema.TABLES[name].items() if c not in schema.REQUIRED[name]}
    nulls = [
        exp.alias_(exp.cast(exp.null(), TYPES[k]), c, quoted=True) for c, k in optional.items()
    ]
    theirs = exp.Table(this=exp.Anonymous(this="query_table", expressions=[argument(name)]))
    both = (
        exp.select(exp.Star())
        .from_(theirs)
        .union(exp.select(*nulls).where("FALSE"), distinct=False)
    )
    both.set("by_name", True)
    unknown: dict[str, schema.Kind] = dict.fromkeys(schema.TABLES[name], "key")
    return standardized(name, Table(both.subquery("padded"), unknown), {})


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
