"""`check` for the women who meet a condition."""

import pytest

import fertsql
from tests.quality.tiny import birth, checked, folder, woman

WOMEN = [woman(1, psu=1), woman(2, psu=2), woman(3, psu=3)]
AFTER_INTERVIEW = 1490


def test_only_their_cases_are_listed_with_those_of_no_known_woman():
    births = [birth(AFTER_INTERVIEW, 1), birth(AFTER_INTERVIEW, 2), birth(1400, 2), birth(1400, 9)]
    cases = checked(WOMEN, births, where="psu = 1", full=True)
    assert sorted(cases["woman_id"]) == [1, 9]
    counts = checked(WOMEN, births, where="psu = 1")
    assert counts["count"].sum() == 2
    assert counts.attrs["where"] == "psu = 1"


def test_errors_of_other_women_are_mentioned_and_do_not_fail_the_check():
    result = checked(WOMEN, [birth(AFTER_INTERVIEW, 1)], where="psu = 3")
    assert result.attrs["failed"] is None
    assert any("Other women have errors" in text for text in result.attrs["warnings"])


@pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
def test_an_optional_table_is_checked_for_the_same_women(tmp_path):
    path = folder(tmp_path / "survey", WOMEN, [birth(1400)])
    runs = "".join(f"{n},1470,1460,pill\n" for n in (1, 2))
    (path / "calendar.csv").write_text("woman_id,start_cmc,end_cmc,state\n" + runs)
    with fertsql.open(path) as survey:
        cases = survey.check(where="psu = 2", full=True).query("level == 'error'")
    assert cases[["check", "woman_id"]].to_numpy().tolist() == [["impossible_run", 2]]
