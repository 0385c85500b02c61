"""The survey folder: writing it, and viewing its Parquet files in place."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import ColumnExpression, DuckDBPyConnection, DuckDBPyRelation, FunctionExpression
from sqlglot import exp

from fertsql import schema
from fertsql._version import __version__
from fertsql.audit import Audit, TableAudit
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import files, messages
from fertsql.base.errors import FertsqlError, first_line, listing
from fertsql.base.names import fold, trim
from fertsql.schema import MANIFEST, SQL_TYPES, kind_of
from fertsql.sources.base import Source
from fertsql.sources.manifest import OPTIONAL, VERSION, read_manifest
from fertsql.sources.paths import Watch

if TYPE_CHECKING:
    import pandas as pd

# Outside these bounds, the years 1600 to 2149, a number is no century month code.
EARLIEST_CMC, LATEST_CMC = -3599, 3000
LATEST_INTERVIEW = 1800
SAMPLED_ROWS = 10_000  # enough to tell what a column holds

_WHOLE = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"}
_CASTABLE = {"integer": _WHOLE, "double": _WHOLE | {"FLOAT", "DOUBLE"}}
_DESKTOP_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_HASHED_BYTES = 2**22
_LOSS = re.compile(
    r"miscarr|abort|still.?b[io]r|f.?etal.(death|loss)|avortement|fausse.couche", re.I
)


Convert = Callable[[Path, str], "pd.DataFrame | None"]  # a folder's table, by its name


class ParquetFolder(Source):
    """A source that is views over files. `convert` reads an optional table that cannot stand."""

    def __init__(
        self,
        connection: DuckDBPyConnection,
        folder: Path,
        manifest: Mapping[str, Any],
        convert: Convert,
    ) -> None:
        super().__init__(folder.resolve().name)
        self._connection, self._folder, self._convert = connection, folder.resolve(), convert
        self._manifest, self._optional = manifest, manifest.get(OPTIONAL, {})
        self._watch = Watch(self._folder / f"{name}.parquet" for name in schema.TABLES)
        self.labels = self.heed(manifest, connection.table("women").columns)

    def require_unchanged(self) -> None:
        self._watch.require_unchanged()

    def _read_table(self, name: str) -> exp.Expr | None:
        self.require_unchanged()
        require_table(self._folder, self._manifest, name)
        path, saved = self._folder / f"{name}.parquet", self._optional.get(name, {})
        if path.is_file():
            table = read_parquet(self._connection, path)
            unchanged = saved.get("fingerprint") == _fingerprint(path)
            if unchanged and Audit.restore(self.audit) and "audit" in saved:
                self.table_audits[name] = saved["audit"]
            if unchanged or _conforms(table, name, path):
                _view(table, name, path)
                self._watch.add(path)
                return exp.table_(name)
        if _holds(self._folder, name):
            return create_table(self._connection, name, self._convert(self._folder, name))
        return None


def write_folder(
    connection: DuckDBPyConnection,
    out: files.PathLike,
    *,
    manifest: Mapping[str, Any],
    labels: Mapping[str, Sequence[str]] | None = None,
    extras: "Mapping[str, pd.DataFrame] | None" = None,
) -> tuple[Audit, dict[str, int]]:
    """Write the survey's tables in the connection, and each extra as NAME.parquet.

    Texts under the manifest's key `warnings` are repeated whenever the folder is opened.
    Gives the audit, and the number of cases of each error in any table, by its description.
    """
    require_replaceable(out)
    there = {name for (name,) in connection.sql("SHOW TABLES").fetchall()}
    names = [name for name in schema.REGISTRY if name in there]
    tables = {name: _typed(connection.table(name), name) for name in names}
    tables |= {name: connection.from_df(frame) for name, frame in (extras or {}).items()}
    survey = SurveyTables(DuckDBEngine(connection), {name: exp.table_(name) for name in names})
    audit = Audit.run(survey)
    optional = {n: manifest.get(OPTIONAL, {}).get(n, {}) for n in schema.tables_needed(names)}
    cases = {schema.problems()[key].what: count for key, (count, _) in audit.errors.items()}
    for name in optional:
        own = TableAudit.run(survey, name)
        optional[name], found = {**optional[name], "audit": asdict(own)}, own.errors.items()
        cases |= {schema.problems(name)[key].what: count for key, (count, _) in found}
    with files.replacing(out) as draft:
        draft.mkdir()
        for name, table in tables.items():
            try:
                table.write_parquet(str(draft / f"{name}.parquet"), compression="snappy")
            except duckdb.IOException as error:
                raise OSError(str(error)) from error
        prints = {name: _fingerprint(draft / f"{name}.parquet") for name in names}
        saved = {
            "format_version": schema.FORMAT_VERSION,
            VERSION: __version__,
            "labels": labels or {},
            **manifest,
            "files": [f"{name}.parquet" for name in tables],
            "audit": asdict(audit),
            "fingerprint": {name: prints[name] for name in schema.TABLES},
            OPTIONAL: {
                name: {**entry, "fingerprint": prints[name]} for name, entry in optional.items()
            },
        }
        text = json.dumps(saved, indent=2, ensure_ascii=False) + "\n"
        (draft / MANIFEST).write_bytes(text.encode(errors="replace"))
    return audit, cases


def require_replaceable(out: files.PathLike) -> None:
    """Refuse a place that holds anything but a survey folder written by fertsql."""
    folder = Path(out).expanduser()
    if folder.is_file():
        raise FertsqlError(f"'{out}' is a file. Name a folder to write instead.")
    if not folder.is_dir():
        return
    if folder.resolve() == Path.cwd():
        raise FertsqlError(f"'{out}' is the current folder. Name a new folder inside it.")
    manifest = read_manifest(folder)
    ours = {MANIFEST, *manifest["files"]} if "files" in manifest else set()
    others = sorted({entry.name for entry in folder.iterdir()} - ours - _DESKTOP_LITTER)
    if others:
        raise FertsqlError(
            f"'{out}' holds files that fertsql did not write ({listing(others, 5)}), so it is "
            "not replaced. Name a new or empty folder."
        )


def require_table(folder: Path, manifest: Mapping[str, Any], name: str) -> None:
    """Refuse a folder that has lost a table since it was written."""
    if f"{name}.parquet" in manifest.get("files", ()) and not _holds(folder, name):
        raise FertsqlError(
            f"The table {name} is missing from the survey folder: its manifest lists "
            f"{name}.parquet, and there is no such file.",
            "Copy the whole folder again, or import the survey again.",
        )


def _holds(folder: Path, name: str) -> bool:
    return any(file.name.lower().startswith(f"{name}.") for file in folder.iterdir())


def view_folder(
    connection: DuckDBPyConnection, folder: Path, convert: Convert
) -> ParquetFolder | None:
    """View a folder's women and pregnancies in place. None if their values need converting."""
    manifest = read_manifest(folder)
    paths = {name: folder / f"{name}.parquet" for name in schema.TABLES}
    twins = [path.with_suffix(".csv") for path in paths.values()]
    if not all(path.is_file() for path in paths.values()):
        return None
    tables = {name: read_parquet(connection, path) for name, path in paths.items()}
    unchanged = manifest.get("fingerprint") == {n: _fingerprint(p) for n, p in paths.items()}
    if not unchanged:
        if not all(_conforms(table, name, paths[name]) for name, table in tables.items()):
            return None
        ids = {str(table.select("woman_id").types[0]) in _WHOLE for table in tables.values()}
        if len(ids) > 1:
            return None
    for name, table in tables.items():
        _view(table, name, paths[name])
    if not unchanged and "outcome" not in (births := tables["pregnancies"]).columns:
        for column, found in zip(births.columns, births.types, strict=True):
            if found.id in ("varchar", "enum") and not kind_of("pregnancies", column):
                values = births.select(named(births, column)).limit(SAMPLED_ROWS).distinct()
                doubt_losses(paths["pregnancies"].name, column, (v for (v,) in values.fetchall()))
    if any(twin.exists() for twin in twins):
        messages.note(f"'{folder.name}' holds both Parquet and CSV files; the Parquet are read.")
    source = ParquetFolder(connection, folder, manifest, convert)
    source.audit = manifest.get("audit") if unchanged else None
    return source


