"""The relations that the steps read: a survey's tables in the standard columns, and the windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import Literal

from sqlglot import exp

from fertsql import schema
from fertsql.base.window import EVER as EVER
from fertsql.base.window import Window as Window
from fertsql.compiler import constants
from fertsql.compiler.keys import key_names
from fertsql.compiler.trees import stored

_NUMBERS = ("integer", "double")
# Derived covariates with steps of their own, which are joined only when they are asked for.
_OWN_STEPS = {
    **dict.fromkeys(("age_at_last_wanted", "union_to_last_wanted"), "last_wanted_covariates"),
    **dict.fromkeys(("sex_composition", "sex_of_last_child"), "sex_covariates"),
    "children_with_pregnancy": "expected_children",
    "need_status": "need_statuses",
}
_OF_TEXT = ("sex_covariates", "need_statuses")


@dataclass(frozen=True)
class Key:
    """A column to group by: stored with the women, derived from their dates, a hashed unit, or
    a trait of each child.
    """

    column: str
    origin: Literal["stored", "derived", "hashed", "child"] = "stored"
    edges: tuple[int, ...] = ()  # if given, the column's values are put in these classes
    step: str = ""  # for a child's trait: the step that gives it, with woman_id
    kind: str = ""  # and its kind
    own: bool = False  # whether the trait is one of the survey's own columns of the pregnancies

    @property
    def classes(self) -> list[str]:
        """The names of the classes, from below the first edge to the last edge and over."""
        inner = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in pairwise(self.edges)]
        return [f"<{self.edges[0]}", *inner, f"{self.edges[-1]}+"] if self.edges else []


@dataclass(frozen=True)
class Condition:
    """A test of each woman. Its columns are those of `keys`, under their own names."""

    text: str  # as the user wrote it
    test: exp.Expr = field(repr=False)
    keys: tuple[Key, ...]

    @property
    def of_children(self) -> bool:
        """Whether it chooses children. The steps then see every woman."""
        return any(key.origin == "child" for key in self.keys)

    def __repr__(self) -> str:
        """Compiled queries are remembered by this."""
        return f"Condition({self.test.sql()!r}, {self.keys!r})"

    def joined(self, other: "Condition | None") -> "Condition":
        if other is None:
            return self
        keys = tuple(dict.fromkeys((*self.keys, *other.keys)))
        return Condition(f"{self.text} AND {other.text}", exp.and_(self.test, other.test), keys)


@dataclass(frozen=True)
class StoredTable:
    """Where a survey's table is (a table name or a subquery), and the columns it has."""

    relation: exp.Expr
    columns: Mapping[str, schema.Kind]


def survey_inputs(
    tables: Mapping[str, StoredTable],
    keys: Sequence[Key],
    stand_ins: Mapping[str, str],
    where: Condition | None = None,
) -> dict[str, exp.Expr]:
    """`women`, with one column for each key, and the other tables.

    `stand_ins` names stored columns to read in place of standard ones of the women. With `where`,
    `women` has only those who meet it, and `every_woman` has them all.
    """
    women = standardized("women", tables["women"], stand_ins)
    inputs: dict[str, exp.Expr] = {name: linked(name, tables) for name in tables if name != "women"}
    subgroups = list(zip(keys, key_names(len(keys)), strict=True))
    tested = [(key, f"tested_{at}") for at, key in enumerate(where.keys if where else (), 1)]
    named = subgroups + tested
    for key, name in named:
        if key.origin == "stored":
            women.select(classified(key, exp.column(key.column, quoted=True), name), copy=False)
        elif key.origin == "child":
            women.select(typed(exp.null(), "integer").as_(name), copy=False)
    if any(key.origin == "hashed" for key in keys):
        inputs["unhashed_women"] = women
        (name,) = (name for key, name in named if key.origin == "hashed")
        women = exp.select(exp.Star(), exp.column("hashed_unit").as_(name)).from_("hashed_units")
    if derived := [(key, name) for key, name in named if key.origin == "derived"]:
        # A woman's covariates are the same whatever stands in for her dates.
        inputs |= {"plain_women": women, "own_women": standardized("women", tables["women"], {})}
        women = _with_derived(derived)
    if where and not where.of_children:
        inputs["untested_women"] = women
        meets = _tested(where, {key: exp.column(name) for key, name in tested})
        inputs["every_woman"] = exp.select(exp.Star(), meets).from_("untested_women")
        women = exp.select(exp.Star()).from_("every_woman").where("meets_condition")
    if any(key.origin == "child" for key, _ in named):
        inputs |= _child_inputs(linked("pregnancies", tables), named, len(keys), where)
    return {**inputs, "women": women}


def _tested(where: Condition, values: Mapping[Key, exp.Expr]) -> exp.Expr:
    named = {key.column: value for key, value in values.items()}
    test = where.test.transform(
        lambda node: named[node.name].copy() if isinstance(node, exp.Column) else node
    )
    return exp.alias_(test, "meets_condition")


def derived_step(column: str) -> str:
    """The step, with one row per woman, that gives a derived covariate."""
    return _OWN_STEPS.get(column, "derived_covariates")


def _with_derived(named: Sequence[tuple[Key, str]]) -> exp.Select:
    women = exp.select("plain_women.*").from_("plain_women")
    for step in dict.fromkeys(derived_step(key.column) for key, _ in named):
        women = women.join(
            f"{step}(women := own_women) AS {step}",
            on=f"plain_women.woman_id = {step}.woman_id",
            dialect="duckdb",
        )
    for key, name in named:
        step = derived_step(key.column)
        value: exp.Expr = exp.column(key.column, step)
        value = exp.cast(value, "INT") if step not in _OF_TEXT else value
        women.select(classified(key, value, name), copy=False)
    return women


