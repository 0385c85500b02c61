"""Each check on single rows, on both sides of its boundary."""

import pytest

import fertsql
from fertsql.analyses.quality.row_checks import row_checks
from fertsql.querying.macros import Stored, statements
from fertsql.schema import problems
from tests.quality.tiny import birth, checked, connect, found, loss, woman

ONE = [woman()]
DATED_DEATH = birth(1400, alive=False, age_at_death_months=0)


def history(woman_id, *dates):
    return [birth(date, woman_id) for date in dates]


def her(**values):
    return [woman(**values)], []


def hers(*pregnancies, **values):
    return [woman(**values)], list(pregnancies)


def two(dates, others, **values):
    return [woman(1, psu=1), woman(2, **{"psu": 1, **values})], [
        *history(1, *dates),
        *history(2, *others),
    ]


THREE = (1300, 1330, 1360)
# The check, a survey with exactly one case of it, and the nearest survey with none.
BOUNDARIES = [
    ("missing_id", ([woman(), woman(None)], []), ([woman(), woman(0)], [])),
    ("duplicate_id", ([woman()] * 3, []), ([woman(), woman(2)], [])),
    ("missing_date", her(birth_cmc=None), her()),
    ("missing_date", her(interview_cmc=None), her()),
    ("impossible_date", her(birth_cmc=1480), her(birth_cmc=1479)),
    ("impossible_date", her(birth_cmc=279), her(birth_cmc=280)),
    ("missing_weight", ([woman(weight=1), woman(2)], []), her(weight=None)),
    ("impossible_weight", her(weight=-0.01), her(weight=0)),
    ("impossible_factor", her(all_women_factor=0.99), her(all_women_factor=1)),
    ("no_mother", hers(birth(1300, 2)), hers(birth(1300))),
    ("no_mother", hers(birth(1300, None)), hers(birth(1300))),
    ("unknown_outcome", hers(birth(1300, outcome="x")), hers(birth(1300, outcome="abortion"))),
    ("undated_birth", hers(birth(None)), hers(birth(1300))),
    ("undated_loss", hers(loss(None)), hers(loss(1300))),
    ("impossible_pregnancy_date", hers(birth(1000)), hers(birth(1144))),
    ("impossible_pregnancy_date", hers(birth(9999)), hers(birth(1480))),
    ("after_interview", hers(birth(1481)), hers(birth(1480))),
    ("impossible_union", her(first_union_cmc=1481), her(first_union_cmc=1480)),
    ("impossible_union", her(first_union_cmc=999), her(first_union_cmc=1000)),
    ("impossible_sterilization", her(sterilization_cmc=1481), her(sterilization_cmc=1480)),
    (
        "unknown_reason",
        her(sterilization_cmc=1400, sterilization_reason="x"),
        her(sterilization_cmc=1400, sterilization_reason="medical"),
    ),
    ("short_interval", hers(*history(1, 1306, 1300)), hers(*history(1, 1307, 1300))),
    ("short_interval", hers(*history(1, 1300, 1301)), hers(*history(1, 1300, 1300))),
    ("short_interval", hers(loss(1300), birth(1306)), hers(birth(1300), loss(1306))),
    (
        "short_interval",
        hers(birth(1300), loss(1305), birth(1305), birth(1305)),
        hers(loss(1305), birth(1305, gestation_months=9), birth(1305, gestation_months=9)),
    ),
    (
        "overlapping_pregnancy",
        hers(birth(1300), birth(1307, gestation_months=9)),
        hers(birth(1300), birth(1308, gestation_months=9)),
    ),
    (
        "overlapping_pregnancy",
        hers(birth(1300), loss(1302, gestation_months=4)),
        hers(birth(1300), loss(1302, gestation_months=3)),
    ),
    ("many_at_once", hers(*[birth(1300)] * 4), hers(loss(1300), *[birth(1300)] * 3)),
    ("young_mother", hers(birth(1143)), hers(birth(1144))),
    ("old_mother", hers(birth(1460), birth_cmc=800), hers(birth(1459), birth_cmc=800)),
    (
        "birth_after_sterilization",
        hers(birth(1401), sterilization_cmc=1400),
        hers(birth(1400), loss(1420), sterilization_cmc=1400),
    ),
    ("long_gap", hers(*history(1, 1300, 1420)), hers(*history(1, 1300, 1419))),
    ("long_gap", hers(*history(1, 1300, 1420, 1420)), hers(birth(1300), loss(1350), birth(1420))),
    (
        "long_first_gap",
        hers(birth(1420), birth(1450), first_union_cmc=1300),
        hers(birth(1419), birth(1450), first_union_cmc=1300),
    ),
    ("same_history", two(THREE, THREE[::-1]), two(THREE[:2], THREE[:2])),
    ("same_history", two(THREE, THREE), two(THREE, THREE, psu=2)),
    ("same_history", two(THREE, THREE), two(THREE, THREE, birth_cmc=1001)),
    (
        "same_history",
        two((1300, 1320, 1340, 1360), (1300, 1320, 1340, 1360)),
        two((1300, 1320, 1340, 1360), (1300, 1319, 1341, 1360)),
    ),
    (
        "undated_union",
        ([woman(in_union=True), woman(2, first_union_cmc=1300)], []),
        her(in_union=True),
    ),
    (
        "undated_sterilization",
        her(sterilization_reason="medical"),
        her(sterilization_cmc=1400),
    ),
    ("undated_death", hers(DATED_DEATH, birth(1420, alive=False)), hers(birth(1420, alive=False))),
    (
        "death_after_interview",
        hers(birth(1470, alive=False, age_at_death_months=11)),
        hers(birth(1470, alive=False, age_at_death_months=10)),
    ),
    ("impossible_death", hers(DATED_DEATH | {"age_at_death_months": -1}), hers(DATED_DEATH)),
    ("impossible_death", hers(DATED_DEATH | {"alive": True}), hers(DATED_DEATH)),
]


