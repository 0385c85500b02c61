"""An extract of the columns that an analysis needs gives the answer of the whole file."""

import duckdb
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import fertsql
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from tests.pools.cases import OPTIONS, analyses, call, plain, simulated, written
from tests.sources.surveys import Loaded, dhs

WITHOUT_BIRTHS = {"adult_mortality", "discontinuation", "method_use", "preferences", "prevalence"}
OUTCOMES = {"live_birth": 1, "stillbirth": 2, "miscarriage": 3, "abortion": 4}


@pytest.fixture(autouse=True)
def said():
    with messages.capture() as heard:
        yield heard


@pytest.fixture(scope="module")
def tables():
    with messages.capture():
        return simulated(3, "2015-06")


@pytest.fixture(scope="module")
def folders(tables, tmp_path_factory):
    root = tmp_path_factory.mktemp("extracts")
    undated = tables["pregnancies"].copy()
    undated.loc[(undated["outcome"] == "live_birth").idxmax(), "end_cmc"] = None
    return {
        "whole": written(root / "whole", tables),
        "no_births": written(root / "no_births", {**tables, "pregnancies": []}),
        "undated": written(root / "undated", {**tables, "pregnancies": undated}),
    }


@pytest.fixture(scope="module")
def whole(folders):
    with messages.capture(), fertsql.open(folders["whole"]) as survey:
        yield survey


@pytest.fixture(scope="module")
def recode(tables):
    """A row for each pregnancy, under the names of a DHS pregnancy recode."""
    rows = tables["pregnancies"].merge(tables["women"], on="woman_id")
    names = {"woman_id": "caseid", "interview_cmc": "v008", "birth_cmc": "v011", "psu": "v021"}
    names |= {"stratum": "v022", "end_cmc": "p3", "age_at_death_months": "p7"}
    return rows.rename(columns=names)[[*names.values()]].assign(
        v005=rows["weight"] * 1e6,
        p32=rows["outcome"].map(OUTCOMES).astype(int),
        p4=rows["sex"].map({"male": 1, "female": 2}).astype("Int64"),
    )


@pytest.fixture(scope="module")
def births(recode):
    live = recode[recode["p32"] == 1].drop(columns="p32")
    return live.rename(columns={"p3": "b3", "p4": "b4", "p7": "b7"}).reset_index(drop=True)


def same(one, other, columns=None):
    columns = columns or list(one.columns)
    assert_frame_equal(plain(one[columns]), plain(other[columns]), check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["no_births", "undated"])
@pytest.mark.parametrize("name", analyses())
def test_without_sound_births_an_analysis_refuses_or_gives_the_same(whole, folders, kind, name):
    options = OPTIONS.get(name, [{}])[0]
    with fertsql.open(folders[kind]) as survey:
        try:
            part = call(name, survey, **options)
        except FertsqlError:
            assert name not in WITHOUT_BIRTHS
            return
    filled = [column for column in part if part[column].notna().any()]
    if name != "impact":  # it falls back on the methods that the women report
        same(part, call(name, whole, **options), filled)


def test_siblings_without_births_leave_the_ratios_empty(whole, folders, said):
    with fertsql.open(folders["no_births"]) as survey:
        part = survey.adult_mortality()
    same(part, whole.adult_mortality(), ["q35_15", "se", "pregnancy_related_rate"])
    assert part[["pregnancy_related_ratio", "lifetime_risk"]].isna().all(axis=None)
    assert any("need births" in note for note in part.attrs["notes"])


def test_women_alone_give_use_and_its_conventional_impact(whole, tables):
    with fertsql.open(tables["women"]) as survey:
        same(survey.prevalence(by="age"), whole.prevalence(by="age"))
        impact = survey.impact()
        assert impact["births_averted"].isna().all() and impact["pregnancies_averted"][0] > 0
        for options in ({"by": "parity"}, {"denominator": "no_more"}):
            with pytest.raises(UnsupportedError, match="has no birth history"):
                survey.prevalence(**options)


