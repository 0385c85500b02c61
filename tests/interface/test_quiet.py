"""A command says what bears on the table that it prints, and keeps the rest for those who ask."""

import pandas as pd
import pytest

import fertsql
from fertsql.base import messages
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.output.text import render, render_piped
from tests.helpers import run, table
from tests.sources.surveys import csv, dhs

_HARMLESS = ("Stratum 3 has one sampling unit", "the cluster (v001) is the sampling unit")


def sample(tmp_path, strata):
    births = [1390, None, 1380, 1385, None, None]
    return csv(tmp_path / "ZZIR.csv", dhs(v001=range(1, 7), v022=strata, b3_01=births))


@pytest.fixture
def lonely(tmp_path):
    return sample(tmp_path, [1, 1, 2, 2, 2, 3])


@pytest.mark.parametrize(
    ("command", "told"),
    [("tfr", False), ("tfr --format csv", False), ("tfr --detail", True), ("check", True)],
)
def test_harmless_facts_are_printed_only_on_request(lonely, command, told):
    said = run(command, lonely).stderr
    assert [fact in said for fact in _HARMLESS] == [told, told]


def test_an_import_prints_harmless_facts(lonely, tmp_path):
    said = run("import", lonely, "--out", tmp_path / "folder").stderr
    assert [said.count(fact) for fact in _HARMLESS] == [1, 1]


def test_each_result_keeps_harmless_facts(lonely):
    with messages.capture(), fertsql.open(lonely) as survey:
        for result in (survey.tfr(), survey.asfr()):
            assert [" ".join(result.attrs["notes"]).count(fact) for fact in _HARMLESS] == [1, 1]


def test_many_lone_strata_get_a_warning(tmp_path):
    said = run("tfr", sample(tmp_path, [1, 1, 2, 3, 4, 5])).stderr
    assert "warning: 4 strata have one sampling unit each" in said


@pytest.mark.parametrize(("count", "harmless"), [(0, []), (2, [True]), (3, [False])])
def test_a_gap_gets_a_warning_if_it_is_common(count, harmless):
    with messages.capture() as said:
        messages.warn_if_many(count, 100, "Some are left out.")
    assert [message.harmless for message in said] == harmless


def heard(show, columns, topic="", **how):
    result = pd.DataFrame([dict.fromkeys(["tfr", "se", "gfr", "gfr_se", "age", "age_se"], 1.5)])
    result.attrs.update(headline="tfr", detail=["gfr_se", "age", "age_se"])
    with messages.capture() as said:
        messages.warn(messages.column_list(columns), columns=columns, topic=topic)
        show(result, 100, **how)
    return [message.fact.removeprefix("This applies to: ") for message in said]


@pytest.mark.parametrize("show", [render, render_piped])
def test_a_message_names_only_columns_that_are_shown(show):
    assert heard(show, ["age"]) == []
    assert heard(show, ["age"], detail=True) == ["age."]
    assert heard(show, ["age", "gfr"]) == ["gfr."]
    assert heard(show, ["gfr"], "errors") == []
    assert heard(show, ["age", "gfr", "tfr"], "errors") == ["tfr."]


def test_a_warning_comes_with_the_formats_that_hold_its_column(tmp_path, terminal):
    path = csv(tmp_path / "ZZIR.csv", dhs(v213=[1, 1], v214=[2, None], b3_01=[1380, None]))
    fact = "count as three months or more"
    assert fact not in run("status", path).stderr
    assert fact in run("status --detail", path).stderr
    assert fact in run("status --format csv", path).stderr


def blocks(command):
    """The first word of each row, in the groups that empty lines set apart."""
    rows = run(command).stdout.partition("-\n")[2]
    return [[row.split()[0] for row in block.splitlines()] for block in rows.split("\n\n")]


def test_totals_stand_apart_from_methods(terminal):
    totals, methods = blocks("prevalence example")
    assert totals == ["any_method", "modern_methods", "other_methods", "other_efficient"]
    assert methods[0] == "female_sterilization"
    assert blocks("impact example")[0] == ["all", "modern"]


