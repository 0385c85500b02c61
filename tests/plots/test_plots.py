import subprocess
import sys

import matplotlib
import pandas as pd
import pytest
from matplotlib.text import Text

from fertsql import FertsqlError, FertsqlWarning, models
from fertsql.plots import plot, style
from tests.helpers import refusal, run

BRAZIL = {"tfr": 5.5, "prevalence": 53, "midpoint_prevalence": 43.6, "tmfr": 8.6, "amenorrhea": 3.7}
ACCEPTORS = pd.DataFrame(
    {"year": [2020, 2021], "age": [20, 30], "method": ["pill", "iud"], "acceptors": [900, 400]}
)


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def regions(names, **more):
    count = len(names)
    return pd.DataFrame({"region": names, "tfr": 5.0, "prevalence": range(20, 20 + count), **more})


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format_is_written_the_same_every_time(tmp_path, suffix, magic):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        assert run("excess --tfr 5.5 --prevalence 53 --tmfr 8.6 --plot", path).exit_code == 0
    assert paths[0].read_bytes().startswith(magic)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert sorted(tmp_path.iterdir()) == paths


def test_an_unknown_ending_is_refused(tmp_path):
    assert ".png, .svg, .pdf" in refusal("acceptors --age 30 --plot", tmp_path / "figure.bmp")
    assert not list(tmp_path.iterdir())


def test_results_with_no_plot_are_refused():
    frame = pd.DataFrame({"x": [1]})
    with pytest.raises(FertsqlError, match="not the result of a fertsql analysis"):
        plot(frame)
    frame.attrs["kind"] = "nothing"
    with pytest.raises(FertsqlError, match=r"no plot for 'nothing'.*acceptors"):
        plot(frame)
    with pytest.raises(FertsqlError, match="without 'months'"):
        plot(models.acceptors(age=30).drop(columns="months"))
    with pytest.raises(FertsqlError, match="no rows"):
        plot(models.acceptors(age=30).iloc[:0])
    with pytest.raises(FertsqlError, match="no index to plot"):
        plot(models.acceptors(age=30, base="pill", years=1))


def test_the_users_settings_are_neither_used_nor_changed():
    with matplotlib.rc_context({"text.usetex": True, "font.size": 31}):
        before = matplotlib.rcParams.copy()
        figure = plot(models.acceptors(age=30))
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    assert figure.axes[0].xaxis.label.get_fontsize() == 10


def test_pyplot_is_never_loaded():
    code = (
        "import sys; from fertsql import models, plots; plots.plot(models.potential());"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_labels_are_plain_text(tmp_path):
    names = [r"$\broken{$", "_hidden"]
    rows = ACCEPTORS.assign(method=names, start=1, discontinuation=0.1)
    figure = plot(models.programme(rows, by="method"), tmp_path / "inside.png")
    figure.savefig(tmp_path / "later.png")
    assert set(names) <= set(texts(figure))


def test_characters_that_the_font_lacks_get_one_warning(tmp_path):
    with pytest.warns(FertsqlWarning, match="font lacks"):
        plot(models.excess(regions=regions(["東北", "B"])), tmp_path / "regions.png")


def test_nortmans_figure_has_a_panel_per_age_and_a_line_per_method():
    result = models.acceptors(age=[20, 25], method=["iud", "pill"], base_age=30, years=5)
    figure = plot(result)
    assert [axes.get_title("left") for axes in figure.axes] == [
        "Acceptors aged 20-24",
        "Acceptors aged 25-29",
    ]
    assert list(figure.axes[1].lines[1].get_ydata()[1:]) == pytest.approx([73, 63, 54, 48], abs=1)


def test_the_programmes_bars_stack_to_its_births():
    result = models.programme(ACCEPTORS, versus=ACCEPTORS[:1], by="method")
    for axes, column in zip(plot(result).axes, ("", "versus_"), strict=True):
        total = result[f"{column}births_averted"].sum()
        assert sum(bar.get_height() for bar in axes.patches) == pytest.approx(total)


def test_the_waterfall_runs_from_the_excess_to_what_is_left():
    result = models.excess(**BRAZIL)
    bars = plot(result).axes[0].patches
    ends = [bar.get_y() + bar.get_height() for bar in bars]
    assert ends == pytest.approx([*result["excess"], result["excess"].iloc[-1]])


def test_the_indices_lead_from_total_fecundity_to_the_tfr():
    assert plot(models.proximate(**BRAZIL)).axes[0].patches[-1].get_height() == pytest.approx(5.5)


def test_the_scatter_names_every_region_or_says_how_many_it_cannot():
    figure = plot(models.excess(regions="brazil-1986"))
    assert [53, 5.5] in figure.axes[0].collections[1].get_offsets().tolist()
    assert {"Northeast", "São Paulo, South", "Rio de Janeiro"} <= set(texts(figure))
    crowded = plot(models.excess(regions=regions([f"Region {n}" for n in range(40)])))
    assert "no room for a name" in crowded.axes[0].get_title("left")


@pytest.mark.parametrize(
    "make",
    [
        lambda: models.acceptors(age=[30, 47], otherwise="pill"),
        lambda: models.acceptors(age=30, married="India", years=1),
        lambda: models.potential(),
        lambda: models.programme(ACCEPTORS, otherwise="pill"),
        lambda: models.excess(tfr=2, prevalence=53),
        lambda: models.excess(regions=regions(list("ABC"), tmfr=7)),
        lambda: models.proximate(tfr=2.1),
    ],
)
def test_every_panel_gives_its_unit(make):
    figure = plot(make())
    assert figure.get_suptitle()
    assert all("birth" in axes.get_ylabel().lower() for axes in figure.axes)


def test_too_many_panels_are_refused():
    with pytest.raises(FertsqlError, match="at most 24 panels"):
        style.panels(style.new_figure(), ["panel"] * 25)


@pytest.mark.parametrize("given", [{"prevalence": 53}, {"tfr": 3.908}])
def test_a_point_read_from_the_line_is_not_called_observed(given):
    said = texts(plot(models.proximate(**given)))
    assert "TFR 3.91 at 53.0%" in said
    assert not [text for text in said if "Observed" in text]
    assert "Observed" in texts(plot(models.proximate(tfr=5.5, prevalence=53)))


def test_a_bar_below_zero_has_its_value_at_its_end():
    result = models.excess(tfr=3, prevalence=53, midpoint_prevalence=52.99)
    gap, lag, _ = plot(result).axes[0].texts
    assert gap.xy[1] == pytest.approx(result["excess"].iloc[0])
    assert lag.get_text() == "0.00"


def test_the_models_name_methods_in_words():
    assert {"IUD", "Pill"} <= set(texts(plot(models.programme(ACCEPTORS, by="method"))))
    own = plot(models.acceptors(age=30, start=0.98, discontinuation=0.02))
    assert "98% start; they stop at a rate of 0.02 a year" in " ".join(" ".join(texts(own)).split())
