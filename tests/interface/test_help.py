"""Each table fits the terminal with one --by, and has the default window that its help states."""

import inspect
import re
from typing import get_args

import pytest
import typer

import fertsql
from fertsql.base import messages
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.output.text import render
from tests.helpers import run

load_app()
_NEEDED = {
    "decompose": {"period": ["1979:1983", "1984:1988"]},
    "regression": {"on": "age"},
    "rate-ratios": {"on": "education"},
}


@pytest.fixture(scope="module")
def survey():
    with fertsql.open("example-calendar") as opened:
        yield opened


def _stated_months(command):
    if months := inspect.signature(command.run).parameters.get("months"):
        return re.search(
            r"^The window, as a number of months.*Default: (\d+)(?!, ending)\b",
            get_args(months.annotation)[1].help,
        )
    return None


@pytest.mark.parametrize("command", [c for c in COMMANDS if c.calls_method], ids=lambda c: c.name)
@pytest.mark.slow
def test_a_table_fits_and_has_the_window_that_the_help_states(survey, command):
    method = getattr(survey, command.name.replace("-", "_"))
    wanted = {"by": "residence", **_NEEDED.get(command.name, {})}
    with messages.capture() as said:
        result = method(
            **{k: v for k, v in wanted.items() if k in inspect.signature(method).parameters}
        )
        lines = render(result.head(50), 100).splitlines()
    assert max(map(len, lines)) <= 100
    assert [message.fact for message in said if "no room" in message.fact] == []
    if "period" not in wanted and (stated := _stated_months(command)):
        assert re.findall(r"\d+", result.attrs["windows"][-1]) == [stated[1]]


def test_the_help_of_a_flag_asks_for_no_value():
    text = run("discontinuation", "--help").stdout
    assert "--single-decrement" in text
    assert "<bool>" not in text


def _listed(text):
    return re.findall(r"^│ ([a-z][a-z-]+) ", text, flags=re.MULTILINE)


@pytest.mark.parametrize("words", ["", "--help", "-h"])
def test_the_first_help_is_short_and_says_how_to_list_all(words, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = run(words).output
    assert len(text.splitlines()) < 60
    assert 10 <= len(_listed(text)) <= 14
    assert "`fertsql --help-all` lists all" in text


def test_all_commands_are_listed_under_their_topics_on_request():
    done = run("--help-all")
    assert done.exit_code == 0
    panels = re.findall(r"╭─ (.+?) ─+╮(.+?)╰", done.stdout, flags=re.DOTALL)
    found = [(name, topic) for topic, text in panels for name in _listed(text)]
    assert sorted(found) == sorted((command.name, command.panel) for command in COMMANDS)


def test_a_command_that_the_first_help_leaves_out_is_suggested():
    assert "Did you mean 'lexis'?" in run("lexsi").stderr


def test_an_option_has_the_description_of_its_keyword_with_flags_for_names():
    command = typer.main.get_command(load_app()).commands["lexis"]
    helps = {option.name: option.help for option in command.params}
    assert "`years` then groups" in " ".join(fertsql.Survey.lexis.__doc__.split())
    assert "--years then groups" in helps["cohort"]
    assert helps["cell"].endswith("Choices: rate, births, person_years, se.")
    assert helps["by"].endswith("Repeatable.")


def test_most_windows_state_their_default():
    assert sum(bool(_stated_months(c)) for c in COMMANDS if c.calls_method) >= 20
