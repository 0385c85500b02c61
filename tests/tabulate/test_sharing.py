"""Sums that analyses share give the results that each would get alone."""

import pandas as pd
import pytest

import fertsql
from fertsql.tabulate import sharing, tabulation

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

CALLS = [
    ("tfr", {}, 1),
    ("asfr", {}, 0),
    ("asfr", {"ages": "15:50:1"}, 1),
    ("asfr", {"months": 60}, 1),
    ("asfr", {"by": "residence"}, 1),
    ("asfr", {"where": "residence = 'rural'"}, 1),
    ("asfr", {"se": "none"}, 1),
    ("asfr", {"se": "linearized"}, 0),
    ("ppr", {"max_parity": 3}, 1),
    ("averted", {"measure": "parity"}, 0),
]


@pytest.fixture
def runs(monkeypatch):
    steps, fetch = [], tabulation.fetch_rows

    def counted(request, query, **how):
        steps.append(query.step)
        return fetch(request, query, **how)

    monkeypatch.setattr(tabulation, "fetch_rows", counted)
    return steps


def test_a_step_runs_again_only_for_other_sums_and_no_result_changes(runs):
    with fertsql.open("example") as survey:
        alone = [getattr(survey, name)(**options) for name, options, _ in CALLS]
        assert len(runs) == len(CALLS)
        with sharing.sharing():
            for (name, options, expected), own in zip(CALLS, alone, strict=True):
                runs.clear()
                shared = getattr(survey, name)(**options)
                assert len(runs) == expected, (name, options)
                pd.testing.assert_frame_equal(shared, own, rtol=1e-9)


def test_surveys_do_not_share_and_a_full_shelf_keeps_nothing(runs):
    with fertsql.open("example") as one, fertsql.open("example") as other, sharing.sharing():
        one.tfr()
        sharing.shelf().room = 0
        other.tfr()
        other.tfr()
    assert len(runs) == 3
