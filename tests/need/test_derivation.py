"""The revised definition of unmet need, on each side of each of its boundaries."""

import pandas as pd
import pytest

import fertsql
from tests.builders import survey, woman

NOW = 1400
FECUND = {
    "in_union": True,
    "first_union_cmc": NOW - 100,
    "method": "none",
    "pregnant": False,
    "child_desire": "no_more",
    "past_method_use": "ever",
    "last_intercourse": "recent",
    "last_period_unit": "days",
    "last_period_number": 10,
    "last_birth_planning": "later",
}
SINGLE = {"in_union": False, "first_union_cmc": None}
NO_PERIOD = {"last_period_unit": "before_last_birth", "last_period_number": None}


def period(number, unit):
    return {"last_period_number": number, "last_period_unit": unit}


# Her status, the months since her last birth, and how she differs from FECUND.
CASES = [
    ("unmet_limiting", None, {}),
    ("no_need", None, {"child_desire": "soon"}),
    *(("unmet_spacing", None, {"child_desire": d}) for d in ("later", "unsure_when", "undecided")),
    ("no_answer", None, {"child_desire": "no_answer"}),
    ("no_answer", None, {"child_desire": "sterilized"}),
    ("infecund", None, {"child_desire": "infecund"}),
    # Users come first.
    ("met_limiting", None, {"method": "pill"}),
    ("met_limiting", None, {"method": "pill", "child_desire": "infecund"}),
    ("met_limiting", None, {"method": "male_sterilization", "child_desire": "sterilized"}),
    ("met_spacing", 3, {"method": "iud", "child_desire": "undecided", "period_returned": False}),
    ("met_spacing", None, {"method": "withdrawal", "child_desire": "no_answer"}),
    ("unmet_limiting", None, {"method": None}),
    # The pregnant look back on this pregnancy, and never on the last birth.
    ("no_need", 20, {"pregnant": True, "pregnancy_planning": "then"}),
    ("unmet_limiting", 20, {"pregnant": True, "pregnancy_planning": "no_more"}),
    ("no_answer", 20, {"pregnant": True}),
    (
        "unmet_spacing",
        None,
        {"pregnant": True, "pregnancy_planning": "later", **period(8, "months")},
    ),
    # The amenorrheic look back for 24 months.
    ("unmet_spacing", 23, {"period_returned": False}),
    ("unmet_limiting", 24, {"period_returned": False, **period(3, "years")}),
    ("no_answer", 0, {"period_returned": False, "last_birth_planning": None}),
    ("unmet_spacing", 3, period(4, "months")),
    ("unmet_limiting", 3, period(3, "months")),
    ("unmet_limiting", 3, {"period_returned": True, **period(4, "months")}),
    ("unmet_spacing", 23, NO_PERIOD),
    ("unmet_limiting", 59, NO_PERIOD),
    ("infecund", 60, NO_PERIOD),
    ("infecund", None, NO_PERIOD),
    ("unmet_limiting", 59, period(6, "years")),
    ("infecund", 60, period(6, "years")),
    # Six months without a period.
    ("unmet_limiting", None, period(179, "days")),
    ("infecund", None, period(180, "days")),
    ("unmet_limiting", None, period(25, "weeks")),
    ("infecund", None, period(26, "weeks")),
    ("unmet_spacing", 9, period(43, "weeks")),  # exactly ten months
    ("unmet_limiting", None, period(5, "months")),
    ("infecund", None, period(6, "months")),
    ("unmet_limiting", None, period(0, "years")),
    ("infecund", None, period(1, "years")),
    # Five years of marriage with no birth and no method.
    ("infecund", None, {"past_method_use": "never", "first_union_cmc": NOW - 60}),
    ("unmet_limiting", None, {"past_method_use": "never", "first_union_cmc": NOW - 59}),
    ("infecund", 60, {"past_method_use": "never"}),
    ("unmet_limiting", 59, {"past_method_use": "never"}),
    ("unmet_limiting", None, {"past_method_use": "no_answer"}),
    ("unmet_limiting", None, {"past_method_use": "never", "in_union": False}),
    # Other signs.
    ("infecund", 30, {"infecund_reason": "menopause"}),
    ("unmet_limiting", 30, {"infecund_reason": "other"}),
    ("infecund", 30, period(None, "menopause")),
    ("unmet_limiting", 59, period(None, "never")),
    ("infecund", 60, period(None, "never")),
    ("unmet_limiting", 59, {"infecund_reason": "never_menstruated"}),
    ("infecund", None, {"infecund_reason": "never_menstruated"}),
    # The unmarried.
    ("unmet_limiting", None, SINGLE),
    ("unmet_limiting", None, {**SINGLE, "last_intercourse": "recent_undated"}),
    ("no_recent_sex", None, {**SINGLE, "last_intercourse": "earlier"}),
    ("no_recent_sex", None, {**SINGLE, "last_intercourse": "no_answer"}),
    ("never_had_sex", None, {**SINGLE, "last_intercourse": "never"}),
    ("infecund", None, {**SINGLE, "last_intercourse": "never", **period(None, "never")}),
    ("unmet_spacing", 3, {**SINGLE, "last_intercourse": "earlier", "period_returned": False}),
    ("unmet_limiting", None, {"last_intercourse": "never"}),
    # Not asked.
    (None, None, {"child_desire": None, "method": "pill"}),
    (None, None, {"past_method_use": None}),
    (None, None, {**SINGLE, "last_intercourse": None}),
    (None, None, {**SINGLE, "need_asked_of": "married", "method": "pill"}),
    ("unmet_limiting", None, {"need_asked_of": "married", "last_intercourse": None}),
    # The survey's own status stands.
    ("no_need", None, {"recorded_need": "no_need"}),
]