def _child_inputs(
    pregnancies: exp.Select, named: Sequence[tuple[Key, str]], grouped: int, where: Condition | None
) -> dict[str, exp.Expr]:
    """The children, with their own traits and their mother's columns as the keys.

    The first `grouped` of `named` are subgroups, and the rest are tested by `where`.
    """
    step = next(key.step for key, _ in named if key.origin == "child")
    children = (
        exp.select("traits.*")
        .from_(exp.table_(step, alias="traits"))
        .join("women", on="traits.woman_id = women.woman_id")
    )
    tested: dict[Key, exp.Expr] = {}
    for at, (key, name) in enumerate(named):
        value = exp.column(name, "women")
        if key.origin == "child":
            value = exp.column(f"own_{name}" if key.own else key.column, "traits")
        if key.own:
            pregnancies.select(exp.column(key.column, quoted=True).as_(value.name), copy=False)
        if at >= grouped:
            tested[key] = value
        else:
            own = key.origin == "child"
            children.select(classified(key, value, name) if own else value, copy=False)
    if not (where and where.of_children):
        return {"pregnancies": pregnancies, "keyed_children": children}
    return {
        "pregnancies": pregnancies,
        "every_child": children.select(_tested(where, tested)),
        "keyed_children": exp.select(exp.Star()).from_("every_child").where("meets_condition"),
    }


def windows_input(windows: Sequence[Window], *, numbered: bool) -> exp.Expr:
    """`windows`. Its period is the label or, if `numbered`, the position, which groups faster."""
    rows = [(n if numbered else w.period, *w[1:]) for n, w in enumerate(windows)]
    if len(rows) == 1:
        pairs = zip(rows[0], Window._fields, strict=True)
        return exp.select(*(exp.alias_(exp.convert(value), name) for value, name in pairs))
    return exp.select(exp.Star()).from_(constants.rows_of(rows, "listed", Window._fields))


def error_inputs(name: str) -> dict[str, exp.Expr]:
    """`errors_of_NAME`: an optional table's rows of no woman, and what its audit step finds."""
    table = schema.REGISTRY[name]
    problem = exp.cast(exp.Literal.string(table.stray_problem), "TEXT").as_("problem")
    found: exp.Query = (
        exp.select(problem, "entries.woman_id")
        .from_(exp.table_(name, alias="entries"))
        .join("women", on="entries.woman_id = women.woman_id", join_type="left")
        .where("women.woman_id IS NULL")
    )
    if table.audit_step:
        declared = exp.select("problem", "woman_id").from_(table.audit_step)
        found = found.union(declared.where("problem IS NOT NULL"), distinct=False)
    return {f"errors_of_{name}": found}


def audit_inputs(name: str) -> dict[str, exp.Expr]:
    """Turn the steps of the audit to an optional table, and add the step `table_filled`."""
    counts = [exp.Count(this=exp.column(c)).as_(c) for c in schema.REGISTRY[name].columns]
    return error_inputs(name) | {
        "data_errors": exp.select("problem", "woman_id").from_(f"errors_of_{name}"),
        "data_problems": exp.select("*", "'error' AS severity").from_("data_errors"),
        "table_filled": exp.select(*counts).from_(name),
    }


def typed(value: exp.Expr, kind: schema.Kind) -> exp.Expr:
    return exp.Cast(this=value, to=exp.DataType(this=_sql_type(kind)))


@cache
def _sql_type(kind: schema.Kind) -> object:
    return exp.DataType.build(schema.SQL_TYPES.get(kind, "INTEGER"), dialect="duckdb").this


def linked(name: str, tables: Mapping[str, StoredTable]) -> exp.Select:
    """`standardized`, with ids of the women's kind. An optional table is read apart from theirs."""
    select = standardized(name, tables[name], {})
    own, theirs = (tables[one].columns["woman_id"] == "text" for one in (name, "women"))
    if own != theirs and schema.REGISTRY[name].optional:
        (item,) = (item for item in select.selects if item.alias == "woman_id")
        wanted = exp.DataType.build("TEXT" if theirs else "BIGINT")
        item.set("this", exp.TryCast(this=item.this, to=wanted))
    return select


def standardized(name: str, table: StoredTable, stand_ins: Mapping[str, str]) -> exp.Select:
    """Every standard column with its type; null where the table lacks it."""
    columns = []
    for column, kind in schema.REGISTRY[name].kinds.items():
        source = stand_ins.get(column, column)
        own = table.columns.get(source)
        value: exp.Expr = exp.column(source, quoted=True) if own else exp.null()
        # Numbers are always cast, as narrow types would overflow or round in sums.
        if own is None or kind not in ("key", own) or kind in _NUMBERS:
            value = typed(value, kind)
        columns.append(exp.Alias(this=value, alias=exp.to_identifier(column)))
    return exp.select(*columns, copy=False).from_(stored(table.relation), copy=False)


def classified(key: Key, value: exp.Expr, name: str) -> exp.Expr:
    if key.edges:
        case = exp.case()
        for edge, label in zip(key.edges, key.classes, strict=False):
            case = case.when(value < edge, exp.Literal.string(label), copy=False)
        value = case.when(value >= key.edges[-1], exp.Literal.string(key.classes[-1]), copy=False)
    return exp.alias_(value, name)
