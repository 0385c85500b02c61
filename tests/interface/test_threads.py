"""Threads that share a survey get their own results and their own messages."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd

import fertsql
from tests.sources.surveys import dhs


def agree(data, calls):
    def run(survey, call):
        return getattr(survey, call[0])(**call[1])

    with fertsql.open(data) as alone:
        expected = [run(alone, call) for call in calls]
    with fertsql.open(data) as shared, ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda call: run(shared, call), calls * 3))
    for one, other in zip(found, expected * 3, strict=True):
        pd.testing.assert_frame_equal(one, other)
        assert one.attrs["warnings"] == other.attrs["warnings"]


def test_four_threads_get_their_own_results():
    calls = [("tfr", {"by": "residence"}), ("asfr", {"months": 12}), ("prevalence", {})]
    agree("example", [*calls, ("tfr", {"period": "1975:1979"})])


def test_threads_may_each_read_another_column_of_the_file():
    columns = ("v025", "v106")
    frame = pd.DataFrame(dhs())
    frame = frame.assign(**{name: frame.index % (2 + at) for at, name in enumerate(columns)})
    agree(frame, [("tfr", {"by": name}) for name in (None, *columns, "age")])