def women():
    return [woman([] if ago is None else [NOW - ago], **FECUND | own) for _, ago, own in CASES]


def statuses(opened, arguments=""):
    found = opened.sql(f"SELECT need_status FROM woman_needs({arguments}) ORDER BY woman_id")
    return [None if pd.isna(status) else status for status in found["need_status"]]


def test_each_boundary():
    opened = survey(*women())
    found = zip(statuses(opened), CASES, strict=True)
    assert [(status, case) for status, case in found if status != case[0]] == []
    assert statuses(opened, "derive := true")[-1] == "unmet_limiting"


@pytest.mark.parametrize(
    "file", ["model_ir_need.dta", pytest.param("zzir62fl.rda", marks=pytest.mark.slow)]
)
def test_it_equals_v626a_for_every_woman_of_the_model_dataset(reference_data, file):
    names = ["never_had_sex", "unmet_spacing", "unmet_limiting", "met_spacing", "met_limiting"]
    codes = dict(enumerate(names)) | {7: "no_need", 8: "no_recent_sex", 9: "infecund"}
    theirs = pd.read_stata(
        reference_data / "dhs/model_ir_need.dta",
        columns=["caseid", "v626a"],
        convert_categoricals=False,
    )
    expected = theirs["v626a"].map(codes).fillna("no_answer").set_axis(theirs["caseid"].str.strip())
    with fertsql.open(reference_data / "dhs" / file) as opened:
        for derive in ("true", "false"):
            ours = opened.sql(f"FROM woman_needs(derive := {derive})").set_index("woman_id")
            assert len(ours) == 8_348
            assert ours["need_status"].to_dict() == expected.to_dict()


@pytest.mark.parametrize("dropped", [None, "last_period_unit"])
def test_a_status_that_is_filled_in_from_too_few_answers_gets_a_warning(dropped):
    answers = FECUND | {"period_returned": True, "pregnancy_planning": "then"}
    answers |= {dropped: None, "last_period_number": None} if dropped else {}
    opened = survey(woman([NOW - 30], **answers), woman(**answers, recorded_need="no_need"))
    warnings = " ".join(opened.need(se="none").attrs["warnings"])
    assert ("no recorded_need" in warnings) == bool(dropped)
    assert ("needs last_period_unit" in warnings) == bool(dropped)
