import json
import subprocess
import sys

import duckdb
import openpyxl
import pandas as pd
import pytest

import fertsql
from fertsql.base.files import replacing
from tests.builders import folder, survey, woman
from tests.helpers import refusal, run, table

LABELS = ["=1+1", 'it\'s "so"; --', "[red]Año\x1b[2J"]


def test_version_and_help_load_no_heavy_library():
    script = (
        "import sys, atexit; from fertsql.cli import main; "
        "heavy = {'duckdb', 'pandas', 'matplotlib', 'numpy', 'sqlglot'}; "
        "atexit.register(lambda: print('loaded', heavy & set(sys.modules))); main()"
    )
    for flag, expected in (("--help", "Examples:"), ("--version", fertsql.__version__)):
        done = subprocess.run([sys.executable, "-c", script, flag], capture_output=True, text=True)
        assert expected in done.stdout
        assert "loaded set()" in done.stdout


def test_results_go_to_standard_output_and_messages_to_standard_error(tmp_path):
    done = run("tfr", folder(tmp_path, woman([1390]), woman()))
    assert done.stdout.split()[:2] == ["tfr", "se"]
    assert "0.8333" in done.stdout
    assert "warning: No exposure at ages 15-19, 25-49." in done.stderr


def test_python_gets_warnings_as_warnings():
    with pytest.warns(fertsql.FertsqlWarning) as caught:
        survey(woman([1390]), woman()).tfr()
    assert "No exposure at ages" in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("form", ["csv", "json", "parquet", "xlsx"])
def test_machine_formats_keep_every_digit_and_every_label(tmp_path, form):
    data = folder(tmp_path / "survey", *(woman([1390], area=label) for label in LABELS))
    out = tmp_path / f"out.{form}"
    assert run("asfr --by area --ages 15,20,25", data, "--out", out).exit_code == 0
    found = {
        "csv": lambda: pd.read_csv(out),
        "json": lambda: pd.DataFrame(json.loads(out.read_text("utf-8"))),
        "parquet": lambda: duckdb.read_parquet(str(out)).df(),
        "xlsx": lambda: pd.read_excel(out),
    }[form]()
    assert found["rate"].tolist() == pytest.approx(
        [float("nan"), 1 / 3] * 3, abs=1e-15, nan_ok=True
    )
    assert set(LABELS[:2]) < set(found["area"])
    if form == "xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(out)["asfr"]["A"]} == {"s"}


def test_a_label_cannot_drive_the_terminal(tmp_path):
    done = run("tfr --by area", folder(tmp_path, *(woman([1390], area=label) for label in LABELS)))
    assert "[red]Año\\x1b[2J" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr


def test_awkward_column_names_stay_names(tmp_path):
    data = folder(tmp_path, woman([1390], **{'a "b"; --': "x", "select": 1, "rate": 2}))
    found = table("asfr --ages 20,25", data, "--by", 'a "b"; --', "--by", "SELECT", "--by", "rate")
    assert found.iloc[0, :3].to_dict() == {'a "b"; --': "x", "select": 1, "by_rate": 2}


@pytest.mark.parametrize("name", ["subgroup", "subgroup_1", "stage", "series", "age", "period"])
def test_a_column_may_have_a_name_that_the_sql_uses(name):
    found = survey(woman([1390], **{name: "a"}), woman(**{name: "b"})).tfr(by=[name, "parity"])
    assert found[name].tolist() == ["a", "b"]
    assert found["tfr"].tolist() == pytest.approx([5 / 3, 0])


