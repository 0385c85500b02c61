"""Figures that are read together in the terminal are rounded alike."""

import pandas as pd

from fertsql.output.text import render


def cells(result):
    return render(result, 100).splitlines()[-1].split()


def test_an_interval_has_the_decimals_of_its_estimate():
    result = pd.DataFrame({"averted": [0.89381], "ci_low": [0.76742], "ci_high": [1.02021]})
    result.attrs["headline"] = "averted"
    assert cells(result) == ["0.8938", "0.7674", "1.0202"]


def test_percentages_have_one_decimal_and_their_errors_keep_theirs():
    result = pd.DataFrame({"percent_a": [8.462], "percent_b": [24.94], "percent_b_se": [1.234]})
    assert cells(result) == ["8.5", "24.9", "1.234"]
