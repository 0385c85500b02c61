"""Random small surveys, against the month-by-month reference."""

from contextlib import contextmanager

import duckdb
import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import fertsql
from fertsql.base.errors import UnsupportedError
from fertsql.base.months import iso_month
from tests import reference
from tests.builders import frames, survey, woman

maybe = st.sampled_from([None, True, False])
SPANS = {"union": (0, 12), "last_wanted": (0, 12), "age": (15, 50)}


@st.composite
def histories(draw):
    """Dates crowd into ten years and often coincide, so that boundaries are hit."""
    interview = draw(st.integers(1398, 1402))
    dates = draw(st.lists(st.integers(interview - 120, interview), min_size=2, max_size=6))
    date = st.sampled_from(dates).flatmap(lambda d: st.sampled_from([d, d, d - 1, d - 12]))
    answers = maybe if draw(st.booleans()) else st.none()
    pregnancy = st.fixed_dictionaries(
        {
            "end_cmc": date,
            "outcome": st.sampled_from(["live_birth"] * 4 + ["miscarriage"]),
            "alive": maybe,
        }
    )
    births = draw(st.lists(pregnancy, max_size=5))
    for birth in births:
        birth["wanted"] = draw(answers)
    # Twins share an answer or lack one alike, unless one of them is unwanted.
    for birth in births:
        twins = [b for b in births if b["end_cmc"] == birth["end_cmc"]]
        if birth["wanted"] is None and any(twin["wanted"] for twin in twins):
            birth["wanted"] = True
    return woman(
        births,
        birth_cmc=interview - draw(st.integers(170, 610)),
        interview_cmc=interview,
        weight=draw(st.sampled_from([0.1, 1, 2.7, 1000.3])),
        all_women_factor=draw(st.sampled_from([1, 1, 1.35])),
        first_union_cmc=draw(st.one_of(date, date, st.none())),
        sterilization_cmc=draw(st.one_of(st.none(), date)),
        sterilization_reason=draw(st.sampled_from([None] * 3 + ["contraceptive", "medical"])),
        wants_more=draw(maybe),
        fecund=draw(st.sampled_from([None, True, True, False])),
        last_birth_wanted=draw(maybe),
        ideal_children=draw(st.one_of(st.none(), st.integers(0, 4))),
    )


# One fixed woman sees to it that every column has a value.
ANCHOR = woman(
    [{"end_cmc": 1330, "outcome": "live_birth"}],
    weight=1,
    all_women_factor=1,
    first_union_cmc=1300,
    sterilization_cmc=1395,
    wants_more=False,
    ideal_children=2,
)
samples = st.lists(histories(), min_size=1, max_size=8).map(lambda women: [*women, ANCHOR])
operations = st.sampled_from(["contraceptive", "all"])


@st.composite
def windows(draw):
    """The window as the package takes it, and as the reference does."""
    if draw(st.booleans()):
        months = {"months": draw(st.integers(1, 130))}
        return months, months
    first = draw(st.integers(1270, 1395))
    last = first + draw(st.integers(0, 120))
    return {"period": f"{iso_month(first)}:{iso_month(last)}"}, {"period": (first, last)}


@contextmanager
def opened(women):
    try:
        with survey(*women) as data:
            yield data
    except UnsupportedError as error:
        assert "No exposure" in str(error)
        reject()


def close(found, expected):
    np.testing.assert_allclose(np.asarray(found, dtype=float), expected, rtol=1e-9, atol=1e-9)


def edges_within(low, high):
    return st.sets(st.integers(low, high), min_size=2, max_size=6).map(sorted)


@pytest.mark.slow
@settings(max_examples=40)
@given(samples, windows(), edges_within(10, 52), st.sampled_from(["none", "jackknife"]))
def test_rates_by_age(women, window, ages, se):
    with opened(women) as data:
        found, total = (run(ages=ages, se=se, **window[0]) for run in (data.asfr, data.tfr))
    edges = [12 * age for age in ages]
    cells = reference.cells(women, "age", edges, **window[1])
    rates = reference.rates(cells, edges)
    close(found["rate"] / 12, rates)
    close(found["births"], [cells[0, start]["births"] for start in edges[:-1]])
    close(found["unweighted_person_years"] * 12, [cells[0, s]["unweighted"] for s in edges[:-1]])
    close(total["tfr"], reference.total(rates, edges))
    wide = reference.cells(women, "age", [0, 180, 540, 1200], **window[1])
    births, years = sum(cell["births"] for cell in wide.values()), wide[0, 180]["months"] / 12
    close(total["gfr"], births / years if years else np.nan)


