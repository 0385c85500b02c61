"""Convert survey files into a survey folder, and report what was done."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Annotated, Any

import pandas as pd

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.files import PathLike
from fertsql.base.months import iso_month
from fertsql.base.results import analysis
from fertsql.schema import kind_of
from fertsql.schema.requirements import (
    ALL_WOMEN,
    BIRTHS,
    MOTHER_IDS,
    MOTHERS_ONLY,
    NEEDS,
    WHOLE_HISTORY,
    unmet,
)
from fertsql.sources.converted import Converted
from fertsql.sources.extracts import Extract
from fertsql.sources.folder import require_replaceable, write_folder
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.opening import Data, Keep, MappingFile, Memory, Name, Preset, Threads
from fertsql.sources.pooling import survey_names

_PARTS = {BIRTHS: BIRTHS, MOTHERS_ONLY: ALL_WOMEN, MOTHER_IDS: MOTHER_IDS}  # by refusal


@analysis
def import_survey(
    *sources: Data,
    out: Annotated[PathLike, "The folder to write. An earlier survey folder there is replaced."],
    preset: Preset = None,
    mapping: MappingFile = None,
    name: Name = None,
    keep: Keep = (),
    threads: Threads = None,
    memory: Memory = None,
) -> pd.DataFrame:
    """Write one or more surveys as a survey folder, which opens far faster than its sources.

    Returns the report, with the columns section, item and detail.
    """
    require_replaceable(out)
    with closing(DuckDBEngine.start(threads=threads, memory=memory)) as engine:
        connection = engine.connection
        with messages.overheard() as said:
            kept = [keep] if isinstance(keep, str) else keep
            source = Converted(
                connection, sources, preset=preset, mapping=mapping, name=name, keep=kept
            )
        with closing(source):
            tables = [*schema.TABLES, *source.load_tables()]
            names = survey_names(source.extracts)
            surveys = [_record(*pair) for pair in zip(names, source.extracts, strict=True)]
            manifest = source.manifest(said)
            named = [("Detected", "name", listing(source.names.values(), len(source.names)))]
            manifest |= {"surveys": surveys, "notes": messages.texts(said, "note")}
            columns = {table: connection.table(table).columns for table in tables}
            absent = [part for need, part in _PARTS.items() if need in source.refusals]
        del source  # its frames are as large as the tables
        audit, errors = write_folder(connection, out, manifest=manifest)
    for doubt in audit.doubts([WHOLE_HISTORY, *[MOTHERS_ONLY] * (ALL_WOMEN in absent)]).values():
        messages.send(doubt)
    for what, cases in errors.items():
        messages.warn(f"The data have {what}: {cases:,}.", "See `fertsql check`.")
    return pd.DataFrame(
        [*named, *_report(surveys, columns, absent)], columns=["section", "item", "detail"]
    )


def _record(name: str, extract: Extract) -> dict[str, Any]:
    found = extract.found
    tables = dict.fromkeys(
        [found.women, *(h.table for n, h in found.histories.items() if n in extract.tables)]
    )
    interviews = extract.women["interview_cmc"].dropna()
    ends = [interviews.min(), interviews.max()] if len(interviews) else []
    return {
        "name": name,
        "preset": found.mapping.preset,
        "files": [f"{table.name} ({table.format})" for table in tables],
        **{table: len(frame) for table, frame in extract.tables.items()},
        "interviews": [iso_month(int(code)) for code in ends],
        "ever_married": extract.ever_married,
        "columns": extract.rules,
    }


def _report(
    surveys: Sequence[dict[str, Any]], columns: dict[str, list[str]], parts: Sequence[str]
) -> Iterator[tuple[str, str, str]]:
    for survey in surveys:
        section = "Detected" + (f" in {survey['name']}" if len(surveys) > 1 else "")
        preset = "no preset" if survey["preset"] == OWN else survey["preset"].upper()
        yield section, "survey", preset + (", ever-married women" if survey["ever_married"] else "")
        yield section, "files", ", ".join(survey["files"])
        yield (
            section,
            "rows",
            ", ".join(f"{survey.get(table, 0):,} {schema.rows_of(table)}" for table in columns),
        )
        yield section, "interviews", " to ".join(dict.fromkeys(survey["interviews"]))
    for table, names in columns.items():
        for name in (name for name in names if kind_of(table, name)):
            default = "her row's number" if name == "woman_id" else None
            rules = [survey["columns"].get(table, {}).get(name, default) for survey in surveys]
            if name != "woman_id" or table == "women":
                detail = "; ".join(dict.fromkeys(filter(None, rules))) or "made in pooling"
                yield "Mapped", name if table in schema.TABLES else f"{table}.{name}", detail
    if covariates := [name for name in columns["women"] if not kind_of("women", name)]:
        yield "Mapped", "covariates", listing(covariates, 40)
    for table, names in columns.items():
        standard = schema.REGISTRY[table].columns
        if absent := [
            name for name in standard if name not in (*names, "all_women_factor", "absent_part")
        ]:
            yield "Missing", table, ", ".join(absent)
    for name, needs in NEEDS.items():
        lacking = unmet(needs, schema.needs_met(columns))
        lacking = [part for part in parts if part in schema.implied(needs)] or lacking
        yield "Analyses", name, f"no: needs {', '.join(lacking)}" if lacking else "yes"
