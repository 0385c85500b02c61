"""Each plot of a survey result draws the result's own numbers, and marks what is thin or empty."""

import numpy as np
import pytest
from matplotlib.text import Text

import fertsql
from fertsql import FertsqlError
from fertsql.plots import plot, registry
from tests.builders import survey, woman
from tests.helpers import run

PERIODS = ["1979-08:1984-07", "1984-08:1989-07"]
FEW = {"max_parity": 2}
# The options of each analysis, and a column that its plot must show, with its scale.
DRAWN = {
    "asfr": ({}, "rate", 1000),
    "marital": ({}, "rate", 1000),
    "tfr": ({}, "tfr", 1),
    "tmfr": ({}, "tmfr", 1),
    "wanted_tfr": ({}, "wanted_tfr", 1),
    "averted": ({"measure": ["union_simple", "age_simple"]}, "births_averted", 1),
    "ppr": (FEW, "ppr_without_sterilization", 100),
    "progression": (FEW, "progressed_without_sterilization", 100),
    "sterilized": ({"clock": "last_wanted"}, "simple", 100),
    "schedule": ({"measure": ["union_synthetic", "parity"]}, "cumulative_births_averted", 1),
    "unwanted": ({}, "cumulative", 1),
    "trend": ({"years": "1985:1989:1"}, "tfr", 1),
    "change": ({}, "after", 1000),
    "estimates": ({}, "high", 1000),
    "conceptions": ({}, "rate", 1000),
    "losses": ({"years": "1980:1990:5"}, "losses_per_1000", 1),
    "status": ({}, "children_ever_born", 1),
    "mortality": ({}, "infant", 1),
    "intervals": ({}, "mean_months", 1),
    "prevalence": ({}, "percent", 1),
    "timing": ({"variable": "age"}, "percent", 1),
    "children": ({"variable": "duration"}, "sterilized", 1),
    "unwanted_definitions": ({}, "last_unwanted", 1),
}


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as opened:
        yield opened


def marks(figure, kind):
    return [line for axes in figure.axes for line in axes.lines if line.get_gid() == kind]


