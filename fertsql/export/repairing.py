"""Write a copy of a survey without its errors, with a list of each change."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import duckdb
import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import files, messages
from fertsql.base.errors import FertsqlError, first_line, listing, unknown_name
from fertsql.base.names import fold
from fertsql.base.results import analysis
from fertsql.base.scratch import Scratch
from fertsql.compiler import assembly, dialects
from fertsql.compiler.inputs import error_inputs, linked
from fertsql.compiler.trees import stored
from fertsql.dataset import Dataset
from fertsql.sources import folder
from fertsql.sources.converted import Converted
from fertsql.sources.manifest import OPTIONAL, saved_messages, saved_warnings
from fertsql.sources.opening import Data, Keep, MappingFile, Name, Preset
from fertsql.survey import open_dataset

CHANGES = "changes.csv"
_ROW = "fertsql_row"  # a row's place in the source, from 1
_SMALL_TABLE = 100  # rows; a larger table may lose at most half of them
_COPIES = "exact_copy"
_LISTED = """
SELECT table_name AS "table", fertsql_row AS "row", woman_id, action,
    column_name AS "column", old_value AS "old", new_value AS "new", reason
FROM changes ORDER BY table_name DESC, fertsql_row, column_name
"""
_COUNTED = """
SELECT table_name AS "table", action, column_name AS "column", reason, count(*) AS "count"
FROM changes GROUP BY ALL ORDER BY table_name DESC, action, reason, column_name
"""


@analysis
def repair(
    *data: Data,
    out: Annotated[files.PathLike, "A new folder for the repaired survey."],
    keep: Keep = (),
    preset: Preset = None,
    mapping: MappingFile = None,
    name: Name = None,
    engine: Annotated[Any, "A DuckDB file or connection that holds the tables."] = None,
    threads: Annotated[int | None, "The most threads that DuckDB may use."] = None,
    memory: Annotated[str | None, "The most memory to use, such as '2GB'."] = None,
) -> pd.DataFrame:
    """Write the survey without its errors to the new folder `out`, and changes.csv beside it.

    No value is invented and oddities stay. A woman with an error in an optional table loses her
    rows of that table only. Returns the number of changes of each kind.
    """
    require_new(out)
    with (
        Scratch() as scratch,
        closing(DuckDBEngine.start(threads=threads, memory=memory)) as work,
    ):
        how = {"preset": preset, "mapping": mapping, "threads": threads, "memory": memory}
        try:
            manifest = _stage(data, {**how, "name": name, "engine": engine}, keep, scratch)
            names = [*schema.TABLES, *manifest[OPTIONAL]]
            rows = {name: _load(work, name, scratch) for name in names}
            _plan(work, names)
            counts: pd.DataFrame = work.connection.sql(_COUNTED).df()
            _refuse_wreckage(counts, rows)
            _apply(work, counts, names)
            lasting = _add_warning(manifest, counts, {name: rows[name] for name in schema.TABLES})
            for table, saved in manifest[OPTIONAL].items():
                lasting += _add_warning(saved, counts, {table: rows[table]})
            with files.replacing(out) as draft:
                if left := folder.write_folder(work.connection, draft, manifest=manifest)[1]:
                    raise FertsqlError(f"Cannot repair {listing(left)}. Correct it in the source.")
                work.connection.sql(_LISTED).write_csv(str(draft / CHANGES), header=True)
        except duckdb.Error as error:
            raise FertsqlError(
                f"DuckDB stopped while repairing: {first_line(error)}. "
                "Check the free disk space, or raise --memory."
            ) from error
    for message in lasting:
        messages.send(message)
    messages.note(f"Wrote {out}. Changes, each listed in its {CHANGES}: {counts['count'].sum():,}.")
    return counts


def require_new(out: files.PathLike) -> None:
    """Nothing is ever replaced, so neither the source nor an earlier list of changes is lost."""
    path = Path(out).expanduser()
    try:
        taken = path.exists() and (not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        raise FertsqlError(f"Cannot write '{out}': {error.strerror}. Name another.") from error
    if taken:
        raise FertsqlError(f"'{out}' exists, and a repair replaces nothing. Name a new folder.")
    folder.require_replaceable(out)


def require_duckdb(survey: Dataset) -> duckdb.DuckDBPyConnection:
    engine = survey.tables.engine
    if not isinstance(engine, DuckDBEngine):
        raise FertsqlError(
            "Repairs run only in DuckDB. Export the tables as women.parquet, pregnancies.parquet "
            "and so on, and repair that folder, or correct the rows that --full lists."
        )
    return engine.connection


def _stage(
    data: Sequence[Data],
    how: Mapping[str, Any],
    keep: str | Sequence[str],
    scratch: Path,
) -> dict[str, Any]:
    """Copy the tables out, so that the source is only ever read. Gives their manifest."""
    with open_dataset(*data, **how) as survey:
        connection = require_duckdb(survey)
        survey.audit.require_women()
        _load_covariates(survey, [keep] if isinstance(keep, str) else keep)
        survey.table_audits()
        for name, table in survey.tables.tables.items():
            select = exp.select(exp.Star()).from_(table.relation.copy())
            connection.sql(select.sql("duckdb")).write_parquet(str(scratch / f"{name}.parquet"))
        manifest = survey.source.manifest(survey.opening)
        return manifest | {"source": f"{survey.source.description}, repaired"}


def _load_covariates(survey: Dataset, keep: Sequence[str]) -> None:
    source = survey.source
    known = [*survey.women_columns, *source.unloaded]
    for name in keep:
        if fold(name) not in map(fold, known):
            raise unknown_name("column", name, known)
    if isinstance(source, Converted):
        source.load_columns([*_usual_covariates(source), *keep])
        survey.tables.refresh()


def _usual_covariates(source: Converted) -> list[str]:
    usual = {fold(name) for part in source.extracts for name in part.found.mapping.keep or ()}
    return [name for name in source.unloaded if fold(name) in usual]


def _load(work: DuckDBEngine, name: str, scratch: Path) -> int:
    staged = folder.read_parquet(work.connection, scratch / f"{name}.parquet")
    staged.select("*, row_number() OVER () AS fertsql_row").create(name)
    return len(work.connection.table(name))


def _plan(work: DuckDBEngine, names: Sequence[str]) -> None:
    """Make the table `changes`, before anything is touched."""
    tables = SurveyTables(work, {name: exp.table_(name) for name in names}).tables
    sources = {f"source_{name}": _stored(name) for name in names}
    whole = sources | {name: linked(name, tables).select(_ROW) for name in names}
    _result(work, "copied_rows", whole).create("copies")
    inputs = {name: whole[name].where(_among("copies", table_name=name).not_()) for name in names}
    inputs |= {**sources, "copies": _stored("copies")}
    _result(work, "repair_changes", inputs).create("changes")
    inputs["women"] = whole["women"].where(
        _among("changes", table_name="women", action="dropped").not_()
    )
    for name in schema.tables_needed(names):
        work.connection.execute("DROP TABLE copies")
        _result(work, "copied_rows", whole | {"pregnancies": whole[name]}).create("copies")
        own = {
            name: whole[name].where(_among("copies", table_name="pregnancies").not_()),
            "entries": whole[name],
            "source_entries": _stored(name),
            "entry_errors": exp.select(exp.Star()).from_(f"errors_of_{name}"),
            **error_inputs(name),
        }
        found = _result(work, "dropped_entries", inputs | own)
        found.select(duckdb.ConstantExpression(name), duckdb.StarExpression()).insert_into(
            "changes"
        )


def _result(
    work: DuckDBEngine, step: str, inputs: Mapping[str, exp.Expr]
) -> duckdb.DuckDBPyRelation:
    return work.connection.sql(dialects.generate(assembly.assemble(step, inputs, {}), "duckdb"))


def _stored(table: str) -> exp.Select:
    return exp.select(exp.Star()).from_(stored(exp.table_(table)))


def _among(table: str, **values: str) -> exp.In:
    """Whether a row is one of those that `table` lists with these values."""
    tests = (exp.column(column).eq(exp.Literal.string(value)) for column, value in values.items())
    rows = _stored(table).select(_ROW, append=False).where(*tests)
    return exp.column(_ROW).isin(query=rows)


def _apply(work: DuckDBEngine, counts: pd.DataFrame, names: Sequence[str]) -> None:
    run = work.connection.execute
    for column in counts["column"].dropna().unique():
        if column == "sterilization_reason":
            run("ALTER TABLE women ADD COLUMN IF NOT EXISTS sterilization_reason VARCHAR")
        update = exp.update(
            "women",
            {column: exp.column("new_value", "changes")},
            from_="changes",
            where=exp.column(_ROW, "women")
            .eq(exp.column(_ROW, "changes"))
            .and_(exp.column("column_name", "changes").eq(exp.Literal.string(column))),
        )
        run(update.sql("duckdb"))
    for name in names:
        dropped = _among("changes", table_name=name, action="dropped")
        run(exp.delete(name, where=dropped).sql("duckdb"))
        column = exp.Drop(tables=[exp.column(_ROW)], kind="COLUMN")
        run(exp.Alter(this=exp.table_(name), kind="TABLE", actions=[column]).sql("duckdb"))


def _dropped(counts: pd.DataFrame, table: str, *, copies: bool = False) -> pd.DataFrame:
    dropped = counts[(counts["table"] == table) & (counts["action"] == "dropped")]
    return dropped[(dropped["reason"] == _COPIES) == copies]


def _distinct_rows(counts: pd.DataFrame, table: str, rows: Mapping[str, int]) -> int:
    return rows[table] - int(_dropped(counts, table, copies=True)["count"].sum())


def _refuse_wreckage(counts: pd.DataFrame, rows: Mapping[str, int]) -> None:
    """So many errors mean a misread column, and what was left would be no sample."""
    for table in rows:
        dropped, total = _dropped(counts, table), _distinct_rows(counts, table, rows)
        lost = int(dropped["count"].sum())
        if (table == "women" and lost == total) or (total >= _SMALL_TABLE and lost > total / 2):
            reason = dropped.sort_values("count")["reason"].iloc[-1]
            raise FertsqlError(
                f"A repair would drop {lost:,} of {total:,} {schema.rows_of(table)}, mostly for "
                f"{reason}, so none was made.",
                "A column was probably misread: correct the source or the --mapping.",
            )


def _add_warning(
    saved: dict[str, Any], counts: pd.DataFrame, rows: Mapping[str, int]
) -> list[messages.Message]:
    """Save what could bias a result, to be repeated when these tables are read. Copies cannot."""
    done = [
        f"{lost:,} of {_distinct_rows(counts, table, rows):,} {schema.rows_of(table)} dropped"
        for table in rows
        if (lost := int(_dropped(counts, table)["count"].sum()))
    ]
    blanked = counts[(counts["action"] == "blanked") & counts["table"].isin(rows)]
    done += [
        f"{column} blanked for {count:,} of the women"
        for column, count in zip(blanked["column"], blanked["count"], strict=True)
    ]
    fact = f"These data were repaired, which can bias results: {'; '.join(done)}."
    added = [messages.Message("warning", fact, f"See {CHANGES}.")] if done else []
    saved |= saved_warnings([*saved_messages(saved), *added])
    return added
