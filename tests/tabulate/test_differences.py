"""A difference carries the cautions of its weaker side."""

import inspect

import pytest

import fertsql
from tests.builders import survey, woman
from tests.warehouse.cases import survey_commands

GRAVITY = {"truncated": 1, "thin": 2, "very thin": 3, "few stops": 4, "empty": 5}
PERIODS = ["2001-01:2001-06", "2002:2004"]
NEEDED = {"regression": {"on": "age"}, "rate_ratios": {"on": "residence"}}
ACROSS_PERIODS = ("change", "decompose")


def taking(*options, but=()):
    names = (command.name.replace("-", "_") for command in survey_commands())
    methods = {name: getattr(fertsql.Survey, name, None) for name in names if name not in but}
    return [
        name
        for name, method in methods.items()
        if method and set(options) <= inspect.signature(method).parameters.keys()
    ]


def cautions(result, column):
    found = result[column] if "bins" in column else result[column].map(GRAVITY)
    return found.astype(float).fillna(0)


def assert_the_worse_of_two(difference, sides, key):
    labels = difference.attrs["labels"]
    columns = sides.columns.intersection(["flag", "share_flag", "thin_bins", "empty_bins"])
    assert set(columns) <= set(difference)
    for column in columns:
        names = sides[[key, *labels]].astype(str).itertuples(index=False, name=None)
        of_row = dict(zip(names, cautions(sides, column), strict=True))
        rows = difference[[key, "baseline", *labels]].astype(str).to_numpy()
        for (one, other, *rest), found in zip(rows, cautions(difference, column), strict=True):
            pair = [of_row.get((side, *rest)) for side in (one, other)]
            assert None in pair or found == max(pair), (column, one, rest)


@pytest.fixture(scope="module")
def opened():
    with fertsql.open("example-calendar") as found:
        yield found


def test_one_woman_against_many_is_very_thin():
    women = [woman([1390], group="many" if n else "one") for n in range(400)]
    found = survey(*women).asfr(by="group", difference="group", se="none")
    assert found["flag"][found["rate"].notna()].unique().tolist() == ["very thin"]


@pytest.mark.slow
@pytest.mark.parametrize("name", taking("difference"))
def test_between_subgroups(opened, name):
    given = {"by": "education", "se": "none", **NEEDED.get(name, {})}
    if name in ACROSS_PERIODS:
        given["period"] = PERIODS
    run = getattr(opened, name)
    assert_the_worse_of_two(run(difference="education", **given), run(**given), "education")


@pytest.mark.slow
@pytest.mark.parametrize("name", taking("difference", "period", but=ACROSS_PERIODS))
def test_between_periods(opened, name):
    given = {"period": PERIODS, "se": "none", "same_ages": False, **NEEDED.get(name, {})}
    run = getattr(opened, name)
    assert_the_worse_of_two(run(difference="period", **given), run(**given), "period")