def test_a_pipe_has_every_row_and_no_gap():
    (rows,) = blocks("prevalence example")
    assert rows == list(table("prevalence example")["method"])
    assert rows[0] == "sterilized"


def test_an_identical_comparison_is_printed_once(terminal):
    assert "active_nonusers" not in run("averted-by-method example-calendar --se none").stdout


@pytest.mark.parametrize(
    ("values", "detail", "rows"),
    [([1.5, 1.5, 2.5, 2.5], False, 2), ([1.5, 1.5, 2.5, 2.5], True, 4), ([1, 1, 2, 3], False, 4)],
)
def test_a_comparison_stays_if_it_differs_anywhere(values, detail, rows):
    result = pd.DataFrame({"method": list("xxyy"), "against": list("abab"), "value": values})
    result.attrs.update(labels=["method", "against"], repeats=[("against", "b", "a")])
    assert len(render(result, 100, detail=detail).splitlines()) == 2 + rows


def test_small_shares_have_one_decimal():
    result = pd.DataFrame({"then": [99.151], "no_more": [0.849], "ci_low": [0.512]})
    result.attrs.update(headline="no_more", shares=["then", "no_more"])
    assert render_piped(result, 80) == render_piped(pd.DataFrame(result.to_dict()), 80)
    assert render(result, 100).splitlines()[2].split() == ["99.2", "0.8", "0.5"]


@pytest.fixture(scope="module")
def falling():
    """Its fertility fell in the ten years before the survey."""
    with messages.capture(), fertsql.open("example") as survey:
        yield survey


@pytest.mark.parametrize(
    ("periods", "baseline", "when"),
    [
        ({"years_before": "0,5,10"}, "years 0-4 before the interview", "later"),
        ({"years_before": "10,5,0"}, "years 5-9 before the interview", "earlier"),
        ({"period": ["1979:1983", "1984:1988"]}, "1979:1983", "earlier"),
        ({"period": ["1984:1988", "1979:1983"]}, "1984:1988", "later"),
    ],
)
def test_a_difference_of_periods_says_which_way_it_runs(falling, periods, baseline, when):
    result = falling.tfr(difference="period", se="none", **periods)
    sign = "positive" if result["tfr"].item() > 0 else "negative"
    assert (result.attrs["baseline"], result.attrs["baseline_is"]) == (baseline, when)
    fact = f"minus that of {baseline}, which is {when}. So a fall over time is {sign}."
    assert fact in " ".join(result.attrs["notes"])


@pytest.mark.parametrize("periods", ["1983,1980,1986", "1980:1988,1982:1984"])
def test_a_baseline_among_the_other_periods_is_neither_earlier_nor_later(falling, periods):
    assert falling.tfr(difference="period", se="none", period=periods).attrs["baseline_is"] is None


def test_a_fall_is_a_negative_change_in_any_order(falling):
    result = falling.change(period=["1984:1988", "1979:1983"], se="none")
    assert result["change"].iloc[-1] < 0
    assert (result.attrs["baseline"], result.attrs["baseline_is"]) == ("1979:1983", "earlier")
    assert "so a fall is negative" in " ".join(result.attrs["notes"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        "dhs/model_ir_full.dta",
        "dhs/model_ir_need.dta",
        "nsfg2002/raw",
        "example",
        "example-calendar",
    ],
)
def test_all_commands_together_print_few_messages(data, request, terminal):
    path = request.getfixturevalue("reference_data") / data if "/" in data else data
    load_app()
    names = [c.name for c in COMMANDS if c.calls_method] + ["check", "excess", "proximate"]
    runs = [run(name, path) for name in dict.fromkeys(names)]
    levels = [line.partition(":")[0] for done in runs for line in done.stderr.splitlines()]
    assert sum(done.exit_code == 0 for done in runs) >= 30
    assert levels.count("note") < 30
    assert levels.count("warning") <= 12
