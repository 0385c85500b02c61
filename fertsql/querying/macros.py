"""Generate DuckDB table macros from the steps that the catalogs of `sql/` list.

Each step is defined once, as a macro whose name starts with fertsql_. A macro for users is a list
of calls of those, between its refusals and its warnings.
"""

import re
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from duckdb import DuckDBPyConnection
from sqlglot import exp

from fertsql import schema
from fertsql.audit import refuse_withheld
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.compiler import catalog, dialects
from fertsql.compiler.assembly import Meaning
from fertsql.compiler.compacting import WIDTH
from fertsql.compiler.constants import literal
from fertsql.compiler.linking import Library, Linker
from fertsql.compiler.pieces import PREFIX, Piece, by_name
from fertsql.dataset import Dataset
from fertsql.querying import macro_guards
from fertsql.querying.macro_inputs import argument, arguments, call, macro_inputs, tables_read
from fertsql.schema.requirements import BIRTHS, MOTHER_IDS, MOTHERS_ONLY

# What every macro has, and so is called as one.
_BUNDLES = {
    "covariates": ("stored_women", "plain_women", "pregnancies"),
    "data_errors": ("women", "pregnancies"),
    "data_doubts": ("women", "pregnancies", "error_counts"),
}
_PARTS = (BIRTHS, MOTHERS_ONLY, MOTHER_IDS)


@dataclass
class Stored:
    """What is known of the tables that the macros are stored with."""

    sound: list[str] = field(default_factory=list)  # tables that the macros need not audit again
    factor_columns: Sequence[str] = ()  # the subgroup columns with all-women factors of their own
    doubts: dict[str, list[str]] = field(default_factory=dict)  # each table's lasting warnings
    refusals: Mapping[str, Sequence[str]] = field(default_factory=dict)  # as a `Source` has them
    reviewed: bool = False  # whether `doubts` already says if the women are all ever-married

    @classmethod
    def of(cls, survey: Dataset, sound: list[str], doubts: dict[str, list[str]]) -> "Stored":
        """`doubts` are those of the optional tables."""
        factors, source = survey.factor_breakdowns, survey.source
        # In a pool, the column absent_part refuses only for the women whom it concerns.
        own = {n: why for n, why in source.refusals.items() if not (source.pooled and n in _PARTS)}
        doubts = {"women": messages.texts(survey.opening, "warning"), **doubts}
        return cls(sound, factors, doubts, own, source.reviewed and not factors)


def define(connection: DuckDBPyConnection, stored: Stored, names: Collection[str]) -> None:
    """Create these macros, and a view of each that is one of the main steps."""
    for statement in statements(stored, names):
        connection.execute(statement)
    for name in (name for name in names if catalog.macros()[name].view):
        rows = exp.select(exp.Star()).from_(exp.Table(this=call(name)))
        view = exp.Create(this=exp.table_(name), kind="VIEW", exists=True, expression=rows)
        connection.execute(_sql(view))


def statements(
    stored: Stored, names: Iterable[str] | None = None, *, readable: bool = False
) -> Iterator[str]:
    """What defines these macros, by default all, and the shared ones that they call."""
    library = _library(tuple(stored.factor_columns), tuple(schema.REGISTRY))
    shared: dict[str, Piece] = {}
    own = []
    for name in catalog.macros() if names is None else names:
        linker = Linker(library)
        own += [_definition(name, stored, linker), _comment(name)]
        shared |= linker.called
    for piece in sorted(shared.values(), key=lambda piece: (bool(piece.calls), piece.name)):
        yield _shared(piece, readable)
    yield from own


def description(name: str) -> str:
    """The step's header, up to its list of parameters."""
    lines = catalog.header(catalog.step_of(name))
    text = " ".join(line.strip() for line in lines).partition(" Parameters:")[0]
    return re.sub(r"\$(\w+)", r"`\1`", text)


@lru_cache(maxsize=8)
def _library(factor_columns: tuple[str, ...], tables: tuple[str, ...]) -> Library:
    """The inputs depend on both."""
    return Library(
        macro_inputs(factor_columns), ["plain_women", "every_woman"], _BUNDLES, ["covariates"]
    )


@lru_cache(maxsize=2048)
def _shared(piece: Piece, readable: bool) -> str:
    body = dialects.generate(piece.body.copy(), "duckdb", readable=readable)
    if readable:  # blank lines stand between the macros only
        body = body.replace("\n\n", "\n")
    step = piece.name.removeprefix(PREFIX)
    header = catalog.header(step) if readable and step in catalog.step_files() else []
    remarks = dialects.header([re.sub(r"\$(\w+)", r"\1", line) for line in header])
    return f"{remarks}{_opening(piece.name, piece.arguments)}\n{body}"


