"""The brief: its figures are the commands', and it says what it cannot answer."""

import openpyxl
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.report import brief, phrases
from tests.helpers import run
from tests.report.pages import FORMULA, MARKUP, Page, example_frames
from tests.sources.surveys import dhs

RURAL = {"where": "residence = 'rural'"}


def text_of(survey, folder, **options):
    path = survey.report(out=folder / "brief.html", **{"brief": True, **options})
    return Page(path.read_text(encoding="utf-8"))


def book_of(survey, folder, **options):
    path = survey.report(out=folder / "brief.xlsx", brief=True, **options)
    book = pd.read_excel(path, sheet_name=None)
    return book, " ".join(" ".join(book["Key results"]["text"]).split())


def percent(row, column, prefix=""):
    low, high = row[f"{prefix}ci_low"], row[f"{prefix}ci_high"]
    return f"{row[column]:.1f}% (95% interval {low:.1f}% to {high:.1f}%)"


@pytest.fixture(scope="module")
def calendar():
    with fertsql.open("example-calendar", threads=1) as opened:
        yield opened


def test_every_figure_is_that_of_its_command(calendar, tmp_path):
    page = text_of(calendar, tmp_path, months=30, population=2e6, title=MARKUP, **RURAL)
    tfr = calendar.tfr(months=30, **RURAL).iloc[0]
    young = calendar.asfr(months=30, **RURAL).iloc[0]
    use = calendar.prevalence(**RURAL).set_index("method")
    need = calendar.need(**RURAL).iloc[0]
    impacts = calendar.impact(months=30, population=2e6, **RURAL).set_index("method")
    impact, pill = impacts.loc["all"], impacts["births_averted"]["pill"]
    stopping = calendar.discontinuation(months=30, **RURAL).set_index("method").loc["all"]
    births = [f"{round(impact[name], -3):,.0f}" for name in ("births_averted", "ci_low", "ci_high")]
    most = use["percent"][use["kind"] == "method"].max() / use["percent"]["any_method"]
    for figure in (
        f"{tfr.tfr:.2f} births per woman (95% interval {tfr.ci_low:.2f} to {tfr.ci_high:.2f})",
        f"had {1000 * young.rate:.0f} births per 1,000",
        f"{percent(use.loc['any_method'], 'percent')} were using contraception",
        f"{percent(use.loc['modern_methods'], 'percent')} were using a modern method",
        f"with {most:.0%} of the users",
        f"{percent(need, 'unmet')} had an unmet need",
        f"satisfied {percent(need, 'satisfied_modern', 'satisfied_modern_')}",
        "averts {} births a year (95% interval {} to {})".format(*births),
        f"the total would be {float(f'{impact.against_nonusers:.3g}'):,.0f}",
        f"{percent(stopping, 'any_reason')} stopped it",
        f"{percent(stopping, 'failure', 'failure_')} became pregnant",
        "are 95% intervals",
    ):
        assert figure in page.sections["key"]
    assert list(page.sections) == ["header", "key"]
    ages, methods, effects, stops = (image["alt"] for image in page.named("img"))
    assert f"19: {1000 * young.rate:.1f}." in ages
    assert f"Pill: {use['percent']['pill']:.1f}." in methods
    assert f"Pill: {float(f'{pill:.3g}'):,.0f}." in effects
    assert f"All methods: {stopping.any_reason:.1f}." in stops
    assert MARKUP in page.sections["header"] and not page.named("b")
    assert "residence = 'rural'" in page.sections["header"]


@pytest.mark.slow
def test_a_workbook_has_the_briefs_sentences_and_tables(tmp_path, calendar):
    path = tmp_path / "brief.xlsx"
    command = "report example-calendar --brief --se none --by residence --population urban=2e6"
    done = run(command, "--population", "rural=3e6", "--title", FORMULA, "--out", path)
    assert done.exit_code == 0, done.stderr
    book = pd.read_excel(path, sheet_name=None)
    whole = calendar.impact(population=5e6, se="none")
    parts = calendar.impact(by="residence", population={"urban": 2e6, "rural": 3e6}, se="none")
    assert list(book["Impact in a year"]["births_averted"]) == pytest.approx(
        [*whole["births_averted"], *parts["births_averted"]], nan_ok=True
    )
    assert {"Total fertility", "Need for family planning", "Discontinuation"} < book.keys()
    assert "Child mortality" not in book
    title = openpyxl.load_workbook(path)["Key results"]["B2"]
    assert (title.value, title.data_type) == (FORMULA, "s")


