"""A code is never trusted against its label."""

import pandas as pd
import pyreadstat
import pytest

from tests.sources.surveys import Loaded, dhs, write

METHODS = ["not using", "pill", "iud", "injections", "diaphragm", "condom", "female sterilization"]


@pytest.fixture
def labelled(tmp_path):
    def save(frame, name="a.dta", **labels):
        labels = {k: v if isinstance(v, dict) else dict(enumerate(v, 1)) for k, v in labels.items()}
        pyreadstat.write_dta(frame, tmp_path / name, variable_value_labels=labels)
        return tmp_path / name

    return save


def test_levels_numbered_from_one_are_read_by_their_labels(labelled):
    frame = dhs(
        b3_01=[1390, 1380, None], b5_01=[1, 2, None], v020=1, v015=1, v312=[1, 6, 7], v317=1391,
        v502=[1, 2, 3], v213=[1, 2, 3], v602=[1, 2, 3], v613=[1, 2, 3],
    )  # fmt: skip
    loaded = Loaded(
        labelled(
            frame,
            b5_01=["no", "yes"],
            v020=["all woman sample", "ever married sample"],
            v312=METHODS,
            v502=["never in union", "currently in union/living with a man", "formerly in union"],
            v213=["no or unsure", "yes", "missing"],
            v602=["no more", "declared infecund", "never had sex"],
            v613=["0", "4", "non-numeric response"],
        )
    )
    expected = {
        "method": ["none", "condom", "female_sterilization"],
        "sterilization_cmc": [None, None, 1391],
        "in_union": [False, True, False],
        "pregnant": [False, True, None],
        "wants_more": [False, None, None],
        "fecund": [True, False, True],
        "ideal_children": [0, 4, None],
    }
    assert {name: loaded.women[name] for name in expected} == expected
    assert loaded.births["alive"] == [False, True]
    assert not loaded.warnings


@pytest.mark.parametrize("labels", [["haitumii", "kidonge"], ["haitumii", "pill"]])
def test_an_unknown_label_in_a_renumbered_column_is_refused(labelled, labels):
    loaded = Loaded(labelled(dhs(v312=[1, 2], v317=1391), v312=labels))
    assert "column v312, row 1: '1 = haitumii'" in loaded.warnings
    assert {"method", "sterilization_cmc"} <= loaded.source.refusals.keys() - loaded.women.keys()


def test_unknown_labels_on_the_standard_codes_are_read_by_code(labelled):
    loaded = Loaded(labelled(dhs(v312=[0, 1]), v312={0: "haitumii", 1: "kidonge"}))
    assert loaded.women["method"] == ["none", "pill"]


def test_the_users_own_codes_are_those_of_the_file(labelled, tmp_path):
    rule = '[women]\nsterilization_cmc = { column = "v317", when = { v312 = 7 } }'
    path = labelled(dhs(v312=[6, 7], v317=1391), v312=METHODS)
    loaded = Loaded(path, mapping=write(tmp_path / "m.toml", rule))
    assert loaded.women["sterilization_cmc"] == [None, 1391]


def test_nsfg_levels(labelled):
    women = pd.DataFrame(
        {"caseid": [1, 2], "cmbirth": 1000, "cmintvw": 1230, "finalwgt": 1.0, "constat1": [1, 2]}
    )
    births = pd.DataFrame({"caseid": 1, "outcome": [1, 2, 3], "datend": [1200, 1210, None]})
    loaded = Loaded(
        labelled(women, constat1=["IUD", "Pregnant"]),
        labelled(births, "b.dta", outcome=["LIVE BIRTH", "MISCARRIAGE", "CURRENT PREGNANCY"]),
    )
    assert loaded.women["method"] == ["iud", "none"]
    assert loaded.births["outcome"] == ["live_birth", "miscarriage"]


@pytest.mark.parametrize(
    ("columns", "labels", "expected"),
    [
        ({"v000": "ZZ3"}, {13: "Herbs", 16: "Female condom"}, ["herbs", "other_modern"]),
        ({"v000": "ZZ7", "v313": [1, 3]}, {}, ["other_traditional", "other_modern"]),
        ({"v000": "ZZ7"}, {}, ["other_modern", "other_modern"]),
        ({"v000": "ZZ5"}, {}, ["other_modern", "method 16"]),
        ({"v000": "ZZ3"}, {}, ["method 13", "method 16"]),
    ],
)
def test_dhs_methods_from_13_up(labelled, columns, labels, expected):
    frame = dhs(v312=[13, 16], **columns)
    assert Loaded(labelled(frame, v312=labels) if labels else frame).women["method"] == expected


def test_ipums_later_operations_need_the_labels_of_the_method(labelled):
    frame = pd.DataFrame(
        {"intdatecmc": 1400, "dobcmc": 1000, "perweight": 1.0, "kiddobcmc_01": [1390, 9999]}
    ).assign(fpmethnow=[107, 101], fpcurstcmc=1391)
    path = labelled(frame, fpmethnow={107: "Female Sterilization", 101: "Pill"})
    assert Loaded(path).women["sterilization_cmc"] == [1391, None]
    assert "sterilization_cmc" not in Loaded(frame).women
