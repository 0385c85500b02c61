"""How well the ratio of fertility before sterilization tracks the true relative fertility K.

    python benchmarks/selection_study.py [--surveys 10]

The true K is the one with which union_simple gives the true births averted. Each scenario has one
large simulated survey for that, and some of ordinary size for the ratio's spread. Prints Markdown.
"""

import argparse
import platform
import time
import warnings

import numpy as np
from simulation_study import WOMEN, markdown

import fertsql

LARGE = {"women": 300_000, "units": 1_000}
REGIMES = {"union": "by union duration alone", "parity": "at a birth", "realistic": "realistic"}
SELECTIONS = (0.0, 0.5, 1.0, 2.0)


def opened(simulated):
    return fertsql.open(simulated.women, simulated.pregnancies, threads=1)


def study(regime, selection, surveys, seed):
    """One row of the report."""
    options = {"regime": regime, "selection": selection}
    large = fertsql.simulate(seed=seed, **LARGE, **options)
    truth = large.true_averted().set_index("clock").loc["union", "births_averted"]
    with opened(large) as survey:
        ratio = survey.before_sterilization(se="none")["ratio"].item()
        found = survey.averted(measure="union_simple", relative_fertility=[1, ratio], se="none")
    plain, adjusted = found["births_averted"]
    true_k = 1 + (ratio - 1) * (truth - plain) / (adjusted - plain)  # the measure is linear in K
    rows = []
    for small in range(seed + 1, seed + 1 + surveys):
        with opened(fertsql.simulate(WOMEN, small, **options)) as survey:
            rows.append(survey.before_sterilization().iloc[0])
    return {
        "operations": REGIMES[regime],
        "selection": f"{selection:g}",
        "true K": f"{true_k:.2f}",
        "ratio": f"{ratio:.2f}",
        "error with K = 1": f"{plain / truth - 1:+.0%}",
        "error with K = ratio": f"{adjusted / truth - 1:+.0%}",
        "SD": f"{np.std([row['ratio'] for row in rows], ddof=1):.3f}",
        "SE": f"{np.sqrt(np.mean([row['se'] ** 2 for row in rows])):.3f}",
        "cover ratio": covering(rows, ratio),
        "cover K": covering(rows, true_k),
    }


def covering(rows, value):
    return f"{sum(row['ci_low'] <= value <= row['ci_high'] for row in rows)} of {len(rows)}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surveys", type=int, default=10, help="small surveys in each scenario")
    surveys = parser.parse_args().surveys
    if surveys < 2:
        parser.error("--surveys must be at least 2")
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    scenarios = [(regime, selection) for regime in REGIMES for selection in SELECTIONS]
    print(markdown([study(*one, surveys, 1_000_000 * at) for at, one in enumerate(scenarios)]))
    minutes = time.process_time() / 60
    print(f"\n{surveys} surveys a scenario; {minutes:.1f} CPU-minutes on {platform.machine()}.")


if __name__ == "__main__":
    main()
