"""A dbt project: its sources, a staging view of each, a model for each query, docs and tests."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql._version import __version__
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike, replacing
from fertsql.compiler import catalog, dialects, tidying
from fertsql.compiler.inputs import StoredTable
from fertsql.compiler.query import Query
from fertsql.export.layouts import Layout
from fertsql.export.queries import Compiled
from fertsql.querying.macros import description
from fertsql.schema.requirements import BIRTHS, WHOLE_HISTORY

_SOURCE = "survey"
_MARK = "\x00"  # stands on either side of our own Jinja, while everything else is escaped
_NEVER_NULL = ("period", "year", "age_start", "duration_start", "years_start", "months_start")
_PROFILE = {
    "fertsql": {
        "target": "local",
        "outputs": {
            "local": {
                "type": "duckdb",
                "path": f"{_MARK}env_var('FERTSQL_DUCKDB', 'survey.duckdb'){_MARK}",
            }
        },
    }
}


def write_project(out: PathLike, planned: Sequence[Compiled], layout: Layout, dialect: str) -> None:
    folder = Path(out).expanduser()
    if folder.is_dir() and (any(folder.iterdir()) or folder.resolve() == Path.cwd()):
        raise FertsqlError(f"'{out}' is in use, so it is left as it is. Name a new folder.")
    files = dict(_files(planned, layout, dialect))
    with replacing(out) as draft:
        for name, text in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
    setup = (
        "set FERTSQL_DUCKDB to the path of your database"
        if dialect == "duckdb"
        else "add a profile called fertsql to your profiles.yml"
    )
    messages.note(f"Wrote {out}. To run it, {setup} and type `dbt build` in that folder.")


def _files(planned: Sequence[Compiled], layout: Layout, dialect: str) -> Iterator[tuple[str, str]]:
    staged = _staged(planned, layout)
    project = {
        "name": "fertsql",
        "version": __version__,
        "profile": "fertsql",
        "models": {
            "fertsql": {"staging": {"+materialized": "view"}, "marts": {"+materialized": "table"}}
        },
    }
    yield "dbt_project.yml", _yaml(project)
    yield ".gitignore", "target/\nlogs/\ndbt_packages/\n.user.yml\n"
    if dialect == "duckdb":
        yield "profiles.yml", _yaml(_PROFILE)
    yield "models/staging/sources.yml", _yaml({"version": 2, "sources": [_source(layout, dialect)]})
    for name, table in staged.items():
        relation = layout.tables[name].relation.copy()
        select = relation.this if isinstance(relation, exp.Subquery) else exp.select(exp.Star())
        innermost = [*select.find_all(exp.Select)][-1]
        innermost.from_(_jinja(f"source('{_SOURCE}', '{name}')"), copy=False)
        select.comments = [f" The {name} under the standard names."]
        yield f"models/staging/stg_{name}.sql", _sql(select, dialect)
        yield f"models/staging/stg_{name}.yml", _model_yaml(_staging_entry(name, table))
    for audited in (None, *schema.tables_needed(staged)):
        test = f"tests/{audited}_has_no_errors.sql" if audited else "tests/data_have_no_errors.sql"
        yield test, _sql(_errors(planned, staged, audited), dialect)
    for compiled in planned:
        query = compiled.statement(staged)
        yield f"models/marts/{compiled.name}.yml", _model_yaml(_mart_entry(compiled, query))
        if grain := _grain(compiled, query):
            yield f"tests/{compiled.name}_rows_are_unique.sql", _sql(grain, dialect)
        lines = tidying.wrapped([f"fertsql {__version__}: {compiled.command}", *compiled.cautions])
        query.comments = [*(f" {line}" for line in lines), "", *(query.comments or ())]
        yield f"models/marts/{compiled.name}.sql", _sql(query, dialect)


def _staged(planned: Sequence[Compiled], layout: Layout) -> dict[str, StoredTable]:
    """The staging models. Of columns that are only assumed, just those that the queries read."""
    tables = {
        name: StoredTable(_jinja(f"ref('stg_{name}')"), table.columns)
        for name, table in layout.tables.items()
    }
    if layout.survey is not None:
        return tables
    read = [tidying.columns_read(one.statement(tables), tables) for one in planned]
    for name, table in tables.items():
        needed = {
            *schema.REGISTRY[name].required,
            *(column for one in read for column in one[name]),
        }
        tables[name] = StoredTable(
            table.relation, {c: k for c, k in table.columns.items() if c in needed}
        )
    return tables


def _source(layout: Layout, dialect: str) -> dict[str, Any]:
    women = layout.stored["women"]
    quoted = dialect != "snowflake"  # which stores plain names in capitals
    tables: list[dict[str, Any]] = []
    for name, table in layout.stored.items():
        spelled = exp.to_identifier(table.name, quoted=True)
        if not quoted:
            tidying.unquote(spelled, dialect)
        entry = {"name": name, "identifier": spelled.name, "description": schema.REGISTRY[name].row}
        own = {"quoting": {"identifier": True}} if spelled.quoted and not quoted else {}
        tables.append(entry | own)
    return {
        "name": _SOURCE,
        "description": "A survey of women with their birth histories.",
        # A DuckDB database is named after its file, so the profile decides.
        **({"database": women.catalog} if women.catalog and dialect != "duckdb" else {}),
        "schema": women.db or f"{_MARK}target.schema{_MARK}",
        "quoting": {"schema": quoted, "identifier": quoted},
        "tables": tables,
    }


def _staging_entry(name: str, table: StoredTable) -> dict[str, Any]:
    tests: dict[str, list[Any]] = {"birth_cmc": ["not_null"], "interview_cmc": ["not_null"]}
    mother = {"relationships": {"arguments": {"to": "ref('stg_women')", "field": "woman_id"}}}
    tests["woman_id"] = ["not_null", "unique" if name == "women" else mother]
    columns = []
    for column, declared in schema.REGISTRY[name].columns.items():
        if declared.choices and not declared.open_ended:
            tests[column] = [{"accepted_values": {"arguments": {"values": [*declared.choices]}}}]
        if column in table.columns:
            entry = {"name": column, "description": declared.description}
            columns.append(entry | ({"data_tests": tests[column]} if column in tests else {}))
    return {"name": f"stg_{name}", "description": schema.REGISTRY[name].row, "columns": columns}


def _mart_entry(compiled: Compiled, query: exp.Query) -> dict[str, Any]:
    columns: list[dict[str, Any]] = []
    for name in query.named_selects:
        if name in compiled.by:
            columns.append({"name": name, "description": "A subgroup; null is one of its own."})
        else:
            tests = {"data_tests": ["not_null"]} if name in _NEVER_NULL else {}
            columns.append({"name": name, "description": describe(compiled.name, name), **tests})
    return {"name": compiled.name, "description": description(compiled.name), "columns": columns}


def describe(macro: str, column: str) -> str:
    declared = (
        t.columns[column].description for t in schema.REGISTRY.values() if column in t.columns
    )
    own = catalog.columns(macro).get(column)
    return own.description if own else next(declared, "")


def _errors(
    planned: Sequence[Compiled], staged: Mapping[str, StoredTable], audited: str | None
) -> exp.Query:
    """A failing test keeps dbt from building the models, as the audit stops a command."""
    read = [tidying.columns_read(one.statement(staged), staged) for one in planned]
    touched = {need for one in read for need in schema.needs_met(one)}
    if not any("outcome" in catalog.macros()[one.name].needs for one in planned):
        touched.discard("outcome")
    if any("end_cmc" in one.get("pregnancies", ()) for one in read):
        touched |= {BIRTHS, WHOLE_HISTORY}
    problems = schema.problems(audited)
    fatal = [n for n, p in problems.items() if p.falsifies in (None, *touched)]
    query = Compiled("data_errors", Query("data_errors", audited=audited), {}).statement(staged)
    assert isinstance(query, exp.Select)
    return query.where(exp.column("problem").isin(*fatal), copy=False)


def _grain(compiled: Compiled, query: exp.Query) -> exp.Query | None:
    declared = [name for name, column in catalog.columns(compiled.name).items() if column.key]
    keys = [name for name in query.named_selects if name in (*compiled.by, *declared)]
    if not keys or "problem" in query.named_selects:
        return None
    columns = [exp.column(key, quoted=True) for key in keys]
    repeated = exp.select(*columns).from_(_jinja(f"ref('{compiled.name}')")).group_by(*columns)
    repeated.comments = [" Fails if two rows have the same keys."]
    return repeated.having("COUNT(*) > 1")


def _jinja(call: str) -> exp.Table:
    return exp.Table(this=exp.Var(this=f"{_MARK}{call}{_MARK}"))


def _escaped(text: str) -> str:
    """Users' names and values stay text: dbt renders every file as a template."""
    text = re.sub(r"\{(?=[{%#])", "{{ '{' }}", text)
    return re.sub(f"{_MARK}([^{_MARK}]*){_MARK}", r"{{ \1 }}", text)


def _sql(query: exp.Query, dialect: str) -> str:
    tidying.unquote(query, dialect)
    return _escaped(dialects.generate(query, dialect, readable=True)) + "\n"


def _model_yaml(entry: Mapping[str, Any]) -> str:
    return _yaml({"version": 2, "models": [entry]})


def _yaml(document: Mapping[str, Any]) -> str:
    return "".join(f"{line}\n" for line in _lines(document))


def _lines(value: Any) -> Iterator[str]:
    """Block YAML whose scalars are written as JSON, which YAML reads alike."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            if isinstance(item, Mapping | list):
                yield f"{key}:"
                yield from (f"  {line}" for line in _lines(item))
            else:
                yield f"{key}: {next(_lines(item))}"
    elif isinstance(value, list):
        for item in value:
            yield from (f"{' ' if at else '-'} {line}" for at, line in enumerate(_lines(item)))
    else:
        yield json.dumps(_escaped(value) if isinstance(value, str) else value, ensure_ascii=False)
