"""Curtis and Diamond (1995) from the paper's inputs, and the model's edges."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from fertsql import FertsqlError, models
from fertsql.base import resources
from tests.helpers import refusal, run, table

PUBLISHED = resources.DATA / "published"
NORTHEAST = PUBLISHED / "curtis_diamond_northeast.csv"
BRAZIL = {"tfr": 5.5, "prevalence": 53, "midpoint_prevalence": 43.6, "tmfr": 8.6, "amenorrhea": 3.7}


def printed(name):
    return pd.read_csv(PUBLISHED / f"curtis_diamond_{name}.csv", dtype=str)


def near(text):
    """To one unit of the last printed digit."""
    return pytest.approx(float(text), abs=10.0 ** -len(text.partition(".")[2]))


def one(**figures):
    return models.proximate(**figures).iloc[0]


def test_table_1():
    result = table("excess --regions brazil-1986").set_index("region")
    for row in printed("table1").itertuples():
        sign = -1 if row.region == "Rio de Janeiro" else 1  # 2.6 - 2.76 is printed as 0.1
        assert result.loc[row.region, "predicted_tfr"] == near(row.printed_predicted_tfr)
        assert sign * result.loc[row.region, "excess"] == near(row.printed_excess)


def test_table_2():
    result = table(
        "excess --tfr 5.5 --prevalence 53 --midpoint-prevalence 43.6 --tmfr 8.6 --amenorrhea 3.7"
    )
    expected = printed("table2").drop(columns="source")
    assert list(result.columns[:5]) == list(expected.columns)
    assert list(result["step"]) == list(expected["step"])
    for column in expected.columns[1:]:
        assert list(result[column].dropna()) == [near(text) for text in expected[column].dropna()]
    assert list(result["predicted_tfr"][:2]) == [near("3.908"), near("4.510")]
    assert list(result["observed_tfr"][2:]) == [near("5.236"), near("4.616")]


def test_every_figure_of_the_chain():
    result = table("proximate --regions", NORTHEAST).iloc[0]
    for row in printed("chain").itertuples():
        assert result[row.measure] == near(row.value), row.measure
    assert result["failure_rate"] == near("0.8326")
    assert result["effectiveness"] == near("91.7")
    assert result["nonuser_conception_rate"] == near("4.40")
    assert one(prevalence=60.7)["predicted_tfr"] == near("3.4")


def test_redundant_use_moves_only_the_prediction():
    before, after = models.excess(regions=NORTHEAST).iloc[-2:].to_dict("records")
    assert after["step"] == "redundant_use"
    assert after["observed_tfr"] == before["observed_tfr"]
    assert after["predicted_tfr"] == pytest.approx(7.3 - 0.064 * 43.6 * 0.975)


def test_the_order_free_shares_average_every_order():
    def left(names):
        figures = {name: BRAZIL[name] for name in ("tfr", "prevalence", *names)}
        return models.excess(**figures)["excess"].iloc[-1]

    gains = {"midpoint_prevalence": [], "tmfr": [], "amenorrhea": []}
    for order in permutations(gains):
        for place, name in enumerate(order):
            gains[name].append(left(order[:place]) - left(order[: place + 1]))
    result = models.excess(**BRAZIL)
    expected = [np.mean(values) for values in gains.values()]
    assert list(result["explained_order_free"][1:]) == pytest.approx(expected)
    assert result["explained_order_free"].sum() == pytest.approx(result["explained"].sum())


def test_a_step_without_its_figure_is_left_out_and_named():
    result = models.excess(tfr=5.5, prevalence=53, amenorrhea=3.7)
    assert list(result["step"]) == ["unadjusted", "breastfeeding"]
    assert result["observed_tfr"][1] == pytest.approx(5.5 * (6.956 / 8.039) * 22.2 / 20)
    assert "--midpoint-prevalence (lag), --tmfr (marriage)" in result.attrs["notes"][0]


def test_expected_tfr_and_its_inverse_with_other_coefficients():
    assert one(prevalence=50, coefficients="7,0.06")["predicted_tfr"] == pytest.approx(4)
    assert one(tfr=4, coefficients=(7, 0.06))["implied_prevalence"] == pytest.approx(50)
    six = one(prevalence=50, tmfr=8, amenorrhea=4, coefficients="7,0.06,9,0.02,15,0.1")
    assert [six["predicted_cm"], six["predicted_ci"]] == pytest.approx([0.5, 0.8])


def test_a_tfr_that_no_prevalence_gives():
    result = models.proximate(tfr=8, prevalence=5)
    assert "implied_prevalence" not in result
    assert "No prevalence from 0 to 100" in result.attrs["warnings"][0]


def test_prevalence_at_the_midpoint():
    dated = {"prevalence": 53, "sterilized": 25, "midpoint_sterilized": 17}
    earlier = {"earlier_prevalence": 37, "earlier_months": 72}
    split = one(**dated, **earlier, earlier_sterilized=14)
    assert split["midpoint_prevalence"] == pytest.approx(17 + 28 - 5 * 31 / 72)
    assert one(prevalence=53, **earlier)["midpoint_prevalence"] == pytest.approx(53 - 16 * 31 / 72)
    short = one(prevalence=53, **earlier, months=36)
    assert short["midpoint_prevalence"] == pytest.approx(53 - 16 * 19 / 72)
    level = models.proximate(**dated)
    assert level["midpoint_prevalence"][0] == 45
    assert "assumed to have been at their present level" in level.attrs["warnings"][0]


def test_prevalence_at_conception_continues_the_trend_for_nine_months():
    found = one(prevalence=53, midpoint_prevalence=43.6, failures=11.4, marital_rate=294.6)
    assert found["conception_prevalence"] == pytest.approx(53 - 9.4 * 40 / 31)


def test_effectiveness_from_the_method_mix():
    assert one(mix="sterilization=20,pill=10,other=10")["effectiveness"] == pytest.approx(90)
    assert one(mix={"iud": 10, "ring": "30:99"})["effectiveness"] == pytest.approx(98)


def test_bongaarts_indices():
    found = one(tfr=4, tmfr=8, prevalence=50, effectiveness=90, amenorrhea=6.5, abortion_rate=1)
    indices = [0.5, 0.8, 0.514, 4 / 4.6]
    assert list(found[["cm", "ci", "cc", "ca"]]) == pytest.approx(indices)
    assert found["total_fecundity"] == pytest.approx(4 / np.prod(indices))


def test_regions_may_differ_in_what_is_known():
    regions = pd.DataFrame(
        {"Country": ["A", "B"], "TFR": 5.5, "prevalence": 53, "tmfr": [8.6, None]}
    )
    result = models.excess(regions=regions, amenorrhea=3.7)
    assert result.groupby("region")["step"].agg(list).to_dict() == {
        "A": ["unadjusted", "marriage", "breastfeeding"],
        "B": ["unadjusted", "breastfeeding"],
    }
    assert "no marriage step for B" in result.attrs["warnings"][0]


def test_a_misspelt_column_is_warned_of():
    regions = pd.DataFrame({"region": ["A"], "tfr": 5, "prevalence": 50, "amenorrhoea": 4})
    assert "Did you mean 'amenorrhea'" in models.excess(regions=regions).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"region": ["A", "B"], "tfr": [5, None], "prevalence": 50}, "TFR for B"),
        ({"region": ["A", "A"], "tfr": 5, "prevalence": 50}, "its own name"),
        ({"region": ["A"], "tfr": 5, "prevalence": 150}, "from 0 to 100"),
        ({"tfr": [5], "prevalence": 50}, "no column 'region'"),
    ],
)
def test_a_bad_table_of_regions_is_refused(columns, message):
    with pytest.raises(FertsqlError, match=message):
        models.excess(regions=pd.DataFrame(columns))


def test_a_proportion_given_for_a_percentage_is_warned_of():
    done = run("excess --tfr 5.5 --prevalence 0.53")
    assert done.exit_code == 0
    assert "If you mean 53%, give 53" in done.stderr
    regions = pd.DataFrame({"region": ["A"], "tfr": 5.5, "prevalence": 0.53})
    assert "give 53" in models.excess(regions=regions).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("excess --tfr 5.5 --prevalence 153", "from 0 to 100"),
        ("excess --tfr -1 --prevalence 53", "from 0 to 15"),
        ("excess --tfr nan --prevalence 53", "from 0 to 15"),
        ("excess --tfr 5 --prevalence 53 --tmfr 0", "from 0.1 to 20"),
        ("excess --tfr 5 --prevalence 53 --amenorrhea -2", "from 0 to 36"),
        ("excess --tfr 5.5", "--prevalence"),
        ("excess --tfr 5 --prevalence 53 --earlier-prevalence 37", "needs --earlier-months"),
        ("excess --tfr 5 --prevalence 9 --sterilized 20 --midpoint-sterilized 5", "from 0 to 9"),
        ("excess --tfr 5 --prevalence 53 --coefficients 7.3", "2 numbers"),
        ("excess --tfr 5 --prevalence 53 --coefficients 73,0.064", "from 1 to 30"),
        ("excess --tfr 5 --prevalence 90 --coefficients 7,0.1", "under 70.0"),
        ("excess --tfr 5 --prevalence 53 --by region", "applies to a survey"),
        ("excess --tfr 5 --prevalence 53 --preset dhs", "applies to a survey"),
        ("excess example --regions brazil-1986", "not both"),
        ("proximate", "at least --prevalence"),
        ("proximate --mix pil=3", "Did you mean 'pill'"),
        ("proximate --mix pill", "METHOD=PERCENT"),
    ],
)
def test_bad_options_are_refused(command, message):
    assert message in refusal(command)
