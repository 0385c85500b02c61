"""Write a copy of a survey without its errors, with a list of each change."""

import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import files, messages
from fertsql.base.errors import FertsqlError, listing, unknown_name
from fertsql.base.names import fold
from fertsql.base.results import analysis
from fertsql.compiler import assembly, dialects
from fertsql.compiler.inputs import standardized
from fertsql.dataset import Dataset
from fertsql.sources import folder
from fertsql.sources.converted import Converted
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
    *data: files.PathLike | pd.DataFrame,
    out: files.PathLike,
    keep: str | Sequence[str] = (),
    preset: str | None = None,
    mapping: files.PathLike | None = None,
    engine: Any = None,
    threads: int | None = None,
    memory: str | None = None,
) -> pd.DataFrame:
    """Write the survey without its errors to the new folder `out`, and changes.csv beside it.

    No value is invented and oddities stay. Of a survey file's covariates it takes the usual ones
    and those named in `keep`. Returns the number of changes of each kind.
    """
    require_new(out)
    with (
        tempfile.TemporaryDirectory(prefix="fertsql-") as scratch,
        closing(DuckDBEngine.start(threads=threads, memory=memory)) as work,
    ):
        how = {"preset": preset, "mapping": mapping, "threads": threads, "memory": memory}
        try:
            manifest, labels = _stage(data, {**how, "engine": engine}, keep, Path(scratch))
            rows = {name: _load(work, name, Path(scratch)) for name in schema.TABLES}
            _plan(work)
            counts: pd.DataFrame = work.connection.sql(_COUNTED).df()
            _refuse_wreckage(counts, rows)
            _apply(work, counts)
            lasting = _lasting_warning(counts, rows)
            manifest["warnings"] += [lasting] if lasting else []
            with files.replacing(out) as draft:
                folder.write_folder(work.connection, draft, manifest=manifest, labels=labels)
                if left := folder.read_manifest(draft)["audit"]["errors"]:
                    raise FertsqlError(f"Cannot repair {listing(left)}. Correct it in the source.")
                work.connection.sql(_LISTED).write_csv(str(draft / CHANGES), header=True)
        except duckdb.Error as error:
            raise FertsqlError(
                f"DuckDB stopped while repairing: {str(error).splitlines()[0].rstrip('.')}. "
                "Check the free disk space, or raise --memory."
            ) from error
    if lasting:
        messages.warn(lasting)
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
            "Repairs run only in DuckDB. Export the two tables as women.parquet and "
            "pregnancies.parquet and repair that folder, or correct the rows that --full lists."
        )
    return engine.connection


def _stage(
    data: Sequence[files.PathLike | pd.DataFrame],
    how: Mapping[str, Any],
    keep: str | Sequence[str],
    scratch: Path,
) -> tuple[dict[str, Any], dict[str, list[str]]]:
    """Copy the tables out, so that the source is only ever read. Gives a manifest and labels."""
    with open_dataset(*data, **how) as survey:
        connection = require_duckdb(survey)
        survey.audit.require_women()
        _load_covariates(survey, [keep] if isinstance(keep, str) else keep)
        for name, table in survey.tables.tables.items():
            select = exp.select(exp.Star()).from_(table.relation.copy())
            connection.sql(select.sql("duckdb")).write_parquet(str(scratch / f"{name}.parquet"))
        manifest = {
            "source": f"{survey.source.description}, repaired",
            "simulated": survey.source.simulated,
            "warnings": messages.texts(survey.opening, "warning"),
        }
        return manifest, survey.source.labels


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


def _plan(work: DuckDBEngine) -> None:
    """Make the table `changes`, before anything is touched."""
    inputs: dict[str, exp.Select] = {}
    for name, table in SurveyTables(work).tables.items():
        inputs[f"source_{name}"] = exp.select(exp.Star()).from_(assembly.stored(table.relation))
        inputs[name] = standardized(name, table, {}).select(_ROW)
    _keep_result(work, "copied_rows", inputs, "copies")
    inputs["copies"] = exp.select(exp.Star()).from_(assembly.stored(exp.table_("copies")))
    for name in schema.TABLES:
        inputs[name] = inputs[name].where(_among("copies", table_name=name).not_())
    _keep_result(work, "repair_changes", inputs, "changes")


def _keep_result(work: DuckDBEngine, step: str, inputs: Mapping[str, exp.Expr], name: str) -> None:
    select = dialects.generate(assembly.assemble(step, inputs, {}), "duckdb")
    work.connection.sql(select).create(name)


def _among(table: str, **values: str) -> exp.In:
    """Whether a row is one of those that `table` lists with these values."""
    tests = (exp.column(column).eq(exp.Literal.string(value)) for column, value in values.items())
    rows = exp.select(_ROW).from_(assembly.stored(exp.table_(table))).where(*tests)
    return exp.column(_ROW).isin(query=rows)


def _apply(work: DuckDBEngine, counts: pd.DataFrame) -> None:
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
    for name in schema.TABLES:
        dropped = _among("changes", table_name=name, action="dropped")
        run(exp.delete(name, where=dropped).sql("duckdb"))
    run("ALTER TABLE women DROP COLUMN fertsql_row")
    run("ALTER TABLE pregnancies DROP COLUMN fertsql_row")


def _dropped(counts: pd.DataFrame, table: str, *, copies: bool = False) -> pd.DataFrame:
    dropped = counts[(counts["table"] == table) & (counts["action"] == "dropped")]
    return dropped[(dropped["reason"] == _COPIES) == copies]


def _distinct_rows(counts: pd.DataFrame, table: str, rows: Mapping[str, int]) -> int:
    return rows[table] - int(_dropped(counts, table, copies=True)["count"].sum())


def _refuse_wreckage(counts: pd.DataFrame, rows: Mapping[str, int]) -> None:
    """So many errors mean a misread column, and what was left would be no sample."""
    for table in schema.TABLES:
        dropped, total = _dropped(counts, table), _distinct_rows(counts, table, rows)
        lost = int(dropped["count"].sum())
        if (table == "women" and lost == total) or (total >= _SMALL_TABLE and lost > total / 2):
            reason = dropped.sort_values("count")["reason"].iloc[-1]
            raise FertsqlError(
                f"A repair would drop {lost:,} of {total:,} {table}, mostly for {reason}, so none "
                "was made. A column was probably misread: correct the source or the --mapping."
            )


def _lasting_warning(counts: pd.DataFrame, rows: Mapping[str, int]) -> str | None:
    """What could bias a result, to be repeated whenever the copy is opened. Copies cannot."""
    done = [
        f"{lost:,} of {_distinct_rows(counts, table, rows):,} {table} dropped"
        for table in schema.TABLES
        if (lost := int(_dropped(counts, table)["count"].sum()))
    ]
    blanked = counts[counts["action"] == "blanked"]
    done += [
        f"{column} blanked for {count:,} of the women"
        for column, count in zip(blanked["column"], blanked["count"], strict=True)
    ]
    if not done:
        return None
    return f"These data were repaired, which can bias results: {'; '.join(done)}. See {CHANGES}."
