"""Tasks that run at the same time give what they would give in turn."""

import threading

import pandas as pd
import pytest

import fertsql
from fertsql.backends import survey_tables
from fertsql.base import messages
from fertsql.base.progress import progress
from fertsql.survey import dataset_of
from fertsql.tabulate import overlapping

PATIENCE = 30  # seconds


@pytest.fixture
def survey():
    with fertsql.open("example", threads=2) as opened:
        yield opened


def always(monkeypatch):
    monkeypatch.setattr(overlapping, "FEWEST_WOMEN", 0)
    monkeypatch.setattr(survey_tables, "SMALLEST_SLICE", 0)


def test_the_measures_and_their_messages_are_the_same(survey, monkeypatch):
    expected = survey.averted(by="education")
    always(monkeypatch)
    found = survey.averted(by="education")
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9)
    assert expected.attrs["warnings"]
    assert found.attrs == expected.attrs


def test_the_report_is_the_same(survey, monkeypatch, tmp_path):
    def sheets():
        book = pd.read_excel(survey.report(out=tmp_path / "report.xlsx"), sheet_name=None)
        return {name: sheet for name, sheet in book.items() if name != "About"}

    expected = sheets()
    always(monkeypatch)
    found = sheets()
    assert list(found) == list(expected)
    for name, sheet in found.items():
        pd.testing.assert_frame_equal(sheet, expected[name], rtol=1e-8)


def test_messages_keep_the_order_of_the_tasks(survey, monkeypatch):
    always(monkeypatch)
    second_done = threading.Event()

    def first():
        assert second_done.wait(PATIENCE)
        messages.note("One.")
        messages.say_at("warning", "Thin at {}.", "age 15")
        return 1

    def second():
        messages.note("Two.")
        messages.say_at("warning", "Thin at {}.", "age 49")
        second_done.set()
        return 2

    with messages.capture() as said, messages.gathering():
        assert overlapping.overlapped(dataset_of(survey), [first, second]) == [1, 2]
    assert [message.text for message in said] == ["One.", "Two.", "Thin at age 15; age 49."]


def test_an_error_stops_the_task_beside_it(survey, monkeypatch):
    always(monkeypatch)
    begun, stopped = threading.Event(), []

    def failing():
        assert begun.wait(PATIENCE)
        raise fertsql.FertsqlError("It cannot be done.")

    def long():
        with pytest.raises(KeyboardInterrupt), progress("Working") as advance:
            begun.set()
            for _ in range(100 * PATIENCE):
                threading.Event().wait(0.01)
                advance(1)
        stopped.append(True)

    with pytest.raises(fertsql.FertsqlError, match="cannot be done"):
        overlapping.overlapped(dataset_of(survey), [failing, long])
    assert stopped
