"""timing, children and unwanted-definitions."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman
from tests.helpers import refusal
from tests.sterilization.independent import jackknife, mean, members


def wife(births=(), **columns):
    return woman(births, **{"first_union_cmc": 1300, **columns})


def said(result):
    return " ".join(result.attrs["warnings"] + result.attrs["notes"])


def filled(result, column):
    rows = result[result[column] > 0]
    return {f"{r.variable} {r.category}": getattr(r, column) for r in rows.itertuples()}


def test_one_operation_on_every_scale():
    """CMC 1380 is December 2014. The birth after the operation is not part of her parity."""
    births = [{"end_cmc": c, "wanted": c == 1367} for c in (1367, 1380, 1380, 1395)]
    result = survey(wife(births, sterilization_cmc=1380), wife()).timing(se="none")
    assert list(filled(result, "percent")) == [
        "all all",
        "year 2010-2014",
        "age <25",
        "duration 5-9",
        "parity 3",
        "last_birth 0",
        "last_wanted 13-24",
    ]


def test_timing_accounts_for_every_woman():
    result = survey(
        wife([1350], sterilization_cmc=1362),
        wife(sterilization_cmc=1290),
        wife(sterilization_reason="contraceptive"),
        wife(sterilization_cmc=1390, sterilization_reason="medical"),
        woman([1330], sterilization_cmc=1391),
    ).timing(denominator="all")
    percent = filled(result, "percent")
    assert filled(result, "women")["all all"] == 4
    assert [percent[row] for row in ("duration <0", "last_birth 1-12", "last_birth 61+")] == [
        50
    ] * 3
    assert "left out of its timing: 1" in said(result)
    assert "left out of duration: 1" in said(result)
    assert "left out of last_birth: 1" in said(result)
    assert "No rows for last_wanted" in said(result)


def test_timing_against_pandas(example, women, births):
    inside = women.sterilized & members(women, "ever_married")
    date = women.sterilization_cmc
    before = births[births.end_cmc <= births.woman_id.map(date)].groupby("woman_id").end_cmc
    wanted = births[births.wanted.astype(bool)].groupby("woman_id").end_cmc.max()
    readings = {
        "year=1980": 1900 + (date - 1) // 12,
        "age=30": (date - women.birth_cmc) // 12,
        "duration=10": (date - women.first_union_cmc) // 12,
        "parity=4": before.size().reindex(women.index, fill_value=0),
        "last_birth=1": date - before.max().reindex(women.index),
        "last_wanted=25": date - wanted.reindex(women.index).fillna(women.first_union_cmc),
    }
    result = example.timing(variable=list(readings))
    for (text, values), row in zip(readings.items(), result[::2].itertuples(), strict=True):
        under, known = values < int(text.partition("=")[2]), inside & values.notna()
        expected = jackknife(women, lambda w, a=under, b=known: 100 * mean(a, w * b))
        assert (row.percent, row.se) == approx(expected), text


def test_a_share_among_those_sterilized_in_some_years(example, women):
    """The form of Stupp and Samara's Table 4."""
    recent = women.sterilized & (women.sterilization_cmc > 12 * 85)
    expected = jackknife(women, lambda w: 100 * mean(women.residence == "urban", w * recent))
    row = example.timing(variable="year=1985", by="residence").iloc[-1]
    assert (row.residence, row.category) == ("urban", "1985+")
    assert (row.share, row.share_se) == approx(expected)


def test_timing_refusals():
    assert "Did you mean 'parity'" in refusal("timing example --variable parit")
    assert "edges that rise" in refusal("timing example --variable age=30,20")
    with pytest.raises(fertsql.FertsqlError, match="last_wanted needs wanted or"):
        survey(wife(sterilization_cmc=1390)).timing(variable="last_wanted")
    with pytest.raises(fertsql.FertsqlError, match="none is sterilized"):
        survey(wife(sterilization_cmc=1390, sterilization_reason="medical")).timing()


def test_exposure_stops_at_the_operation():
    result = survey(
        wife([1320, 1340, 1390], sterilization_cmc=1359),
        wife([1380], first_union_cmc=1341),
        wife(first_union_cmc=1340, sterilization_cmc=1350, sterilization_reason="medical"),
    ).children(se="none")
    rows = result.set_index(["variable", "category"])[["sterilized", "not_sterilized", "gap"]]
    assert rows.loc["all", "all"].tolist() == [3, 0.5, 2.5]
    assert rows.loc["duration", "5-9"].tolist() == [3, 0, 3]
    assert rows.loc["exposure", "0-4"].tolist() == [2, 1, 1]
    assert rows.loc["exposure", "5-9"].tolist() == approx([np.nan, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize("variable", ["age", "duration", "exposure"])
def test_children_against_pandas(example, women, variable):
    at_operation = (women.sterilization_cmc - women.first_union_cmc) // 12
    years = {
        "age": women.age - 20,
        "duration": women.duration,
        "exposure": at_operation.where(women.sterilized, women.duration),
    }[variable]
    inside = members(women, "no_more") & years.between(10, 14)

    def means(weights):
        a, b = (mean(women.parity, weights * inside * (women.sterilized == s)) for s in (1, 0))
        return [a, b, a - b]

    result = example.children(variable=variable, denominator="no_more").set_index("category")
    row = result.loc["30-34" if variable == "age" else "10-14"]
    value, error = jackknife(women, means)
    assert [row.sterilized, row.not_sterilized, row.gap] == approx(value)
    assert [row.sterilized_se, row.not_sterilized_se, row.se] == approx(error)
    assert row.unweighted_other_women == (inside & ~women.sterilized).sum()


def test_two_definitions_worked():
    two = [1340, 1370]
    died = [{"end_cmc": 1320, "alive": False}, *two]
    result = survey(
        wife(two, wants_more=False, ideal_children=1, last_birth_wanted=False),
        wife(died, wants_more=False, ideal_children=2, last_birth_wanted=False),
        wife(two, wants_more=False, last_birth_wanted=True),
        wife(two, wants_more=True, ideal_children=4),
        wife(two, wants_more=False, ideal_children=0),
        wife(wants_more=False, ideal_children=0),
    ).unwanted_definitions(denominator="ever_married")
    assert result.living_children.tolist() == ["all", "2"]
    assert result.loc[1, ["above_ideal", "last_unwanted", "ratio"]].tolist() == [25, 50, 0.5]
    assert "last birth are left out: 1" in said(result)
    assert "than they want: 1" in said(result)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [({"ideal_children": 0}, [100, np.nan]), ({"last_birth_wanted": False}, [np.nan, 100])],
)
def test_one_definition_alone(columns, expected):
    row = survey(wife([1340], **columns)).unwanted_definitions().iloc[0]
    assert [row.above_ideal, row.last_unwanted] == approx(expected, nan_ok=True)
    assert pd.isna(row.ratio)


def test_definitions_against_pandas(example, women):
    inside = members(women, "fecund_no_more") & (women.living == 4)

    def percents(weights):
        above = 100 * mean(women.living > women.ideal_children, weights * inside)
        unwanted = 100 * mean(women.last_unwanted, weights * inside)
        return [above, unwanted, above / unwanted]

    row = example.unwanted_definitions().set_index("living_children").loc["4"]
    value, error = jackknife(women, percents)
    assert [row.above_ideal, row.last_unwanted, row.ratio] == approx(value)
    assert [row.above_ideal_se, row.last_unwanted_se, row.se] == approx(error)
