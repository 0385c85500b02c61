"""Month strings: DHS's, as files and their exports hold them, and a user's own."""

import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql import FertsqlError
from tests.calendar_table.tiny import INTERVIEW, dhs, episodes, mapping, runs, step

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

WOMEN = [
    ("11133PPPPPPPPB000222", "  4 1"),
    ("05505900000000000000", "  7 7W"),
    ("00000000000000000000", ""),
    ("PPTPPPPPPT0000000019", "                  2"),
]
EPISODES = [
    ("pill", None, 1383, "side_effects", True),
    ("injectable", 1384, 1385, "failure", False),
    ("iud", 1398, 1400, None, False),
    ("condom", 1382, 1383, "more_effective", True),  # after a month without
    ("condom", 1385, 1385, "more_effective", True),
    ("withdrawal", 1386, 1386, "other", False),
    ("pill", 1399, 1399, "to_conceive", True),
    ("withdrawal", 1400, 1400, None, False),
]


def test_episodes_start_end_and_switch_as_dhs_has_it():
    assert episodes(dhs(*WOMEN)) == (EPISODES, [])


def test_a_pregnancy_is_credited_to_the_method_that_failed():
    found, _ = runs(dhs(*WOMEN, ("01PPT000000000000000", " 2")))
    assert [run[1:] for run in found if run[0] == "pregnant"] == [
        (1386, 1394, "injectable"),
        (1381, 1383, "unknown"),
        (1384, 1390, "none"),
        (1383, 1385, "none"),
    ]


def test_a_loss_after_six_months_is_a_stillbirth():
    women = dhs(("1PPPPPTPPPPPPT000000", ""))
    found, _ = step("calendar_pregnancies", "gestation_months outcome", women)
    assert found == [(6, "termination"), (7, "stillbirth")]


@pytest.mark.parametrize("states", [str, str.strip])
@pytest.mark.parametrize("reasons", [str, str.rstrip, str.lstrip])
def test_an_export_that_kept_one_end_of_the_reasons_is_read(tmp_path, states, reasons):
    women = dhs(*WOMEN)
    women = women.assign(vcal_1=women["vcal_1"].map(states), vcal_2=women["vcal_2"].map(reasons))
    women.to_csv(tmp_path / "ir.csv", index=False)
    assert episodes(tmp_path / "ir.csv") == (EPISODES, [])


def test_spss_names_are_read(tmp_path):
    women = dhs(*WOMEN).rename(columns={"vcal_1": "VCAL$1", "vcal_2": "VCAL$2"})
    pyreadstat.write_sav(women, tmp_path / "ir.sav")
    assert episodes(tmp_path / "ir.sav") == (EPISODES, [])


def test_reasons_that_lost_both_ends_are_left_out():
    women = dhs(*WOMEN)
    found, (warning,) = episodes(women.assign(vcal_2=women["vcal_2"].str.strip()))
    assert "lost its leading blanks" in warning
    assert [row[:3] for row in found] == [row[:3] for row in EPISODES]
    assert {row[3] for row in found} == {"other", None}


def test_reasons_out_of_step_are_reported():
    _, (warning,) = episodes(dhs(("01110000000000000000", "  4")))
    assert "1 of the 1 reasons" in warning


@pytest.mark.parametrize("mangled", ["0", "1.11E+19", "0000000000111"])
def test_a_calendar_that_was_taken_for_a_number_is_refused(mangled):
    women = dhs(*WOMEN)
    women.loc[2, "vcal_1"] = mangled
    with pytest.raises(FertsqlError, match=rf"holds {len(mangled)} months and should hold 20"):
        episodes(women)
    with fertsql.open(women) as survey:
        assert len(survey.tfr(months=60, se="none")) == 1


@pytest.mark.parametrize("absent", [["v017"], ["v019"], ["v017", "v019"]])
def test_the_length_can_come_from_any_of_three_places(absent):
    assert episodes(dhs(*WOMEN).drop(columns=absent))[0] == EPISODES


def test_an_empty_calendar_is_not_non_use():
    assert runs(dhs(WOMEN[0], ("", "")))[0] == runs(dhs(WOMEN[0]))[0]
    for women in (dhs(("", "")), dhs(*WOMEN).drop(columns="vcal_1")):
        with pytest.raises(FertsqlError, match=r"needs calendar.*vcal_1"):
            runs(women)


def test_a_calendar_with_no_methods_says_nothing_of_use():
    found, (warning,) = runs(dhs(("0000PPPPPPPPB0000000", "")))
    assert [run[0] for run in found] == ["unknown", "pregnant", "unknown"]
    assert "holds no method" in warning


