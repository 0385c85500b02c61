"""Tiny cases. A woman is born in CMC 1110 and interviewed in 1400, so she is always 20-24."""

import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.contraception.month_by_month import write
from tests.contraception.test_calendar_boundaries import said
from tests.contraception.test_calendar_boundaries import woman as calendar_of

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

GIVEN = {"natural_level": 1, "amenorrhea": 3, "se": "none"}


def woman(*runs, **columns):
    """Each pregnancy ends in a birth."""
    births = [last for state, _, last, *_ in runs if state == "pregnant" and last < 1400]
    return calendar_of(*runs, **{"birth_cmc": 1110, "births": births, **columns})


def stopping(month, *later, method="pill", reason="to_conceive"):
    return woman((method, month - 2, month, reason), *later)


@pytest.fixture
def tiny(tmp_path):
    return lambda *women: write(tmp_path, [{"woman_id": n, **w} for n, w in enumerate(women, 1)])


def level(survey):
    found = survey.averted_by_method(comparison="former_users", amenorrhea=3, se="none")
    return found["natural_level"][0]


def test_one_of_two_women_conceives_in_the_third_month(tiny):
    survey = tiny(stopping(1350, ("pregnant", 1354, 1362)), stopping(1350))
    assert level(survey) == pytest.approx(12 * 0.5 * (12 / 13) ** 3 / 12 / 0.460)


@pytest.mark.parametrize(
    ("other", "chances"),
    [
        (stopping(1350, ("pregnant", 1351, 1357)), {1: 1}),  # an early birth is month 1
        (stopping(1350, method="injectable"), {1: 1}),
        (stopping(1350, reason="other_fertility"), {1: 1}),
        (stopping(1350, ("iud", 1351, 1400)), {1: 1}),  # a switch leaves no month
        (stopping(1350, ("iud", 1352, 1400)), {1: 0.5}),
        (stopping(1390), {1: 1}),
        (stopping(1389), {1: 0.5}),  # its first month is ten before the interview
        (stopping(1340, ("pregnant", 1389, 1397)), {1: 0.5, 48: 0.5}),
        (stopping(1340, ("pregnant", 1390, 1398)), {1: 0.5}),
        # The birth follows later use, so it is not in the first wait.
        (
            stopping(1350, ("iud", 1355, 1356, "failure"), ("pregnant", 1357, 1365)),
            {1: 0.5},
        ),
    ],
)
@pytest.mark.slow
def test_which_stops_and_months_count(tiny, other, chances):
    survey = tiny(stopping(1350, ("pregnant", 1352, 1360)), other)
    assert level(survey) == pytest.approx(
        sum(p * (12 / 13) ** d for d, p in chances.items()) / 0.46
    )


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    """60 months of the pill hold one birth, and 36 of the IUD none. Two women have unmet need."""
    women = [
        woman(("pill", 1320, 1400), area="North", recorded_need="met_spacing"),
        woman(
            ("pill", 1320, 1378, "failure"),
            ("pregnant", 1379, 1387),
            area="North",
            recorded_need="unmet_spacing",
        ),
        woman(("iud", 1320, 1400), area="South", recorded_need="met_limiting"),
        woman(("pregnant", 1397, 1400), area="South", recorded_need="unmet_limiting"),
    ]
    women = [
        {"woman_id": n, "pregnant": n == 3, "in_union": True, **w} for n, w in enumerate(women)
    ]
    with write(tmp_path_factory.mktemp("four"), women) as survey:
        yield survey


PILL = (0.46 * (60 + 3) / 12 - 1) / 5  # births averted per year of use


def test_users_times_births_averted_per_year_of_use(four):
    found = four.impact(population=4000, **GIVEN, abortion_share=0.5, mmr=400, failure="iud=0.01")
    found = found.set_index("method")
    assert found["users"].to_dict() == {"all": 2000, "modern": 2000, "pill": 1000, "iud": 1000}
    assert list(found["births_averted"][2:]) == pytest.approx([1000 * PILL, 460])
    assert list(found["against_nonusers"][2:]) == pytest.approx([-200, 0])
    assert list(found["pregnancies_averted"]) == pytest.approx([555, 555, 255, 300])
    assert found.loc["iud", "maternal_deaths_averted"] == pytest.approx((300 - 165) / 1.2 * 0.004)
    assert "0.31 pregnancies a year for each user, less failures (pill 0.055, iud 0.01)" in said(
        found
    )
    assert "against_nonusers is lower, because" in said(found)


def test_those_who_shift_take_the_other_failure_rate(four):
    found = four.impact(shift=["pill=iud:20", "iud=pill:100"], **GIVEN).set_index("method")
    assert list(found["users"][2:]) == pytest.approx([450, 50])
    assert found.loc["all", "change"] == pytest.approx(200 * (PILL - 0.46))


def test_a_pregnant_woman_who_adopts_gains_only_part_of_the_year(four):
    found = four.impact(meet_need=50, **GIVEN).set_index("method")
    years = 125 * (1 + (12 - 4.5 - 3) / 12)
    assert list(found["users_change"]) == pytest.approx([250, 250, 125, 125])
    assert list(found["change"][2:]) == pytest.approx([years / 2 * PILL, years / 2 * 0.46])