@settings(max_examples=6)
@given(samples, windows(), edges_within(10, 52))
def test_rates_by_age_of_a_few_surveys(women, window, ages):
    """So that `make test` has one comparison with the reference."""
    test_rates_by_age.hypothesis.inner_test(women, window, ages, "jackknife")


@pytest.mark.slow
@settings(max_examples=20)
@given(samples, windows(), st.sampled_from(["union", "age"]))
def test_marital_rates(women, window, clock):
    with opened(women) as data:
        found = data.marital(clock=clock, se="none", **window[0])
    edges = list(range(0, 361, 60) if clock == "union" else range(180, 601, 60))
    cells = reference.cells(women, clock.replace("age", "marital_age"), edges, **window[1])
    close(found["rate"] / 12, reference.rates(cells, edges))


@pytest.mark.slow
@settings(max_examples=60)
@given(samples, windows(), st.sampled_from(list(SPANS)), st.sampled_from([1, 5]), operations)
def test_births_averted(women, window, clock, width, operations):
    first, last = SPANS[clock]
    measures = [f"{clock}_simple", f"{clock}_synthetic"]
    options = {"width": width, "max_years": last, "operations": operations, **window[0]}
    with opened(women) as data:
        found = data.averted(measure=measures, se="none", **options)
    years = [*range(first, last, width), last]
    expected = [
        reference.averted(women, measure, years, operations=operations, **window[1])
        for measure in measures
    ]
    close(found[["actual", "without_sterilization"]], expected)


@pytest.mark.slow
@settings(max_examples=40)
@given(samples, windows(), edges_within(1, 120), operations)
def test_parity_progression(women, window, ends, operations):
    edges = [0, *ends]
    with opened(women) as data:
        found = data.ppr(max_parity=3, intervals=edges, operations=operations, **window[0])
    cells = reference.cells(women, "parity", edges, operations, **window[1])
    for suffix, state in (("", ""), ("_without_sterilization", "open_")):
        rates = [
            reference.rates(cells, edges, state + "births", state + "months", p) for p in range(4)
        ]
        curves = [reference.progressed(monthly, edges) for monthly in rates]
        close(found["ppr" + suffix], [curve[-1] for curve in curves])
        close(found["median_months" + suffix], [reference.median(c, edges) for c in curves])


@pytest.mark.slow
@settings(max_examples=25)
@given(samples, windows())
def test_unwanted_fertility(women, window):
    with opened(women) as data:
        found = data.unwanted(max_years=10, se="none", **window[0])
    yearly, monthly = list(range(0, 121, 12)), list(range(121))
    births = reference.cells(women, "last_wanted", yearly, "contraceptive", **window[1])
    firsts = reference.cells(women, "first_unwanted", monthly, "contraceptive", **window[1])
    close(found["rate"] / 12, reference.rates(births, yearly))
    close(
        found["probability"],
        reference.progressed(reference.rates(firsts, monthly), monthly)[11::12],
    )


@pytest.fixture(scope="module")
def macros():
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute(fertsql.macros())
        yield connection


@pytest.mark.slow
@settings(max_examples=25)
@given(women=samples, months=st.integers(6, 130), clock=st.sampled_from(list(SPANS)))
def test_macro_cells(macros, women, months, clock):
    for name, frame in zip(("women", "pregnancies"), frames(women), strict=True):
        macros.register(name, frame.convert_dtypes())
    found = macros.execute(
        "FROM sterilization_cells(clock := ?, months := ?)", [clock, months]
    ).df()
    edges = [12 * year for year in (*found["years_start"], found["years_end"].iloc[-1])]
    cells = reference.cells(women, clock, edges, "contraceptive", months=months)
    close(found["rate"] / 12, reference.rates(cells, edges))
    open_rates = reference.rates(cells, edges, "open_births", "open_months")
    close(found["rate_without_sterilization"] / 12, open_rates)
    close(found["sterilizations"], [cells[0, start]["operations"] for start in edges[:-1]])
