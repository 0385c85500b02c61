"""Stata and SPSS files, read back with pyreadstat and pandas; and the labels of a workbook."""

import re
import shlex

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql.base.results import level_label
from fertsql.output import formats
from tests.builders import folder, woman
from tests.helpers import refusal, run
from tests.released.cases import COMMANDS
from tests.released.running import STORED
from tests.sources.surveys import dhs
from tests.warehouse.cases import command_cases

FORMS = pytest.mark.parametrize("form", ["dta", "sav"])
READERS = {".dta": pyreadstat.read_dta, ".sav": pyreadstat.read_sav}


def read(path, **how):
    return READERS[path.suffix](path, **how)


def written(tmp_path, form, frame, **attrs):
    frame.attrs = attrs
    formats.write(frame, form, tmp_path / f"out.{form}")
    return read(tmp_path / f"out.{form}")


@pytest.fixture(scope="module")
def kenya(tmp_path_factory):
    """The first region has only the later level of schooling."""
    path = tmp_path_factory.mktemp("labelled") / "raw.dta"
    frame = pd.concat([dhs(v024=[1, 2], v106=[3, 0]), dhs(v024=[2, 2], v106=[3, None])])
    labels = {"v024": {1: "west", 2: "east"}, "v106": {0: "none", 3: "higher"}}
    pyreadstat.write_dta(
        frame.assign(v000="KE7").astype({"v106": float}), path, variable_value_labels=labels
    )
    return path


@FORMS
def test_subgroups_have_the_surveys_labels_codes_and_order(kenya, tmp_path, form):
    out = tmp_path / f"out.{form}"
    done = run("tfr --by v024 --by v106", kenya, "--out", out)
    found, about = read(out)
    assert about.variable_value_labels["v106"] == {0: "none", 3: "higher"}
    assert found["v106"].fillna(-1).tolist() == [3, 0, 3, -1]
    assert about.file_label == "Kenya DHS 2016: tfr"
    labels = about.column_names_to_labels
    assert labels["v106"] == "Highest educational level"
    assert labels["gfr_se"] == "Standard error of gfr"
    assert labels["unweighted_births"] == "Births, unweighted"
    warnings = [line for line in done.stderr.splitlines() if line.startswith("warning:")]
    assert warnings
    assert all(warning in " ".join(about.notes) for warning in warnings)
    if form == "dta":
        assert list(pd.read_stata(out)["v024"].cat.categories) == ["west", "east"]
    else:
        assert [about.original_variable_types[name] for name in ("v106", "gfr")] == [
            "F12.0",
            "F14.4",
        ]


def test_a_baseline_shares_the_codes_of_its_subgroup(kenya, tmp_path):
    run("tfr --by v024 --difference v024 --se none", kenya, "--out", tmp_path / "a.dta")
    found, about = read(tmp_path / "a.dta")
    assert (found["v024"].tolist(), found["baseline"].tolist()) == ([2], [1])
    assert about.variable_value_labels["baseline"] == {1: "west", 2: "east"}


def test_classes_and_surveys_are_in_order(tmp_path):
    first = folder(tmp_path / "raw", woman([1390], n=20))
    second = folder(tmp_path / "b", woman([1390], n=1), woman(n=7))
    run("tfr --by survey --by n=5,10 --se none", first, second, "--out", tmp_path / "a.dta")
    found = pd.read_stata(tmp_path / "a.dta")
    assert list(found["n"].cat.categories) == ["<5", "5-9", "10+"]
    assert list(found["survey"].cat.categories) == ["Survey 2016", "b"]