@pytest.mark.parametrize(
    ("survey", "year", "letter", "method", "warned"),
    [
        ("ZZ6", 2016, "M", "other_modern", None),
        ("DR3", 96, "M", "lam", None),
        ("CO7", 2015, "3", "monthly_injectable", None),
        ("SN6", 2015, "a", "standard_days", None),
        ("BD3", 0, "á", "lam", None),
        ("ZZ6", 2016, "K", "method K", "unknown meaning"),
        ("EG4", 2005, "K", "other_barrier", "EGIR51 as faulty"),
    ],
)
def test_a_survey_can_have_letters_of_its_own(survey, year, letter, method, warned):
    found, warnings = episodes(dhs(("0" + letter * 19, ""), v000=survey, v007=year))
    assert found == [(method, 1382, INTERVIEW, None, False)]
    assert [warned in text for text in warnings] == ([True] if warned else [])


def test_a_mapping_names_an_unlisted_letter(tmp_path):
    how = mapping(tmp_path, '[calendar]\nletters = { standard_days = "K" }')
    found, warnings = episodes(dhs(("1" + "K" * 19, "")), **how)
    assert ([row[0] for row in found], warnings) == (["pill", "standard_days"], [])


def test_ethiopian_months_are_shifted():
    found, _ = episodes(dhs(*WOMEN, v000="ET6"))
    assert [row[2] for row in found] == [row[2] + 92 for row in EPISODES]


def test_appended_surveys_keep_their_own_letters():
    both = pd.concat([dhs(("0" + "M" * 19, ""), v000=name, v007=96) for name in ("DR3", "ZZ3")])
    assert [row[0] for row in episodes(both)[0]] == ["lam", "other_modern"]


def test_an_imported_folder_has_the_same_calendar(tmp_path):
    fertsql.import_survey(dhs(*WOMEN), out=tmp_path / "out")
    assert episodes(tmp_path / "out")[0] == EPISODES


OWN = """
[survey]
calendar = "{system}"
[calendar]
states = "Months"
reasons = "Why"
order = "{order}"
letters = {{ none = ["-", "0"], pill = "p", pregnant = "P", live_birth = "B" }}
reason_letters = {{ failure = "f" }}
"""


def own(months, why, **more):
    women = {"woman_id": [1], "birth_cmc": 1100, "interview_cmc": INTERVIEW, "Months": months}
    births = pd.DataFrame({"woman_id": [1], "end_cmc": [1350]})
    return pd.DataFrame(women | {"Why": why} | more), births


@pytest.mark.parametrize(
    ("order", "months", "why", "system", "shift"),
    [
        ("oldest-first", "-ppPB0 p", "  f", "gregorian", 0),
        ("newest-first", "  p 0BPpp-", "       f  ", "ethiopian", 92),
    ],
)
def test_a_mapping_reads_strings_of_its_own(tmp_path, order, months, why, system, shift):
    how = mapping(tmp_path, OWN.format(order=order, system=system))
    found, warnings = runs(*own(months, why), **how)
    assert [(state, start - shift, credited) for state, start, _, credited in found] == [
        ("none", 1393, "none"),
        ("pill", 1394, "pill"),
        ("pregnant", 1396, "pill"),
        ("none", 1398, "none"),
        ("unknown", 1399, "unknown"),
        ("pill", 1400, "pill"),
    ]
    assert not warnings
    assert episodes(*own(months, why), **how)[0][1][1] is None  # it follows an unknown month


def test_use_at_the_end_of_a_short_string_has_not_ended(tmp_path):
    text = '[calendar]\nstates = "Months"\norder = "oldest-first"\nfirst_cmc = "opens"'
    found, _ = episodes(*own("0110", "", opens="2015-01"), **mapping(tmp_path, text))
    assert found == [("pill", 1382, 1383, "other", False)]
    found, _ = episodes(*own("0111", "", opens="2015-01"), **mapping(tmp_path, text))
    assert found == [("pill", 1382, 1384, None, False)]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ('states = "Months"', "order is missing"),
        ('states = "Mnths"\norder = "oldest-first"', "lacks the mapping's column"),
        ('reasons = "Why"', "goes with month strings"),
        (
            'states = "Months"\norder = "oldest-first"\nletters = { a = "1", b = "1" }',
            "two meanings",
        ),
        ('states = "birth_cmc"\norder = "oldest-first"', "holds numbers"),
        ('months = "60"', "must be a whole number"),
    ],
)
def test_a_mistaken_mapping_is_explained(tmp_path, text, error):
    with pytest.raises(FertsqlError, match=error):
        runs(*own("0110", ""), **mapping(tmp_path, f"[calendar]\n{text}"))
