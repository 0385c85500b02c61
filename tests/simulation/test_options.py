"""The options of `simulate`, its folder and its command."""

import json

import pandas as pd
import pytest

import fertsql
from fertsql import simulation
from fertsql.base.months import cmc
from fertsql.simulation import Simulation, storage
from tests.helpers import refusal, run

TABLES = ("women", "pregnancies", "true_women", "true_births")


def assert_same(left, right):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(left, name), getattr(right, name))


def test_the_seed_and_the_interview_month_decide_the_sample():
    first = fertsql.simulate(500, seed=1)
    assert_same(first, fertsql.simulate(500, seed=1))
    assert not first.women.equals(fertsql.simulate(500, seed=2).women)
    later = fertsql.simulate(500, seed=1, interview="1994-11").women
    assert set(later["interview_cmc"]) == {cmc(1994, 11), cmc(1994, 12), cmc(1995, 1)}
    assert (later["education"] == first.women["education"]).mean() < 0.6


def test_two_surveys_see_one_population():
    rates = [
        fertsql.simulate(50_000, interview=month).true_tfr(period="1986:1988")
        for month in ("1989-01", "1991-01")
    ]
    assert rates[1] == pytest.approx(rates[0], abs=0.15)  # about three standard errors


def test_a_folder_written_in_batches_holds_what_memory_would(tmp_path, monkeypatch):
    monkeypatch.setattr(simulation, "_BATCH", 700)
    monkeypatch.setattr(storage, "_WOMEN_READ_AT_ONCE", 900)
    options = {"women": 2_000, "seed": 5, "programme_effect": 0.1, "omit_infant_deaths": True}
    fertsql.simulate(out=tmp_path / "s[1]", **options)
    held, written = fertsql.simulate(**options), Simulation(tmp_path / "s[1]")
    assert_same(held, written)
    pd.testing.assert_frame_equal(held.true_averted(), written.true_averted())

    manifest = json.loads((tmp_path / "s[1]" / "manifest.json").read_text())
    assert_same(held, fertsql.simulate(**manifest["options"]))
    assert manifest["truth"]["tfr"] == pytest.approx(held.true_tfr(), abs=1e-6)
    assert manifest["truth"]["q0"] == pytest.approx(held.true_q0(), abs=1e-6)
    for clock, row in held.true_averted().set_index("clock").iterrows():
        assert manifest["truth"]["averted"][clock] == pytest.approx(row.to_dict(), abs=1e-6)


@pytest.mark.parametrize("women", [1, 2, 3, 17])
@pytest.mark.parametrize("regime", ["realistic", "parity", "last_wanted"])
def test_tiny_samples(tmp_path, women, regime):
    for seed in range(10):
        assert len(fertsql.simulate(women, seed, regime=regime).women) == women
    assert len(fertsql.simulate(women, out=tmp_path / "s", regime=regime).women) == women


def test_a_programme_removes_its_share_of_births_and_moves_no_other():
    placebo, real = (
        fertsql.simulate(40_000, programme_effect=effect, programme_start="1985-01")
        for effect in (0, 0.25)
    )

    def births(simulated):
        rows = simulated.pregnancies.query("outcome == 'live_birth'").merge(simulated.women)
        return rows.groupby(["programme", rows["end_cmc"] >= cmc(1985, 1)]).size()

    ratios = (births(real) / births(placebo)).to_dict()
    assert ratios.pop(("treated", True)) == pytest.approx(0.75, abs=0.015)
    assert list(ratios.values()) == [1, 1, 1]
    assert real.women.groupby(["stratum", "psu"])["programme"].nunique().max() == 1
    assert "programme" not in fertsql.simulate(10).women


def test_omitting_infant_deaths_changes_the_histories_but_not_the_truth():
    whole, cut = (fertsql.simulate(20_000, omit_infant_deaths=omit) for omit in (False, True))
    infants = (whole.pregnancies["age_at_death_months"] < 12).fillna(False)
    pd.testing.assert_frame_equal(
        whole.pregnancies[~infants].reset_index(drop=True), cut.pregnancies
    )
    assert (cut.true_births["fate"] == "omitted").sum() == infants.sum()
    assert cut.true_tfr() == whole.true_tfr()
    assert cut.true_q0(months=120) == pytest.approx(0.059, abs=0.006)


@pytest.mark.parametrize("regime", ["union", "age"])
def test_selection_makes_the_sterilized_more_fecund(regime):
    def fecundity(selection):
        simulated = fertsql.simulate(20_000, regime=regime, selection=selection)
        sterilized = simulated.women["sterilization_reason"] == "contraceptive"
        return simulated.true_women.loc[sterilized, "fecundity"].mean()

    assert fecundity(0) == pytest.approx(0, abs=0.06)
    assert fecundity(1) > 0.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--women 0", "women must be a whole number from 1"),
        ("--seed -1", "seed must be a whole number from 0"),
        ("--women 10 --units 11", "units must be a whole number from 1 to 10"),
        ("--interview 1989-13", "written as 1989-08"),
        ("--interview 1076", "written as 1989-08"),
        ("--regime pariti", "Did you mean 'parity'?"),
        ("--selection nan", "selection must be a number from 0 to 3"),
        ("--programme-effect 20", "programme_effect must be a number from 0 to 1"),
        ("--programme-start 1985-01", "needs programme_effect"),
    ],
)
def test_bad_options_are_refused(tmp_path, options, message):
    assert message in refusal(f"simulate {options} --out", tmp_path / "s")
    assert not (tmp_path / "s").exists()


@pytest.mark.parametrize(
    ("window", "message"),
    [
        ({"period": "1989:1984"}, "ends before it starts"),
        ({"period": "1995:1999"}, "No woman is observed"),
        ({"period": "1984:1989", "months": 12}, "only one"),
        ({"period": ["1984", "1985"]}, "one period at a time"),
    ],
)
def test_bad_windows_are_refused(window, message):
    with pytest.raises(fertsql.FertsqlError, match=message):
        fertsql.simulate(100).true_tfr(**window)


def test_the_command_replaces_its_own_folder_and_no_other(tmp_path):
    for women in (30, 40):
        done = run(f"simulate --women {women} --seed 3 --out", tmp_path / "s")
        assert (done.exit_code, done.stdout) == (0, "")
    assert_same(Simulation(tmp_path / "s"), fertsql.simulate(40, 3))
    (tmp_path / "thesis.txt").write_text("mine")
    assert "thesis.txt" in refusal("simulate --women 30 --out", tmp_path)
    with pytest.raises(fertsql.FertsqlError, match="not a simulated survey"):
        Simulation(tmp_path)