@pytest.mark.parametrize(
    "options", [{"population": -1}, {"population": {"urban": 9}, "by": "residence"}]
)
def test_a_wrong_population_is_refused_as_impact_refuses_it(calendar, tmp_path, options):
    with pytest.raises(FertsqlError) as theirs:
        calendar.impact(se="none", **options)
    with pytest.raises(FertsqlError) as ours:
        calendar.report(out=tmp_path / "r.html", brief=True, se="none", **options)
    assert str(ours.value) == str(theirs.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_weights_give_a_number_only_if_they_are_known_to_count_women(calendar, tmp_path):
    averted = calendar.impact(population=5e6, se="none")["births_averted"].iloc[0]
    with fertsql.open("example-calendar", rescale=5e6) as counted:
        assert (
            f"averts {round(averted, -3):,.0f} births" in book_of(counted, tmp_path, se="none")[1]
        )
    women, pregnancies = example_frames()
    with fertsql.open(women.assign(weight=1000 * women["weight"]), pregnancies) as scaled:
        key = book_of(scaled, tmp_path, se="none")[1]
    assert "pregnancies a year per 1,000 women" in key and "--population" in key


def test_a_pool_has_no_total(tmp_path):
    women, pregnancies = example_frames()
    women = women.assign(survey=women["residence"].map({"urban": "North", "rural": "South"}))
    with fertsql.open(women, pregnancies) as pool:
        book, key = book_of(pool, tmp_path, se="none")
        each = pool.tfr(by="survey", se="none")
        with pytest.raises(FertsqlError, match="Give a number for each"):
            book_of(pool, tmp_path, se="none", population=1e6)
    assert list(book["Total fertility"]["tfr"]) == pytest.approx(list(each["tfr"]))
    assert f"{each.tfr[0]:.2f} births per woman in North and {each.tfr[1]:.2f} in South" in key


@pytest.mark.slow
def test_rare_sterilization_is_in_the_workbook_only(tmp_path):
    women, pregnancies = example_frames()
    operated = women.index[women["sterilization_cmc"].notna()]
    women = women.drop(operated[3:])
    with fertsql.open(women, pregnancies[pregnancies.woman_id.isin(women.woman_id)]) as opened:
        page = text_of(opened, tmp_path, brief=False, se="none")
        book = pd.read_excel(opened.report(out=tmp_path / "r.xlsx", se="none"), sheet_name=None)
    assert "sterilization averts" not in " ".join(page.sections.values()).lower()
    assert "Births averted by each measure" in book


def test_a_file_without_births_gets_what_it_can_answer(tmp_path):
    women, _ = example_frames()
    with fertsql.open(women) as opened:
        key = text_of(opened, tmp_path, brief=False, se="none").sections["key"]
        modern = opened.prevalence(method="modern_methods", se="none")["percent"].item()
        with pytest.raises(FertsqlError, match="'residence'"):
            text_of(opened, tmp_path, by="residense")
    assert f"{modern:.1f}% were using a modern method" in key
    assert "no figures on fertility, need for family planning or discontinuation" in key


def test_variables_go_by_their_labels(tmp_path):
    with fertsql.open(dhs(v025=["urban"] * len(dhs()))) as opened:
        page = text_of(opened, tmp_path, brief=False, by="v025", se="none")
    del page.sections["about"]
    assert "v025" not in " ".join(page.sections.values())
    assert "residence" in page.sections["key"]


def test_cautions_that_do_not_fit_are_counted():
    assert brief._those_that_fit(["a" * 100] * 5, 400)[2:] == [
        "3 cautions do not fit here. The full report has every caution."
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.351, "0.35"), (67.62, "67.6"), (547_745, "548,000"), (999_600, "1.00\xa0million")],
)
def test_amounts_have_three_digits(value, text):
    assert phrases.number(value, None) == text


@pytest.mark.slow
def test_the_nsfgs_weights_count_women_and_sterilization_has_one_figure(tmp_path, reference_data):
    with fertsql.open(reference_data / "nsfg2002/raw") as nsfg:
        page = text_of(nsfg, tmp_path, se="none")
        impact = nsfg.impact(population=61_560_715, se="none").set_index("method")
    births, key = impact["births_averted"] / 1e6, page.sections["key"]
    assert "NSFG 2002" in page.sections["header"]
    assert f"averts {births['all']:.1f} million births a year" in key
    assert f"female sterilization ({births['female_sterilization']:.2f} million)" in key
    assert "per ever-married woman" not in key and "\N{DAGGER}" not in key
    assert "no figures on need for family planning." in key


@pytest.mark.slow
def test_only_a_workbook_warns_of_a_column_that_the_page_leaves_out(reference_data, tmp_path):
    with fertsql.open(reference_data / "nsfg2002/raw") as opened:
        page = opened.report(out=tmp_path / "r.html").read_text("utf-8")
        cautions = pd.read_excel(opened.report(out=tmp_path / "r.xlsx"), "Cautions").to_csv()
    assert "a median without sterilization" in cautions
    assert "a median without sterilization" not in page
