"""A simulation as a survey folder, with the truth's two tables beside the survey's."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from fertsql import schema
from fertsql.base import resources
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.base.months import iso_month
from fertsql.simulation import truth
from fertsql.simulation.interview import CATEGORIES, NULLABLE, Tables
from fertsql.simulation.sample import LABELS
from fertsql.simulation.settings import Settings
from fertsql.sources.folder import read_parquet, require_replaceable, write_folder
from fertsql.tabulate.windows import AGE_MONTHS, OTHER_MONTHS, before_interview

_CONFIG: dict[str, Any] = {"memory_limit": "600MB", "threads": 2}
_WOMEN_READ_AT_ONCE = 500_000


def write(batches: Iterable[Tables], settings: Settings, out: PathLike) -> None:
    """Stage the survey on disk a batch at a time; only the narrow truth stays in memory."""
    require_replaceable(out)
    fertility: truth.Tally = {}
    sterilization: truth.Tally = {}
    kept: dict[str, list[pd.DataFrame]] = {"true_women": [], "true_births": []}
    with (
        tempfile.TemporaryDirectory(prefix="fertsql-") as scratch,
        duckdb.connect(Path(scratch, "staged.duckdb"), config=_CONFIG) as connection,
    ):
        for number, batch in enumerate(batches):
            truth.add(fertility, truth.tally_fertility(batch, before_interview(AGE_MONTHS)))
            truth.add(
                sterilization, truth.tally_sterilization(batch, before_interview(OTHER_MONTHS))
            )
            for name in schema.TABLES:
                rows = connection.from_df(getattr(batch, name))
                (rows.insert_into if number else rows.create)(name)
            for name, parts in kept.items():
                parts.append(getattr(batch, name))
        extras = {name: pd.concat(kept.pop(name), ignore_index=True) for name in list(kept)}
        averted = truth.averted(sterilization, None).set_index("clock")
        manifest = {
            "source": "simulated",
            "options": _options(settings),
            "truth": {
                "tfr": _rounded(truth.tfr(fertility)),
                "q0": _rounded(truth.q0(fertility)),
                "averted": averted.round(6).to_dict("index"),
            },
        }
        columns = connection.table("women").columns
        labels = {name: texts for name, texts in LABELS.items() if name in columns}
        write_folder(connection, out, manifest=manifest, labels=labels, extras=extras)


def find(folder: PathLike) -> Path:
    path = Path(folder).expanduser().resolve()
    if folder == "example" and not path.exists():
        path = resources.EXAMPLE
    for name in Tables._fields:
        if not (path / f"{name}.parquet").is_file():
            raise FertsqlError(
                f"'{folder}' is not a simulated survey: it has no {name}.parquet.",
                "Name a folder that `fertsql simulate` wrote.",
            )
    return path


def read_table(folder: Path, name: str, ids: range | None = None) -> pd.DataFrame:
    with duckdb.connect(config=_CONFIG) as connection:
        rows = read_parquet(connection, folder / f"{name}.parquet")
        if ids is not None:
            limits = map(duckdb.ConstantExpression, (ids[0], ids[-1]))
            rows = rows.filter(duckdb.ColumnExpression("woman_id").between(*limits))
        table: pd.DataFrame = rows.df()
    types = NULLABLE | {name: pd.CategoricalDtype([*texts]) for name, texts in CATEGORIES.items()}
    return table.astype({column: types[column] for column in table.columns if column in types})


def read_batches(folder: Path) -> Iterator[Tables]:
    """The tables that the truth needs, a few women at a time."""
    with duckdb.connect() as connection:
        women = len(read_parquet(connection, folder / "true_women.parquet"))
    for first in range(1, women + 1, _WOMEN_READ_AT_ONCE):
        ids = range(first, first + _WOMEN_READ_AT_ONCE)
        yield Tables(
            *(
                pd.DataFrame() if name == "pregnancies" else read_table(folder, name, ids)
                for name in Tables._fields
            )
        )


def _options(settings: Settings) -> dict[str, object]:
    """The keywords with which `simulate` gives this survey again."""
    options = {**asdict(settings), "interview": iso_month(settings.interview)}
    if settings.programme_start is None:
        return {**options, "programme_effect": None}
    return {**options, "programme_start": iso_month(settings.programme_start)}


def _rounded(value: float) -> float | None:
    return None if pd.isna(value) else round(value, 6)
