"""The terminal shows one table within 100 columns, and --detail the rest."""

import pandas as pd

from fertsql.base import messages
from fertsql.output.text import render


def wide(rows):
    frame = pd.DataFrame({f"a_long_column_name_{at}": [1.5] * rows for at in range(8)})
    frame.insert(0, "group", list("xy")[:rows])
    frame.attrs["keys"] = ["group"]
    return frame


def test_long_headers_take_two_lines_before_any_column_is_left_out():
    with messages.capture() as said:
        top, bottom, _, first, _ = render(wide(2).iloc[:, :7], 100).splitlines()
    assert said == []
    assert len(bottom) <= 100
    assert top.split()[0] + bottom.split()[1] == "a_long_column_name_0"
    assert first.split() == ["x", *["1.500"] * 6]


def test_a_flag_is_never_left_out():
    with messages.capture():
        lines = render(wide(2).assign(flag=["very thin", None]), 60).splitlines()
    assert max(map(len, lines)) <= 60
    assert lines[-2].endswith("very thin")


def test_columns_without_room_are_named_and_left_for_detail():
    with messages.capture() as said:
        lines = render(wide(2), 100).splitlines()
    assert len(lines) == 5
    assert max(map(len, lines)) <= 100
    assert "a_long_column_name_7" in said[0].fact
    assert "a_long_column_name_7" in render(wide(2), 100, detail=True)


def test_one_wide_row_is_a_list():
    lines = render(wide(1), 100).splitlines()
    assert [line.split() for line in lines[:2]] == [
        ["group", "x"],
        ["a_long_column_name_0", "1.500"],
    ]
    assert len(lines) == 9


def test_an_empty_column_is_a_detail():
    frame = pd.DataFrame({"ppr": [0.5], "without": [float("nan")]})
    assert "without" not in render(frame, 100)
    assert "without" in render(frame, 100, detail=True)


def test_long_text_in_the_last_column_is_wrapped_whole():
    frame = pd.DataFrame({"item": ["a", "b"], "detail": ["word " * 60, "short"]})
    text = render(frame, 100)
    assert max(map(len, text.splitlines())) <= 100
    assert text.count("word") == 60


def test_figures_in_the_unit_of_the_estimate_are_rounded_like_it():
    figures = {"rate": 34.812, "se": 0.79234, "part": 5.886, "other": 5.886}
    result = pd.DataFrame([{"year": 1990, **figures, "unweighted_women": 4845}])
    result.attrs.update(headline="rate", alike=["part"])
    cells = render(result, 100).splitlines()[-1].split()
    assert cells == ["1990", "34.8", "0.7923", "5.9", "5.886", "4,845"]
