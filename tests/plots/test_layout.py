"""The rules that all plots share: axis, colour and panel; the scale; marks; text; names."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import fertsql
from fertsql.plots import plot, style, words

SCHOOLS, AREAS = ["none", "primary", "higher"], ["urban", "rural"]


def made(kind="tfr", keys=None, **columns):
    """A result with a row for each combination of the keys, and intervals of a tenth either way."""
    keys = keys or {"school": SCHOOLS, "area": AREAS}
    result = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
    y = pd.Series(np.linspace(4, 5, len(result)))
    headline = {"asfr": "rate", "discontinuation": "any_reason"}.get(kind, kind)
    usual = {headline: y, "se": y / 20, "ci_low": 0.9 * y, "ci_high": 1.1 * y, "flag": None}
    result = result.assign(**usual | columns)
    named = [key for key in keys if key not in ("age_start", "method")]
    result.attrs = {"kind": kind, "keys": named, "labels": [], "headline": headline}
    return result


def schedules(**keys):
    result = made("asfr", keys | {"age_start": range(15, 50, 5)})
    result["age_end"] = result["age_start"] + 5
    return result


def marks(figure, kind):
    return [line for axes in figure.axes for line in axes.lines if line.get_gid() == kind]


def rows(axes):
    return [text.get_text() for text in axes.get_yticklabels()]


def colours(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


def footnote(figure):
    return " ".join(figure.get_supxlabel().split())


@pytest.fixture(scope="module")
def calendar():
    with fertsql.open("example-calendar") as opened:
        yield opened


@pytest.mark.parametrize("first", ["school", "area"])
def test_pill_discontinuation_has_one_key_on_the_axis_and_one_in_colour(first):
    levels = {"school": SCHOOLS, "area": AREAS}
    keys = {first: levels.pop(first), **levels}
    result = made("discontinuation", keys, method="pill", duration=12)
    figure = plot(result)
    (axes,) = figure.axes
    assert [rows(axes), colours(figure)] == list(keys.values())
    assert axes.get_title("left") == "Pill"
    for line, level in zip(marks(figure, "estimate"), colours(figure), strict=True):
        own = result[result[list(keys)[1]] == level]
        assert list(line.get_xdata()) == list(own["any_reason"])
        assert list(np.round(line.get_ydata())) == list(range(len(own)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "column", "method"),
    [
        ("tfr", "tfr", None),
        ("mortality", "infant", None),
        ("birth_intervals", "median_months", None),
        ("prevalence", "percent", "any_method"),
        ("impact", "births_averted", "all"),
        ("acceptor_profile", "median_age", "all"),
    ],
)
def test_two_keys_give_one_panel_of_the_headline(calendar, kind, column, method):
    result = getattr(calendar, kind)(by=["education", "residence"], se="none")
    figure = plot(result)
    (axes,) = figure.axes
    assert rows(axes) == list(result["education"].unique())
    assert colours(figure) == list(result["residence"].unique())
    expected = result[column][result["method"] == method] if method else result[column]
    drawn = np.concatenate([line.get_xdata() for line in marks(figure, "estimate")])
    assert np.sort(drawn) == pytest.approx(np.sort(expected), nan_ok=True)


def test_panels_are_for_a_further_dimension():
    keys = {"school": SCHOOLS, "area": AREAS, "method": ["pill", "iud"]}
    methods = plot(made("discontinuation", keys, duration=12))
    assert [axes.get_title("left") for axes in methods.axes] == ["Pill", "IUD"]
    ages = plot(schedules(school=SCHOOLS, area=AREAS))
    assert [axes.get_title("left") for axes in ages.axes] == [f"School: {s}" for s in SCHOOLS]
    assert colours(methods) == colours(ages) == AREAS


def test_a_key_with_many_levels_takes_the_axis():
    figure = plot(made(keys={"area": AREAS, "region": list("ABCDEFGHI")}))
    assert (rows(figure.axes[0]), colours(figure)) == (list("ABCDEFGHI"), AREAS)


def test_levels_keep_the_surveys_order_when_a_combination_is_missing():
    result = made(keys={"area": AREAS, "school": SCHOOLS}).iloc[1:]
    result.attrs["levels"] = {"school": {name: code for code, name in enumerate(SCHOOLS)}}
    figure = plot(result)
    assert colours(figure) == SCHOOLS
    assert list(np.round(marks(figure, "estimate")[0].get_ydata())) == [1]


def test_series_and_bars_can_be_told_apart_in_grey():
    greys = sorted(np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) for colour in style.COLOURS[:3])
    assert np.diff(greys).min() > 0.25
    assert len({style.series(at)["marker"] for at in range(7)}) == 7
    assert len({style.fill(at)["hatch"] for at in range(1, 6)}) == 5


def test_a_thin_dot_does_not_set_the_scale_and_is_not_moved():
    result = made()
    result.loc[5, ["tfr", "ci_low", "ci_high", "flag"]] = 40, 20, 60, "very thin"
    figure = plot(result)
    (axes,), (arrow,) = figure.axes, marks(figure, "beyond")
    assert result["ci_high"][:5].max() < axes.get_xlim()[1] < 8
    assert marks(figure, "estimate")[1].get_xdata()[-1] == 40
    assert list(arrow.get_ydata()) == [marks(figure, "estimate")[1].get_ydata()[-1]]
    assert "40.00" in [text.get_text() for text in axes.texts]
    assert "beyond the scale" in footnote(figure)


def test_a_thin_point_does_not_set_the_scale_of_a_curve():
    result = schedules(area=AREAS)
    result.loc[13, ["rate", "ci_low", "ci_high", "flag"]] = 40, 20, 60, "very thin"
    figure = plot(result)
    assert figure.axes[0].get_ylim()[1] < 8000
    assert [list(arrow.get_xdata()) for arrow in marks(figure, "beyond")] == [[47.5]]
    assert [text.get_text() for text in figure.axes[0].texts] == ["40,000"]


def test_a_large_figure_that_is_not_thin_is_never_cut_off():
    result = made()
    result.loc[5, ["tfr", "ci_low", "ci_high"]] = 40, 38, 42
    figure = plot(result)
    assert figure.axes[0].get_xlim()[1] > 42
    assert not marks(figure, "beyond")


@pytest.mark.parametrize(
    ("flags", "hollow", "said"),
    [
        (["thin"] + [None] * 5, 1, "Hollow: the figure rests on few cases."),
        (["thin"] * 5 + [None], 0, "5 of the 6 figures rest on few cases."),
        (["thin"] * 5 + ["very thin"], 1, "All figures rest on few cases. Hollow: very few cases."),
    ],
)
def test_a_mark_is_only_for_what_differs(flags, hollow, said):
    figure = plot(made(flag=flags))
    assert sum(len(line.get_xdata()) for line in marks(figure, "thin")) == hollow
    assert footnote(figure).endswith(said)


def test_what_every_total_lacks_is_said_once():
    figure = plot(made(thin_bins=0, empty_bins=1))
    assert not any("\N{DAGGER}" in text.get_text() for text in figure.axes[0].texts)
    assert "All totals leave out" in footnote(figure)


def test_text_stays_text_also_when_the_user_saves_the_figure(tmp_path):
    names = ["$1 to $2", "<5 & more"]
    figure = plot(made(keys={"income": names}), tmp_path / "ours.svg")
    figure.savefig(tmp_path / "theirs.svg")
    for path in tmp_path.iterdir():
        found = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
        assert {*names, "Total fertility rate"} <= {text.text for text in found}
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert set(re.findall(rb"/Subtype /(Type3|CIDFontType2)", pdf.getvalue())) == {b"CIDFontType2"}


def test_labels_and_names_replace_codes():
    result = made(keys={"v106": SCHOOLS, "survey": ["raw", "later"]})
    names = {"raw": "NSFG 2002", "later": "NSFG 2013"}
    result.attrs.update(
        variable_labels={"v106": "Education"}, survey_names=names, title="Two rounds"
    )
    figure = plot(result)
    assert (figure.axes[0].get_ylabel(), colours(figure)) == ("Education", list(names.values()))
    assert footnote(figure).endswith("Source: Two rounds.")


def test_long_labels_stay_inside_the_figure_and_clear_of_each_other():
    long = [f"A level with a name that goes on and on, {'and on ' * 8}number {n}" for n in range(4)]
    result = made(keys={"a": long, "b": long})
    result.attrs["variable_labels"] = dict.fromkeys("ab", "A question that was put at length " * 2)
    figure = plot(result)
    figure.draw_without_rendering()
    parts = [
        *figure.axes[0].get_yticklabels(),
        *figure.axes[0].texts,
        *figure.legends,
        *figure.texts,
    ]
    boxes = [part.get_window_extent() for part in parts]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert len(set(colours(figure))) == 4


def test_prevalence_shows_the_mix_apart_from_its_totals(calendar):
    result = calendar.prevalence(se="none")
    figure = plot(result)
    (line,), (rule,) = marks(figure, "estimate"), marks(figure, "apart")
    below = line.get_xdata()[line.get_ydata() > rule.get_ydata()[0]]
    assert list(below) == sorted(result["percent"][result["kind"] == "method"], reverse=True)


def test_each_subgroups_mix_adds_up_to_its_use(calendar):
    result = calendar.prevalence(by="education", se="none")
    use = result["percent"][result["method"] == "any_method"]
    (axes,) = plot(result).axes
    assert [bar.get_x() + bar.get_width() for bar in axes.containers[-1]] == pytest.approx(
        list(use)
    )


def test_periods_are_named_from_their_months_and_not_from_their_labels(calendar):
    assert words.periods(calendar.tfr(years_before="5,10", se="none")).startswith("5\N{EN DASH}9 y")
    own = made(keys={"period": ["5-9", "last 2 months"]})
    assert rows(plot(own).axes[0]) == ["5-9", "last 2 months"]


def test_classes_that_only_a_later_survey_has_keep_their_place():
    classes = ["25-29", "40+", "<25", "25-29"]
    result = made(
        "percent", {"row": range(4)}, survey=list("aabb"), category=classes, variable="age"
    )
    result.attrs.update(kind="timing", keys=["survey"], levels={"survey": {"a": 1, "b": 2}})
    figure = plot(result)
    assert (rows(figure.axes[0]), colours(figure)) == (
        ["<25", "25\N{EN DASH}29", "40+"],
        ["a", "b"],
    )


def test_a_difference_of_periods_says_which_way_a_fall_runs(calendar):
    result = calendar.tfr(years_before="0,5,10", difference="period", se="none")
    assert "A fall over time is positive." in footnote(plot(result))
