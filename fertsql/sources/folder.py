"""The survey folder: writing it, and viewing its Parquet files in place."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import ColumnExpression, DuckDBPyConnection, DuckDBPyRelation, FunctionExpression

from fertsql import schema
from fertsql.audit import audit_connection
from fertsql.base import files, messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.names import fold
from fertsql.schema import MANIFEST
from fertsql.sources import limits

if TYPE_CHECKING:
    import pandas as pd

SQL_TYPES = {"integer": "INTEGER", "double": "DOUBLE", "boolean": "BOOLEAN", "text": "VARCHAR"}
CHOICES = {
    "outcome": schema.OUTCOMES,
    "sterilization_reason": schema.STERILIZATION_REASONS,
    "sex": schema.SEXES,
}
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


@dataclass(frozen=True)
class ParquetFolder:
    """A source that is two views over files."""

    description: str
    labels: dict[str, list[str]]
    audit: dict[str, Any] | None
    unloaded: Sequence[str] = ()
    simulated: bool = False

    def load_columns(self, names: Sequence[str]) -> None:
        """Every column is there from the start."""

    def close(self) -> None:
        """There are no temporary files."""


def kind_of(table: str, column: str) -> schema.Kind | None:
    """The kind of a standard column, or None for a covariate."""
    if table == "women" and column.startswith(schema.FACTOR_PREFIX):
        return "double"
    return schema.TABLES[table].get(column)


def read_manifest(folder: files.PathLike) -> dict[str, Any]:
    """The folder's manifest; empty if it has none. A newer format is refused."""
    path = Path(folder) / MANIFEST
    if not path.is_file():
        return {}
    limits.require(path.stat().st_size, limits.SETTINGS_BYTES, "bytes", str(path))
    remedy = "Import the survey again, or delete the manifest: the data can be read without it."
    try:
        manifest = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise FertsqlError(f"Cannot read {path}: {error}. {remedy}") from error
    if not isinstance(manifest, dict) or "format_version" not in manifest:
        return {}
    version = manifest["format_version"]
    if isinstance(version, int | float) and version > schema.FORMAT_VERSION:
        raise FertsqlError(
            f"'{folder}' is a survey folder of format version {version}, and this fertsql reads "
            f"version {schema.FORMAT_VERSION}. Upgrade fertsql, or import the survey again."
        )
    labels = manifest.get("labels", {})
    lists = [*labels.values()] if isinstance(labels, dict) else [None]
    lists += [manifest.get("warnings", []), manifest.get("files", [])]
    if version != schema.FORMAT_VERSION or not all(
        isinstance(texts, list) and all(isinstance(text, str) for text in texts) for texts in lists
    ):
        raise FertsqlError(f"{path} is not a manifest as fertsql writes them. {remedy}")
    return manifest


def is_simulated(manifest: Mapping[str, Any]) -> bool:
    """Whether it is that of a simulated survey, or of a copy of one."""
    return manifest.get("source") == "simulated" or manifest.get("simulated") is True


def write_folder(
    connection: DuckDBPyConnection,
    out: files.PathLike,
    *,
    manifest: Mapping[str, Any],
    labels: Mapping[str, Sequence[str]] | None = None,
    extras: "Mapping[str, pd.DataFrame] | None" = None,
) -> None:
    """Write the connection's `women` and `pregnancies`, and each extra as NAME.parquet.

    Texts under the manifest's key `warnings` are repeated whenever the folder is opened.
    """
    require_replaceable(out)
    tables = {name: _typed(connection.table(name), name) for name in schema.TABLES}
    tables |= {name: connection.from_df(frame) for name, frame in (extras or {}).items()}
    audit = audit_connection(connection)
    with files.replacing(out) as draft:
        draft.mkdir()
        for name, table in tables.items():
            try:
                table.write_parquet(str(draft / f"{name}.parquet"), compression="snappy")
            except duckdb.IOException as error:
                raise OSError(str(error)) from error
        saved = {
            "format_version": schema.FORMAT_VERSION,
            **manifest,
            "files": [f"{name}.parquet" for name in tables],
            "labels": {column: list(texts) for column, texts in (labels or {}).items()},
            "audit": audit,
            "fingerprint": _fingerprint(draft),
        }
        text = json.dumps(saved, indent=2, ensure_ascii=False) + "\n"
        (draft / MANIFEST).write_bytes(text.encode(errors="replace"))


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


