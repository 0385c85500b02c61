"""What a macro reads: the tables that its arguments name, whichever optional columns they have."""

from collections.abc import Sequence

from sqlglot import exp

from fertsql import schema
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.compiler.inputs import (
    Key,
    StoredTable,
    classified,
    derived_step,
    error_inputs,
    standardized,
    typed,
)
from fertsql.compiler.keys import SUBGROUP
from fertsql.compiler.pieces import by_name
from fertsql.compiler.trees import stored
from fertsql.tabulate.subgroups import DERIVED

# The overall all-women factors fit these subgroups: they are by age, and a survey has its own.
_OVERALL = ("'all'", "survey", "age", "age_class", "birth_year", "birth_year_class")
_DATED = {"women": "plain_women", "pregnancies": "pregnancies"}


def argument(name: str) -> exp.Expr:
    """A use of the macro's argument."""
    return exp.Var(this='"where"' if name == "where" else name)


def arguments(name: str) -> dict[str, catalog.Parameter]:
    """A macro's arguments. They can be given by position, so new ones go at the end."""
    macro, declared = catalog.macros()[name], catalog.parameters()
    own = catalog.own_parameters(name)
    front = [
        *(["months", "period"] if macro.months else []),
        *(["subgroup"] if macro.subgroups else []),
        *(key for key, parameter in own.items() if not parameter.last),
        *(["factor"] if macro.factors else []),
    ]
    tables = {
        table: catalog.Parameter("text", f"The name of the table or view of {table}.", table)
        for table in tables_read(macro)
    }
    back = [
        *(["audit", "where"] if macro.audited else []),
        *(["years_before"] if macro.months else []),
        *(key for key, parameter in own.items() if parameter.last),
    ]
    known = {**declared, **own, **tables}
    return {key: known[key] for key in (*front, *tables, *back)}


def tables_read(macro: catalog.Macro) -> list[str]:
    return [*schema.TABLES, *schema.tables_needed(macro.needs)]


def call(step: str, **given: exp.Expr) -> exp.Anonymous:
    return exp.Anonymous(this=step, expressions=named(**given))


def named(**given: exp.Expr) -> list[exp.Expr]:
    """name := value, ..."""
    return [exp.PropertyEQ(this=exp.to_identifier(k), expression=v) for k, v in given.items()]


def macro_inputs(factor_columns: Sequence[str]) -> dict[str, exp.Expr]:
    """`factor_columns` are the subgroup columns known to have all-women factors of their own."""
    inputs: dict[str, exp.Expr] = {}
    for name in schema.REGISTRY:
        relation = stored(_padded(name).subquery("padded"))
        inputs[name] = _standardized(name, relation)
    for name in schema.optional_tables():
        inputs |= error_inputs(name)
    return inputs | {
        "stored_women": stored(_padded("women")),
        "plain_women": _standardized("women", exp.table_("stored_women")),
        "pooled_women": _pooled_women(),
        "covariates_named": _covariates_named(),
        "covariates": _covariates(),
        "every_woman": _every_woman(factor_columns),
        "women": exp.select(exp.Star()).from_("every_woman").where("meets_condition"),
        "windows": exp.select(exp.Star()).from_("macro_windows"),
    }


def _padded(name: str) -> exp.Query:
    """A union by name with no rows supplies the optional columns that the table lacks."""
    columns = schema.REGISTRY[name].columns
    optional = {column: one.kind for column, one in columns.items() if not one.required}
    # A union needs a column, so a table that has no optional one gets a spare.
    nulls = [
        typed(exp.null(), kind).as_(c, quoted=True)
        for c, kind in (optional or {"_": "key"}).items()
    ]
    theirs = exp.select(exp.Star()).from_(by_name(_given(name)))
    both = theirs.union(exp.select(*nulls).limit(0).subquery(), distinct=False)
    both.set("by_name", True)
    return both


def _standardized(name: str, relation: exp.Expr) -> exp.Select:
    unknown: dict[str, schema.Kind] = dict.fromkeys(schema.REGISTRY[name].columns, "key")
    return standardized(name, StoredTable(relation, unknown), {}).from_(relation, copy=False)


