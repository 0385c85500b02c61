"""Each table fits the terminal with one --by, and has the default window that its help states."""

import inspect
import re
from typing import get_args

import pytest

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
            r"^The window: the N months before.*Default (\d+)", get_args(months.annotation)[1].help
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
        assert re.findall(r"\d+", result.attrs["windows"][0]) == [stated[1]]


def test_the_help_of_a_flag_asks_for_no_value():
    text = run("discontinuation", "--help").stdout
    assert "--single-decrement" in text
    assert "<bool>" not in text
