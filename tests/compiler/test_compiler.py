import pytest
from sqlglot import exp

from fertsql.compiler import catalog
from fertsql.compiler.inputs import Key, StoredTable, Window
from fertsql.compiler.query import Query

COLUMNS = {"woman_id": "integer", "birth_cmc": "integer", "interview_cmc": "integer"}
WINDOWS = (Window("recent", farthest=36),)


def statement(step, women="women", keys=(), **parameters):
    tables = {
        "women": StoredTable(exp.table_(women), COLUMNS),
        "pregnancies": StoredTable(
            exp.table_("pregnancies"), {"woman_id": "integer", "end_cmc": "integer"}
        ),
    }
    return Query(step, parameters, keys, WINDOWS).statement(tables)


def names(query):
    return [cte.alias for cte in query.ctes]


def test_only_the_chosen_clock_is_compiled():
    found = names(statement("averted", measure="age_simple"))
    assert "age_clock" in found
    assert not {"union_clock", "parity_clock", "preferences"} & set(found)


def test_a_step_is_shared_unless_its_arguments_differ():
    found = names(statement("tfr"))
    assert [name for name in found if name.startswith("respondents")] == ["respondents"]
    assert [name for name in found if name.startswith("bins_between")] == [
        "bins_between",
        "bins_between_2",
    ]


def test_a_stored_table_may_have_the_name_of_a_step():
    assert "respondents" not in names(statement("asfr", women="respondents"))


def test_each_key_becomes_a_column():
    found = statement("asfr", keys=(Key("a"), Key("b"))).named_selects
    assert found[:3] == ["subgroup_1", "subgroup_2", "period"]
    assert statement("asfr").named_selects[0] == "period"


def test_a_parameter_must_be_declared():
    with pytest.raises(ValueError, match="agez"):
        statement("asfr", agez=[15, 50])


@pytest.mark.parametrize("step", catalog.step_files())
def test_a_step_opens_with_its_grain_and_its_parameters(step):
    header = " ".join(catalog.header(step))
    assert "One row" in header
    assert "Parameters:" in header
