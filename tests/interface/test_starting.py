"""What a short command need not do."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from docs import stub
from fertsql import audit, survey
from fertsql.base.resources import DATA


@pytest.mark.parametrize("name", ["example", "example-calendar"])
def test_the_examples_carry_a_current_audit(name):
    manifest = json.loads((DATA / name / "manifest.json").read_text("utf-8"))
    assert audit.Audit.restore(manifest["audit"])


def test_a_method_loads_only_its_own_analysis():
    code = "import fertsql, sys; fertsql.Survey.tfr; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "fertsql.analyses.fertility.tfr" in loaded
    assert not loaded & {"fertsql.analyses.sterilization", "fertsql.report", "fertsql.querying"}


def test_a_type_checker_sees_the_methods_that_there_are():
    assert stub.PATH.read_text("utf-8") == stub.text(), "run: python -m docs.stub"
    assert set(survey.METHODS) == {n for n in dir(survey.Survey) if n[0] != "_"} - {"close"}
    for name in survey.METHODS:
        assert getattr(survey.Survey, name).__qualname__ == f"Survey.{name}"


def test_every_analysis_is_a_method():
    files = (Path(survey.__file__).parent / "analyses").glob("*/*.py")
    found = {
        file.stem for file in files if f"analysis\ndef {file.stem}(" in file.read_text("utf-8")
    }
    assert found == {name for name, home in survey.METHODS.items() if ".analyses." in home}


def test_an_audit_saved_by_the_last_release_needs_only_its_columns_counted(monkeypatch):
    folder = Path(__file__).parents[1] / "released" / "stored" / "0.2" / "simulated"
    with survey.open_dataset(folder) as data:
        whole = audit.Audit.run(data.tables)
        monkeypatch.setattr(audit, "find_errors", None)
        assert data.audit == whole