def create_table(
    connection: DuckDBPyConnection,
    table: str,
    frame: "pd.DataFrame | None",
    *,
    text_ids: bool = False,
) -> exp.Table | None:
    """Store a converted table, if there is one, with each standard column in its kind's type."""
    if frame is None:
        return None
    columns = []
    for position, (name, column) in enumerate(frame.items()):
        plain = {"i": "BIGINT", "f": "DOUBLE", "b": "BOOLEAN"}.get(column.dtype.kind, "VARCHAR")
        kind = SQL_TYPES.get(kind_of(table, str(name)) or "", plain)
        if name == "woman_id":
            kind = "VARCHAR" if text_ids or (len(frame) and plain != "BIGINT") else "BIGINT"
        columns.append(ColumnExpression(f"c{position}").cast(duckdb.sqltype(kind)).alias(str(name)))
    numbered = frame.set_axis([f"c{position}" for position in range(len(columns))], axis=1)
    connection.from_df(numbered).select(*columns).create(table)
    return exp.table_(table)


def doubt_names(file: str, table: str, columns: Collection[str]) -> None:
    """A misspelt `weight` would be taken for a covariate, and the results left unweighted."""
    absent = [name for name in schema.REGISTRY[table].columns if name not in columns]
    for column in (column for column in columns if not kind_of(table, column)):
        for meant in get_close_matches(fold(column).replace("strata", "stratum"), absent, 1, 0.83):
            if fold(column) != "height" and meant.endswith("_cmc") == fold(column).endswith("_cmc"):
                messages.warn(
                    f"{file} has a column '{column}' but no '{meant}'.",
                    "If it is meant as that, rename it.",
                )