@pytest.mark.slow
def test_absent_births_stay_absent_in_every_copy(folders, tmp_path):
    report = fertsql.import_survey(folders["no_births"], out=tmp_path / "copy").set_index("item")
    assert report["detail"]["adult mortality"] == "yes"
    assert report["detail"]["asfr, tfr, lexis, change"] == "no: needs a birth history"
    (tmp_path / "copy" / "manifest.json").unlink()
    with fertsql.open(tmp_path / "copy") as survey:
        with pytest.raises(UnsupportedError, match="birth history"):
            survey.tfr()
        with pytest.raises(FertsqlError, match="birth history"):
            survey.sql("FROM tfr()")
        assert survey.sql("FROM prevalence_cells(subgroup := parity)")["subgroup"].isna().all()


@pytest.mark.slow
def test_a_database_without_births_refuses_only_what_needs_them(folders, tmp_path):
    fertsql.database(folders["no_births"], out=tmp_path / "made.duckdb")
    with duckdb.connect(tmp_path / "made.duckdb") as connection:
        for macro in ("sibling_cells", "prevalence_cells", "discontinuation_cells"):
            assert connection.sql(f"FROM {macro}()").fetchall()
        for macro in ("tfr()", "tfr(audit := false)", "prevalence_cells(denominator := 'no_more')"):
            with pytest.raises(duckdb.Error, match="birth history"):
                connection.sql(f"FROM {macro}").fetchall()
        with fertsql.open(engine=connection) as survey:
            assert len(survey.prevalence())
            with pytest.raises(UnsupportedError, match="birth history"):
                survey.tfr()


@pytest.mark.slow
def test_a_pool_leaves_out_the_survey_without_births(whole, folders):
    with fertsql.open(folders["whole"], folders["no_births"]) as pool:
        same(pool.tfr(), whole.tfr(), ["tfr"])
        assert pool.tfr(by="survey")["tfr"].isna().sum() == 1
        with pytest.raises(FertsqlError, match="birth history"):
            pool.sql("FROM tfr()")
        chosen = pool.sql("""FROM tfr("where" := survey = 'whole')""")
        assert chosen["tfr"][0] == pytest.approx(whole.tfr()["tfr"][0])


@pytest.mark.slow
def test_an_undated_birth_stops_only_analyses_of_births(whole, folders):
    with fertsql.open(folders["undated"]) as survey:
        same(survey.prevalence(), whole.prevalence())
        assert len(survey.sql("FROM prevalence_cells()"))
        for refused in (survey.tfr, lambda: survey.prevalence(by="parity")):
            with pytest.raises(FertsqlError, match="live births with no date: 1"):
                refused()


def test_births_without_mothers_give_mortality(whole, births):
    with fertsql.open(births.drop(columns=["caseid", "v011"])) as survey:
        same(survey.mortality(by="sex"), whole.mortality(by="sex"), ["infant", "under_five"])
        for options, column in [({"by": "age"}, "v011"), ({"by": "birth_order"}, "caseid")]:
            with pytest.raises(UnsupportedError, match=f"has no column {column}"):
                survey.mortality(**options)
        with pytest.raises(UnsupportedError, match="childless women"):
            survey.tfr()


@pytest.mark.parametrize(("dropped", "named"), [("v008", "no column v008"), ("b7", "has b5")])
def test_a_refusal_names_the_missing_column(births, dropped, named):
    with pytest.raises(FertsqlError, match=named):
        fertsql.open(births.drop(columns=dropped)).mortality()


def test_a_file_of_pregnancies_gives_the_share_lost(whole, recode):
    with fertsql.open(recode) as survey:
        part = survey.losses()
    same(part, whole.losses(), ["pregnancies", "losses_per_1000", "abortions_per_1000"])
    assert part[["losses_per_1000_years", "person_years"]].isna().all(axis=None)


def test_the_surveys_own_order_and_interval_serve_a_file_of_recent_births(whole, births):
    deliveries = births.drop_duplicates(["caseid", "b3"]).sort_values("b3")
    gaps = deliveries[["caseid", "b3"]].assign(b11=deliveries.groupby("caseid")["b3"].diff())
    rows = births.assign(bord=births.groupby("caseid")["b3"].rank(method="first")).merge(gaps)
    with fertsql.open(rows[rows["v008"] - rows["b3"] < 60]) as survey:
        found = survey.birth_intervals(by="birth_order")
    same(found, whole.birth_intervals(by="birth_order"), ["birth_order", "median_months"])


