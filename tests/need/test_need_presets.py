"""How each preset reads the questions on need, on made-up rows."""

import pandas as pd
import pytest

from tests.sources.surveys import Loaded, dhs

NOT_APPLICABLE = [None, None]


@pytest.mark.parametrize(
    ("survey", "theirs", "ours", "expected"),
    [
        ("ZZ6", {"v215": [190, 490]}, "last_period_number", [90, 90]),
        ("ZZ6", {"v215": [190, 199]}, "last_period_unit", ["days", None]),
        ("ZZ6", {"v215": [993, 994]}, "last_period_unit", ["menopause"] * 2),
        ("UG3", {"v215": [993, 994]}, "last_period_unit", ["no_answer", "menopause"]),
        ("ZZ6", {"m6_1": [97, 98]}, "period_returned", [None, True]),
        ("ZZ6", {"v528": [30, 31]}, "last_intercourse", ["recent", "earlier"]),
        (
            "ZZ6",
            {"v528": [95, None], "v525": [9, 0]},
            "last_intercourse",
            ["recent_undated", "never"],
        ),
        ("ZZ4", {"v302": [0, 1], "v302a": NOT_APPLICABLE}, "past_method_use", ["never", "ever"]),
        ("KH5", {"s313": [0, 1], "v007": 2010}, "past_method_use", ["never", "ever"]),
        ("TZ5", {"s309b": [0, 1], "v007": 2010}, "past_method_use", ["never", "ever"]),
        ("TZ5", {"s309b": [0, 1], "v007": 2004}, "past_method_use", None),
        ("ZZ2", {"v376": [14, 23]}, "infecund_reason", ["menopause", None]),
        ("ZZ3", {"v375a": [23, 28]}, "infecund_reason", ["menopause", None]),
        ("BR3", {"v375a": [23, 28]}, "infecund_reason", ["menopause"] * 2),
        ("JO4", {"v376": [14, 24]}, "infecund_reason", [None, "menopause"]),
        ("GA3", {"s607d": [0, 1]}, "infecund_reason", [None, "menopause"]),
        ("ZZ5", {"s607d": [0, 1], "v376": [14, 23]}, "infecund_reason", None),
        ("ZZ6", {"m10_1": [4, 8]}, "last_birth_planning", ["no_answer"] * 2),
        ("MD2", {"m10_1": [4, 8]}, "last_birth_planning", ["later"] * 2),
        ("NI2", {"v225": [4, 3]}, "pregnancy_planning", ["then", "no_more"]),
        ("ZZ6", {"v605": [9, None]}, "child_desire", ["no_answer"] * 2),
        ("IA3", {"v605": [9, 5]}, "child_desire", ["soon", "no_more"]),
        ("LS5", {"v605": [9, None]}, "child_desire", ["no_answer", "undecided"]),
        *((name, {}, "need_asked_of", ["married"] * 2) for name in ("TR2", "MA4", "IA5")),
        ("CI3", {"v007": 94}, "need_asked_of", ["married"] * 2),
        ("CI3", {"v007": 98}, "need_asked_of", None),
        ("ZZ7", {"v020": 1, "v502": [1, 2], "v605": 1}, "need_asked_of", ["married"] * 2),
    ],
)
def test_dhs(survey, theirs, ours, expected):
    loaded = Loaded(dhs(v000=survey, **theirs))
    assert loaded.women.get(ours) == expected
    assert "left empty" not in loaded.warnings


def mics(**columns):
    base = {"HH1": 1, "HH2": 1, "LN": range(1, 6), "WDOI": 1400, "WDOB": 1100, "wmweight": 1.0}
    women = pd.DataFrame(base | columns)
    return Loaded(women, women[["HH1", "HH2", "LN"]].head(1).assign(BH4C=1390)).women


def test_mics6():
    women = mics(
        CP1=[2, 2, 2, 1, 2],
        CP2=[2, 2, 2, None, 1],
        CP3=[2, 1, 2, 2, None],
        CP4A=["", "", "", "", "A"],
        UN2=[None, None, None, 2, None],
        UN4=[None, None, None, 2, None],
        UN5=[None, None, None, 2, None],
        UN7=[1, 1, 1, None, None],
        UN8U=[1, 2, 9, None, None],
        UN8N=[23, 2, 94, None, None],
        UN12C=["", "", "C", "", ""],
        UN14U=[9, 2, 9, 3, 9],
        UN14N=[94, 3, 95, 5, 93],
        MN35=[2, 9, None, 1, None],
        DB2=[2, 1, None, None, None],
        DB4=[1, None, None, None, None],
        SB1=[15, 15, 0, 15, 15],
        SB2U=[2, 2, None, 3, 3],
        SB2N=[4, 5, None, 1, 2],
    )
    expected = {
        "child_desire": ["soon", "later", "infecund", "no_more", "sterilized"],
        "past_method_use": ["never", "ever", "never", "never", "ever"],
        "last_intercourse": ["recent", "earlier", "never", "recent", "earlier"],
        "period_returned": [False, None, True, True, True],
        "last_period_unit": ["before_last_birth", "weeks", "never", "months", "menopause"],
        "last_period_number": [None, 3, None, 5, None],
        "infecund_reason": [None, None, "never_menstruated", None, None],
        "pregnancy_planning": [None, None, None, "no_more", None],
        "last_birth_planning": ["later", "then", None, None, None],
    }
    assert {name: women[name] for name in expected} == expected


def test_earlier_rounds_of_mics_are_not_read_as_round_6():
    assert not {"child_desire", "pregnancy_planning"} & set(mics(UN2=1, UN4=2, UN7=2, CP2=2))


def test_ipums_is_read_by_its_labels_only():
    base = {"IDHSPID": [1, 2], "PERWEIGHT": 1.0, "INTDATECMC": 1400, "DOBCMC": 1100}
    extract = pd.DataFrame(base | {"KIDDOBCMC_01": [1390, 9999]})
    labelled = extract.assign(
        UNMETNEED3=["Unmet need to space", "Using for limiting"],
        KIDDESIRE=["Undecided", "Wants no more"],
        FPMETHNOW=["Not using", "Norplant/Implants"],
    )
    women = Loaded(labelled).women
    assert women["recorded_need"] == ["unmet_spacing", "met_limiting"]
    assert women["child_desire"] == ["undecided", "no_more"]
    assert women["method"] == ["none", "implant"]
    coded = Loaded(extract.assign(UNMETNEED3=[1, 4], KIDDESIRE=[20, 40], FPMETHNOW=[0, 104]))
    assert not {"recorded_need", "child_desire", "method"} & set(coded.women)
    assert coded.warnings == ""
