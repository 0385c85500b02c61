"""Importing, pooling, and the survey folder itself."""

import json
import shutil

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.sources import folder as folders
from fertsql.sources.importing import import_survey
from tests.helpers import refusal, run
from tests.sources.surveys import Loaded, csv, dhs, folder, own, write


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def parquet(path, women, births):
    path.mkdir()
    duckdb.from_df(women).write_parquet(str(path / "women.parquet"))
    duckdb.from_df(births).write_parquet(str(path / "pregnancies.parquet"))
    return path


@pytest.fixture
def imported(tmp_path):
    residence = pd.Categorical(["rural", "urban"], categories=["urban", "rural"])
    import_survey(dhs(v025=residence, v151=1, v152=2), out=tmp_path / "a[1]=b*", keep="V151")
    return tmp_path / "a[1]=b*"


def test_import_keeps_usual_and_named_covariates_with_their_labels(imported):
    loaded = Loaded(imported)
    assert list(loaded.women)[4:] == ["v005", "v008", "v011", "v025", "v151"]
    assert loaded.source.labels == {"v025": ["urban", "rural"]}
    assert loaded.connection.sql("FROM duckdb_tables()").fetchall() == []
    assert list(map(str, loaded.connection.table("pregnancies").types)) == ["BIGINT", "INTEGER"]


def test_the_report_and_its_mistakes(tmp_path):
    path = csv(tmp_path / "ZZIR.csv", dhs(v509=1300, v151=1))
    done = run("import", path, "--out", tmp_path / "out")
    report = " ".join(done.stdout.split())
    for part in ("survey DHS", "2 women, 1 pregnancies", "weight v005 / 1000000", "ppr yes"):
        assert part in report
    assert "births averted by age no: needs sterilization_cmc" in report
    assert "Did you mean 'v151'" in refusal("import --keep v1511", path, "--out", tmp_path / "x")
    assert "Did you mean 'dhs'" in refusal("import --preset dsh", path, "--out", tmp_path / "x")
    assert not (tmp_path / "x").exists()


def test_data_with_errors_are_imported_with_a_warning(tmp_path):
    report = import_survey(*own(woman_id=[1, 1]), out=tmp_path / "out")
    assert "ids that more than one woman has: 1" in report.attrs["warnings"][0]


def test_the_same_input_gives_the_same_bytes(tmp_path):
    for name in "ab":
        import_survey(
            csv(tmp_path / name / "in.csv", dhs(v025=[1, 2])), out=tmp_path / name / "out"
        )
    assert contents(tmp_path / "a/out") == contents(tmp_path / "b/out")


def test_the_saved_audit_survives_a_copy_but_not_an_edit(imported, tmp_path):
    copy = shutil.copytree(imported, tmp_path / "copy", copy_function=shutil.copyfile)
    assert Loaded(copy).source.audit["errors"] == {}
    duckdb.from_df(own()[1].assign(end_cmc=1391)).write_parquet(str(copy / "pregnancies.parquet"))
    assert (Loaded(copy).source.audit, Loaded(copy).births["end_cmc"]) == (None, [1391])


def test_warnings_last_through_import_and_reimport(tmp_path):
    import_survey(dhs(v020=1), out=tmp_path / "a")
    import_survey(tmp_path / "a", out=tmp_path / "b")
    for name in "ab":
        assert "ever-married women with no all-women factors" in Loaded(tmp_path / name).warnings


def test_a_newer_format_is_refused_by_name(imported):
    write(imported / "manifest.json", json.dumps({"format_version": 2}))
    with pytest.raises(FertsqlError, match="format version 2, and this fertsql reads version 1"):
        Loaded(imported)
    write(imported / "manifest.json", "{")
    with pytest.raises(FertsqlError, match="delete the manifest"):
        Loaded(imported)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_an_interrupted_import_leaves_the_old_folder_whole(imported, monkeypatch, failure):
    def interrupt(folder):
        raise failure

    before = contents(imported)
    monkeypatch.setattr(folders, "_fingerprint", interrupt)
    with pytest.raises((KeyboardInterrupt, FertsqlError)):
        import_survey(dhs(v011=1200), out=imported)
    assert contents(imported) == before
    assert list(imported.parent.iterdir()) == [imported]


def test_only_our_own_folders_are_replaced(imported, tmp_path):
    import_survey(dhs(v011=1200), out=imported)
    assert Loaded(imported).women["birth_cmc"] == [1200, 1200]
    write(imported / "thesis.txt", "mine")
    for out in (imported, folder(tmp_path / "csv", *own()), parquet(tmp_path / "theirs", *own())):
        before = contents(out)
        with pytest.raises(FertsqlError, match="files that fertsql did not write"):
            import_survey(dhs(), out=out)
        assert contents(out) == before