def test_a_population_for_each_subgroup(four, tmp_path):
    path = tmp_path / "women.csv"
    path.write_text("Area;Population\n south ;6000\nNORTH;2000\nWest;8000\n")
    frame = pd.DataFrame({"zone": ["North", "South"], "women": [2000, 6000]})
    for given in ({"North": 2000, "South": 6000}, ["south=6,000", "north=2e3"], frame, [str(path)]):
        found = four.impact(population=given, by="area", method="all", **GIVEN)
        assert list(found["users"]) == [1000, 3000]
    assert "fit no subgroup, and are not used: west." in said(found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shift": "pil=iud:25"}, "Unknown method in --shift 'pil'"),
        ({"shift": "pill=implant:25"}, "none of these women uses it"),
        ({"shift": "pill=iud:120"}, "from 0 to 100"),
        ({"shift": ["pill=iud:60", "pill=iud:50"]}, "moves 110% of the users of pill"),
        ({"shift": "pill=iud"}, "Write pill=implant:25"),
        ({"shift": "pill=pill:5"}, "to itself"),
        ({"discontinuation": "pill=50"}, "0.5 halves it"),
        ({"discontinuation": ["pill=0.5", "Pill=0.4"]}, "given twice for pill"),
        ({"meet_need": 101}, "from 0 to 100"),
        ({"mmr": 400}, "Give --abortion-share"),
        ({"failure": 4}, "0.04 for 4%"),
        ({"failure": 0.4}, "above the pregnancy rate"),
        ({"failure": "withdrawal=0.1"}, "do not count withdrawal"),
        ({"population": -5}, "a number of women"),
        ({"population": ["North=5", "South=5"]}, "each subgroup of --by"),
        ({"population": "North=5", "by": "area"}, "no number for: south"),
        ({"population": ["North=5", "north=6"], "by": "area"}, "more than one number"),
        ({"group": "modern=pill"}, "already called modern"),
    ],
)
@pytest.mark.slow
def test_bad_values_are_refused(four, options, message):
    with pytest.raises(FertsqlError, match=message):
        four.impact(**GIVEN, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clock": "union"}, "Use --clock age"),
        ({"width": 10}, "five-year ages"),
        ({"amenorrhea": -1}, "from 0 to 36"),
        ({"comparison": "nonusers", "amenorrhea": 3}, "Add --comparison former_users"),
        ({}, "No woman stopped"),
    ],
)
def test_what_former_users_cannot_do_is_refused(four, options, message):
    with pytest.raises(FertsqlError, match=message):
        four.averted_by_method(**{"comparison": "former_users", "se": "none", **options})


def test_few_stops_are_flagged_with_advice(tiny):
    stopped = stopping(1350, ("pregnant", 1352, 1360), ("pill", 1380, 1400))
    survey = tiny(*[stopped | {"area": "a"}] * 50, *[stopped | {"area": "b"}] * 49)
    found = survey.impact(by="area", method="all", thin=0, se="none")
    assert list(found["flag"].fillna("")) == ["", "few stops"]
    assert "fewer than 50 conceptions (area=b)" in said(found)
    assert "pass their natural_level as --natural-level" in said(found)
    assert "taken as 3 months" in said(found)


def test_a_calendar_with_no_reasons_gives_no_former_users(tiny):
    survey = tiny(woman(("pill", 1340, 1350), ("pregnant", 1351, 1359), ("iud", 1370, 1400)))
    with pytest.raises(FertsqlError, match="no reasons for stopping"):
        survey.averted_by_method(comparison="former_users")
    found = survey.impact(se="none")
    assert found["births_averted"].isna().all()
    assert found["users"][0] == 1000
    assert "So births_averted is empty" in said(found)


def test_an_ever_married_sample_takes_its_factors(tiny):
    survey = tiny(woman(("iud", 1320, 1400), all_women_factor=1.5), woman(all_women_factor=2.5))
    found = survey.impact(**GIVEN).iloc[0]
    assert [found["users"], found["births_averted"]] == pytest.approx([250, 115])


def test_the_released_defaults_say_how_much_use_they_leave_out(tiny):
    survey = tiny(woman(("pill", 1320, 1400), first_union_cmc=1373), woman())
    for options in ({}, {"clock": "age"}):
        found = survey.averted_by_method(se="none", **options)
        assert "That is 25% of all the months of use" in said(found)
    found = survey.averted_by_method(clock="age", comparison="nonusers", se="none")
    assert "months of use" not in said(found)


def test_without_a_calendar_users_are_those_of_prevalence():
    example = fertsql.open("example")
    found = example.impact(shift="withdrawal=pill:100", method=["all", "modern"])
    use = example.prevalence(denominator="all").set_index("method")
    assert [found["users"][0], found["users_se"][0]] == pytest.approx(
        list(10 * use.loc["any_method", ["percent", "se"]])
    )
    moved = 10 * use.loc["withdrawal", "percent"]
    assert found["pregnancies_change"][1] == pytest.approx(moved * (0.31 - 0.055))
    assert found[["births_averted", "change"]].isna().all(axis=None)
    with pytest.raises(FertsqlError, match="needs a contraceptive calendar"):
        example.impact(discontinuation=0.5)


def test_mean_amenorrhea_does_not_depend_on_the_window():
    short, usual = (fertsql.proximate("example", months=m, se="none") for m in (12, 36))
    assert short["amenorrhea"][0] == usual["amenorrhea"][0]
