"""Rescaling decides how much each survey of a pool counts, and changes no survey's own rate."""

import pytest

import fertsql
from tests.builders import frames, woman
from tests.helpers import table

# In three years: survey a has 1 birth a woman, and survey b, of far more weight, has none.
POOL = frames(
    [woman([1390], survey="a", weight=w) for w in (1, 3)]
    + [woman(survey="b", weight=w) for w in (16, 20)]
)


def births_a_woman(rescale, data=POOL, **options):
    with fertsql.open(*data, rescale=rescale) as survey:
        return (3 * survey.asfr(ages=[20, 25], se="none", **options)["rate"]).tolist()


@pytest.mark.parametrize(
    ("rescale", "expected"),
    [(None, 0.1), ("equal", 0.5), ({"a": 300, "b": 100}, 0.75), (["A=1e6", "b=3e6"], 0.25)],
)
def test_each_survey_counts_as_asked(rescale, expected):
    assert births_a_woman(rescale) == pytest.approx([expected])
    assert births_a_woman(rescale, by="survey") == pytest.approx([1, 0])


def test_data_with_no_weights_are_rescaled_too():
    data = POOL[0].drop(columns="weight"), POOL[1]
    assert births_a_woman({"a": 3, "b": 1}, data) == pytest.approx([0.75])


def test_one_survey_takes_a_population():
    plain, scaled = table("tfr example"), table("tfr example --rescale 2400000")
    assert scaled["tfr"][0] == pytest.approx(plain["tfr"][0])
    assert scaled["se"][0] == pytest.approx(plain["se"][0])
    with fertsql.open("example", rescale=2_400_000) as survey:
        assert survey.prevalence(denominator="all")["women"][0] == pytest.approx(2_400_000)


@pytest.mark.parametrize(
    ("rescale", "message"),
    [
        ({"a": 1}, "no population for b"),
        ({"a": 1, "c": 1}, "Unknown survey 'c'"),
        ({"a": 1, "b": -1}, "above 0"),
        (100, "which survey"),
    ],
)
def test_a_mistake_is_refused(rescale, message):
    with pytest.raises(fertsql.FertsqlError, match=message):
        births_a_woman(rescale)
