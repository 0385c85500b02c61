"""Convert survey files into a survey folder, and report what was done."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import duckdb
import pandas as pd

from fertsql import schema
from fertsql.audit import PROBLEMS, Audit
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.files import PathLike
from fertsql.base.months import iso_month
from fertsql.base.results import analysis
from fertsql.schema.requirements import missing_for
from fertsql.sources.converted import Converted
from fertsql.sources.extraction import Extract
from fertsql.sources.folder import kind_of, read_manifest, require_replaceable, write_folder
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.pooling import survey_names


@analysis
def import_survey(
    *sources: PathLike | pd.DataFrame,
    out: PathLike,
    preset: str | None = None,
    mapping: PathLike | None = None,
    keep: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Write one or more surveys as a survey folder, which opens far faster than its sources.

    The survey's usual covariates are kept, and the columns named in `keep`. Returns the report,
    with the columns section, item and detail.
    """
    require_replaceable(out)
    with duckdb.connect() as connection:
        with messages.overheard() as said:
            kept = [keep] if isinstance(keep, str) else keep
            source = Converted(connection, sources, preset=preset, mapping=mapping, keep=kept)
        with closing(source):
            names = survey_names(source.extracts)
            surveys = [_record(*pair) for pair in zip(names, source.extracts, strict=True)]
            manifest = {
                "source": source.description,
                "simulated": source.simulated,
                "surveys": surveys,
                "notes": messages.texts(said, "note"),
                "warnings": messages.texts(said, "warning"),
            }
            columns = {table: connection.table(table).columns for table in schema.TABLES}
            labels = source.labels
        del source  # its frames are as large as the tables
        write_folder(connection, out, manifest=manifest, labels=labels)
    audit = Audit(**read_manifest(out)["audit"])
    for doubt in audit.doubts():
        messages.warn(doubt)
    for problem, (cases, _) in audit.errors.items():
        messages.warn(f"The data have {PROBLEMS[problem].what}: {cases:,}. See `fertsql check`.")
    return pd.DataFrame(_report(surveys, columns), columns=["section", "item", "detail"])


def _record(name: str, extract: Extract) -> dict[str, Any]:
    found = extract.found
    tables = dict.fromkeys([found.women, found.history.table])
    interviews = extract.women["interview_cmc"].dropna()
    ends = [interviews.min(), interviews.max()] if len(interviews) else []
    return {
        "name": name,
        "preset": found.mapping.preset,
        "files": [f"{table.name} ({table.format})" for table in tables],
        "women": len(extract.women),
        "pregnancies": len(extract.pregnancies),
        "interviews": [iso_month(int(code)) for code in ends],
        "ever_married": extract.ever_married,
        "columns": extract.rules,
    }


def _report(
    surveys: Sequence[dict[str, Any]], columns: dict[str, list[str]]
) -> Iterator[tuple[str, str, str]]:
    for survey in surveys:
        section = "Detected" + (f" in {survey['name']}" if len(surveys) > 1 else "")
        preset = "no preset" if survey["preset"] == OWN else survey["preset"].upper()
        yield section, "survey", preset + (", ever-married women" if survey["ever_married"] else "")
        yield section, "files", ", ".join(survey["files"])
        yield section, "rows", f"{survey['women']:,} women, {survey['pregnancies']:,} pregnancies"
        yield section, "interviews", " to ".join(dict.fromkeys(survey["interviews"]))
    for table, names in columns.items():
        for name in (name for name in names if kind_of(table, name)):
            default = "her row's number" if name == "woman_id" else None
            rules = [survey["columns"][table].get(name, default) for survey in surveys]
            if name != "woman_id" or table == "women":
                detail = "; ".join(dict.fromkeys(filter(None, rules))) or "made in pooling"
                yield "Mapped", name, detail
    if covariates := [name for name in columns["women"] if not kind_of("women", name)]:
        yield "Mapped", "covariates", listing(covariates, 40)
    for table, standard in schema.TABLES.items():
        absent = [name for name in standard if name not in (*columns[table], "all_women_factor")]
        if absent:
            yield "Missing", table, ", ".join(absent)
    for name, lacking in missing_for(columns["women"], columns["pregnancies"]).items():
        yield "Analyses", name, f"no: needs {', '.join(lacking)}" if lacking else "yes"
