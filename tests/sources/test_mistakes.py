"""Mistakes that people report making with these files: each is impossible or loud."""

import numpy as np
import pytest

import fertsql
from tests.helpers import refusal, run, table
from tests.sources.surveys import Loaded, csv, dhs


@pytest.fixture
def file(tmp_path):
    return lambda **columns: csv(tmp_path / "ZZIR.csv", dhs(**columns))


def at(result, column, value):
    return result.set_index(column).loc[value]


def test_a_births_recode_alone_is_refused(reference_data):
    women, births = (reference_data / f"dhs/model_{name}.dta" for name in ("ir", "br"))
    message = refusal("tfr", births)
    assert "childless women are missing" in message and "women's file" in message
    assert table("tfr", births, women)["tfr"][0] == pytest.approx(
        table("tfr", women)["tfr"][0], abs=1e-12
    )


def test_childless_women_are_exposed(file):
    assert at(table("asfr", file()), "age_start", 20)["rate"] == pytest.approx(1 / 6)


def test_births_before_the_union_are_not_marital(file):
    result = table("marital", file(v509=1388, b3_01=[1398], b3_02=1380))
    assert (result["births"].sum(), result["person_years"].sum()) == (1, pytest.approx(1))


def test_the_first_birth_is_the_earliest_not_the_first_column(file):
    path = file(v509=1350, b3_01=[1390], b3_02=1360)
    assert Loaded(path).births["end_cmc"] == [1360, 1390]
    result = table("ppr --max-parity 1 --intervals 0:120:1", path).set_index("parity")
    assert 10 <= result["median_months"][0] <= 11
    assert 30 <= result["median_months"][1] <= 31


def test_a_breakdown_with_no_all_women_factor_gets_a_warning(file):
    path = file(v020=1, awfactt=150, awfactu=200, v025=[1, 2], v130=[1, 2])
    done = run("asfr --by v130", path)
    assert "warning" in done.stderr and "all-women factor" in done.stderr and "v130" in done.stderr
    assert "all-women factor" not in run("asfr --by v025", path).stderr
    result = table("asfr --by v025", path).query("v025 == 1")
    assert at(result, "age_start", 20)["rate"] == pytest.approx(1 / 6)


def test_an_ethiopian_interview_in_1304_is_in_april_2016(file):
    path = file(v000="ET7", v008=1304, v011=1004, b3_01=[1294, None])
    assert "interviewed in April 2016" in run("tfr --detail", path).stderr
    result = table("asfr --period 2016:2016", path)
    assert result["person_years"].sum() == pytest.approx(2 * 3 / 12)


def test_the_cluster_is_the_unit_when_there_is_no_other(file):
    births = {"b3_01": [1390, None, 1380, 1385, None, None]}
    units = [1, 1, 2, 2, 3, 3]
    assert (
        "note: ZZIR.csv: with no v021, the cluster (v001)"
        in run("tfr --detail", file(v001=units, **births)).stderr
    )
    designs = [{"v001": units}, {"v021": units}, {}]
    by_cluster, by_unit, by_woman = (table("tfr", file(**d, **births))["se"][0] for d in designs)
    assert by_cluster == by_unit != pytest.approx(by_woman)


def test_exposure_stops_at_each_interview(file):
    result = table("asfr --period 2015:2030", file(v008=[1400, 1394]))
    assert result["person_years"].sum() == pytest.approx((19 + 13) / 12)


def test_all_the_oldest_women_in_one_unit_give_a_finite_error(file):
    path = file(v011=[820, 820, 1100, 1100], v021=[1, 1, 2, 3], b3_01=[1390, None, 1380, None])
    assert np.isfinite(table("tfr", path)["se"][0])
    assert np.isfinite(at(table("asfr", path), "age_start", 45)["se"])


def test_a_pill_user_with_a_start_date_is_not_sterilized(file):
    path = file(v509=1300, v312=[1, 6], v317=[1370, 1399])
    assert Loaded(path).women["sterilization_cmc"] == [None, 1399]
    result = table("averted --measure union_simple", path)
    assert result["births_averted"][0] == pytest.approx(0)


def test_a_wfs_file_is_never_taken_for_dhs(file):
    path = file(v007=1400, v008=1100, v011=3, b3_01=..., b012=[1390, 8888], v000=1, caseid=[1, 2])
    assert at(table("asfr", path), "age_start", 20)["rate"] == pytest.approx(1 / 6)
    assert "no birth history" in refusal("asfr --preset dhs", path)


def test_pooled_surveys_break_down_by_survey(tmp_path):
    first = csv(tmp_path / "a.csv", dhs(v021=[1, 2]))
    second = csv(tmp_path / "b.csv", dhs(v021=[1, 2], b3_01=[1390, 1380], awfactt=400))
    fertsql.import_survey(first, second, out=tmp_path / "both")
    pooled = fertsql.open(tmp_path / "both").tfr(by="survey")
    assert list(pooled["tfr"]) == pytest.approx([5 / 6, 5 / 12])
    assert list(pooled["se"]) == pytest.approx(
        [fertsql.open(p).tfr()["se"][0] for p in (first, second)]
    )