def _opening(name: str, parameters: Sequence[str]) -> str:
    """Only our own names and defaults are in it, so a line may break after any comma."""
    words = [parameter.replace(" ", "\0") for parameter in parameters]
    text = f"CREATE OR REPLACE MACRO {name}({', '.join(words)}) AS\0TABLE"
    lines = textwrap.wrap(text, WIDTH, subsequent_indent="    ", break_long_words=False)
    return "\n".join(lines).replace("\0", " ")


def _comment(name: str) -> str:
    text = literal(description(name))
    return exp.Comment(this=exp.table_(name), kind="MACRO TABLE", expression=text).sql("duckdb")


def _definition(name: str, stored: Stored, linker: Linker) -> str:
    macro = catalog.macros()[name]
    defaults = {key: parameter.default for key, parameter in arguments(name).items()}
    scope: dict[str, Meaning] = {f"${key}": argument(key) for key in defaults}
    if macro.audited and set(tables_read(macro)) <= set(stored.sound):
        defaults["audit"] = None  # by default, only other tables than these are audited
        others = exp.or_(*(argument(table).neq(literal(table)) for table in tables_read(macro)))
        scope["$audit"] = exp.Coalesce(this=argument("audit"), expressions=[others])
    scope["$default_months"] = literal(macro.months)
    # The user's tables come first, so that no CTE can hide one of the same name.
    for table in tables_read(macro):
        linker.relation(exp.to_identifier("stored_women" if table == "women" else table), scope)
    # So do the women, so that no step's arguments can change what they are made from.
    for ours in ("every_woman", "women"):
        scope[ours] = linker.relation(call(ours if macro.audited else "plain_women"), scope)
    if macro.recent:
        earliest = linker.relation(call("earliest_month"), scope)
        scope["$since_cmc"] = exp.select("since_cmc").from_(earliest).subquery()
    scope["result"] = _result(name, linker, scope)
    last = _finished(name, stored, linker, scope)
    named = [f"{_sql(argument(key))} := {_sql(literal(value))}" for key, value in defaults.items()]
    ctes = ",\n".join(map(_line, linker.ctes))
    return f"{_opening(name, named)}\nWITH\n{ctes}\n{_sql(last)}"


def _result(name: str, linker: Linker, scope: Mapping[str, Meaning]) -> str:
    plain = linker.relation(call(catalog.step_of(name)), scope)
    if not (step := catalog.macros()[name].linearized):
        return plain
    with_errors = literal(linker.relation(call(step), scope))
    choice = exp.case(argument("se")).when(literal("linearized"), with_errors).else_(literal(plain))
    return linker.add("macro__result", exp.select(exp.Star()).from_(by_name(choice)), None, name)


def _finished(name: str, stored: Stored, linker: Linker, scope: dict[str, Meaning]) -> exp.Query:
    """The result and a column of warnings, unless a refusal raises an error first."""
    macro = catalog.macros()[name]
    guards = [linker.called_with(guard, scope) for guard in macro_guards.refusals(name)]
    try:
        refuse_withheld(stored.refusals, macro.needs)
    except UnsupportedError as error:
        guards[:0] = [exp.select(literal(str(error)).as_("message"))] * macro.audited
    if not guards:
        return exp.select(exp.Star()).from_(str(scope["result"]))
    refusals = exp.union(*guards, distinct=False, copy=False) if guards[1:] else guards[0]
    scope["refusals"] = linker.add("macro__refusals", refusals, None, name)
    if macro.subgroups:
        doubts = [text for table in tables_read(macro) for text in stored.doubts.get(table, ())]
        warning = macro_guards.warning(name, doubts, reviewed=stored.reviewed)
        scope["warned"] = linker.relation(warning, scope)
    else:
        scope["warned"] = linker.add("macro__silence", exp.select("NULL AS warning"), None, name)
    last = linker.called_with(call("macro_result"), scope)
    if macro.subgroups:
        dialects.ignore_settings(last.order_by("ALL", dialect="duckdb", copy=False), "duckdb")
        return last
    return last.select(exp.Star(except_=[exp.column("warning")]), append=False, copy=False)


def _line(cte: exp.CTE) -> str:
    """A call stands on one line, and so does each of the refusals."""
    hint = "NOT MATERIALIZED " if cte.args.get("materialized") is False else ""
    body, calls = cte.this, list[exp.Expr]()
    while isinstance(body, exp.Union):
        body, calls = body.this, [body.expression, *calls]
    texts = [_sql(one).removeprefix("SELECT * ") for one in (body, *calls)]
    return f"{cte.alias} AS {hint}(" + "\n    UNION ALL ".join(texts) + ")"


def _sql(tree: exp.Expr) -> str:
    return tree.sql("duckdb", copy=False, comments=False, normalize_functions=False)
