"""Bias of births averted by method, under each comparison, with and without selection.

    python benchmarks/calendar_study.py [--surveys 10] [--women 50000]

Each simulated survey is analysed and set against its own truth. Prints Markdown.
"""

import argparse
import platform
import time
import warnings

import numpy as np
import pandas as pd
from simulation_study import markdown

import fertsql

CLOCKS = ["union", "age"]
COMPARISONS = ["others", "nonusers", "active_nonusers"]
METHODS = ["all", "pill", "iud", "withdrawal", "female_sterilization"]
SCENARIOS = {"No selection": 0.0, "Users more fecund": 1.0}


def estimates(women, seed, selection):
    """One row per clock, comparison and method, with that survey's own truth."""
    made = fertsql.simulate(women, seed, interview="2005-08", calendar=True, selection=selection)
    truth = made.true_averted_by_method().rename(columns={"births_averted": "truth"})
    with fertsql.open(made.women, made.pregnancies, made.calendar, threads=1) as survey:
        found = pd.concat(
            survey.averted_by_method(clock=clock, comparison=COMPARISONS, se="none")[
                ["comparison", "method", "births_averted"]
            ].assign(clock=clock)
            for clock in CLOCKS
        )
    return found.merge(truth[["clock", "method", "truth"]])


def rows(found):
    """For each clock its truth, then each comparison as a multiple of it."""
    for clock in CLOCKS:
        mine = found[found["clock"] == clock]
        truth = mine.groupby("method")["truth"].mean()
        yield {"clock": clock, "": "true births averted"} | {
            f"`{method}`": f"{truth[method]:.2f}" for method in METHODS
        }
        for comparison in COMPARISONS:
            ratio = mine[mine["comparison"] == comparison].groupby("method")["ratio"].mean()
            yield {"clock": clock, "": f"`{comparison}`, times the truth"} | {
                f"`{method}`": f"{ratio[method]:.2f}" for method in METHODS
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surveys", type=int, default=10, help="surveys in each scenario")
    parser.add_argument("--women", type=int, default=50_000, help="women in each survey")
    given = parser.parse_args()
    if given.surveys < 2:
        parser.error("--surveys must be at least 2")
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    error = 0
    for title, selection in SCENARIOS.items():
        found = pd.concat(estimates(given.women, seed, selection) for seed in range(given.surveys))
        found = found[found["method"].isin(METHODS)].eval("ratio = births_averted / truth")
        error = np.fmax(
            error, found.groupby(["clock", "comparison", "method"])["ratio"].sem().max()
        )
        print(f"### {title}\n\n{markdown(list(rows(found)))}\n", flush=True)
    print(
        f"{given.surveys} surveys of {given.women:,} women a scenario; Monte Carlo errors up to "
        f"{error:.3f}; {time.process_time() / 60:.1f} CPU-minutes on {platform.machine()}."
    )


if __name__ == "__main__":
    main()
