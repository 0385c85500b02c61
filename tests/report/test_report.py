import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base import messages, resources
from fertsql.base.messages import Message
from fertsql.report import findings, phrases, result_tables, sentences
from fertsql.report.origin import Origin, scrub
from fertsql.survey import dataset_of
from tests.builders import survey, woman
from tests.helpers import refusal, run
from tests.report.pages import (
    BARE_PREGNANCIES,
    BARE_WOMEN,
    FORMULA,
    MARKUP,
    Page,
    awkward_survey,
    example_frames,
)
from tests.sources.surveys import dhs

PERIODS = ["1980:1984", "1985:1988"]


def read(path):
    return Page(path.read_text(encoding="utf-8"))


def sheets(path):
    return pd.read_excel(path, sheet_name=None)


def said(book, sheet):
    return " ".join(book[sheet].iloc[:, -1])


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as opened:
        yield opened


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The example under another name, reported on from the command line."""
    home = tmp_path_factory.mktemp("private")
    shutil.copytree(resources.EXAMPLE, home / "round [1]")
    done = run("report --threads 1", home / "round [1]", "--out", home / "report.html")
    assert (done.exit_code, done.stdout) == (0, ""), done.stderr
    assert home.name not in (home / "report.html").read_text(encoding="utf-8")
    return read(home / "report.html")


def test_key_results_are_the_commands_figures(page, example):
    tfr, slope = example.tfr().iloc[0], example.trend().iloc[0]
    averted = example.averted(measure="union_simple").iloc[0]
    for sentence in (
        f"{tfr.tfr:.2f} births per woman (95% interval {tfr.ci_low:.2f} to {tfr.ci_high:.2f})",
        f"From 1979 to 1988, the fertility of women aged 15\N{EN DASH}39 fell by "
        f"{-9 * slope.tfr_slope:.2f} births per woman (95% interval "
        f"{-9 * slope.tfr_slope_ci_high:.2f} to {-9 * slope.tfr_slope_ci_low:.2f})",
        f"averts {averted.births_averted:.2f} births per ever-married woman",
    ):
        assert sentence in page.sections["key"]
    both = (
        f"has {averted.actual:.2f} births, and would have had {averted.without_sterilization:.2f}"
    )
    assert both in page.sections["averted"]


def test_births_averted_have_their_range_and_the_ratio_before_the_operation(page, example):
    low, high = example.averted(measure="union_simple", relative_fertility=[0.75, 1.5], se="none")[
        "births_averted"
    ]
    assert f"0.75 \N{MULTIPLICATION SIGN} that of other women {low:.2f}" in page.sections["averted"]
    assert f"1.5 \N{MULTIPLICATION SIGN} that of other women {high:.2f}" in page.sections["averted"]
    ratio = example.before_sterilization(se="none")["ratio"].item()
    assert f"had {ratio:.2f} times as many births (95% interval" in page.sections["averted"]


def test_results_come_before_the_checks(page):
    assert list(page.sections)[-4:] == ["mortality", "quality", "assumptions", "about"]


def test_a_calendar_and_siblings_add_their_results(tmp_path):
    """The calendar is too short for the window, so births averted keep their own."""
    with fertsql.open("example-calendar", threads=1) as opened:
        book = sheets(opened.report(out=tmp_path / "r.xlsx", months=72, se="none"))
        averted = opened.averted_by_method(comparison=["nonusers", "others"], se="none")
        impact = opened.impact(se="none").iloc[0]
        children = opened.mortality(months=72, se="none").iloc[0]
    assert list(book["Births averted by each method"]["births_averted"]) == pytest.approx(
        list(averted["births_averted"])
    )
    key = said(book, "Key results")
    assert f"Contraception averts {impact.births_averted:.0f} births a year per 1,000 women" in key
    assert "per ever-married woman" not in key
    other = said(book, "Other results")
    assert f"under-five mortality was {children.under_five:.0f} deaths per 1,000" in other
    assert "does not cover the time that was asked for" in said(book, "Cautions")
    assert {
        "Discontinuation",
        "Use month by month",
        "Age at first birth",
        "Birth intervals",
    } < book.keys()
    assert {"The months after a birth", "Perinatal mortality", "Adult mortality"} < book.keys()
    assert book["Checks of the data"]["description"].str.contains("calendar").any()


@pytest.mark.parametrize(
    ("low", "high", "scale", "text"),
    [
        (1, 3, 1, "2 (95% interval 1 to 3)"),
        (1, None, 1, "2 (95% interval 1 or more)"),
        (1, None, -1, "\N{MINUS SIGN}2 (95% interval \N{MINUS SIGN}1 or less)"),
        (None, None, 1, "2"),
    ],
)
def test_an_interval_can_lack_a_limit(low, high, scale, text):
    assert phrases.figure({"x": 2, "ci_low": low, "ci_high": high}, "x", 0, scale=scale) == text


def test_a_change_that_could_be_zero_is_not_called_a_rise():
    row = {"x": 0.01, "ci_low": -0.02, "ci_high": 0.04}
    assert phrases.movement("It", row, "x", " births", 10) == (
        "It showed no clear rise or fall. The true change probably lies between a fall of 0.20 "
        "and a rise of 0.40 births (95% interval)."
    )


def test_it_says_what_made_it_and_that_the_data_are_simulated(page):
    assert "These data are simulated." in page.sections["header"]
    assert "fertsql report 'round [1]' --out report.html" in page.sections["about"]
    assert f"fertsql {fertsql.__version__}" in page.sections["about"]


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    """A simulated folder, imported, then repaired, then loaded into a database."""
    home = tmp_path_factory.mktemp("copies")
    made, imported, repaired, store = (
        home / name for name in ("made [1]", "imported", "repaired", "store.duckdb")
    )
    assert run("simulate --women 300 --seed 3 --out", made).exit_code == 0
    assert run("import", made, "--out", imported).exit_code == 0
    assert run("check", imported, "--repair", repaired).exit_code == 0
    assert run("load", repaired, "--schema", "survey", "--engine", store).exit_code == 0
    return made, imported, repaired, store


def test_every_copy_of_a_simulated_folder_stays_simulated(copies):
    _, imported, repaired, store = copies
    for data, engine in ((imported, None), (repaired, None), ("survey", store)):
        with fertsql.open(data, engine=engine) as opened:
            assert Origin.of_call(dataset_of(opened), {}).simulated


def test_the_library_reports_what_was_said_on_opening():
    with messages.capture() as heard, fertsql.open(dhs(v005=...)) as opened:
        origin = Origin.of_call(dataset_of(opened), {})
    assert heard and origin.opening == [Message(one.level, one.fact) for one in heard]
    assert not origin.simulated


def test_warnings_stand_in_their_own_sections(page):
    assert "at parity 10-11" in page.sections["parity"]
    assert "; years since the last wanted birth 17-24" in page.sections["averted"]
    assert "Caution" not in page.sections["fertility"]
    assert not re.search(r"--[a-z]", page.sections["parity"] + page.sections["averted"])


def test_the_page_refers_to_nothing_outside_itself(page):
    links = [
        value
        for _, found in page.elements
        for key, value in found.items()
        if key in ("src", "href")
    ]
    assert len(page.named("img")) == 5
    assert all(link.startswith(("data:", "#")) for link in links)
    assert {link[1:] for link in links if link.startswith("#")} <= page.sections.keys()
    assert not page.named("script")


def test_labels_stay_text_in_the_page(tmp_path):
    with awkward_survey(bare=True) as opened:
        page = read(opened.report(out=tmp_path / "r.html", by="area", se="none"))
    assert f"“{MARKUP}”" in page.sections["key"]
    assert not page.named("b")
    assert all(image["src"].startswith("data:") for image in page.named("img"))
    assert "are simulated" not in page.sections["header"]
    assert "95% interval" not in page.sections["key"]


def test_the_workbook_has_unrounded_tables_and_runs_nothing_twice(tmp_path, monkeypatch):
    calls, inner = [], findings._run

    def counting(opened, analysis, given, *more):
        calls.append(repr((analysis.__name__, sorted(given.items()))))
        return inner(opened, analysis, given, *more)

    monkeypatch.setattr(findings, "_run", counting)
    with awkward_survey() as opened:
        path = opened.report(out=tmp_path / "r.xlsx", by="area", period=PERIODS[::-1])
        tfr = [opened.tfr(by=by, period=PERIODS) for by in (None, "area")]
        change = opened.change(period=PERIODS).iloc[-1]
    assert len(calls) == len(set(calls))
    book = sheets(path)
    assert list(book["Total fertility"]["tfr"]) == pytest.approx(
        [*tfr[0].tfr, *tfr[1].tfr], rel=1e-12
    )
    assert set(book["Total fertility"]["area"]) == {"Overall", MARKUP, FORMULA}
    assert book["Births averted by each measure"]["measure"].nunique() == 7
    assert f"fell by {-change.change:.2f} births per woman" in said(book, "Key results")
    assert set(book["Cautions"]["sheet"]) <= book.keys()
    assert "examples" not in book["Checks of the data"]
    meanings = book["Columns"].set_index(["sheet", "column"])["meaning"]
    assert meanings["Total fertility", "gfr"].endswith("when multiplied by 1,000")
    assert meanings["Child mortality", "se, ci_low, ci_high"].endswith("interval of infant")
    assumptions = openpyxl.load_workbook(path)["Assumptions"]
    assert assumptions["B2"].alignment.wrap_text
    assert assumptions.column_dimensions["B"].width < 100
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}


def test_a_section_that_the_data_cannot_support_says_why(tmp_path):
    women, pregnancies = example_frames()
    with fertsql.open(women[list(BARE_WOMEN)], pregnancies[list(BARE_PREGNANCIES)]) as opened:
        page = read(opened.report(out=tmp_path / "r.html", months=48))
    assert "in the 48 months before the interview" in page.sections["key"]
    missing = "use and method mix, need for family planning, impact of contraception or disc"
    assert f"These data give no figures on {missing}" in page.sections["key"]
    assert not {"impact", "sterilization", "averted", "mortality"} & page.sections.keys()
    assert "Not available" not in page.sections["spacing"]
    assert "needs the date of first union" in page.sections["parity"]
    assert "needs the date of sterilization" in page.sections["methods"]
    assert "every woman counts equally" in page.sections["assumptions"]
    assert "ignore any clustering" in page.sections["assumptions"]


def test_without_unions_the_measures_by_age_lead(tmp_path):
    women, pregnancies = example_frames()
    with fertsql.open(women.drop(columns=["first_union_cmc", "in_union"]), pregnancies) as opened:
        book = sheets(opened.report(out=tmp_path / "r.xlsx"))
    assert "Over ages 15 to 49, sterilization averts" in said(book, "Key results")
    assert "Not shown: “Union duration, simple”" in said(book, "Cautions")


def test_an_error_in_the_data_withholds_only_what_it_would_falsify(tmp_path):
    women, pregnancies = example_frames()
    women.loc[women.index[0], "first_union_cmc"] = 1500
    with fertsql.open(women, pregnancies) as opened, pytest.warns(fertsql.FertsqlWarning) as told:
        book = sheets(opened.report(out=tmp_path / "r.xlsx", se="none"))
    assert any("leaves out ppr" in str(warning.message) for warning in told)
    assert "Total fertility" in book
    assert "Progression ratios" not in book
    assert "would falsify this result: first unions before" in said(book, "Cautions")


def test_subgroups_that_are_too_small_leave_the_overall_result(tmp_path):
    """Together the women bear a life table of parity 0, but no group of ages does."""
    women, pregnancies = example_frames()
    women = women.iloc[:500]
    with fertsql.open(women, pregnancies[pregnancies.woman_id.isin(women.woman_id)]) as opened:
        book = sheets(opened.report(out=tmp_path / "r.xlsx", by="age", se="none"))
        assert list(book["Progression ratios"]["ppr"]) == pytest.approx(list(opened.ppr()["ppr"]))
    assert "This cannot be given by subgroup. Parity 0 has fewer than 75" in said(book, "Cautions")


def test_one_woman_is_enough(tmp_path):
    one = survey(woman([1380], first_union_cmc=1350, sterilization_cmc=1390))
    page = read(one.report(out=tmp_path / "r.html"))
    assert "1 woman, interviewed in Aug 2016, with 1 live birth" in page.sections["header"]
    assert "No woman was observed at some" in page.sections["key"]
    assert not re.search(r"\bnan\b", " ".join(page.sections.values()))


def test_an_engine_gives_the_same_report_as_the_simulated_folder(tmp_path, copies):
    made, *_, database = copies
    done = run("report survey --se none --engine", database, "--out", tmp_path / "there.xlsx")
    assert done.exit_code == 0, done.stderr
    there = sheets(tmp_path / "there.xlsx")
    with fertsql.open(made) as opened:
        here = sheets(opened.report(out=tmp_path / "here.xlsx", se="none"))
    assert "These data are simulated." in said(here, "Key results")
    pd.testing.assert_frame_equal(there["Key results"], here["Key results"])
    assert "--engine URL" in said(there, "About")
    assert database.parent.name not in said(there, "About")


def test_no_password_and_no_folder_is_repeated(example, monkeypatch):
    options = {"engine": "postgresql://ana:hunter2@localhost/db", "mapping": "/home/ana/m.toml"}
    opening = [Message("warning", "'/home/ana/My Data/w.csv' is odd; see /home/ana/x.txt.")]
    monkeypatch.setattr(dataset_of(example), "opening", opening)
    origin = Origin.of_command(dataset_of(example), [r"C:\Users\ana\ZZIR.DTA"], options)
    assert origin.command == "fertsql report ZZIR.DTA --engine URL --mapping m.toml"
    assert origin.opening == [Message("warning", "'w.csv' is odd; see x.txt.")]
    assert "hunter2" not in scrub(f"Cannot reach {options['engine']}.")
    assert scrub("births / (1 - q0), and/or 3/4") == "births / (1 - q0), and/or 3/4"


def test_messages_lose_their_advice_and_keep_their_facts(example):
    told = [
        Message("warning", "4 have no first_union_cmc in 1971:1975.", "Use --mapping."),
        Message("warning", "It needs in_union (in_union=True)."),
        Message("note", "Only in_union.", topic="condition"),
    ]
    opened = dataset_of(example)
    assert findings.facts(opened, told, "note") == {"Only in_union.": "condition"}
    assert list(findings.facts(opened, told, "warning")) == [
        "4 have no date of first union in 1971\N{EN DASH}1975.",
        "It needs union status (in_union=True).",
    ]


def test_threads_that_share_a_survey_get_their_own_reports(tmp_path):
    with survey(woman([1350, 1380]), woman([1370])) as small:

        def page(months):
            return small.report(out=tmp_path / f"{months}.html", months=months).read_bytes()

        alone = [page(36), page(60)]
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(page, (36, 60))) == alone


def test_mistakes_are_refused_and_write_nothing(tmp_path, example):
    assert ".html or .xlsx" in refusal("report example --out", tmp_path / "r.pdf")
    assert "'residence'" in refusal("report example --by residense --out", tmp_path / "r.html")
    with pytest.raises(FertsqlError, match="No exposure in the window"):
        example.report(out=tmp_path / "r.html", period="2020:2024")
    assert not list(tmp_path.iterdir())


def test_real_surveys(tmp_path, reference_data):
    with fertsql.open(reference_data / "dhs/model_ir.dta") as dhs:
        page = read(dhs.report(out=tmp_path / "dhs.html", by="v025", se="none"))
    assert "4.72 births per woman" in page.sections["key"]
    assert "ending in 0 or 5" in page.sections["quality"]
    assert "exaggerates a recent decline" in page.sections["fertility"]
    with fertsql.open(reference_data / "nsfg2002") as nsfg:
        book = sheets(nsfg.report(out=tmp_path / "nsfg.xlsx", se="none"))
    assert len(book["Births averted by each measure"]) == 7
    assert "The survey is of women aged 15 to 44" in said(book, "Cautions")


def test_the_report_states_its_women_and_compares_the_same_ages(tmp_path):
    out = tmp_path / "rural.xlsx"
    command = "report example --se none --years-before 0:10:5 --same-ages --out"
    assert run(command, out, "--where", "residence = 'rural'").exit_code == 0
    book = pd.read_excel(out, sheet_name=None)
    key = " ".join(book["Key results"]["text"])
    assert "Only the women with residence = 'rural' are included" in key
    assert "among women aged up to 44, the births averted" in said(book, "Other results")
    assert "--years-before 0:10:5 --same-ages" in " ".join(book["About"]["text"])


def test_the_table_of_births_averted_marks_incomplete_totals_and_shows_small_ones(example):
    result = example.averted(measure="age_simple", se="none")
    changed = result.assign(births_averted=0.0087, empty_bins=5, flag=None)
    (row,) = result_tables.table("averted", [changed]).rows
    assert row.caution == "\N{DAGGER} incomplete"
    assert ("0.009", "") in row.cells


@pytest.mark.parametrize(
    ("change", "low", "high", "fell"),
    [(-1, -2, -0.1, True), (-1, -2, 0, False), (1, 0.5, 2, False), (-1, None, None, True)],
)
def test_only_a_clear_fall_counts_as_one(change, low, high, fell):
    row = {"measure": "tfr", "change": change, "ci_low": low, "ci_high": high}
    result = pd.DataFrame([row]).astype({"ci_low": float, "ci_high": float})
    assert sentences.fell(result) == fell
