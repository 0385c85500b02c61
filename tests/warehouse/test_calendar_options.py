"""The calendar's steps that the commands' first examples do not reach."""

import pytest

from tests.warehouse.cases import assert_agree, result


@pytest.mark.warehouse
@pytest.mark.parametrize(
    "line",
    [
        "averted-by-method example --clock parity --max-parity 3 --group reversible",
        "averted-by-method example --clock age --by residence",
        "discontinuation example --period 2002:2003 --duration 3 --curve",
        "method-use example --at 2003-01 --where 'age > 20'",
        "acceptor-profile example --group reversible",
        "proximate example --calendar",
    ],
)
def test_it_agrees_with_duckdb(target, line):
    found, _ = result(line, target.holding("example-calendar"), "--engine", target.url)
    assert_agree(found, result(line, "example-calendar")[0])
