"""What a short command need not do."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import pytest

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
    tree = ast.parse(Path(survey.__file__).read_text("utf-8"))
    (declared,) = (node for node in tree.body if getattr(node, "name", "") == "Survey")
    (block,) = (node for node in declared.body if isinstance(node, ast.If))
    typed = {line.targets[0].id for line in block.body}
    assert typed == {name for name in dir(survey.Survey) if name[0] != "_"} - {"close"}
    for name in typed:
        assert getattr(survey.Survey, name).__qualname__ == f"Survey.{name}"


def test_text_values_load_no_converter():
    words = [sys.executable, "-X", "importtime", "-m", "fertsql", "tfr", "example"]
    done = subprocess.run([*words, "--by", "region"], capture_output=True, text=True, check=True)
    assert done.stdout.startswith("region")
    assert "pydantic" not in done.stderr
