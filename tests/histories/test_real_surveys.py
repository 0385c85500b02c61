import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.histories.cases import row


@pytest.fixture(scope="module")
def dhs(reference_data):
    return fertsql.open(reference_data / "dhs" / "model_ir.dta")


@pytest.fixture(scope="module")
def nsfg(reference_data):
    return fertsql.open(reference_data / "nsfg2002")


def test_the_correction_adds_a_few_percent_to_the_dhs_tfr(dhs):
    found = row(dhs.estimates(se="none"), "tfr")
    assert found.low == pytest.approx(4.718102310826)
    assert 1.02 < found.medium / found.low < 1.05


def test_nsfg_losses_are_those_of_a_direct_count(nsfg, reference_data):
    women, ended = (
        pd.read_csv(reference_data / "nsfg2002" / f"{name}.csv")
        for name in ("women", "pregnancies")
    )
    rows = ended.merge(women, on="woman_id").query("1 <= interview_cmc - end_cmc <= 60")
    each = rows.assign(lost=rows["outcome"] != "live_birth").groupby(["woman_id", "end_cmc"])
    lost, weight = each["lost"].all(), each["weight"].first()
    found = nsfg.losses(ages=[10, 50], se="none")["losses_per_1000"][0]
    assert found == pytest.approx(1000 * weight[lost].sum() / weight.sum())


def test_the_ageing_of_the_sample_is_not_read_as_a_fall_in_the_gfr(nsfg):
    """The NSFG stops at 44, so years back it has few women over 40, who bear few children."""
    found = row(nsfg.change(), "gfr")
    assert found.age_end == 40
    assert found.ci_low < 0 < found.ci_high


def test_each_survey_is_refused_what_it_lacks(dhs, nsfg):
    for analysis in (dhs.losses, nsfg.mortality, nsfg.estimates):
        with pytest.raises(FertsqlError, match=r"no pregnancy losses|needs alive"):
            analysis()
