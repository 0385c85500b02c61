"""A simulation as a survey folder, with the truth's two tables beside the survey's."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
from sqlglot import exp

from fertsql.backends.duck import DuckDBEngine
from fertsql.base import resources
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.base.months import iso_month
from fertsql.base.scratch import Scratch
from fertsql.schema.siblings import DEATH_TIMINGS
from fertsql.simulation import calendars, truth
from fertsql.simulation.counterfactuals import WORLDS
from fertsql.simulation.interview import CATEGORIES, NULLABLE, Tables
from fertsql.simulation.sample import LABELS
from fertsql.simulation.settings import Settings
from fertsql.sources.folder import read_parquet, require_replaceable, write_folder
from fertsql.tabulate.windows import AGE_MONTHS, OTHER_MONTHS, before_interview

_EXAMPLES = ("example", "example-calendar")
_TRUTHS = ("true_women", "true_births", "true_method_births")
_OWN_CATEGORIES: dict[str, dict[str, Sequence[str]]] = {
    "calendar": calendars.CATEGORIES,
    "true_method_births": {"method": WORLDS},
    "siblings": {"death_timing": DEATH_TIMINGS},
}
_WOMEN_READ_AT_ONCE = 500_000


def write(
    batches: Iterable[Tables],
    settings: Settings,
    out: PathLike,
    threads: int | None,
    memory: str | None,
) -> None:
    """Stage the survey on disk a batch at a time; only the narrow truth stays in memory."""
    require_replaceable(out)
    fertility: truth.Tally = {}
    sterilization: truth.Tally = {}
    methods: truth.Tally = {}
    impact: truth.Tally = {}
    kept: dict[str, list[pd.DataFrame]] = {}
    with (
        Scratch() as scratch,
        closing(DuckDBEngine.start(threads=threads, memory=memory)) as engine,
        _within_memory(),
    ):
        connection, staged = engine.connection, exp.convert(str(scratch / "staged.duckdb"))
        connection.execute(f"ATTACH {staged.sql('duckdb')} AS staged; USE staged")
        for number, batch in enumerate(batches):
            truth.add(fertility, truth.tally_fertility(batch, before_interview(AGE_MONTHS)))
            truth.add(
                sterilization, truth.tally_sterilization(batch, before_interview(OTHER_MONTHS))
            )
            if settings.calendar:
                truth.add(methods, truth.tally_methods(batch, before_interview(AGE_MONTHS)))
                truth.add(impact, truth.tally_impact(batch))
            for name, table in batch._asdict().items():
                if table is not None and name in _TRUTHS:
                    kept.setdefault(name, []).append(table)
                elif table is not None:
                    rows = connection.from_df(table)
                    (rows.insert_into if number else rows.create)(name)
        extras = {name: pd.concat(kept.pop(name), ignore_index=True) for name in list(kept)}
        averted = truth.averted(sterilization, None).set_index("clock")
        manifest: dict[str, Any] = {
            "source": "simulated",
            "options": _options(settings),
            "truth": {
                "tfr": _rounded(truth.tfr(fertility)),
                "q0": _rounded(truth.q0(fertility)),
                "averted": averted.round(6).to_dict("index"),
            },
        }
        if settings.calendar:
            by_method = truth.averted_by_method(methods).round(6)
            manifest["truth"]["averted_by_method"] = by_method.to_dict("records")
            manifest["truth"]["impact"] = {k: _rounded(v) for k, v in truth.impact(impact).items()}
        columns = connection.table("women").columns
        labels = {name: texts for name, texts in LABELS.items() if name in columns}
        write_folder(connection, out, manifest=manifest, labels=labels, extras=extras)


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise FertsqlError(
            "There was too little memory to write the survey.",
            "Raise --memory, or lower --threads.",
        ) from error


def find(folder: PathLike) -> Path:
    path = Path(folder).expanduser().resolve()
    if folder in _EXAMPLES and not path.exists():
        path = resources.DATA / folder
    for name in Tables._fields:
        if name not in Tables._field_defaults and not (path / f"{name}.parquet").is_file():
            raise FertsqlError(
                f"'{folder}' is not a simulated survey: it has no {name}.parquet.",
                "Name a folder that `fertsql simulate` wrote.",
            )
    return path


def read_table(folder: Path, name: str, ids: range | None = None) -> pd.DataFrame:
    with closing(DuckDBEngine.start()) as engine:
        rows = read_parquet(engine.connection, folder / f"{name}.parquet")
        if ids is not None:
            limits = map(duckdb.ConstantExpression, (ids[0], ids[-1]))
            rows = rows.filter(duckdb.ColumnExpression("woman_id").between(*limits))
        table: pd.DataFrame = rows.df()
    choices = CATEGORIES | _OWN_CATEGORIES.get(name, {})
    types = NULLABLE | {column: pd.CategoricalDtype([*texts]) for column, texts in choices.items()}
    return table.astype({column: types[column] for column in table.columns if column in types})


def read_batches(folder: Path) -> Iterator[Tables]:
    """The tables that the truth needs, a few women at a time."""
    with closing(DuckDBEngine.start()) as engine:
        women = len(read_parquet(engine.connection, folder / "true_women.parquet"))
    names = [name for name in ("women", *_TRUTHS) if (folder / f"{name}.parquet").is_file()]
    for first in range(1, women + 1, _WOMEN_READ_AT_ONCE):
        ids = range(first, first + _WOMEN_READ_AT_ONCE)
        tables = {name: read_table(folder, name, ids) for name in names}
        yield Tables(pregnancies=pd.DataFrame(), **tables)


def _options(settings: Settings) -> dict[str, object]:
    """The keywords with which `simulate` gives this survey again."""
    options = {**asdict(settings), "interview": iso_month(settings.interview)}
    if settings.programme_start is None:
        return {**options, "programme_effect": None}
    return {**options, "programme_start": iso_month(settings.programme_start)}


def _rounded(value: float) -> float | None:
    return None if pd.isna(value) else round(value, 6)
