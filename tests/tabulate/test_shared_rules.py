"""Rules that several analyses share give the same warnings in each."""

import inspect
from typing import get_args

import pytest

import fertsql
from fertsql.base import messages
from fertsql.compiler import catalog
from tests.sterilization import independent

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.base.errors.FertsqlWarning")
UNKNOWN_UNION = "Women with no union status count as not in a union: 400."


@pytest.fixture(scope="module")
def tables():
    women, births = independent.example()
    derived = ["parity", "living", "last_unwanted", "age", "duration", "sterilized", "no_more"]
    women = women.drop(columns=derived).reset_index().astype({"in_union": "boolean"})
    women.loc[:399, "in_union"] = None
    return women, births


@pytest.fixture(scope="module")
def survey(tables):
    with fertsql.open(*tables, threads=1) as opened:
        yield opened


@pytest.mark.parametrize("name", ["prevalence", "averted", "ppr", "sterilized", "children"])
def test_unknown_union_status_is_counted_wherever_it_decides_who_is_included(survey, name):
    analysis = getattr(survey, name)
    married = analysis(denominator="married", se="none")
    assert UNKNOWN_UNION in married.attrs["warnings"]
    assert married.attrs["denominator"] == "women in a union"
    assert UNKNOWN_UNION not in analysis(denominator="all", se="none").attrs["warnings"]


def test_compile_warns_of_unknown_union_status_too(tables):
    with messages.capture() as said:
        fertsql.compile("averted", *tables, denominator="married")
    assert UNKNOWN_UNION in messages.texts(said, "warning")


def test_wanted_tfr_warns_of_truncation_as_tfr_does(survey, tables):
    year = 1900 + int(tables[0]["interview_cmc"].min()) // 12 - 8

    def truncation(analysis, **window):
        warnings = analysis(se="none", **window).attrs["warnings"]
        return [
            text.partition(", and the GFR")[0] for text in warnings if "no woman is over" in text
        ]

    (wanted,) = truncation(survey.wanted_tfr, period=year)
    (total,) = truncation(survey.tfr, period=year)
    assert "is that of its youngest women" in total
    assert wanted.startswith(total)
    assert truncation(survey.wanted_tfr) == []


def test_a_thin_result_is_marked_and_its_fact_names_no_option(survey):
    with messages.capture() as said:
        result = survey.asfr(se="none", thin=[10**6])
    assert result.attrs["thin"]
    assert [(message.fact, message.advice) for message in said] == [
        (
            "Figures at ages 15-49 are unreliable: each rests on fewer than 1,000,000 unweighted "
            "woman-years.",
            "Use wider bins or a longer window.",
        )
    ]
    assert "thin" not in survey.asfr(se="none", thin=0).attrs


@pytest.mark.parametrize(
    ("method", "keyword"),
    [
        ("tfr", "gfr_max_age"),
        ("wanted_tfr", "non_numeric"),
        ("wanted_tfr", "convention"),
        ("sterilized", "clock"),
        ("averted", "operations"),
        ("averted", "denominator"),
    ],
)
def test_the_choices_in_a_signature_are_those_of_the_catalog(survey, method, keyword):
    annotation = inspect.signature(getattr(survey, method)).parameters[keyword].annotation
    assert list(get_args(get_args(annotation)[0])) == catalog.parameters()[keyword].choices


def test_compile_names_the_options_of_every_query():
    assert {"by", "width", "intervals"} <= inspect.signature(fertsql.compile).parameters.keys()
    with pytest.raises(fertsql.FertsqlError, match="Did you mean 'width'"):
        fertsql.compile("averted", widht=5)
