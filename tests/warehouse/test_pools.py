"""In a warehouse too, each survey of a pool has its own answer, among the women who were asked."""

import pytest

import fertsql
from tests.pools.cases import simulated, written
from tests.pools.test_pools import assert_each_as_alone

pytestmark = [pytest.mark.warehouse, pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")]


def test_a_loaded_pool_gives_each_survey_its_own_answer(target, tmp_path):
    half, bare = simulated(0, "1989-08"), simulated(1, "1999-01")
    half["women"].loc[::2, ["ideal_children", "wants_more"]] = None
    bare["women"] = bare["women"].drop(columns=["ideal_children", "weight"])
    del bare["siblings"], bare["calendar"], half["calendar"]
    folders = [written(tmp_path / "half", half), written(tmp_path / "bare", bare)]
    alone = {folder.name: fertsql.open(folder) for folder in folders}
    with fertsql.open(target.load(*folders), engine=target.engine) as pool:
        for name in ("wanted_tfr", "adult_mortality"):
            assert_each_as_alone(name, pool, alone)
