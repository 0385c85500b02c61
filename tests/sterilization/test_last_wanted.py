"""Who wants no more, and her last wanted birth: each branch of Westoff and others, Appendix I."""

import pytest

from fertsql.compiler.query import Query
from tests.builders import survey, woman

FOUR = [1300, 1320, 1340, 1360]
NO_MORE = {"wants_more": False}
UNWANTED = {"wants_more": False, "last_birth_wanted": False}


def answered(*wanted):
    return [{"end_cmc": date, "wanted": answer} for date, answer in zip(FOUR, wanted, strict=True)]


CASES = {
    "wants more": (FOUR, {"wants_more": True, "last_birth_wanted": False}, None),
    "says no more": (FOUR, NO_MORE, 4),
    "sterilized": (FOUR, {"wants_more": True, "sterilization_cmc": 1370}, 4),
    "not fecund": (FOUR, {"wants_more": True, "fecund": False}, 4),
    "undecided, last unwanted": (FOUR, {"last_birth_wanted": False}, 3),
    "undecided, at her ideal": (FOUR, {"last_birth_wanted": True, "ideal_children": 4}, 4),
    "undecided, below her ideal": (FOUR, {"last_birth_wanted": True, "ideal_children": 5}, None),
    "undecided, with no ideal": (FOUR, {"last_birth_wanted": True}, None),
    "undecided, below it after a death": (
        [{"end_cmc": 1300, "alive": False}, *FOUR[1:]],
        {"ideal_children": 4},
        None,
    ),
    "no births": ([], UNWANTED, 0),
    "last wanted, whatever her ideal": (
        FOUR,
        {**NO_MORE, "last_birth_wanted": True, "ideal_children": 1},
        4,
    ),
    "last unwanted, ideal above": (FOUR, {**UNWANTED, "ideal_children": 6}, 3),
    "last unwanted, ideal equal": (FOUR, {**UNWANTED, "ideal_children": 4}, 3),
    "last unwanted, ideal agrees": (FOUR, {**UNWANTED, "ideal_children": 3}, 3),
    "last unwanted, ideal lower": (FOUR, {**UNWANTED, "ideal_children": 2}, 2),
    "last unwanted, ideal none": (FOUR, {**UNWANTED, "ideal_children": 0}, 0),
    "only birth unwanted": (FOUR[:1], UNWANTED, 0),
    "not asked, ideal lower": (FOUR, {**NO_MORE, "ideal_children": 2}, 2),
    "not asked, ideal higher": (FOUR, {**NO_MORE, "ideal_children": 5}, 4),
    "answers come before the ideal": (
        answered(True, True, True, False),
        {**NO_MORE, "ideal_children": 1},
        3,
    ),
    "an unanswered birth is not unwanted": (answered(True, False, None, False), NO_MORE, 3),
    "every birth unwanted": (answered(False, False, False, False), NO_MORE, 0),
    "undecided, last answer unwanted": (answered(True, True, False, False), {}, 2),
}


@pytest.mark.parametrize(("births", "columns", "order"), CASES.values(), ids=CASES)
def test_last_wanted_birth(births, columns, order):
    found = survey(woman(births, first_union_cmc=1290, **columns))._dataset.fetch(
        Query("last_wanted_births")
    )
    assert found["last_wanted_order"].tolist() == ([] if order is None else [order])
    if order is not None:
        dates = [0, *FOUR[: len(births)], 0]
        row = found.fillna(0).iloc[0]
        assert [row["last_wanted_cmc"], row["first_unwanted_cmc"]] == dates[order : order + 2]


def test_the_clock_starts_at_the_birth_but_observation_at_the_union():
    data = survey(woman(answered(True, True, False, False), first_union_cmc=1350, **NO_MORE))
    rates = data.unwanted(months=120, max_years=4)
    assert (12 * rates["person_years"]).round().tolist() == [0, 0, 6, 12]
    assert rates["births"].tolist() == [0, 0, 0, 1]


def test_an_unwanted_twin_counts_at_duration_zero():
    twins = [{"end_cmc": 1388, "wanted": False}, {"end_cmc": 1388, "wanted": True}]
    rates = survey(woman(twins, first_union_cmc=1350, **NO_MORE)).unwanted(max_years=1)
    assert rates[["rate", "probability"]].iloc[0].tolist() == [1, 1]


@pytest.mark.parametrize(
    ("denominator", "weight"),
    [
        ("all", 63),
        ("ever_married", 62),
        ("no_more", 60),
        ("married_no_more", 56),
        ("fecund_no_more", 48),
    ],
)
def test_denominators(denominator, weight):
    married = {"first_union_cmc": 1300, "in_union": True}
    data = survey(
        woman([1390], weight=1, **NO_MORE),
        woman(weight=2, **married, wants_more=True),
        woman(weight=4, first_union_cmc=1300, in_union=False, **NO_MORE),
        woman(weight=8, **married, fecund=False),
        woman(weight=16, **married, **NO_MORE),
        woman(weight=32, **married, fecund=False, sterilization_cmc=1350),
    )
    found = data.averted(measure="age_simple", denominator=denominator, months=12)
    assert found["person_years"][0] == pytest.approx(weight)