def test_subgroups_and_periods_come_first():
    found = table("tfr example --by residence --period 1980:1984 --period 1985:1988")
    assert list(found)[:8] == [
        "residence",
        "period",
        "tfr",
        "se",
        "ci_low",
        "ci_high",
        "gfr",
        "mean_age",
    ]
    assert found["residence"].tolist() == ["urban", "urban", "rural", "rural"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("tfr exampel", "Did you mean 'example'?"),
        ("tfr example --by residense", "Did you mean 'residence'?"),
        ("tfr example --by region --by REGION", "same column twice"),
        ("tfr example --by residence=1,2", "does not hold numbers"),
        ("tfr example --by sex", "a column of the pregnancies"),
        ("tfr example --strata regoin", "Did you mean 'region'?"),
        ("tfr example --period 1989:1984", "earlier date first: 1984:1989"),
        ("tfr example --period 1984-13", "outside 1-12"),
        ("tfr example --period last", "Write it as"),
        ("tfr example --period 2001:2005", "No exposure in the window (2001:2005)"),
        ("tfr example --period 1980 --period 1900", "No exposure in the window (1900)"),
        ("tfr example --period 1984 --months 12", "only one"),
        ("tfr example --months 0", "from 1 to 1200"),
        ("tfr example --ages 50:15:5", "edges that rise"),
        ("tfr example --ages 15:50:0", "step of --ages"),
        ("tfr example --ages 15:50:2.5", "whole number"),
        ("tfr example --ages 15;49", "start:stop:step"),
        ("tfr example --se jacknife", "Did you mean 'jackknife'?"),
        ("tfr example --difference period", "something to compare"),
        ("tfr example --gfr-max-age 45", "44 (the DHS rule) or 49"),
        ("tfr example --thin 5,4", "--thin"),
        ("tfr example --format jsno", "Did you mean 'json'?"),
        ("tfr example --format xlsx", "Add --out"),
        ("tfr example --memory lots", "such as 2GB"),
        ("marital example --clock age --durations 0,5", "--durations goes with"),
        ("averted example --measure union_simpel", "Did you mean 'union_simple'?"),
        ("averted example --measure age_simple --max-years 10", "from 16 to 100"),
        ("ppr example --intervals 9:120:3", "must start at 0"),
        ("decompose example --period 1985", "Give --period twice"),
    ],
)
def test_a_mistake_gets_one_message_with_the_remedy(command, message):
    said = refusal(command)
    assert message in said.splitlines()[-1]
    assert said.count("error:") == 1


def test_python_names_the_nearest_option():
    with pytest.raises(fertsql.FertsqlError, match="Did you mean 'months'"):
        survey(woman([1390])).tfr(month=12)


def test_averted_gives_what_the_data_allow_and_says_why_not_the_rest(tmp_path):
    data = folder(tmp_path / "a", woman([1390], sterilization_cmc=1390), woman())
    done = run("averted --format csv", data)
    assert [line.split(",")[0] for line in done.stdout.splitlines()[1:]] == [
        "age_simple",
        "age_synthetic",
    ]
    assert "Not shown: parity. A measure by parity needs first_union_cmc" in done.stderr
    assert "needs first_union_cmc" in refusal("averted --measure parity", data)
    assert "needs sterilization_cmc" in refusal("averted", folder(tmp_path / "b", woman([1390])))


def test_a_failed_run_leaves_the_old_output_whole(tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("old")
    refusal("tfr example --by nothing --out", out)
    with pytest.raises(KeyboardInterrupt), replacing(out) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_output_that_cannot_be_written_is_a_message(tmp_path):
    (tmp_path / "out.csv").mkdir()
    (tmp_path / "file").touch()
    assert "is a folder" in refusal("tfr example --out", tmp_path / "out.csv")
    assert "Cannot write" in refusal("tfr example --out", tmp_path / "file" / "out.csv")


def test_a_result_is_never_written_over_its_input(tmp_path):
    data = folder(tmp_path / "survey", woman([1390]))
    recode = tmp_path / "recode.csv"
    recode.write_text("v005,v008,v011,b3_01\n1000000,1400,1100,1390\n")
    before = {path: path.read_bytes() for path in (recode, *data.iterdir())}
    for command, source, out in [
        ("tfr", recode, recode),
        ("check", recode, data / ".." / recode.name),
        ("tfr", data, data / "women.csv"),
        ("tfr", tmp_path, recode),
    ]:
        assert "among the inputs" in refusal(command, source, "--out", out)
    assert before == {path: path.read_bytes() for path in before}
    for _ in range(2):
        assert run("tfr", data, "--out", data / "tfr.csv").exit_code == 0


@pytest.mark.parametrize(
    "data", ["postgresql://me:hunter2@localhost/db", "user=me password=hunter2"]
)
def test_a_connection_given_as_data_is_not_repeated(data):
    said = refusal("tfr", data)
    assert "--engine" in said
    assert "hunter2" not in said
