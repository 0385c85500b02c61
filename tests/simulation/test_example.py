"""The bundled survey is what its manifest says, and resembles Ecuador in 1989."""

import json

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql.base.resources import EXAMPLE
from fertsql.simulation import Simulation


@pytest.mark.parametrize("name", ["women", "pregnancies", "true_women", "true_births"])
def test_it_is_what_its_recorded_options_give(name):
    options = json.loads((EXAMPLE / "manifest.json").read_text())["options"]
    again = fertsql.simulate(**options)
    pd.testing.assert_frame_equal(getattr(Simulation("example"), name), getattr(again, name))


def test_it_resembles_the_figures_of_stupp_and_samara():
    example = Simulation("example")
    women = example.women
    married = women[women["in_union"]]

    def share(rows, flags):
        return np.average(flags, weights=rows["weight"])

    assert share(women, women["first_union_cmc"].notna()) == pytest.approx(0.672, abs=0.02)
    assert share(married, married["method"] != "none") == pytest.approx(0.528, abs=0.02)
    sterilized = married["method"] == "female_sterilization"
    assert share(married, sterilized) == pytest.approx(0.183, abs=0.015)
    assert example.true_tfr(period="1984-08:1989-07") == pytest.approx(3.8, abs=0.1)
    assert example.true_tfr(period="1979-08:1984-07") > 4.3
    union = example.true_averted(period="1984-08:1989-07").set_index("clock").loc["union"]
    assert union["actual"] == pytest.approx(4.37, abs=0.15)
    assert union["births_averted"] == pytest.approx(0.64, abs=0.15)
