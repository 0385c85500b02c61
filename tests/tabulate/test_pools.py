"""A pool changes no survey's answer: with --by survey, each has the figures that it has alone."""

import inspect
from functools import partial

import duckdb
import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

TABLES = ("women", "pregnancies", "calendar", "siblings")
# What an analysis cannot do without, and other options that take it down another path.
OPTIONS = {
    "decompose": [{"years_before": "0:10:5"}],
    "regression": [{"on": "residence"}],
    "rate_ratios": [{"on": "residence"}],
    "tfr": [{}, {"se": "jackknife-dhs", "design_effects": True}, {"years_before": "0:10:5"}],
    "lexis": [{"years": "1980:2012:4", "ages": "15:50:5"}, {"matrix": True}],
    "asfr": [{}, {"by": "parity"}, {"by": "residence", "difference": "residence"}],
}


def analyses():
    """Every command whose function takes `by`, apart from those that give no table of a survey."""
    load_app()
    names = {entry.name.replace("-", "_") for entry in COMMANDS} - {
        "report",
        "compile",
        "programme",
    }
    functions = {n: getattr(fertsql.Survey, n, None) or getattr(fertsql, n, None) for n in names}
    return sorted(n for n, f in functions.items() if f and "by" in inspect.signature(f).parameters)


def call(name, survey, **options):
    return (getattr(survey, name, None) or partial(getattr(fertsql, name), survey))(**options)


def simulated(seed, interview):
    found = fertsql.simulate(900, seed, interview=interview, calendar=True, siblings=True)
    return {name: getattr(found, name).copy() for name in TABLES}


@pytest.fixture(scope="module")
def surveys():
    """They differ in their dates, tables and columns."""
    full, later, thinner, bare = map(
        simulated, range(4), ["1989-08", "2011-03", "1995-11", "1999-01"]
    )
    births = later["pregnancies"].query("outcome == 'live_birth'").drop(columns="outcome")
    later["pregnancies"] = births.assign(age_at_death_months=births.age_at_death_months // 12 * 12)
    later["women"] = later["women"].drop(columns=["sterilization_cmc", "sterilization_reason"])
    later["siblings"] = later["siblings"].drop(columns="external_cause")
    thinner["women"] = thinner["women"].drop(columns=["ideal_children", "fecund", "method"])
    thinner["calendar"] = thinner["calendar"].drop(columns="end_reason")
    del thinner["siblings"]
    bare = {
        "women": bare["women"][["woman_id", "birth_cmc", "interview_cmc", "residence"]].head(300),
        "pregnancies": bare["pregnancies"].query("outcome == 'live_birth'")[
            ["woman_id", "end_cmc"]
        ],
    }
    bare["pregnancies"] = bare["pregnancies"].merge(bare["women"][["woman_id"]])
    return {"full": full, "later": later, "thinner": thinner, "bare": bare}


def written(folder, tables):
    folder.mkdir()
    for name, table in tables.items():
        if len(table):
            duckdb.from_df(table).write_parquet(str(folder / f"{name}.parquet"))
    return folder


@pytest.fixture(scope="module")
def folders(surveys, tmp_path_factory):
    home = tmp_path_factory.mktemp("surveys")
    return {name: written(home / name, tables) for name, tables in surveys.items()}


@pytest.fixture(scope="module")
def separate(folders):
    return fertsql.open(*folders.values()), {n: fertsql.open(f) for n, f in folders.items()}


@pytest.fixture(scope="module")
def imported(folders, separate, tmp_path_factory):
    out = tmp_path_factory.mktemp("imported") / "pool"
    fertsql.import_survey(*folders.values(), out=out)
    return fertsql.open(out), separate[1]


@pytest.fixture(scope="module")
def appended(surveys, tmp_path_factory):
    """One under the other, by hand. Each is compared with its own rows, empty columns and all."""
    home, stacked = tmp_path_factory.mktemp("appended"), {}
    for table in TABLES:
        parts = [
            one[table].convert_dtypes().assign(woman_id=one[table].woman_id + 10_000 * at, survey=n)
            for at, (n, one) in enumerate(surveys.items())
            if table in one and n != "bare"
        ]
        stacked[table] = pd.concat(parts)

    def rows(names):
        kept = {table: frame[frame.survey.isin(names)] for table, frame in stacked.items()}
        return {t: f if t == "women" else f.drop(columns="survey") for t, f in kept.items()}

    names = stacked["women"].survey.unique()
    alone = {name: fertsql.open(written(home / name, rows([name]))) for name in names}
    return fertsql.open(written(home / "pool", rows(names))), alone


def plain(table):
    """A column with gaps has another type."""
    return table.astype(object).where(table.notna(), np.nan).infer_objects().reset_index(drop=True)


def assert_each_as_alone(name, pool, alone, **options):
    by = [options.pop("by")] if "by" in options else []
    answers, refused = {}, []
    for survey, data in alone.items():
        try:
            answers[survey] = call(name, data, by=by, **options)
        except fertsql.FertsqlError:
            refused.append(survey)
    assert answers, "give this analysis what it needs in OPTIONS, or in the surveys"
    pooled = call(name, pool, by=["survey", *by], **options)
    figures = pooled.drop(columns=[*pooled.attrs["keys"], *pooled.attrs["labels"]])
    for survey, own in answers.items():
        rows = pooled[pooled.survey == survey].reset_index(drop=True)
        pd.testing.assert_frame_equal(
            plain(rows[own.columns]), plain(own), rtol=1e-6, obj=survey, check_dtype=False
        )
        others = [c for c in figures.columns.difference(own.columns) if not c.startswith("share")]
        assert rows[others].isna().all(axis=None), survey
    for survey in refused:
        assert figures[pooled.survey == survey].isna().all(axis=None)
        assert survey in set(pooled.survey)
        assert any("are empty for" in text and survey in text for text in pooled.attrs["warnings"])


def test_each_survey_has_its_own_stillbirths(separate):
    assert_each_as_alone("perinatal", *separate)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["separate", "imported", "appended"])
@pytest.mark.parametrize("name", analyses())
def test_by_survey_equals_each_alone(name, kind, request):
    for options in OPTIONS.get(name, [{}]):
        assert_each_as_alone(name, *request.getfixturevalue(kind), **options)