def texts(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def test_every_analysis_of_estimates_has_a_plot():
    methods = {name for name in dir(fertsql.Survey) if not name.startswith("_")}
    without_estimates = {"check", "close", "connect", "pregnancy_dates", "report", "sql"}
    assert methods - set(registry.kinds()) == without_estimates


@pytest.mark.parametrize("kind", DRAWN)
@pytest.mark.parametrize("difference", [None, "residence"])
@pytest.mark.slow
def test_the_results_numbers_are_drawn(example, kind, difference):
    options, column, scale = DRAWN[kind]
    result = getattr(example, kind)(by="residence", difference=difference, se="none", **options)
    figure = plot(result)
    if kind in ("change", "estimates"):
        result = result[result["measure"] == "asfr"]
    drawn = np.concatenate([line.get_xydata().ravel() for line in marks(figure, "estimate")])
    expected = scale * result[column].dropna().to_numpy()
    assert len(expected)
    assert np.isclose(expected[:, None], drawn).any(axis=1).all()
    assert ("rural less urban" if difference else "urban") in texts(figure)
    assert ("differences" in figure.get_suptitle()) == bool(difference)
    assert "95%" not in texts(figure)
    assert any(axes.get_xlabel() for axes in figure.axes)


def test_each_band_is_its_own_lines_interval(example):
    result = example.sterilized()
    bands = plot(result).axes[0].collections
    for band, prefix in zip(bands, ("simple_", ""), strict=True):
        edge = band.get_paths()[0].vertices
        limits = result.loc[result["years"] == 10, [f"{prefix}ci_low", f"{prefix}ci_high"]]
        assert sorted(edge[edge[:, 0] == 10, 1]) == pytest.approx(list(100 * limits.iloc[0]))


def test_thin_cells_are_hollow_and_empty_ones_crossed():
    figure = plot(survey(woman([1380]), woman()).asfr())
    (thin,), (empty,) = marks(figure, "thin"), marks(figure, "empty")
    assert list(thin.get_xdata()) == [22.5]
    assert list(empty.get_xdata()) == [17.5, 27.5, 32.5, 37.5, 42.5, 47.5]
    assert "Hollow" in texts(figure)
    assert "No estimate" in texts(figure)


def test_periods_make_a_line_in_order_of_time_that_doubts_incomplete_totals(example):
    result = example.tfr(period=["1985:1988", "1970:1974", "1980:1984"])
    figure = plot(result)
    (line,) = marks(figure, "estimate")
    assert list(line.get_ydata()) == list(result["tfr"].iloc[[1, 2, 0]])
    assert len(figure.axes[0].texts) == (result["empty_bins"] > 0).sum() > 0
    assert "may not be comparable" in texts(figure)


def test_a_difference_of_periods_names_both(example):
    figure = plot(example.tfr(period=PERIODS, difference="period"))
    later, earlier = "Aug 1984\N{EN DASH}Jul 1989", "Aug 1979\N{EN DASH}Jul 1984"
    assert f"{later} less {earlier}" in texts(figure)


@pytest.mark.parametrize("name", ["baseline", "period", "rate", "year"])
def test_a_subgroup_may_have_the_name_of_a_column(name):
    women = [woman([1380], **{name: value}) for value in ("$x$", "_y", None)]
    for result in (survey(*women).asfr(by=name), survey(*women).tfr(by=name)):
        figure = plot(result)
        assert all(label in texts(figure) for label in ("$x$", "_y", "(missing)"))
        assert "differences" not in figure.get_suptitle()


def test_the_bars_of_averted_end_at_fertility_without_sterilization(example):
    result = example.averted(measure=["union_simple", "parity"], se="none")
    ends = [bar.get_x() + bar.get_width() for bar in plot(result).axes[0].patches]
    assert ends == pytest.approx([*result["actual"], *result["without_sterilization"]])


def test_the_waterfall_of_decompose_adds_up(example):
    result = example.decompose(period=PERIODS, measure="union_simple", width=5)
    total, (steps, spans) = result.iloc[-1], plot(result).axes
    ends = [bar.get_y() + bar.get_height() for bar in steps.patches]
    assert ends == pytest.approx([total.due_to_sterilization, total.change, total.change])
    assert sum(bar.get_height() for bar in spans.patches) == pytest.approx(total.change)


@pytest.mark.parametrize("cohort", [False, True])
def test_the_lexis_surface_is_the_same_from_a_matrix(example, cohort):
    long, wide = (example.lexis(cohort=cohort, matrix=m, se="none") for m in (False, True))
    figures = plot(long), plot(wide)
    tiles = [figure.axes[0].collections[0] for figure in figures]
    cells = [
        {tuple(path.vertices[0]): v for path, v in zip(t.get_paths(), t.get_array(), strict=True)}
        for t in tiles
    ]
    corners = zip(long["cohort" if cohort else "year"], long["age_start"], strict=True)
    assert cells[0] == dict(zip(corners, 1000 * long["rate"], strict=True))
    assert cells[1] == pytest.approx(cells[0], rel=1e-9)  # another run adds in another order
    dotted = sum(len(dots.get_xdata()) for dots in marks(figures[0], "thin"))
    assert dotted == (long["flag"] == "very thin").sum()  # nearly all the others are thin
    assert f"{long['flag'].count()} of the {len(long)} rates rest on few" in texts(figures[0])
    assert "see the warnings" in texts(figures[1])


def test_regression_leaves_out_the_intercept(example):
    result = example.regression(on=["age"], se="none")
    (dot,) = marks(plot(result), "estimate")
    assert list(dot.get_xdata()) == pytest.approx([100 * result["estimate"].iloc[1]])


def test_too_many_subgroups_are_refused(example):
    with pytest.raises(FertsqlError, match="fewer subgroups"):
        plot(example.asfr(by=["stratum", "psu"], se="none"))


def test_the_command_writes_the_plot_and_still_prints(tmp_path):
    done = run("asfr example --by residence --plot", tmp_path / "asfr.svg")
    assert "age_start" in done.stdout
    assert "Age-specific fertility rates" in (tmp_path / "asfr.svg").read_text(encoding="utf-8")


def test_years_before_the_interview_run_from_the_earliest(example):
    result = example.tfr(years_before="0:15:5", se="none")
    figure = plot(result)
    (line,) = marks(figure, "estimate")
    assert list(line.get_ydata()) == list(result["tfr"][::-1])
    assert "Years before the interview" in texts(figure)


def test_an_interval_with_no_upper_limit_is_drawn_and_explained(example):
    result = example.birth_intervals().assign(ci_high=np.nan)
    figure = plot(result)
    (segment,) = figure.axes[0].collections[0].get_segments()
    assert list(segment[:, 0]) == [result["ci_low"].item(), result["median_months"].item()]
    assert "has no upper limit" in texts(figure)


def test_one_very_wide_interval_does_not_flatten_the_lines(example):
    result = example.asfr()
    assert "beyond the top" not in texts(plot(result))
    result.loc[6, "ci_high"] = 2
    figure = plot(result)
    assert 1 < figure.axes[0].get_ylim()[1] / (1000 * result["rate"].max()) < 2
    assert "beyond the top" in texts(figure)


def test_the_only_definition_that_the_data_allow_is_named(example):
    figure = plot(example.unwanted_definitions(se="none").assign(above_ideal=np.nan))
    assert "Last birth unwanted" in texts(figure)
    assert "Two definitions" not in texts(figure)


def test_small_values_get_another_decimal(example):
    assert "0.009" in texts(plot(example.tfr(se="none").assign(tfr=0.0087))).split()