def test_a_pregnancy_history_takes_the_intervals_of_the_birth_history():
    women = dhs(p3_01=[1390, None], p32_01=[1, None], p3_02=[1360, None], p32_02=[1, None])
    women = women.assign(b3_02=[1360, None], b11_01=[29, None], bord_01=[2, None])
    births = Loaded(women).births
    assert (births["end_cmc"], births["recorded_order"][1]) == ([1360, 1390], 2)
    assert fertsql.open(women).birth_intervals(se="none")["median_months"][0] == 29.5


@pytest.mark.parametrize(
    ("name", "column", "value", "condition"),
    [
        ("mortality", "sex", "male", "sex = 'male'"),
        ("birth_intervals", "alive", True, "alive"),
        ("postpartum", "birth_order", "2-3", "birth_order IN (2, 3)"),
        ("planning_status", "sex", "female", "sex = 'female'"),
        ("planning_status", "birth_order", "4+", "birth_order > 3"),
        ("perinatal", "mother_age", "20-29", "mother_age BETWEEN 20 AND 29"),
        ("losses", "birth_order", "1", "birth_order = 1 OR age > 99"),
    ],
)
@pytest.mark.slow
def test_a_condition_on_children_gives_their_subgroup(whole, name, column, value, condition):
    groups, chosen = call(name, whole, by=column), call(name, whole, where=condition)
    same(chosen, groups[groups[column] == value])


@pytest.mark.slow
def test_a_childs_column_divides_the_pregnancies(whole, tables):
    rows = tables["pregnancies"].merge(tables["women"], on="woman_id")
    ago = rows["interview_cmc"] - rows["end_cmc"]
    boys = rows[(rows["sex"] == "male") & (rows["outcome"] == "live_birth") & (ago < 60)]
    found = whole.planning_status(where="sex = 'male'")
    assert found["births"][0] == pytest.approx(boys["weight"].sum())
    by_order = whole.losses(by="birth_order").groupby("age_start")[["pregnancies", "losses"]].sum()
    np.testing.assert_allclose(by_order, whole.losses()[["pregnancies", "losses"]])


@pytest.mark.slow
def test_a_births_files_own_column_serves_and_can_be_kept(whole, births, tmp_path):
    children = births[["caseid", "b3", "b7"]].assign(m15=births["b4"].map({1: "home", 2: "ward"}))
    women = births.drop(columns=["b3", "b4", "b7"]).drop_duplicates("caseid")
    files = women, children.sample(frac=1, random_state=1)
    fertsql.import_survey(*files, out=tmp_path / "kept", keep="m15")
    boys = whole.mortality(where="sex = 'male'")
    for data in (files, [tmp_path / "kept"], [births.assign(m15=children["m15"])]):
        with fertsql.open(*data) as survey:
            same(survey.mortality(where="m15 = 'home'"), boys, ["infant", "deaths"])
            same(survey.mortality(by="m15")[:1], boys, ["infant", "deaths"])
    with (
        fertsql.open(*files) as survey,
        pytest.raises(FertsqlError, match="result is one of women"),
    ):
        survey.tfr(by="m15")


def test_a_births_file_lends_its_columns_to_numbered_births():
    women = dhs(caseid=[1, 2], b3_02=[1390, None], b3_03=[1300, None])
    women = women.assign(b4_01=[1, None], b4_02=[2, None], b4_03=[1, None])
    recent = women[["caseid"]].iloc[[0, 0]].assign(b3=1390, b4=[2, 1], m15=[21, 11])
    with fertsql.open(women, recent) as survey:
        found = survey.birth_intervals(by=["sex", "m15"], se="none")
    assert found[["sex", "m15"]].to_numpy().tolist() == [["female", 21], ["male", 11]]


@pytest.mark.parametrize("name", ["perinatal", "losses"])
def test_a_column_that_only_live_births_have_cannot_divide_losses(whole, name):
    with pytest.raises(UnsupportedError, match="has a value of alive"):
        call(name, whole, by="alive")
