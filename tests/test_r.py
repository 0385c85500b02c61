"""The manual's R code runs and prints what the page shows, and haven reads what fertsql writes."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import fertsql
from docs.build import pages
from fertsql.output import formats

pytestmark = pytest.mark.manual
BLOCKS = re.findall(r"(?ms)^```r\n(.*?)^```$", pages()["r-and-stata"].read_text("utf-8"))


@pytest.fixture
def in_r(tmp_path):
    """Run R code in an empty folder, and give the lines that it prints."""
    probe = ["Rscript", "-e", "library(haven)"]
    if not shutil.which("Rscript") or subprocess.run(probe, check=False).returncode:
        pytest.skip("needs R with haven, which .ci/r installs")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(code):
        (tmp_path / "code.R").write_text(code, encoding="utf-8")
        done = subprocess.run(
            ["Rscript", "code.R"],
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "LC_ALL": "C.UTF-8"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return [line.rstrip() for line in done.stdout.splitlines()]

    return run


def test_the_page_prints_what_it_shows_and_gives_the_rates_of_python(in_r):
    code = "".join(BLOCKS)
    *printed, exact = in_r(code + "cat(sprintf('%.17g', rates$tfr))")
    assert printed == re.findall(r"(?m)^#> (.*)", code)
    with fertsql.open("example") as survey:
        expected = survey.tfr(by="education", se="none")["tfr"].tolist()
    assert list(map(float, exact.split())) == pytest.approx(expected, rel=1e-12)


def test_a_failure_and_a_warning_reach_r(in_r):
    said = in_r(
        BLOCKS[0]
        + """
        tell <- function(condition) cat(class(condition)[2], conditionMessage(condition), "\n")
        tryCatch(fertsql("tfr", "absent.rds"), error = tell)
        tryCatch(fertsql("tfr", "example", "--where", "age < 25"), warning = tell)
        """
    )
    assert said[0].startswith("error error: There is no file or folder 'absent.rds'")
    assert said[1].startswith("warning warning: ")


@pytest.mark.parametrize("form", ["dta", "sav"])
def test_haven_reads_labels_text_and_notes(in_r, tmp_path, form):
    frame = pd.DataFrame({"región": ["sur", None, "Ñuble"], "1 x": [0.1 + 0.2, None, 1.0]})
    frame["text"] = ["é" * 3000, None, "中文"]
    frame.attrs = {
        "levels": {"región": {"Ñuble": 0, "sur": 7}},
        "variable_labels": {"región": "Región"},
        "warnings": ["Pocos años."],
    }
    formats.write(frame, form, tmp_path / f"out.{form}")
    assert in_r(f"""
        x <- haven::read_{form}("out.{form}")
        cat(names(x), attr(x[[1]], "label"), levels(haven::as_factor(x[[1]])), "\n")
        cat(x[[2]] == 0.1 + 0.2, nchar(x$text), any(grepl("Pocos años", attr(x, "notes"))))
    """) == ["región v_1_x text Región Ñuble sur", "TRUE NA FALSE 3000 0 2 TRUE"]
