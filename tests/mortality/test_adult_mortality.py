"""Adult and maternal mortality, against a month-by-month reference and tiny cases."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql.plots import plot
from fertsql.schema.siblings import DEATH_TIMINGS
from tests.builders import folder, survey, woman
from tests.mortality.sample import mothers, said

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def sibling(born, died=None, **columns):
    usual = {"woman_id": 1, "sex": "female", "alive": died is None}
    return usual | {"birth_cmc": born, "death_cmc": died, **columns}


def with_siblings(path, women, siblings):
    folder(path, *women)
    pd.DataFrame(siblings).convert_dtypes().to_csv(path / "siblings.csv", index=False)
    return path


@pytest.fixture(scope="module")
def siblings():
    rng, rows = np.random.default_rng(3), []
    for number, mother in enumerate(mothers(), 1):
        for _ in range(5):
            born = mother["birth_cmc"] + int(rng.integers(-150, 150))
            died = born + int(rng.exponential(700))
            sex, dead = str(rng.choice(["female", "male"])), died <= mother["interview_cmc"]
            cause = {
                "death_timing": rng.choice(DEATH_TIMINGS),
                "external_cause": rng.random() < 0.3,
            }
            known = cause if dead else {}
            rows.append(sibling(born, died if dead else None, woman_id=number, sex=sex, **known))
    return rows


@pytest.fixture(scope="module")
def path(tmp_path_factory, siblings):
    return with_siblings(tmp_path_factory.mktemp("siblings"), mothers(), siblings)


@pytest.fixture(scope="module")
def data(path):
    with fertsql.open(path, threads=1) as opened:
        yield opened


def rates(people):
    """Yearly rates by age over 84 months, of (woman, month of birth, last month, event months)."""
    events, lived = np.zeros(7), np.zeros(7)
    for mother, born, last, months in people:
        for month in range(mother["interview_cmc"] - 84, mother["interview_cmc"]):
            if 180 <= month - born < 600 and month <= last:
                lived[(month - born) // 60 - 3] += mother["weight"] / 12
                events[(month - born) // 60 - 3] += mother["weight"] * months.count(month)
    return events / lived


def dying(siblings, sex, counted=lambda one: True):
    return rates(
        (mothers()[one["woman_id"] - 1], one["birth_cmc"], end or 9999, [end] * counted(one))
        for one in siblings
        for end in [one["death_cmc"]]
        if one["sex"] == sex
    )


def related(one):
    return one.get("death_timing", "unrelated") != "unrelated"


def maternal(one):
    return related(one) and one["death_timing"] != "two_months" and not one["external_cause"]


def test_rates_by_age_and_the_chance_of_dying(data, siblings):
    by_age, total = data.adult_mortality(by_age=True), data.adult_mortality()
    for sex in ("female", "male"):
        m = dying(siblings, sex)
        assert by_age[by_age["sex"] == sex]["rate"].to_numpy() == pytest.approx(1000 * m)
        chance = 1 - np.prod(1 - 5 * m / (1 + 2.4 * m))
        assert total.set_index("sex").loc[sex, "q35_15"] == pytest.approx(1000 * chance)
    assert (total["ci_low"] < total["q35_15"]).all()
    assert all(plot(result).axes for result in (by_age, total))


@pytest.mark.parametrize(
    ("cause", "counted", "risk"),
    [
        ("pregnancy_related", related, "lifetime_risk"),
        ("maternal", maternal, "maternal_lifetime_risk"),
    ],
)
def test_ratios_and_lifetime_risks(data, siblings, cause, counted, risk):
    women = mothers()
    births = rates(
        (w, w["birth_cmc"], 9999, [p["end_cmc"] for p in w["pregnancies"]]) for w in women
    )
    groups = [(w["interview_cmc"] - w["birth_cmc"]) // 60 - 3 for w in women]
    ages = np.bincount(groups, [w["weight"] for w in women])
    ratio = (dying(siblings, "female", counted) @ ages) / (births @ ages)
    female, male = data.adult_mortality(se="none")[[f"{cause}_ratio", risk]].to_numpy()
    assert female == pytest.approx([1e5 * ratio, 1 - (1 - ratio) ** (5 * births.sum())])
    assert np.isnan(male).all()


def test_a_condition_gives_its_subgroup(data):
    names = ["q35_15", "se", "maternal_ratio", "maternal_ratio_se"]
    both = data.adult_mortality(by="area").query("area == 'rural'")[names].to_numpy()
    alone = data.adult_mortality(where="area = 'rural'")[names].to_numpy()
    assert alone == pytest.approx(both, nan_ok=True)


def test_the_compiled_cells_agree(data, path):
    with duckdb.connect() as connection:
        fertsql.load(path, engine=connection, schema="main")
        cells = connection.sql(fertsql.compile("sibling_cells", path)).df()
    found = cells.sort_values(["sex", "age_start"])["death_rate"].to_numpy()
    assert found == pytest.approx(data.adult_mortality(by_age=True, se="none")["rate"].to_numpy())


def test_the_edges_and_those_left_out(tmp_path):
    rows = [
        sibling(1100, 1315),  # the month before the window
        sibling(1100, 1316),  # its first month, which is lived
        sibling(1100, 1400),  # the month of interview is not observed
        sibling(1200, 1379),  # a month short of 15
        sibling(1200, 1380),
        sibling(1100, sex=None),
        sibling(1100, alive=None),
        sibling(1100, alive=False),
    ]
    data = fertsql.open(with_siblings(tmp_path, [woman([1390])], rows))
    found = data.adult_mortality(se="none")
    assert found.loc[0, "deaths"] == 2
    assert 12 * found.loc[0, "person_years"] == pytest.approx(1 + 84 + 1)
    assert found["q35_15"].isna().all()
    assert "pregnancy_related_ratio" not in found
    for text in ("or survival are left out: 2 of 8", "or of death are left out: 1 of 8"):
        assert text in said(found)


def test_impossible_dates_and_missing_histories_are_refused(tmp_path):
    with pytest.raises(fertsql.FertsqlError, match="die before their birth"):
        fertsql.open(
            with_siblings(tmp_path, [woman([1390])], [sibling(1100, 1099)])
        ).adult_mortality()
    with pytest.raises(fertsql.FertsqlError, match=r"needs siblings.*mm1"):
        survey(woman([1390])).adult_mortality()


def test_a_pooled_survey_with_no_siblings_is_named(tmp_path):
    women = [woman(survey="A"), woman(survey="B")]
    with fertsql.open(with_siblings(tmp_path, women, [sibling(1100, 1390)])) as pool:
        assert "leaves out B. Adult mortality needs siblings" in said(
            pool.adult_mortality(se="none")
        )
        assert "leaves out" not in said(pool.adult_mortality(where="survey = 'A'", se="none"))
