"""Coverage of the 95% intervals where it is hardest: few units, medians and rare events.

    python benchmarks/interval_study.py [--surveys 1000]

The sampling units of one simulated population are dealt out at random into surveys of 2,000 women.
The truth is the whole population's value. Prints Markdown.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from simulation_study import markdown

import fertsql

UNITS, WOMEN_A_UNIT = 80, 25
MOST_AT_ONCE = 250  # surveys in one deal
Z = 1.959963984540054

# The analysis, its options, the estimate, and the column that names the rows.
CASES = {
    "TFR, 4 units": ("tfr", {"psu": "quarter"}, "tfr", None),
    "TFR, 80 units": ("tfr", {}, "tfr", None),
    "Rate at 45-49": ("asfr", {"ages": [45, 50]}, "rate", None),
    "Median interval, parity": ("ppr", {"max_parity": 5}, "median_months", "parity"),
    "Progression ratio, parity": ("ppr", {"max_parity": 5}, "ppr", "parity"),
    "Per cent using": ("prevalence", {"method": ["injectable", "condom"]}, "percent", "method"),
}


def dealt(women, surveys, random):
    """The women with a survey each. The surveys number their units alike, in one stratum."""
    unit = women.groupby(["stratum", "psu"]).ngroup().to_numpy()
    place = random.permutation(unit.max() + 1)[unit]
    return women.assign(deal=place % surveys, stratum=1, psu=place // surveys).assign(
        quarter=lambda rows: rows["psu"] % 4
    )


def results(women, pregnancies, **shared):
    found = {}
    with fertsql.open(women, pregnancies) as survey:
        for method, options, *_ in CASES.values():
            if (key := (method, str(options))) not in found:
                found[key] = getattr(survey, method)(**options, **shared)
    return {name: found[method, str(options)] for name, (method, options, *_) in CASES.items()}


def row(name, found, column, true):
    prefix = f"{column}_" if f"{column}_se" in found else ""
    found = found[found[column].notna()]
    low, high = found[f"{prefix}ci_low"], found[f"{prefix}ci_high"].fillna(np.inf)
    plain = (found[column] - true).abs() <= Z * found[f"{prefix}se"]
    return {
        "estimate": name,
        "truth": f"{true:.3g}",
        "covers, %": f"{100 * ((low <= true) & (true <= high)).mean():.1f}",
        "with 1.96 standard errors, %": f"{100 * plain.mean():.1f}",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surveys", type=int, default=1000)
    asked = parser.parse_args().surveys
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    surveys, random = min(asked, MOST_AT_ONCE), np.random.default_rng(0)
    population = fertsql.simulate(surveys * UNITS * WOMEN_A_UNIT, units=surveys * UNITS)
    women, pregnancies = population.women, population.pregnancies
    truths = results(dealt(women, surveys, random), pregnancies, se="none")
    deals = [
        results(dealt(women, surveys, random), pregnancies, by="deal")
        for _ in range(asked // surveys)
    ]
    rows = []
    for name, (*_, column, label) in CASES.items():
        found = pd.concat(deal[name] for deal in deals)
        for _, true in truths[name].iterrows():
            own = found[found[label] == true[label]] if label else found
            rows.append(row(f"{name} {true[label]}" if label else name, own, column, true[column]))
    print(f"{markdown(rows)}\n\n{len(deals) * surveys:,} surveys.")


if __name__ == "__main__":
    main()
