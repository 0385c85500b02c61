"""Perinatal mortality, with stillbirths from the pregnancies or from the calendar."""

import pandas as pd
import pytest

import fertsql
from tests.builders import folder, survey, woman
from tests.mortality.sample import child, said

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

EARLY = child(1390, 0, age_at_death_days=6)


def lost(month, outcome="stillbirth"):
    return {"end_cmc": month, "outcome": outcome}


def test_who_counts():
    births = [EARLY, child(1380, 0, age_at_death_days=7), child(1370, 0), child(1360)]
    losses = [lost(1400), lost(1341), lost(1340), lost(1350, "miscarriage")]
    found = survey(woman(births, weight=1.0), woman(losses, weight=2.0)).perinatal(se="none")
    rates = found.loc[0, ["perinatal", "stillbirth", "early_neonatal"]].tolist()
    assert rates == pytest.approx([1000 * 5 / 8, 1000 * 4 / 8, 1000 / 4])
    assert "no age in days are not counted as in the first week: 1" in said(found)


def test_windows_and_the_mothers_age():
    data = survey(woman([EARLY, lost(1341), lost(1340), child(1339), lost(1400)]))
    assert data.perinatal(years_before="0,5,10")["all_births"].tolist() == [3, 2]
    assert data.perinatal(period="2015:2016")["all_births"].tolist() == [1]
    assert data.perinatal(months=120, ages="15,20,30")["perinatal"].tolist() == [0, 1000]


def test_stillbirths_of_the_calendar_go_with_the_births_that_it_covers(tmp_path):
    path = folder(tmp_path, woman([child(1349), child(1350), EARLY]), woman([child(1395)]))
    runs = [
        (1350, 1350, "live_birth"),
        (1360, 1365, "termination"),  # five months of pregnancy before its end
        (1370, 1376, "termination"),  # six: a stillbirth
    ]
    calendar = pd.DataFrame(runs, columns=["start_cmc", "end_cmc", "outcome"])
    calendar.assign(woman_id=1, state="pregnant").to_csv(path / "calendar.csv", index=False)
    found = fertsql.open(path).perinatal(se="none")
    assert found.loc[0, ["stillbirths", "early_deaths", "all_births"]].tolist() == [1, 1, 3]
    assert "stillbirths are not known then: 2" in said(found)


def test_a_survey_with_no_stillbirths_in_a_pool_is_named():
    data = survey(woman([EARLY, lost(1380)], survey="new"), woman([EARLY], survey="old"))
    assert "leaves out old. Perinatal mortality needs stillbirths" in said(
        data.perinatal(se="none")
    )


@pytest.mark.parametrize(
    ("births", "need"),
    [([EARLY], "needs stillbirths"), ([child(1390, 0), lost(1380)], "needs age_at_death_days")],
)
def test_data_that_lack_something_are_told_what(births, need):
    with pytest.raises(fertsql.FertsqlError, match=need):
        survey(woman(births)).perinatal()
