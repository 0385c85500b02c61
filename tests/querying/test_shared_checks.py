"""Commands and macros doubt the same data, and refuse the same arguments, in the same words."""

import duckdb
import pytest

import fertsql
from fertsql.audit import doubts_of
from fertsql.base import messages
from fertsql.compiler import catalog
from fertsql.compiler.assembly import parsed
from fertsql.tabulate.windows import calendar_period
from tests import builders
from tests.builders import woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
WIFE = {"first_union_cmc": 1300}
WIVES = [woman([1300, 1390], **WIFE)] * 199 + [woman(**WIFE)]
OPERATED = woman([1390], sterilization_cmc=1392, sterilization_reason="contraceptive")
UNDATED = woman([1390], sterilization_reason="contraceptive")
# Each doubt, an analysis that it touches, and the fewest women who raise it.
SURVEYS = {
    "no_births": ("tfr", [woman()]),
    "no_outcome": ("tfr", [woman([1330, {"end_cmc": 1390, "outcome": "live_birth"}])]),
    "after_interview": ("tfr", [woman([1390, 1401])]),
    "other_calendar": ("tfr", [woman([1390, 1401])] * 20),
    "cut_short": ("tfr", [woman([1390], birth_cmc=950)] * 50),
    "mothers_only": ("tfr", [woman([1300, 1390])] * 200),
    "repeated_births": ("tfr", [woman([1390, 1390])] * 8 + [woman([1390])] * 84),
    "all_married": ("tfr", WIVES),
    "no_union_date": ("tmfr", [woman([1390], in_union=True), woman(**WIFE)]),
    "no_union_status": ("prevalence", [woman([1390]), OPERATED | {"in_union": True}]),
    "no_operation_date": ("averted", [UNDATED, OPERATED]),
}
CALLS = {
    "tfr": ("tfr()", {}),
    "tmfr": ("tmfr()", {}),
    "prevalence": ("prevalence_cells(denominator := 'married')", {"denominator": "married"}),
    "averted": ("averted(measure := 'age_simple')", {"measure": "age_simple"}),
}
QUICK = ("all_married", "other_calendar")


def parquet(path, women):
    """Such a folder is read in place, so nothing has reviewed it."""
    path.mkdir()
    for name, frame in zip(("women", "pregnancies"), builders.frames(women), strict=True):
        duckdb.from_df(frame.convert_dtypes()).write_parquet(str(path / f"{name}.parquet"))
    return path


def doubted(path, analysis):
    """The command's doubts by name, once the macro is seen to give just their facts."""
    call, options = CALLS[analysis]
    found = {}

    def noting(*args, **kwargs):
        found.update(doubts := doubts_of(*args, **kwargs))
        return doubts

    with fertsql.open(path, threads=1) as survey:
        with pytest.MonkeyPatch.context() as patch, messages.capture() as said:
            patch.setattr("fertsql.audit.doubts_of", noting)
            getattr(survey, analysis)(se="none", **options)
        warning = survey.sql(f"FROM {call}")["warning"].fillna("").iloc[0]
    assert set(found.values()) <= set(said)
    assert warning == " ".join(message.fact for message in found.values())
    return found


def test_every_doubt_has_a_survey():
    declared = [*parsed("history_doubts").named_selects, *parsed("women_doubts").named_selects]
    assert declared == list(SURVEYS)


@pytest.mark.parametrize(
    "doubt", [pytest.param(d, marks=[] if d in QUICK else pytest.mark.slow) for d in SURVEYS]
)
def test_both_raise_a_doubt_and_neither_with_one_woman_fewer(doubt, tmp_path):
    analysis, women = SURVEYS[doubt]
    assert doubt in doubted(parquet(tmp_path / "all", women), analysis)
    if len(women) > 2:
        assert doubt not in doubted(parquet(tmp_path / "fewer", women[1:]), analysis)


@pytest.mark.slow
@pytest.mark.parametrize(("operated", "level"), [(99, "warning"), (100, "note")])
def test_under_one_per_cent_of_undated_operations_is_a_note(operated, level, tmp_path):
    folder = parquet(tmp_path / "s", [UNDATED, *[OPERATED] * operated])
    assert doubted(folder, "averted")["no_operation_date"].level == level


@pytest.mark.slow
def test_wives_alone_are_no_fault_in_marital_rates_or_with_factors(tmp_path):
    assert not doubted(parquet(tmp_path / "wives", WIVES), "tmfr")
    inflated = [wife | {"all_women_factor": 1.5} for wife in WIVES]
    assert not doubted(parquet(tmp_path / "factors", inflated), "tfr")