def doubt_losses(file: str, column: str, values: Iterable[object]) -> None:
    """Warn of an unused column that names losses, among pregnancies that have no outcome."""
    if losses := [value for value in values if isinstance(value, str) and _LOSS.search(value)]:
        messages.warn(
            f"{file}, column {column} holds '{min(losses)[:40]}' but is not used, so every "
            "pregnancy counts as a live birth.",
            "Rename it 'outcome', or name it in a --mapping.",
        )


def read_parquet(connection: DuckDBPyConnection, path: Path) -> DuckDBPyRelation:
    """That one file, whatever signs its name holds."""
    try:
        return connection.read_parquet(glob.escape(str(path.resolve())), hive_partitioning=False)
    except duckdb.Error as error:
        raise damaged(path.name, error) from error


def named(table: DuckDBPyRelation, column: str) -> duckdb.Expression:
    """The column of exactly this name, even if that is a.b or *."""
    return ColumnExpression(table.alias, column)


def damaged(name: str, error: Exception) -> FertsqlError:
    return FertsqlError(
        f"{name} cannot be read ({first_line(error)}). It may be damaged or cut short: "
        "download or export it again."
    )


def _view(table: DuckDBPyRelation, name: str, path: Path) -> None:
    _typed(table, name).create_view(name)
    doubt_names(path.name, name, table.columns)


def _typed(table: DuckDBPyRelation, name: str) -> DuckDBPyRelation:
    """The table with each standard column in the type of its kind."""
    casts = {}
    for column, found in zip(table.columns, table.types, strict=True):
        plain = "VARCHAR" if found.id == "enum" else str(found)
        if (wanted := SQL_TYPES.get(kind_of(name, column) or "", plain)) != str(found):
            casts[column] = duckdb.sqltype(wanted)
    if not casts:
        return table
    columns = []
    for column in table.columns:
        value = named(table, column)
        columns.append((value.cast(casts[column]) if column in casts else value).alias(column))
    return table.select(*columns)


def _conforms(table: DuckDBPyRelation, name: str, path: Path) -> bool:
    """Whether a file from another program can stand as it is."""
    try:
        complete = set(schema.REGISTRY[name].required) <= set(table.columns)
        sound = complete and all(_column_conforms(table, name, column) for column in table.columns)
        return sound and (name != "calendar" or _has_longer_runs(table))
    except duckdb.Error as error:
        raise damaged(path.name, error) from error


def _has_longer_runs(calendar: DuckDBPyRelation) -> bool:
    """If not, it has a row a month, and those are joined as it is converted."""
    longer = ColumnExpression("end_cmc") > ColumnExpression("start_cmc")
    return bool(calendar.filter(longer).limit(1).fetchall())


def _column_conforms(table: DuckDBPyRelation, name: str, column: str) -> bool:
    if (declared := schema.column_of(name, fold(column))) is None:
        if str(table.types[table.columns.index(column)]) != "VARCHAR":
            return True
        texts = table.select(named(table, column)).distinct().limit(SAMPLED_ROWS).fetchall()
        return all(text is None or text == trim(text) != "" for (text,) in texts)
    kind, value = declared.kind, ColumnExpression(column)
    allowed = _WHOLE | {"VARCHAR"} if kind == "key" else _CASTABLE.get(kind, {SQL_TYPES[kind]})
    if column != fold(column) or str(table.types[table.columns.index(column)]) not in allowed:
        return False
    if declared.choices:
        present = {text for (text,) in table.select(value).distinct().fetchall()}
        return present <= {None, *declared.choices}
    if kind not in _CASTABLE:
        return True
    ends = [FunctionExpression(end, value) for end in ("min", "max")]
    low, high = table.aggregate(ends).fetchall()[0]
    latest = LATEST_INTERVIEW if column == "interview_cmc" else LATEST_CMC
    least, most = (-1e300, 1e300) if kind == "double" else (EARLIEST_CMC, latest)
    return low is None or bool(least <= low <= high <= most)


def _fingerprint(path: Path) -> str:
    """The file's size and a hash of its end, where Parquet lists every block and its range."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - 8, 0))
        footer = int.from_bytes(file.read(4), "little") + 8
        file.seek(max(size - max(footer, _HASHED_BYTES), 0))
        return f"{size}:{hashlib.sha256(file.read()).hexdigest()[:32]}"