def view_folder(connection: DuckDBPyConnection, folder: Path) -> ParquetFolder | None:
    """View a folder's two Parquet files in place. None if their values need converting."""
    manifest = read_manifest(folder)
    paths = {name: folder / f"{name}.parquet" for name in schema.TABLES}
    twins = [path.with_suffix(".csv") for path in paths.values()]
    if not all(path.is_file() for path in paths.values()):
        return None
    tables = {name: read_parquet(connection, path) for name, path in paths.items()}
    unchanged = manifest.get("fingerprint") == _fingerprint(folder)
    if not unchanged:
        try:
            if not all(_conforms(table, name) for name, table in tables.items()):
                return None
        except duckdb.Error as error:
            raise damaged(f"A file in '{folder}'", error) from error
        ids = {str(table.select("woman_id").types[0]) in _WHOLE for table in tables.values()}
        if len(ids) > 1:
            return None
    for name, table in tables.items():
        _typed(table, name).create_view(name)
        doubt_names(paths[name].name, name, table.columns)
    if not unchanged and "outcome" not in (births := tables["pregnancies"]).columns:
        for column, found in zip(births.columns, births.types, strict=True):
            if found.id in ("varchar", "enum") and not kind_of("pregnancies", column):
                values = births.select(named(births, column)).limit(SAMPLED_ROWS).distinct()
                doubt_losses(paths["pregnancies"].name, column, (v for (v,) in values.fetchall()))
    if any(twin.exists() for twin in twins):
        messages.note(f"'{folder.name}' holds both Parquet and CSV files; the Parquet are read.")
    for text in manifest.get("warnings", []):
        messages.warn(text)
    audit = manifest.get("audit") if unchanged else None
    labels = manifest.get("labels", {})
    return ParquetFolder(folder.resolve().name, labels, audit, simulated=is_simulated(manifest))


def doubt_names(file: str, table: str, columns: Collection[str]) -> None:
    """A misspelt `weight` would be taken for a covariate, and the results left unweighted."""
    absent = [name for name in schema.TABLES[table] if name not in columns]
    for column in (column for column in columns if not kind_of(table, column)):
        for meant in get_close_matches(fold(column).replace("strata", "stratum"), absent, 1, 0.83):
            if fold(column) != "height" and meant.endswith("_cmc") == fold(column).endswith("_cmc"):
                messages.warn(
                    f"{file} has a column '{column}' but no '{meant}'. If it is meant as that, "
                    "rename it."
                )


def doubt_losses(file: str, column: str, values: Iterable[object]) -> None:
    """Warn of an unused column that names losses, among pregnancies that have no outcome."""
    if losses := [value for value in values if isinstance(value, str) and _LOSS.search(value)]:
        messages.warn(
            f"{file}, column {column} holds '{min(losses)[:40]}' but is not used, so every "
            "pregnancy counts as a live birth. Rename it 'outcome', or name it in a --mapping."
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
    reason = str(error).partition("\n")[0].rstrip(".")
    return FertsqlError(
        f"{name} cannot be read ({reason}). It may be damaged or cut short: "
        "download or export it again."
    )


def _typed(table: DuckDBPyRelation, name: str) -> DuckDBPyRelation:
    """The table with each standard column in the type of its kind."""
    columns = []
    for column, found in zip(table.columns, table.types, strict=True):
        wanted = SQL_TYPES.get(kind_of(name, column) or "")
        if wanted is None and found.id == "enum":
            wanted = "VARCHAR"
        value = named(table, column)
        columns.append((value.cast(duckdb.sqltype(wanted)) if wanted else value).alias(column))
    return table.select(*columns)


def _conforms(table: DuckDBPyRelation, name: str) -> bool:
    """Whether a file from another program can stand as it is."""
    if not set(schema.REQUIRED[name]) <= set(table.columns):
        return False
    for column, found in zip(table.columns, map(str, table.types), strict=True):
        kind = kind_of(name, fold(column))
        if kind is None:
            continue
        allowed = _WHOLE | {"VARCHAR"} if kind == "key" else _CASTABLE.get(kind, {SQL_TYPES[kind]})
        if column != fold(column) or found not in allowed:
            return False
        value = ColumnExpression(column)
        if kind == "text":
            present = {text for (text,) in table.select(value).distinct().fetchall()} - {None}
            if not present <= set(CHOICES.get(column, schema.METHODS)):
                return False
        elif kind in _CASTABLE:
            ends = [FunctionExpression(end, value) for end in ("min", "max")]
            low, high = table.aggregate(ends).fetchall()[0]
            latest = LATEST_INTERVIEW if column == "interview_cmc" else LATEST_CMC
            least, most = (-1e300, 1e300) if kind == "double" else (EARLIEST_CMC, latest)
            if low is not None and not least <= low <= high <= most:
                return False
    return True


def _fingerprint(folder: Path) -> dict[str, str]:
    """Each file's size and a hash of its end, where Parquet lists every block and its range."""
    prints = {}
    for name in schema.TABLES:
        with (folder / f"{name}.parquet").open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - 8, 0))
            footer = int.from_bytes(file.read(4), "little") + 8
            file.seek(max(size - max(footer, _HASHED_BYTES), 0))
            prints[name] = f"{size}:{hashlib.sha256(file.read()).hexdigest()[:32]}"
    return prints
