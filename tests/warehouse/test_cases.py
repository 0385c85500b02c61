"""The suite keeps up with the commands and the queries."""

import shlex

from fertsql.compiler import catalog
from fertsql.export import dbt
from fertsql.export.layouts import open_layout
from fertsql.export.queries import plan_queries
from tests.warehouse.cases import command_cases, survey_commands


def test_every_survey_command_has_a_case():
    """An example in its --help that reads `example` is one."""
    covered = {shlex.split(line)[0] for line in command_cases()}
    assert {command.name for command in survey_commands()} - covered == set()


def test_every_column_of_a_query_is_described_for_dbt():
    """Add any that are missing under [columns] or [keys] in the macro's catalog."""
    with open_layout((), None, None, None, None, None, catalog.macros()) as layout:
        planned = plan_queries(list(catalog.macros()), layout, {}, skipping=False)
    names = [(one.name, c) for one in planned for c in one.statement(layout.tables).named_selects]
    assert [name for name in names if not dbt.describe(*name)] == []