def test_parquet_from_another_program_is_checked_like_any_file(tmp_path):
    women, births = own(first_union_cmc=[1300, 9999])
    assert Loaded(parquet(tmp_path / "a", women, births)).women["first_union_cmc"] == [1300, None]
    dated = births.assign(end_cmc=pd.Timestamp("2015-10-05")).rename(columns=str.upper)
    assert Loaded(parquet(tmp_path / "b", own()[0], dated)).births["end_cmc"] == [1390]
    assert "'weights' but no" in Loaded(parquet(tmp_path / "c", *own(weights=2.0))).warnings
    for name, bad in {"end_cmc": 1390.5, "outcome": "twins"}.items():
        with pytest.raises(FertsqlError, match=rf"pregnancies\.parquet, column {name}, row 1"):
            Loaded(parquet(tmp_path / name, own()[0], births.assign(**{name: bad})))


def test_half_a_folder_names_what_is_missing(tmp_path):
    home = folder(tmp_path / "a", *own())
    write(home / "pregnancies.csv", "woman_id,date\n1,1390\n")
    with pytest.raises(FertsqlError, match=r"pregnancies\.csv has no column end_cmc"):
        Loaded(home)
    (home / "pregnancies.csv").unlink()
    with pytest.raises(FertsqlError, match=r"women\.csv has no birth history"):
        fertsql.open(home).tfr()


def test_a_folder_with_no_births_loads(tmp_path):
    women, births = own(woman_id=["a", "b"])
    assert Loaded(folder(tmp_path / "a", women, births[:0])).births == {
        "woman_id": [],
        "end_cmc": [],
    }
    assert Loaded(dhs(b3_01=[None, None])).births == {"woman_id": [], "end_cmc": []}


def test_pooling_keeps_ids_strata_and_units_apart(tmp_path):
    first = csv(tmp_path / "ke.csv", dhs(v021=[1, 2], v022=1, v509=1300, v025=["urban", "rural"]))
    second = csv(tmp_path / "bd.csv", dhs(v021=[1, 2], v022=[1, None], awfactt=[150, 100]))
    third = folder(tmp_path / "ec", *own())
    loaded = Loaded(first, second, third)
    loaded.source.load_columns(["v025"])
    women = loaded.women
    assert women["survey"] == ["ke", "ke", "bd", "bd", "ec", "ec"]
    assert women["woman_id"] == women["psu"] == [11, 12, 21, 22, 31, 32]
    assert women["stratum"] == [11, 11, 21, 29, 31, 31]
    assert loaded.births["woman_id"] == [11, 21, 31]
    assert women["all_women_factor_survey"] == women["all_women_factor"] == [1, 1, 1.5, 1, 1, 1]
    assert women["weight"] == [1] * 6
    assert women["v025"] == ["urban", "rural", None, None, None, None]
    assert women["first_union_cmc"] == [1300, 1300, None, None, None, None]
    absent = {name: facts["absent"] for name, facts in loaded.source.pooled.items()}
    assert [name for name in absent if "first_union_cmc" in absent[name]] == ["bd", "ec"]
    with pytest.raises(FertsqlError, match="given twice"):
        Loaded(first, first)


def test_pooling_pairs_each_births_file_with_its_women(tmp_path):
    paths = []
    for survey, birth in (("KE", 1380), ("UG", 1390)):
        paths.append(
            csv(tmp_path / f"{survey}BR.csv", pd.DataFrame({"caseid": ["a"], "b3": birth}))
        )
        paths.append(csv(tmp_path / f"{survey}IR.csv", dhs(caseid=["a", "b"], b3_01=...)))
    assert Loaded(*paths).births == {"woman_id": ["1:a", "2:a"], "end_cmc": [1380, 1390]}


def test_surveys_appended_in_one_file_each_keep_their_calendar():
    loaded = Loaded(dhs(caseid="a", v000=["ET7", "KE7"], v008=[1304, 1400], b3_01=[1300, 1390]))
    assert loaded.women["interview_cmc"] == [1396, 1400]
    assert loaded.births == {"woman_id": ["1:a", "2:a"], "end_cmc": [1392, 1390]}


def test_a_pooled_folder_can_be_pooled_again(tmp_path):
    paths = [csv(tmp_path / f"{name}.csv", dhs()) for name in "abc"]
    import_survey(*paths[:2], out=tmp_path / "ab")
    women = Loaded(tmp_path / "ab", paths[2]).women
    assert women["survey"] == list("aabbcc")
    assert (len(set(women["woman_id"])), len(set(women["stratum"]))) == (6, 3)


def test_padded_text_in_another_programs_parquet_is_trimmed(tmp_path):
    women = """
        SELECT *, 1100 AS birth_cmc, 1400 AS interview_cmc
        FROM (VALUES (1, 'urban'), (2, 'urban '), (3, 'rural')) AS listed (woman_id, place)
    """
    with duckdb.connect() as connection:
        connection.sql(women).write_parquet(str(tmp_path / "women.parquet"))
        births = connection.sql("SELECT 1 AS woman_id, 1390 AS end_cmc")
        births.write_parquet(str(tmp_path / "pregnancies.parquet"))
    with fertsql.open(tmp_path) as survey, pytest.warns(fertsql.FertsqlWarning):
        assert list(survey.tfr(by="place", se="none")["place"]) == ["rural", "urban"]
