"""A pool changes no survey's answer: with --by survey, each has the figures that it has alone."""

import pandas as pd
import pytest

import fertsql
from fertsql.compiler import catalog
from fertsql.survey import open_dataset
from tests.pools.cases import OPTIONS, TABLES, analyses, call, plain, simulated, written

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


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


def test_a_survey_counts_its_women_alike_before_and_after_its_audit(folders):
    with open_dataset(*folders.values()) as pool:
        for one in pool.surveys.values():
            before = one.women_counts
            assert before["interviews"] == one.audit.women
            assert before.items() <= one.audit.counts.items()


def test_each_survey_has_its_own_stillbirths(separate):
    assert_each_as_alone("perinatal", *separate)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["separate", "imported", "appended"])
@pytest.mark.parametrize("name", analyses())
def test_by_survey_equals_each_alone(name, kind, request):
    for options in OPTIONS.get(name, [{}]):
        assert_each_as_alone(name, *request.getfixturevalue(kind), **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", analyses())
def test_a_total_names_the_surveys_that_it_rests_on(name, separate, folders):
    own_options = {"change": {"between": "period"}, "prevalence": {"method": "any_method"}}
    options = own_options.get(name, OPTIONS.get(name, [{}])[0])
    total = call(name, separate[0], **options)
    kept = total.attrs["surveys"]
    assert f"rests on these surveys: {', '.join(sorted(kept))}." in " ".join(total.attrs["notes"])
    for left_out in folders.keys() - kept:
        assert any("leaves out" in text and left_out in text for text in total.attrs["warnings"])
    if len(kept) < len(folders):
        own = call(name, fertsql.open(*(folders[survey] for survey in sorted(kept))), **options)
        pd.testing.assert_frame_equal(plain(total), plain(own), rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n, macro in catalog.macros().items() if macro.subgroups])
def test_a_macro_agrees_or_else_refuses_or_warns(name, appended):
    pool, alone = appended
    for survey, data in alone.items():
        try:
            pooled = pool.sql(f"""FROM {name}("where" := survey = '{survey}')""")
        except fertsql.FertsqlError:
            with pytest.raises(fertsql.FertsqlError):
                data.sql(f"FROM {name}()")
            continue
        if not pooled["warning"].astype(str).str.contains("from the whole pool").any():
            both = (rows.drop(columns="warning") for rows in (pooled, data.sql(f"FROM {name}()")))
            pd.testing.assert_frame_equal(*both, rtol=1e-6)


@pytest.mark.slow
def test_surveys_are_compared_and_covary_as_independent_samples(separate):
    pool, alone = separate
    own = pd.concat([alone[name].tfr() for name in ("full", "later")])
    two = "survey IN ('full', 'later')"
    matrix = pool.tfr(by="survey", where=two, covariance=True)[["cov_1", "cov_2"]]
    assert matrix.to_numpy().ravel() == pytest.approx(
        [own.se.iloc[0] ** 2, 0, 0, own.se.iloc[1] ** 2]
    )
    difference = pool.tfr(by="survey", where=two, difference="survey").iloc[0]
    assert difference.tfr == pytest.approx(own.tfr.iloc[1] - own.tfr.iloc[0])
    assert difference.se == pytest.approx((own.se**2).sum() ** 0.5)
    shares = pool.prevalence(by="survey", where=two, method="any_method")["share"]
    assert shares.sum() == pytest.approx(100) and shares.max() < 60
    assert pool.trend(where=two, se="none")["year"].tolist() == list(range(1979, 2011))


@pytest.mark.slow
def test_real_surveys_that_record_different_things(reference_data):
    rounds = [reference_data / name for name in ("nsfg2013-15", "nsfg2015-17")]
    alone = {path.name: fertsql.open(path) for path in rounds}
    assert_each_as_alone("discontinuation", fertsql.open(*rounds), alone)
    cases = reference_data / "cases"
    pool = fertsql.open(cases / "round7.csv.gz", cases / "round8.csv.gz")
    assert pool.perinatal(by="survey")["perinatal"].round(1).tolist() == [38.3, 38.3]
    ratios = fertsql.open(cases / "sib_appended.csv.gz").adult_mortality(by="survey")
    ratios = ratios[ratios.sex == "female"].set_index("survey")["maternal_ratio"]
    assert pd.isna(ratios["ZZ6"]) and round(ratios["ZZ7"]) == 521


@pytest.mark.slow
def test_surveys_that_answer_in_different_ways_have_no_total(separate):
    with pytest.raises(fertsql.FertsqlError, match=r"cannot give it together.*--by survey"):
        separate[0].prevalence()


@pytest.mark.slow
def test_a_report_by_survey_names_those_that_cannot_answer(separate, tmp_path):
    separate[0].report(out=tmp_path / "report.html", by="survey", se="none")
    assert "The figures are empty for bare" in (tmp_path / "report.html").read_text("utf-8")
