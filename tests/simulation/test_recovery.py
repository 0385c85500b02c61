"""The measures find the truth when their assumption holds, and miss it as expected when not."""

from functools import cache

import pandas as pd
import pytest

import fertsql
from fertsql.simulation import Simulation
from fertsql.simulation.interview import Tables

pytestmark = pytest.mark.slow
CLOCKS = ["union", "last_wanted", "age", "parity"]
MAX_PARITY = 9


def compared(simulated, measure=None, **window):
    """The measures, each beside the truth on its clock."""
    with fertsql.open(simulated.women, simulated.pregnancies) as survey:
        found = survey.averted(measure=measure, max_parity=MAX_PARITY, **window)
    truth = simulated.true_averted(max_parity=MAX_PARITY, **window).set_index("clock")
    found["clock"] = found["measure"].str.replace("_simple|_synthetic", "", regex=True)
    return found.join(truth.add_prefix("true_"), on="clock").set_index("measure")


@cache
def large_survey(regime, selection):
    simulated = fertsql.simulate(100_000, seed=1, units=800, regime=regime, selection=selection)
    on_clock = [f"{regime}_simple", f"{regime}_synthetic"]
    found = compared(simulated, "parity" if regime in ("parity", "realistic") else on_clock)
    return found.assign(error=found["births_averted"] - found["true_births_averted"])


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_measure_recovers_the_truth_when_its_assumption_holds(clock):
    found = large_survey(clock, 0)
    assert (found["true_births_averted"] > 0.5).all()
    assert (found["se"] < 0.025).all()
    assert (found["error"].abs() < 3 * found["se"]).all(), found["error"]


@pytest.mark.parametrize("clock", CLOCKS)
def test_it_understates_when_the_sterilized_are_more_fecund(clock):
    found = large_survey(clock, 1)
    assert (found["error"] < -5 * found["se"]).all(), found["error"]


def test_parity_overstates_when_only_women_who_want_no_more_are_sterilized():
    # It credits them with the wanted births of other women of their parity.
    found = large_survey("realistic", 0).loc["parity"]
    assert found["error"] > 5 * found["se"]


@pytest.mark.parametrize("window", [{}, {"period": "1979-08:1984-07"}, {"period": "1987:1990"}])
@pytest.mark.parametrize("regime", ["realistic", "age"])
def test_actual_totals_agree_exactly_with_the_simulators_own_arithmetic(regime, window):
    simulated = fertsql.simulate(5_000, seed=2, regime=regime)
    found = compared(simulated, **window)
    found = found[~found.index.str.endswith("synthetic")]
    assert list(found["clock"]) == CLOCKS
    assert list(found["actual"]) == pytest.approx(list(found["true_actual"]), abs=1e-8)
    with fertsql.open(simulated.women, simulated.pregnancies) as survey:
        tfr = survey.tfr(**window)["tfr"].item()
    assert tfr == pytest.approx(simulated.true_tfr(**window), abs=1e-8)


def test_omitted_infants_lower_the_reported_tfr_by_q0():
    simulated = fertsql.simulate(30_000, seed=3, omit_infant_deaths=True)
    period = "1983:1987"
    with fertsql.open(simulated.women, simulated.pregnancies) as survey:
        reported = survey.tfr(period=period, se="none")["tfr"].item()
    survivors = simulated.true_tfr(period=period) * (1 - simulated.true_q0(period=period))
    assert reported == pytest.approx(survivors, rel=0.003)


def test_the_truth_of_a_worked_example():
    # Two women of exactly 25 in month 1000, in a union since 988, seen in months 988-999. Each
    # has a birth in 990; the second, sterilized then, would have had another in 999.
    women = pd.DataFrame(
        {
            "woman_id": [1, 2],
            "birth_cmc": 700,
            "interview_cmc": 1000,
            "weight": [3.0, 1.0],
            "first_union_cmc": 988,
            "sterilization_reason": [None, "contraceptive"],
        }
    )
    true_women = pd.DataFrame({"wants_no_more": [False, True], "medical_cmc": pd.NA})
    true_births = pd.DataFrame(
        {
            "woman_id": [1, 2, 2],
            "end_cmc": [990, 990, 999],
            "fate": ["reported", "reported", "averted"],
            "wanted": [True, True, False],
            "dies_in_infancy": [False, True, False],
        }
    )
    simulated = Simulation(Tables(women, pd.DataFrame(), true_women, true_births))
    assert simulated.true_tfr(months=12) == pytest.approx(5)
    assert simulated.true_q0(months=12) == pytest.approx(1 / 4)
    averted = simulated.true_averted(months=12, max_parity=1).set_index("clock")["births_averted"]
    first, second = 1 - (1 - 4 / 12) ** 3, 1 - (1 - 1 / 4) ** 3
    assert averted.to_dict() == pytest.approx(
        {"union": 1 / 4, "last_wanted": 12 / 10, "age": 1 / 4, "parity": first * second}
    )
