"""Files that have lost columns or rows, or gained copies, are refused or warned of."""

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from tests.helpers import refusal, run
from tests.sources.surveys import Loaded, csv, dhs, own


def heard(*data, **options):
    """The warnings of opening the data and of one analysis."""
    with messages.capture() as said, fertsql.open(*data, **options) as survey:
        survey.tfr(se="none")
    return " ".join(messages.texts(said, "warning"))


def crowd(women=300, mothers=200):
    ids = pd.DataFrame({"woman_id": range(women)})
    births = ids[:mothers].assign(end_cmc=1390, outcome="live_birth")
    return ids.assign(birth_cmc=1100, interview_cmc=1400), births


def wide(filled, **columns):
    dates = [1390] * filled + [None] * (300 - filled)
    return pd.DataFrame({"v005": 10**6, "v008": 1400, "v011": 1100, "b3_01": dates} | columns)


@pytest.mark.parametrize(
    ("columns", "lacking"),
    [({"b3_01": ..., "b3_02": [1390, None]}, 1), ({"b3_03": [1350, None]}, 2)],
)
def test_a_hole_in_the_numbered_births_is_refused(columns, lacking):
    with pytest.raises(FertsqlError, match=f"lacks number {lacking},"):
        Loaded(dhs(**columns))


def test_births_may_be_numbered_from_zero():
    assert Loaded(dhs(b3_00=[1350, None])).births["end_cmc"] == [1350, 1390]


def test_a_crowded_last_column_is_a_history_cut_short():
    assert "20 women have a date in b3_01" in Loaded(wide(20)).warnings
    assert not Loaded(wide(19)).warnings
    assert not Loaded(wide(200, b3_02=None)).warnings
    assert not Loaded(wide(200, v201=[1] * 200 + [0] * 100)).warnings


def test_a_short_history_is_not_blamed_on_earlier_periods():
    assert "any period in which those births fell" in Loaded(dhs(v201=[2, 0])).warnings


def test_a_breakdowns_factor_alone_marks_an_ever_married_sample():
    partial = dhs(v025=1, awfactu=[150, 100])
    loaded = Loaded(partial)
    assert loaded.women["all_women_factor_v025"] == [1.5, 1]
    assert loaded.source.extracts[0].ever_married
    assert "no overall all-women factor" in Loaded(partial, dhs(awfactt=[150, 100])).warnings


def test_blank_outcomes_are_counted_unless_only_losses_are_marked():
    women, births = crowd()
    blanked = births.assign(outcome=births["outcome"].where(births.index >= 7))
    assert "no outcome, in data where others have one: 7." in heard(women, blanked)
    marked = births.assign(outcome=["abortion"] * 7 + [None] * 193)
    assert "no outcome" not in heard(women, marked)


def test_an_unused_column_of_losses_is_warned_of(tmp_path):
    women, _ = own()
    births = pd.DataFrame({"woman_id": 1, "end_cmc": [1350, 1390], "fate": ["Miscarriage", "born"]})
    warning = "column fate holds 'Miscarriage' but is not used"
    assert warning in Loaded(women, births).warnings
    for name, frame in (("women", women), ("pregnancies", births)):
        duckdb.from_df(frame).write_parquet(str(tmp_path / f"{name}.parquet"))
    assert warning in Loaded(tmp_path).warnings
    assert "fate_1 holds" in Loaded(women.assign(end_cmc_1=1390, fate_1="stillborn")).warnings
    assert not Loaded(women, births.assign(outcome="live_birth")).warnings
    assert not Loaded(women, births.assign(fate="hospital")).warnings
    (tmp_path / "m.toml").write_text('[pregnancies]\nonly = { fate = ["born"] }')
    assert not Loaded(women, births, mapping=tmp_path / "m.toml").warnings


@pytest.mark.parametrize(
    ("women", "mothers", "status"),
    [(200, 200, "found"), (200, 199, "clear"), (199, 199, "skipped")],
)
def test_analyses_and_check_agree_on_a_file_of_mothers(women, mothers, status):
    data = crowd(women, mothers)
    assert ("childless women" in heard(*data)) == (status == "found")
    with messages.capture(), fertsql.open(*data) as survey:
        assert survey.check().set_index("check")["status"]["mothers_only"] == status


@pytest.mark.parametrize(("copies", "warned"), [(500, True), (25, True), (24, False)])
def test_analyses_warn_of_repeated_births_where_check_finds_them(copies, warned):
    women, births = crowd(600, 500)
    assert ("entered twice" in heard(women, pd.concat([births, births[:copies]]))) == warned


@pytest.mark.parametrize(("has", "lacks"), [({"v317": 1395}, "v312"), ({"v312": 6}, "v317")])
def test_half_of_a_sterilization_names_the_other_half(has, lacks):
    assert f"no values of {lacks}, so there is no sterilization_cmc" in Loaded(dhs(**has)).notes
    assert not Loaded(dhs(v312=6, v317=1395)).notes + Loaded(dhs()).notes


def test_files_may_come_in_a_list(tmp_path):
    files = [csv(tmp_path / f"{n}.csv", frame) for n, frame in zip("wb", own(), strict=True)]
    with fertsql.open(files) as survey:
        assert survey._dataset.audit.counts["pregnancy_rows"] == 1
    fertsql.import_survey(files, out=tmp_path / "made")
    assert Loaded([tmp_path / "made"]).source.audit["counts"]["interviews"] == 2


def test_a_database_given_as_data_is_pointed_to_the_engine(tmp_path):
    path = tmp_path / "ex.duckdb"
    assert run("database example --out", path).exit_code == 0
    assert "fertsql tfr main --engine" in refusal("tfr", path)
    assert run("tfr main --se none --engine", path).exit_code == 0


def test_real_files_are_doubted_only_when_cut(reference_data):
    nsfg = [pd.read_csv(reference_data / f"nsfg2002/{n}.csv") for n in ("women", "pregnancies")]
    recode = pd.read_csv(reference_data / "dhs/all_women_ir.csv")
    assert heard(*nsfg) == ""
    assert heard(recode) + heard(reference_data / "dhs/ever_married_ir.csv") == ""
    women, births = nsfg
    assert "childless" in heard(women[women["woman_id"].isin(births["woman_id"])], births)
    assert "childless" in heard(recode[recode["b3_01"].notna()])
    assert "entered twice" in heard(women, pd.concat([births, births]))
    assert "not used" in heard(women, births.rename(columns={"outcome": "pregnancy_outcome"}))
    assert "cut short" in heard(recode.loc[:, :"b3_01"])
