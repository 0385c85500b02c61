"""Slicing refuses a step whose sums do not add up over women, and no analysis has such a step."""

import ast
from pathlib import Path

import pytest
from sqlglot import exp, parse_one

import fertsql
from fertsql import schema
from fertsql.compiler import assembly, catalog, slicing
from fertsql.compiler.additivity import NotAdditiveError
from fertsql.compiler.inputs import Key, StoredTable, Window, survey_inputs, windows_input
from fertsql.compiler.query import Query
from fertsql.compiler.trees import stored

TABLES = {
    name: StoredTable(exp.table_(name), {**table.kinds, "woman_id": "integer"})
    for name, table in schema.REGISTRY.items()
}


def named_steps():
    """Each step that an analysis names, and that has the columns which `tabulate` adds up."""
    files = Path(fertsql.__file__).parent.glob("analyses/**/*.py")
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
    for step in sorted(texts & catalog.step_files().keys()):
        # A parameter with no value settles no test, so every branch of the step stays.
        unknown = {name: exp.var(name) for name in catalog.parameters()}
        inputs = survey_inputs(TABLES, [Key("child", "child", step="child_traits")], {})
        inputs["windows"] = windows_input([Window("all")], numbered=True)
        statement = assembly.assemble(step, inputs, unknown)
        if {"series", "amount"} <= set(assembly.output_names(statement)):
            yield step, statement


def test_every_step_that_an_analysis_sums_adds_up_over_women():
    checked, refused = set(), {}
    for step, statement in named_steps():
        checked.add(step)
        try:
            slicing.sliced(statement)
        except NotAdditiveError as error:
            refused[step] = str(error)
    assert refused == {}
    assert {"fertility_changes", "cross_products", "prevalence_counts"} <= checked


def statement(select):
    own = stored(parse_one("SELECT id AS woman_id, a, b, subgroup FROM women"))
    sums = "SELECT subgroup, b, sum(a) AS a, count(*) AS n FROM own GROUP BY subgroup, b"
    query = parse_one(select, "duckdb").with_("own", own).with_("sums", sums)
    return query.with_("listed", "SELECT 1 AS subgroup, 2 AS b")


def summed(amount, source="own", rest=""):
    return f"SELECT subgroup, {amount} AS amount FROM {source} GROUP BY subgroup {rest}"


@pytest.mark.parametrize(
    "select",
    [
        summed("CAST(sum(a * a) AS INT) - 2 * count(b)"),
        summed("sum(CASE WHEN b > 1 THEN a * b ELSE 0 END) / 12", "sums"),
        summed("sum(a)", "(SELECT subgroup, max(a) AS a FROM own GROUP BY subgroup, woman_id) x"),
        summed("sum(a / top)", "own CROSS JOIN (SELECT max(a) AS top FROM own) AS x"),
        summed("count(*)", "own LEFT JOIN own AS x ON own.woman_id = x.woman_id"),
        "SELECT subgroup, a AS amount FROM own UNION ALL SELECT subgroup, n FROM sums",
        "SELECT subgroup, 0 AS amount FROM sums WHERE b > 1",
    ],
)
def test_sums_may_be_passed_on_added_scaled_and_summed_again(select):
    assert slicing.sliced(statement(select))


@pytest.mark.parametrize(
    ("select", "reason"),
    [
        (summed("count(DISTINCT a)"), "gives amount"),
        (summed("sum(DISTINCT a)"), "gives amount"),
        (summed("max(a)"), "gives amount"),
        (summed("avg(a)"), "gives amount"),
        (summed("sum(a) / sum(b)"), "gives amount"),
        (summed("sum(a) + 1"), "gives amount"),
        (summed("1"), "gives amount"),
        (summed("count(*)", "sums"), "gives amount"),
        (summed("sum(a * n)", "sums"), "gives amount"),
        (summed("sum(b)", "sums"), "gives amount"),
        (summed("sum(CASE WHEN n > 5 THEN a END)", "sums"), "gives amount"),
        (
            "SELECT subgroup, a AS amount FROM own UNION ALL SELECT subgroup, a * a FROM sums",
            "amount",
        ),
        ("SELECT subgroup, n AS stage, a AS amount FROM sums", "gives stage"),
        (summed("sum(a)", rest="HAVING count(*) > 5"), "HAVING"),
        (summed("sum(a)", "sums WHERE n > 5"), "by a sum"),
        (summed("sum(a)", rest="LIMIT 1"), "whole survey"),
        ("SELECT sum(a) AS amount FROM own", "whole survey"),
        ("SELECT subgroup, sum(a) OVER (PARTITION BY subgroup) AS amount FROM own", "window"),
        (summed("count(*)", "(SELECT DISTINCT subgroup, b FROM own) AS x"), "DISTINCT"),
        (summed("sum(n)", "own JOIN sums USING (subgroup)"), "different women"),
        (summed("count(*)", "own JOIN own AS x ON own.b = x.b"), "different women"),
        (summed("count(*)", "listed LEFT JOIN own USING (b)"), "repeat"),
        ("SELECT subgroup, a AS amount FROM sums UNION ALL SELECT * FROM listed", "repeat"),
        ("SELECT subgroup, a AS amount FROM own UNION SELECT subgroup, b FROM own", "in common"),
    ],
)
def test_anything_else_is_refused(select, reason):
    with pytest.raises(NotAdditiveError, match=reason):
        slicing.sliced(statement(select))


def test_the_refusal_names_the_step_and_a_remedy():
    query = Query("asfr", windows=(Window("all"),))
    with pytest.raises(
        fertsql.FertsqlError, match=r"Step 'asfr' cannot be run on slices.*--memory"
    ):
        query.in_slices(TABLES)
