"""The models as methods of a survey, and what they say of their options."""

import inspect

import pandas as pd
import pytest

import fertsql
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def survey():
    with fertsql.open("example-calendar", threads=1) as opened:
        yield opened


def test_every_command_that_analyses_a_survey_is_a_method():
    load_app()
    taking = {
        c.name for c in COMMANDS if {"data", "survey"} & {*inspect.signature(c.run).parameters}
    }
    others = {name for name in taking if not hasattr(fertsql.Survey, name.replace("-", "_"))}
    assert others == {"compile", "database", "load"}  # they write files or tables


@pytest.mark.parametrize(
    ("name", "keyword", "options"),
    [
        ("excess", "data", {"se": "none", "months": 36}),
        ("proximate", "data", {"se": "none", "amenorrhea": 5}),
        ("potential", "survey", {"years": 2}),
        ("acceptors", "survey", {"age": 30}),
        (
            "programme",
            "survey",
            {"table": pd.DataFrame([{"year": 2020, "age": 30, "method": "iud", "acceptors": 9}])},
        ),
    ],
)
def test_a_method_is_the_model_of_this_survey(survey, name, keyword, options):
    method = getattr(survey, name)
    assert method(**options).equals(getattr(fertsql, name)(**{keyword: survey}, **options))
    assert keyword not in inspect.signature(method).parameters
    assert f"    {keyword}: " not in method.__doc__


def test_the_calendar_is_offered_and_its_prevalence_shown(survey):
    assert "--calendar" in " ".join(survey.excess(se="none").attrs["warnings"])
    typed = fertsql.excess(tfr=5, prevalence=50, sterilized=20, midpoint_sterilized=10)
    assert "--calendar" not in " ".join(typed.attrs["warnings"])
    assert "midpoint_prevalence" not in survey.proximate(calendar=True, se="none").attrs["detail"]


def test_a_figure_that_changes_nothing_is_named():
    def idle(**figures):
        notes = fertsql.proximate(prevalence=50, **figures).attrs["notes"]
        return {note.split()[0] for note in notes if "changes nothing" in note}

    assert idle(live_share=0.8, fecundability=0.2) == {"--live-share", "--fecundability"}
    assert not idle(live_share=0.83, fecundability=0.1, failures=10, marital_rate=200)