@pytest.mark.slow
@pytest.mark.parametrize("status", [WIFE, {"in_union": True}])
@pytest.mark.parametrize("kind", ["parquet", "csv"])
def test_every_copy_of_a_sample_of_wives_warns_once(kind, status, tmp_path):
    women = [woman([1300, 1390], **status)] * 199 + [woman(**status)]
    folder = tmp_path / "wives"
    parquet(folder, women) if kind == "parquet" else builders.folder(folder, *women)
    fertsql.database(folder, out=tmp_path / "wives.duckdb")
    for given in ({"data": [folder]}, {"data": [], "engine": str(tmp_path / "wives.duckdb")}):
        with messages.capture() as said, fertsql.open(*given.pop("data"), **given) as survey:
            survey.tfr(se="none")
            assert str(said).count("All 200 women have married") == 1
            assert survey.sql("FROM tfr()")["warning"][0].count("All 200 women have married") == 1
    with duckdb.connect(tmp_path / "wives.duckdb") as stored:
        (warning,) = stored.execute("SELECT warning FROM tfr()").fetchone()
    assert warning.count("All 200 women have married") == 1


@pytest.fixture(scope="module")
def both():
    """What a command and its macro each give: the periods and the warnings, or the error."""
    with builders.survey(woman([1350, 1390], **WIFE)) as survey, survey.connect() as macros:

        def results(name, **options):
            call = f"FROM {name}({', '.join(f'{k} := {v!r}' for k, v in options.items())})"
            found = []
            for run in (
                lambda: getattr(survey, name)(se="none", **options),
                lambda: macros.execute(call).df(),
            ):
                try:
                    found.append(run())
                except (fertsql.FertsqlError, duckdb.InvalidInputException) as error:
                    found.append(str(error))
            return found

        yield results


@pytest.mark.parametrize(
    ("typed", "period", "first", "last"),
    [
        ("1984-08:1989-07", "1984-08:1989-07", 1016, 1075),
        (" 1984 ", "1984", 1009, 1020),
        ("1984 to 1989", "1984:1989", 1009, 1080),
        ("1984\N{EN DASH}89", "1984:1989", 1009, 1080),
        ("1998-13", "1998:2013", 1177, 1368),
        ("2005-09", "2005-09", 1269, 1269),
    ],
)
def test_the_spellings_of_a_period(typed, period, first, last):
    assert calendar_period(typed)[:3] == (period, first, last)


@pytest.mark.slow
@pytest.mark.parametrize("period", ["1989:1984", "1984-13", "2012-00:2013", "84", "1:2:3", "x"])
def test_a_bad_period_is_refused_in_the_same_words(both, period):
    command, macro = both("tfr", period=period)
    assert f"'{period}'" in command and macro.endswith(command)


@pytest.mark.slow
def test_both_read_a_dash_and_doubt_a_month_that_could_be_years(both):
    command, macro = both("tfr", period="2012-15")
    assert command["tfr"][0] == pytest.approx(macro["tfr"][0]) and macro["tfr"][0] > 0
    command, macro = both("tfr", period="2009-12")
    assert "is one month, December 2009. For the years 2009 to 2012" in macro["warning"][0]
    assert macro["warning"][0] in command.attrs["warnings"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "option"),
    [("asfr", "ages"), ("tmfr", "durations"), ("tfr", "years_before"), ("ppr", "intervals")],
)
def test_both_refuse_the_same_edges(both, name, option):
    low, high = catalog.limits(option)
    for edges in ([low - 1, 30], [low, high + 1], [low, 30, 30], [low, 30, 20], [low, 30.5]):
        for found in both(name, **{option: edges}):
            assert f"Each must be a whole number from {low} to {high}." in found
    assert not any("Each must" in str(found) for found in both(name, **{option: [low, high]}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"months": 0}, "months must be a whole number from 1 to 1200"),
        ({"months": 1201}, "months must be a whole number from 1 to 1200"),
        ({"max_parity": 31}, "parity must be a whole number from 0 to 30"),
        ({"intervals": [1, 12]}, "must start at 0"),
        ({"months": 12, "period": "2014"}, "set the window. Give only one of them."),
        ({"months": 12, "years_before": [0, 5]}, "set the window. Give only one of them."),
    ],
)
def test_both_refuse_the_same_windows_and_limits(both, options, words):
    command, macro = both("ppr", **options)
    assert words in command and words in macro
