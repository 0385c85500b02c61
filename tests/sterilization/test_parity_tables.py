"""The highest parity of subgroups, and life tables of the intervals begun in a window."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def test_a_small_subgroup_cuts_no_other(women, births):
    stored = women.assign(size=np.where(np.arange(len(women)) < 40, "small", "large"))
    with fertsql.open(stored.reset_index(), births, threads=1) as opened:
        both = opened.averted(measure="parity", by="size", se="none").set_index("size")
        alone = opened.averted(measure="parity", where="size = 'large'", se="none")
        ratios = opened.ppr(by="size", se="none")
    assert both.births_averted["large"] == approx(alone.births_averted.item())
    assert list(both.flag.fillna("")) == ["", "thin"]
    assert any("parity 0 (size=small)" in text for text in both.attrs["warnings"])
    assert ratios.parity.max() > 8
    assert ratios.flag[ratios["size"] == "small"].notna().all()


def test_quintum_and_trimean_of_a_worked_cohort():
    """Of five unions in 1300, four have a birth within 60 months, and one only later."""
    waits = (10, 20, 30, 50, 70)
    early = woman([1305], first_union_cmc=1280)  # her interval began before the window
    with survey(early, *(woman([1300 + w], first_union_cmc=1300) for w in waits)) as opened:
        options = {"cohort": True, "max_parity": 0, "intervals": "0:72:1", "se": "none"}
        found = opened.ppr(period="2008", **options).iloc[0]
    assert (found.ppr, found.quintum) == approx((1, 0.8))
    assert found.trimean_months == approx((11 + 2 * 21 + 31) / 4)  # the ends of those months


def test_there_is_no_quintum_before_five_years_have_passed():
    with survey(woman([1390], first_union_cmc=1370), woman(first_union_cmc=1370)) as opened:
        found = opened.ppr(cohort=True, max_parity=0, se="none")
    assert found[["quintum", "trimean_months"]].isna().all(axis=None)
    assert any("too low" in text for text in found.attrs["warnings"])


def test_intervals_begun_in_overlapping_periods_month_by_month(example, women, births):
    periods = {"1976:1980": (913, 972), "1979:1982": (949, 996)}
    dates = births.groupby("woman_id").end_cmc.agg(list)
    events, exposure = Counter(), Counter()
    for one in women[women.first_union_cmc.notna()].itertuples():
        born, union = [*dates.get(one.Index, ()), 10**5, 10**5, 10**5], int(one.first_union_cmc)
        last = one.interview_cmc - 1
        if isinstance(one.sterilization_reason, str) and np.isnan(one.sterilization_cmc):
            continue
        if one.sterilization_reason == "medical":
            last = min(last, int(one.sterilization_cmc))
        for parity, (start, close) in enumerate(zip([union, *born], born[:3], strict=False)):
            for name in (name for name, (a, b) in periods.items() if a <= start <= b):
                for month in range(max(start, union), min(last, close, start + 59) + 1):
                    cell = name, parity, (month - start) // 12
                    exposure[cell] += one.weight
                    events[cell] += one.weight * (month == close)
    expected = [
        1 - np.prod([(1 - events[name, p, y] / exposure[name, p, y]) ** 12 for y in range(5)])
        for name in periods
        for p in range(3)
    ]
    options = {"period": list(periods), "max_parity": 2, "intervals": "0:60:12", "se": "none"}
    assert list(example.ppr(cohort=True, **options).quintum) == approx(expected)
    tables = example.progression(cohort=True, **options)
    assert list(tables.progressed[tables.months == 60]) == approx(expected)


def test_all_mothers_count_from_their_first_birth():
    """One never married, one married between her births, and one was married throughout."""
    women = (
        woman([1350, 1369]),
        woman([1350, 1379], first_union_cmc=1370),
        woman([1350], first_union_cmc=1341),
        woman(),
    )
    options = {"max_parity": 1, "intervals": [0, 120], "se": "none"}
    with survey(*women) as opened:
        usual = opened.ppr(**options)
        assert "Never-married mothers are left out: 33%" in " ".join(usual.attrs["notes"])
        assert list(usual.births) == [1, 1]
        assert list(12 * usual.person_years) == approx([10, 10 + 50])
        chosen = opened.ppr(denominator="ever_married", **options)
        assert chosen.equals(usual)
        assert "Never-married" not in " ".join(chosen.attrs["notes"])
        for analysis, cohort in [(opened.ppr, False), (opened.progression, True)]:
            found = analysis(denominator="all", cohort=cohort, **options)
            assert list(found.births) == [1, 2]
            assert list(12 * found.person_years) == approx([10, 20 + 30 + 50])
        macros = ["ppr(max_parity := 1, ", "parity_cells(", "cohort_parity_cells("]
        for macro in macros:
            for more, months in [("", 60), (", denominator := 'all'", 100)]:
                found = opened.sql(f"FROM {macro}intervals := [0, 120]{more}) WHERE parity = 1")
                assert 12 * found.person_years.item() == approx(months), macro


@pytest.mark.parametrize("name", ["schedule", "sterilized", "before_sterilization", "unwanted"])
def test_a_clock_of_married_women_says_that_all_adds_nobody(example, name):
    found = getattr(example, name)(denominator="all", se="none")
    assert "--denominator all changes nothing" in " ".join(found.attrs["notes"])
