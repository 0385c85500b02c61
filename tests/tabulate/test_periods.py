"""Years before the interview, periods on the same ages, and options as people type them."""

import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base import messages
from fertsql.tabulate import windows
from fertsql.tabulate.bins import age_bins, parse_edges
from fertsql.tabulate.options import listed
from tests.builders import survey, woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.base.errors.FertsqlWarning")
EARLIER, LATER = PERIODS = ["1979-08:1984-07", "1984-08:1989-07"]


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example", threads=1) as opened:
        yield opened


def test_the_window_0_to_4_is_the_months_1_to_60():
    with survey(woman([1400, 1399, 1340, 1339, 1280, 1279], birth_cmc=1000)) as opened:
        result = opened.tfr(years_before="0:10:5", se="none")
    assert result[["period", "births", "person_years"]].to_numpy().tolist() == [
        ["0-4", 2, 5],
        ["5-9", 2, 5],
    ]


def test_truncated_ages_are_flagged(example):
    result = example.asfr(years_before="0:15:5", ages="10-49", se="none")
    cut = result[result["flag"] == "truncated"]
    assert list(zip(cut["period"], cut["age_start"], strict=True)) == [
        ("0-4", 10),
        ("0-4", 45),
        ("5-9", 40),
        ("10-14", 35),
    ]
    (warning,) = result.attrs["warnings"]
    assert "ages 10-14 are observed mostly at their oldest ages" in warning


def test_same_ages_leaves_out_women_and_not_only_their_older_years(example):
    same = example.marital(period=PERIODS, same_ages=True, se="none").set_index("period")
    listed = example.marital(period=PERIODS, se="none")
    # The oldest woman was born in September 1939, which is month 477.
    younger = example.marital(period=LATER, where="birth_cmc >= 477 + 60", se="none")
    assert list(same.loc[LATER, "rate"]) == pytest.approx(list(younger["rate"]))
    assert list(same.loc[EARLIER, "rate"]) == pytest.approx(list(listed["rate"][:6]))
    assert any("--same-ages" in text for text in listed.attrs["warnings"])


def test_subtracted_periods_are_on_the_same_ages_by_default(example):
    for same in (None, False):
        change = example.tmfr(period=PERIODS, difference="period", same_ages=same, se="none")
        levels = example.tmfr(period=PERIODS, same_ages=same is None, se="none")["tmfr"]
        assert change["tmfr"][0] == pytest.approx(levels[1] - levels[0])
        assert change.attrs.get("same_ages") == (44 if same is None else None)
    parts = example.decompose(years_before="0:10:5", measure="union_simple", width=5, se="none")
    assert (parts.attrs["windows"], parts.attrs["same_ages"]) == (["5-9", "0-4"], 44)


def test_one_wrong_date_of_birth_does_not_set_the_ages():
    women = [woman(birth_cmc=1400 - age) for age in range(180, 600) for _ in range(2)]
    with survey(*women, woman(birth_cmc=1400 - 12 * 70)) as opened:
        result = opened.tfr(years_before="0:10:5", same_ages=True, se="none")
    assert result.attrs["same_ages"] == 44


def test_two_surveys_of_one_population_agree_on_the_same_ages(tmp_path):
    """The first survey sees the earlier period up to age 49, and the second only up to 44."""
    for name, interview in (("first", "1984-08"), ("second", "1989-08")):
        fertsql.simulate(40_000, seed=1, interview=interview, out=tmp_path / name)
    late = {"durations": "20,30", "se": "linearized"}
    with fertsql.open(tmp_path / "first") as first, fertsql.open(tmp_path / "second") as second:
        whole = first.tmfr(period=EARLIER, **late).iloc[0]
        # Looking ten years back, the first survey keeps the ages that the second can show.
        same = first.tmfr(period=["1974-08:1979-07", EARLIER], same_ages=True, **late).iloc[1]
        recalled = second.tmfr(period=EARLIER, **late).iloc[0]

    def errors_apart(one, other):
        return (one["tmfr"] - other["tmfr"]) / (one["se"] ** 2 + other["se"] ** 2) ** 0.5

    assert errors_apart(recalled, whole) > 4
    assert abs(errors_apart(recalled, same)) < 2


def test_a_samples_own_age_range_is_a_note(example):
    result = example.asfr(ages="15-54", se="none")
    assert list(result["flag"])[-1] == "empty"
    assert result.attrs["warnings"] == []
    assert "The survey is of women aged 15 to 49" in result.attrs["notes"][0]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1984-1989", "1984:1989"),
        ("1984-89", "1984:1989"),
        ("1995-00", "1995:2000"),
        ("1984-08 to 1989-07", "1984-08:1989-07"),
        ("1984-08", "1984-08"),
    ],
)
def test_periods_as_typed(typed, meant):
    with messages.capture() as said:
        assert windows.parse_windows(None, typed, 36) == (windows.calendar_period(meant),)
    assert said == []


def test_a_month_that_could_be_years_stays_a_month_with_a_warning():
    with messages.capture() as said:
        (window,) = windows.parse_windows(None, "2005-09", 36)
    assert window.first_cmc == window.last_cmc
    assert "write 2005:2009" in said[0].advice


def test_ranges_and_lists_as_typed():
    assert age_bins("15-49") == age_bins("15:50:5")
    assert age_bins("15-24, 25-49") == age_bins([15, 25, 50])
    assert parse_edges("0,1-2,3+", "the classes of parity", 0, 9, fewest=1) == [0, 1, 3]
    assert listed(["a, b", "age=15,25,35,c"]) == ["a", "b", "age=15,25,35", "c"]
    assert [w.period for w in windows.years_before("0-4,5-9")] == ["0-4", "5-9"]
    with pytest.raises(FertsqlError, match="no gap and no overlap"):
        age_bins("15-20,20-25")
    with pytest.raises(FertsqlError, match="--months and --years-before both"):
        windows.of_options({"months": 12, "years_before": "0,5"}, 36)


def test_periods_with_no_ages_in_common_keep_their_women_with_a_warning():
    with survey(woman([1330, 1390])) as opened:
        both = {"period": ["2010:2012", "2015"], "se": "none"}
        said = opened.tfr(difference="period", **both).attrs["warnings"]
        with pytest.raises(FertsqlError, match="no women of the same ages"):
            opened.tfr(same_ages=True, **both)
    assert "All the women are kept" in said[0]


def test_each_survey_of_a_pool_has_its_own_limit():
    women = [
        woman(birth_cmc=1400 - 12 * age, survey=name)
        for name, oldest in (("a", 49), ("b", 44))
        for age in range(20, oldest + 1)
    ]
    with survey(*women) as opened:
        result = opened.tfr(by="survey", years_before="0:10:5", same_ages=True, se="none")
    # Five years of each woman aged 20-44 or 20-39; and the same women's ages, five years earlier.
    assert list(result.query("period == '0-4'")["person_years"]) == [125, 100]
