"""A macro makes one check of all the columns that it needs, and names the first that is empty."""

import pytest

from fertsql import FertsqlError
from tests import builders
from tests.builders import woman

pytestmark = pytest.mark.slow
RECORDED = {"in_union": True, "recorded_need": "met_spacing"}


def test_only_the_columns_that_the_arguments_ask_for_are_needed():
    with builders.survey(woman([1390], **RECORDED)) as survey:
        assert survey.sql("FROM need_cells()")["status"].tolist() == ["met_spacing"]
        with pytest.raises(FertsqlError, match="needs method, for which the data have no values"):
            survey.sql("FROM need_cells(derive := true)")


def test_each_chosen_survey_of_a_pool_must_meet_each_need():
    women = woman([1390], survey="a", **RECORDED), woman([1390], survey="b", in_union=True)
    with builders.survey(*women) as survey:
        with pytest.raises(FertsqlError, match=r"recorded_need or method, .* no values: b\."):
            survey.sql("FROM need_cells()")
        assert len(survey.sql("""FROM need_cells("where" := survey = 'a')""")) == 1
