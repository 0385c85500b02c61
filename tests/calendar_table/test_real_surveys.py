"""The episodes of real files are those that a month-by-month program found."""

import pandas as pd
import pytest

from fertsql.compiler.query import Query
from fertsql.survey import open_dataset

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def whole_episodes(survey):
    survey.require("It", ["calendar"])
    pieces = survey.fetch(Query("calendar_episodes")).sort_values(["woman_id", "start_cmc"])
    grouped = pieces.groupby(pieces["is_first"].cumsum())
    first, last = (end.reset_index(drop=True) for end in (grouped.head(1), grouped.tail(1)))
    return last.assign(observed_from_cmc=first["start_cmc"], start_cmc=first["began_cmc"])


def comparable(episodes):
    dates = dict.fromkeys(["start_cmc", "observed_from_cmc", "end_cmc", "switched"], "Int64")
    table = episodes[["woman_id", "method", "end_reason", *dates]].astype(dates)
    table["woman_id"] = table["woman_id"].astype(str).str.strip()
    table["end_reason"] = table["end_reason"].fillna("ongoing").replace("lost", "ongoing")
    return table.sort_values(["woman_id", "end_cmc"], ignore_index=True)


@pytest.mark.parametrize(
    ("data", "name"), [("dhs/model_ir_full.dta", "dhs_model"), ("nsfg2002/raw", "nsfg2002")]
)
def test_every_episode_is_as_expected(reference_data, data, name):
    expected = pd.read_csv(reference_data / "calendar" / f"{name}_episodes.csv")
    with open_dataset(reference_data / data) as survey:
        pd.testing.assert_frame_equal(comparable(whole_episodes(survey)), comparable(expected))


@pytest.mark.parametrize(("data", "dated"), [("nsfg2013-15", True), ("nsfg2015-17", False)])
def test_later_rounds_of_nsfg_agree_with_the_rest_of_the_interview(reference_data, data, dated):
    with open_dataset(reference_data / data) as survey:
        episodes = whole_episodes(survey)
        women = survey.audit.counts["interviews"]
        odd = survey.fetch(Query("odd_calendars"))["problem"].value_counts()
        assert survey.has("calendar.end_reason") == survey.has("calendar.outcome") == dated
    assert (episodes["start_cmc"] < episodes["observed_from_cmc"]).mean() > 0.2
    assert odd["other_current_method"] < 0.05 * women
    assert not {"calendar_gap", "no_calendar", "birth_not_in_history"} & set(odd.index)