def test_a_workbook_has_its_labels_beside_the_released_sheets(kenya, tmp_path):
    run("tfr --by v106 --se none", kenya, "--out", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["tfr", "messages", "labels"]
    header = book["tfr"]["A1"]
    assert (header.value, header.comment.text) == ("v106", "Highest educational level")
    labels = dict(book["labels"].values)
    assert (labels["(data)"], labels["v106"]) == ("Kenya DHS 2016", "Highest educational level")


@FORMS
def test_sql_has_the_labels_of_its_macro_and_of_its_subgroup(kenya, tmp_path, form):
    out = tmp_path / f"out.{form}"
    assert run("sql --query 'FROM tfr(subgroup := v024)'", kenya, "--out", out).exit_code == 0
    about = read(out)[1]
    assert about.variable_value_labels["subgroup"] == {1: "west", 2: "east"}
    assert about.column_names_to_labels["subgroup"] == "Region"
    assert about.column_names_to_labels["tfr"] == "The total fertility rate"


@FORMS
def test_names_become_valid_and_stay_apart(tmp_path, form):
    long = "unweighted_non_sterilized_person_years_of_women_in_the_whole_sample"
    names = ["a b", "a_b", "A_B", "15-19", "in", "BY", "_n", "%", "?", "región", "str9", "x²"]
    names += [long, f"{long}_ci_low", f"{long}_ci_high", "Ж" * 50, "Ж" * 51, "_".join("a" * 60)]
    with pytest.warns(fertsql.FertsqlWarning, match="infinite"):
        found, about = written(
            tmp_path, form, pd.DataFrame([[np.inf, *range(1, len(names))]], columns=names)
        )
    assert found.iloc[0, 1:].tolist() == list(range(1, len(names)))
    new = dict(zip(names, found.columns, strict=True))
    assert len({name.casefold() for name in new.values()}) == len(names)
    assert all(re.fullmatch(r"[^\W\d_]\w*", name) for name in new.values())
    assert max(len(name.encode()) for name in new.values()) <= (32 if form == "dta" else 64)
    assert [new[name] for name in ("a_b", "región", "15-19")] == ["a_b", "región", "v_15_19"]
    assert new["in" if form == "dta" else "BY"] in ("v_in", "v_BY")
    assert new[f"{long}_ci_high"].endswith("_ci_high")
    assert about.column_names_to_labels[new[long]].startswith(long)
    assert "15-19 is v_15_19" in " ".join(about.notes)


@FORMS
def test_awkward_values_come_back(tmp_path, form):
    frame = pd.DataFrame(
        {
            "exact": [0.1 + 0.2, 5e-324, None],
            "whole": pd.array([2**40, None, -1], "Int64"),
            "huge": pd.array([2**60 + 1, None, 1], "Int64"),
            "truth": [True, None, False],
            "text": ["Año 中文", None, "é" * 3000],
            "nothing": [None] * 3,
            "day": pd.to_datetime(["2020-01-31", None, "1950-06-01"]),
            "group": ["é" * 70 + "a", "é" * 70 + "b", None],
        }
    )
    found, about = written(tmp_path, form, frame, keys=["group"], warnings=["Ж " * 200])
    np.testing.assert_array_equal(found["exact"], [0.1 + 0.2, 5e-324, np.nan])
    np.testing.assert_array_equal(found["whole"], [2**40, np.nan, -1])
    np.testing.assert_array_equal(found["truth"], [1, np.nan, 0])
    assert found["huge"].tolist() == [str(2**60 + 1), "", "1"]
    assert found["text"].tolist() == ["Año 中文", "", "é" * 3000]
    assert found["day"].iloc[2] == frame["day"].iloc[2]
    groups = found["group"].replace(about.variable_value_labels.get("group", {}))
    assert groups.tolist()[:2] == frame["group"].tolist()[:2]
    assert "".join(about.notes).count("Ж") == 200
    if form == "dta":
        assert pd.read_stata(tmp_path / "out.dta")["text"].tolist() == found["text"].tolist()
    empty = written(tmp_path, form, frame.iloc[:0].copy(), keys=["group"])[0]
    assert (len(empty), list(empty)) == (0, list(frame))


def test_a_failure_leaves_the_earlier_file(tmp_path):
    (out := tmp_path / "out.sav").write_text("earlier")
    with pytest.raises(fertsql.FertsqlError, match="32,767 bytes"):
        formats.write(pd.DataFrame({"text": ["a" * 40_000]}), "sav", out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
    assert "Add --out result.dta" in refusal("tfr example --format dta")


def every_case():
    models = ("acceptors-net", "excess-regions", "potential-married", "programme", "proximate")
    lines = [*command_cases(1), *(COMMANDS[name] for name in (*models, "lexis-matrix"))]
    lines += ["tfr example --design-effects", "asfr example --covariance", "check example --full"]
    return [
        line.replace("{here}", shlex.quote(str(STORED.parent))) for line in dict.fromkeys(lines)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("line", every_case())
def test_every_result_comes_back_whole(line, tmp_path, monkeypatch):
    results, write = [], formats.write

    def both(result, *_, **__):
        results.append(result)
        for form in ("dta", "sav"):
            write(result, form, tmp_path / f"out.{form}")

    monkeypatch.setattr(formats, "write", both)
    assert run("", *shlex.split(line), "--out", tmp_path / "out.dta").exit_code == 0
    (result,) = results
    copies = [pd.read_stata(tmp_path / "out.dta")]
    for form in ("dta", "sav"):
        found, about = read(tmp_path / f"out.{form}", apply_value_formats=True)
        assert all(about.column_labels)
        copies.append(found)
    for found in copies:
        assert found.shape == result.shape
        for (name, given), (_, back) in zip(result.items(), found.items(), strict=True):
            if back.dtype.kind == "f" or (back.dtype == object and back.isna().all()):
                expected = given.astype(float).replace([np.inf, -np.inf], np.nan)
                np.testing.assert_array_equal(back.astype(float), expected, err_msg=name)
            else:
                texts = ["" if pd.isna(v) else level_label(result, name, v) for v in given]
                texts = [text.lower() for text in texts] if given.dtype.kind == "b" else texts
                assert ["" if pd.isna(v) else v for v in back] == texts, name
