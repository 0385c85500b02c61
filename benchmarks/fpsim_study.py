"""Births averted against former users and against non-users, in a simulator that is not ours.

    pip install fpsim
    python benchmarks/fpsim_study.py [--agents 80000] [--cache FOLDER] [COUNTRY ...]

FPsim runs each country from 2000 to 2020. A copy of the run loses the efficacy of every method
for the last 72 months, and the truth is its rise in the TFR of the last 36. The run with efficacy
becomes a survey with a calendar. Prints Markdown.
"""

import argparse
import contextlib
import io
import tempfile
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from unittest import mock

import fpsim
import numpy as np
import pandas as pd
from simulation_study import markdown

import fertsql

COUNTRIES = ["niger", "senegal", "pakistan_sindh", "ethiopia", "kenya"]
COMPARISONS = ["former_users", "nonusers"]
STATES = {
    "none": "none",
    "pill": "pill",
    "iud": "iud",
    "inj": "injectable",
    "cond": "condom",
    "btl": "female_sterilization",
    "wdraw": "withdrawal",
    "impl": "implant",
    "othtrad": "other_traditional",
    "othmod": "other_modern",
}
MONTHS, WINDOW = 72, 36
INTERVIEW = 1441  # January 2020
UNITS = 50


def record(sim):
    """Run to the end, noting each woman's state just before each month's conceptions are drawn.

    After them is too late: a conception clears her method, so no failure would be seen.
    """
    months, draw = [], fpsim.FPmod.select_conceivers

    def note_and_draw(module, uids=None):
        women = sim.people.female.uids
        names = ("method", "pregnant", "parity", "lam")
        columns = {name: getattr(module, name)[women] for name in names}
        columns["delivered"] = module.ti_live_birth[women] == module.ti
        columns["age"] = sim.people.age[women]
        months.append(pd.DataFrame(columns, index=np.asarray(women)))
        return draw(module, uids)

    with mock.patch.object(fpsim.FPmod, "select_conceivers", note_and_draw):
        sim.run()
    return months[-MONTHS - 1 :]


def grids(months, ids):
    """Arrays of women by the calendar's months, and the children born in each."""
    found = {name: np.column_stack([m[name].loc[ids] for m in months]) for name in months[0]}
    born = np.diff(found["parity"].astype(int)).clip(1, 2) * found["delivered"][:, 1:]
    return {name: values[:, 1:] for name, values in found.items()} | {"born": born}


def births(life, ids):
    woman, month = np.nonzero(life["born"])
    table = pd.DataFrame({"woman_id": ids[woman], "end_cmc": INTERVIEW - MONTHS + 1 + month})
    return table.loc[table.index.repeat(life["born"][woman, month])].assign(outcome="live_birth")


def calendar(life, ids, methods):
    """One row per run. FPsim's abortions take no time, so they are not seen."""
    delivered = life["born"] > 0
    state = np.where(life["pregnant"] | delivered, "pregnant", methods[life["method"].astype(int)])
    following = np.column_stack([state[:, 1:], np.full(len(ids), "")])
    woman, last = np.nonzero((state != following) | delivered)
    first = np.where(np.diff(woman, prepend=-1) == 0, np.roll(last, 1) + 1, 0)
    now, then = state[woman, last], following[woman, last]
    reason = np.select([then == "", then == "pregnant"], ["ongoing", "failure"], "other")
    outcome = np.where(delivered[woman, last], "live_birth", "termination")
    ended = (now == "pregnant") & (delivered[woman, last] | (then != ""))
    return pd.DataFrame(
        {
            "woman_id": ids[woman],
            "state": now,
            "start_cmc": INTERVIEW - MONTHS + 1 + first,
            "end_cmc": INTERVIEW - MONTHS + 1 + last,
            "end_reason": np.where(np.isin(now, ["none", "pregnant"]), None, reason),
            "outcome": np.where(ended, outcome, None),
        }
    )


def simulate(country, agents, folder):
    """Write the survey's three tables, and the births of the same women without efficacy."""
    actual = fpsim.Sim(location=country, n_agents=agents, start=2000, stop=2020, verbose=0)
    actual.init()
    while actual.ti < actual.t.npts - MONTHS - 1:
        actual.run_one_step()
    without = actual.copy()
    methods = without.connectors.contraception.methods
    for method in methods.values():
        method.efficacy = 0
    worlds = record(actual), record(without)
    final = worlds[0][-1].query("15 <= age < 50")
    ids = final.index.intersection(worlds[1][-1].index).to_numpy()
    real, unprotected = (grids(months, ids) for months in worlds)
    tables = {
        "women": pd.DataFrame(
            {
                "woman_id": ids,
                "birth_cmc": INTERVIEW - (12 * real["age"][:, -1]).astype(int),
                "interview_cmc": INTERVIEW,
                "psu": ids % UNITS,
                "amenorrheic": real["lam"][:, -1],
            }
        ),
        "pregnancies": births(real, ids),
        "without": births(unprotected, ids),
        "calendar": calendar(real, ids, np.array([STATES[name] for name in methods])),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / "partial", index=False)
        (folder / "partial").replace(folder / f"{name}.csv")


def true_averted(women, real, without):
    """The rise in the TFR and its standard error, from the rise in each unit."""
    rises = []
    for born in (without, real):
        with fertsql.open(women.assign(part=women["psu"]), born, threads=1) as survey:
            rises.append(survey.tfr(by="part", months=WINDOW, se="none")["tfr"])
    rise = rises[0] - rises[1]
    return rise.mean(), rise.sem()


def row(country, folder):
    names = ("women", "pregnancies", "calendar", "without")
    women, born, runs, without = (pd.read_csv(folder / f"{name}.csv") for name in names)
    truth, error = true_averted(women, born, without)
    with fertsql.open(women, born, runs, threads=1) as survey:
        found = survey.averted_by_method(clock="age", comparison=COMPARISONS, months=WINDOW)
    found = found[found["method"] == "all"].set_index("comparison")
    using = (runs["end_reason"] == "ongoing").sum() / len(women)
    return {
        "country": country,
        "women": f"{len(women):,}",
        "using, %": f"{100 * using:.0f}",
        "true births averted": f"{truth:.2f} ({error:.2f})",
    } | {
        f"`{name}`": f"{each.births_averted / truth:.2f} ({each.se / truth:.2f})"
        for name, each in found.loc[COMPARISONS].iterrows()
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("countries", nargs="*", default=COUNTRIES)
    parser.add_argument("--agents", type=int, default=80_000, help="people in the year 2000")
    kept = Path(tempfile.gettempdir(), "fertsql-fpsim")
    parser.add_argument("--cache", type=Path, default=kept, help="where the surveys are kept")
    given = parser.parse_args()
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    rows = []
    for country in given.countries:
        folder = given.cache / f"{version('fpsim')}-{country}-{given.agents}"
        if not (folder / "calendar.csv").exists():
            with contextlib.redirect_stdout(io.StringIO()):
                simulate(country, given.agents, folder)
        rows.append(row(country, folder))
    print(markdown(rows))
    print(f"\nFPsim {version('fpsim')}; {time.process_time() / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