def _pooled_women() -> exp.Select:
    """Each woman's survey. No rows unless the women have the column `survey`."""
    spare = exp.select("CAST(NULL AS TEXT) AS survey").limit(0).subquery()
    both = exp.select(exp.Star()).from_("stored_women").union(spare, distinct=False)
    both.set("by_name", True)
    return (
        exp.select("woman_id", "survey").from_(both.subquery("named")).where("survey IS NOT NULL")
    )


def _covariates() -> exp.Select:
    """The derived covariates, and as NAME_class in the classes of --by. No rows unless named."""
    tables = {name: call("if_named", source=exp.column(source)) for name, source in _DATED.items()}
    first, *others = dict.fromkeys(map(derived_step, DERIVED))
    select = exp.select(exp.column("woman_id", first))
    select.from_(exp.Table(this=call(first, **tables)).as_(first), copy=False)
    births_known = exp.column("parity", first).is_(exp.null()).not_()
    for step in others:
        same = exp.column("woman_id", first).eq(exp.column("woman_id", step)).and_(births_known)
        select.join(exp.Table(this=call(step, **tables).copy()).as_(step), on=same, copy=False)
    values = [exp.cast(exp.column(name), kind).as_(name) for name, kind in _kinds().items()]
    classes = [classified(key, exp.column(key.column), name) for name, key in _classes().items()]
    return select.select(*values, *classes, copy=False)


def _kinds() -> dict[str, str]:
    return {name: "INT" if edges else "TEXT" for name, (edges, _) in DERIVED.items()}


def _classes() -> dict[str, Key]:
    keys = (Key(name, edges=tuple(edges)) for name, (edges, _) in DERIVED.items() if edges)
    return {f"{key.column}_class": key for key in keys}


def _covariates_named() -> exp.Select:
    """One row if `subgroup` or "where" could name a derived covariate, by their text.

    That of a struct or a subquery does not show the columns in it.
    """
    kinds = _kinds() | dict.fromkeys(_classes(), "TEXT")
    stand_ins = [exp.cast(exp.null(), kind).as_(name) for name, kind in kinds.items()]
    one = exp.select(exp.Star(), *stand_ins).from_("stored_women").limit(1)
    words = "|".join([*DERIVED, "struct_pack", "subquery"])
    texts = [_written(SUBGROUP, "where"), literal(rf"(?i)\b({words})(_class)?\b")]
    named = exp.Anonymous(this="regexp_matches", expressions=texts)
    return exp.select("TRUE AS named").from_(one.subquery("any_woman")).where(named)


def _every_woman(factor_columns: Sequence[str]) -> exp.Select:
    """Where a stored column and a derived one have one name, the stored one is meant."""
    described = (
        exp.select("theirs.*", "covariates.*")
        .from_("stored_women AS theirs")
        .join("covariates", on="theirs.woman_id = covariates.woman_id", join_type="left")
    )
    women = _standardized("women", described.subquery("described"))
    name = _written(SUBGROUP)
    named = _given("factor").is_(exp.null()).not_()
    (factor,) = (column for column in women.expressions if column.alias == "all_women_factor")
    chosen = exp.case().when(named, _given("factor"))
    for column in factor_columns:
        own = exp.column(schema.FACTOR_PREFIX + column, quoted=True)
        chosen = chosen.when(name.eq(column), own)
    factor.set("this", exp.cast(chosen.else_(factor.this), "DOUBLE"))
    added = {
        SUBGROUP: _given(SUBGROUP),
        "subgroup_name": name,
        "meets_condition": exp.TryCast(this=_given("where"), to=exp.DataType.build("BOOLEAN")),
        "condition_type": exp.Typeof(this=_given("where")),
        "factor_named": named,
        "factor_chosen": named.or_(name.isin(*factor_columns)) if factor_columns else named,
        "factor_fits": name.isin(*_OVERALL, *factor_columns),
    }
    return women.select(*(exp.alias_(value, key) for key, value in added.items()), copy=False)


def _given(name: str) -> exp.Placeholder:
    return exp.Placeholder(this=name)


def _written(*names: str) -> exp.Expr:
    """Inside a function, alias() gives an argument as it was written, and not a column's alias."""
    texts = [exp.Anonymous(this="alias", expressions=[_given(name)]) for name in names]
    return exp.Anonymous(this="concat_ws", expressions=[literal(" "), *texts])