@pytest.fixture(scope="module")
def macro():
    return ";".join(statements(Stored(), ["data_problems"]))


@pytest.mark.parametrize(("name", "odd", "sound"), BOUNDARIES, ids=[c[0] for c in BOUNDARIES])
def test_a_check_finds_its_case_and_not_the_nearest_sound_one(name, odd, sound, macro):
    assert found(*odd) == {name: 1}
    with connect(*sound) as connection:
        connection.execute(macro)
        assert connection.sql("FROM data_problems()").fetchall() == []


def test_every_check_has_a_boundary_and_the_errors_are_the_audits():
    checks = row_checks()
    assert {name for name, _, _ in BOUNDARIES} == set(checks)
    assert [name for name, check in checks.items() if check.level == "error"] == list(problems())


def test_counts_are_of_cases_and_examples_are_the_three_lowest_ids():
    women = [woman(number) for number in (10, 9, 8, 7)]
    births = [birth(end, number) for number in (10, 9, 8, 7) for end in (1481, 1490)]
    row = checked(women, births).set_index("check").loc["after_interview"]
    assert (row["level"], row["count"], row["examples"]) == ("error", 8, "7, 8, 9")


def test_a_shared_id_does_not_multiply_the_cases_of_its_pregnancies():
    assert found([woman()] * 50, [birth(None), birth(1300)]) == {
        "duplicate_id": 1,
        "undated_birth": 1,
    }


def test_checks_that_the_data_do_not_allow_are_skipped_and_not_clear():
    result = checked(ONE, [birth(1300)]).set_index("check")
    row = result.loc["birth_after_sterilization"]
    assert (row["status"], row["note"]) == ("skipped", "needs sterilization_cmc")
    assert result["count"].isna()["birth_after_sterilization"]
    assert tuple(result.loc["short_interval", ["status", "count"]]) == ("clear", 0)


def test_the_full_list_and_the_macro_give_the_same_cases(macro):
    women = [woman("a", psu=1), woman("b", psu=1), woman("c", sterilization_cmc=1140)]
    births = [*history("a", *THREE), *history("b", *THREE), birth(1143, "c"), birth(1300, "z")]
    expected = [
        ("no_mother", "error", "z", 1300, None, None),
        ("young_mother", "oddity", "c", 1143, 143, None),
        ("birth_after_sterilization", "oddity", "c", 1143, 3, None),
        ("same_history", "oddity", "b", None, None, "a"),
    ]
    cases = checked(women, births, full=True).astype(object)
    assert list(cases.where(cases.notna(), None).itertuples(index=False)) == expected
    with connect(women, births) as connection:
        connection.execute(macro)
        assert set(connection.sql("FROM data_problems()").fetchall()) == set(expected)


@pytest.mark.parametrize(
    ("others", "dates", "cases"), [(19_998, 3, 1), (19_999, 4, 0), (19_999, 5, 1)]
)
def test_a_large_survey_with_no_units_needs_longer_histories_to_match(others, dates, cases):
    women = [woman(number) for number in range(others + 2)]
    births = [birth(1300 + 20 * n, number) for number in (0, 1) for n in range(dates)]
    assert found(women, births).get("same_history", 0) == cases


def test_a_survey_with_no_women_is_refused():
    with pytest.raises(fertsql.FertsqlError, match="no women"):
        checked([], [])
