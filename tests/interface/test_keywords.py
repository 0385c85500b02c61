"""Every public function names and describes its keywords, and refuses any others."""

import inspect
import pydoc
import re
from typing import Literal, get_args, get_origin

import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError, Simulation, Survey

PUBLIC = {
    **{name: getattr(fertsql, name) for name in fertsql.__all__},
    **{
        f"{owner.__name__}.{name}": getattr(owner, name)
        for owner in (Survey, Simulation)
        for name in dir(owner)
        if not name.startswith("_")
    },
}
FUNCTIONS = {name: member for name, member in PUBLIC.items() if inspect.isfunction(member)}
_ACCEPTORS = pd.DataFrame({"year": [1980], "age": [30], "method": ["iud"], "acceptors": [10]})
_NEEDED = {
    "Survey.decompose": {"period": ["1979:1983", "1984:1988"]},
    "Survey.regression": {"on": "age"},
    "Survey.lexis": {"matrix": True},
    "programme": {"table": _ACCEPTORS},
    "excess": {"data": "example"},
    "proximate": {"data": "example"},
    "compile": {"query": "all"},
}


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as opened:
        yield opened


def parameters(name):
    return [p for p in inspect.signature(FUNCTIONS[name]).parameters.values() if p.name != "self"]


def choices(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return {choice for part in get_args(annotation) for choice in choices(part)}


def _keywords_with_choices():
    """A keyword that many methods share is tried on the first of them."""
    found = {}
    for name in FUNCTIONS:
        for parameter in parameters(name):
            listed = frozenset(choices(parameter.annotation))
            if listed and all(isinstance(choice, str) for choice in listed):
                found.setdefault((parameter.name, listed), name)
    return [(name, keyword, listed) for (keyword, listed), name in found.items()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_named_and_described(name):
    assert [p.name for p in parameters(name) if p.kind is p.VAR_KEYWORD] == []
    shown = pydoc.plain(pydoc.render_doc(FUNCTIONS[name]))
    described = re.findall(r"^ +(\w+): \S", shown.partition("Args:")[2], re.MULTILINE)
    assert [p.name for p in parameters(name) if p.name not in described] == []


@pytest.mark.parametrize(("name", "keyword", "listed"), _keywords_with_choices())
def test_the_choices_in_a_signature_are_those_accepted(example, name, keyword, listed):
    survey = [example] if name.startswith("Survey.") else []
    given = {**_NEEDED.get(name, {}), keyword: "nonsense"}
    if (name, keyword) == ("compile", "clock"):
        given["query"] = "cells"  # it takes every clock
    if (name, keyword) == ("compile", "denominator"):
        listed -= {"active_unmarried"}  # only for the queries on need
    with pytest.raises(FertsqlError, match="Choose from: ") as refused:
        FUNCTIONS[name](*survey, **given)
    accepted = re.search(r"Choose from: (.*?)\.(?: |$)", str(refused.value))[1]
    assert set(accepted.split(", ")) == listed


@pytest.mark.parametrize(
    "keyword", ["se", "denominator", "operations", "estimate", "numerator", "regime", "clock"]
)
def test_a_keyword_with_choices_is_a_literal_everywhere(keyword):
    taking = {name: p for name in FUNCTIONS for p in parameters(name) if p.name == keyword}
    assert taking
    assert [name for name, p in taking.items() if not choices(p.annotation)] == []


def test_a_mistyped_keyword_gets_the_nearest_real_one(example):
    with pytest.raises(FertsqlError, match="Did you mean 'width'"):
        example.averted(widht=5)
    with pytest.raises(TypeError, match="Did you mean 'months'"):
        example.report(month=5)
    with pytest.raises(TypeError, match="Did you mean 'prevalence'"):
        fertsql.excess(tfr=5, prevalance=50)


def test_a_survey_inherits_nothing():
    assert Survey.__bases__ == (object,)
