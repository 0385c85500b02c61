"""Bias of births averted under each comparison, and the coverage of its intervals.

    python benchmarks/calendar_study.py [--surveys 8] [--women 50000] [--samples 60]

Large simulated surveys give each population's truth, and the value that each estimate tends to.
Samples of 8,000 women then show how often an interval holds either. Prints Markdown.
"""

import argparse
import time
import warnings

import pandas as pd
from simulation_study import markdown

import fertsql
from fertsql.simulation import truth
from fertsql.simulation.interview import Tables

# The first month of interviews sets the level of use. The number is `selection`.
POPULATIONS = {
    "high use": ("2005-08", 0.0),
    "high use, selection": ("2005-08", 1.0),
    "low use": ("1980-08", 0.0),
    "low use, selection": ("1980-08", 1.0),
}
COMPARISONS = {
    "age": ["former_users", "nonusers", "active_nonusers", "others"],
    "union": ["nonusers", "others"],
}
SAMPLE = 8_000
DOMAIN = ["region", "residence"]  # eight subgroups of about the same size
KEYS = ["figure", "place", "method"]
TOTAL, YEARLY = "age, `former_users`", "`impact`"


def draw(population, women, seed):
    interview, selection = POPULATIONS[population]
    return fertsql.simulate(women, seed, interview=interview, selection=selection, calendar=True)


def opened(made):
    return fertsql.open(made.women, made.pregnancies, made.calendar, threads=1)


def place(table):
    return table[DOMAIN].astype(str).agg(" ".join, axis=1) if "region" in table else "nation"


def estimates(survey, **options):
    """The two figures that rest on former users, for the nation and for each subgroup."""
    for by in (None, DOMAIN):
        total = survey.averted_by_method(comparison="former_users", by=by, **options)
        yearly = survey.impact(by=by, **options)
        yield total.assign(figure=TOTAL, place=place(total))
        yield yearly.assign(figure=YEARLY, place=place(yearly))
        against = {"figure": "`impact`, `against_nonusers`", "place": place(yearly)}
        yield yearly.assign(births_averted=yearly["against_nonusers"], **against)


def other_estimates(survey):
    for clock, names in COMPARISONS.items():
        others = [name for name in names if name != "former_users"]
        found = survey.averted_by_method(clock=clock, comparison=others, se="none")
        yield found.assign(figure=f"{clock}, `" + found["comparison"] + "`", place="nation")


def truths(made):
    """By clock, with `impact` as one more, for the nation and for each subgroup."""
    whole = made._source
    parts = {"nation": whole}
    for name, women in whole.women.groupby(place(whole.women)):
        ids = women["woman_id"]
        parts[name] = Tables(*(t if t is None else t[t["woman_id"].isin(ids)] for t in whole))
    for name, tables in parts.items():
        totals = fertsql.Simulation(tables).true_averted_by_method()
        yield totals.rename(columns={"births_averted": "truth"}).assign(place=name)
        yearly = pd.Series(truth.impact(truth.tally_impact(tables)), name="truth")
        yield yearly.rename_axis("method").reset_index().assign(clock=YEARLY, place=name)


def large_survey(population, women, seed):
    made = draw(population, women, seed)
    with opened(made) as survey:
        found = pd.concat([*estimates(survey, se="none"), *other_estimates(survey)])
    found["clock"] = found["figure"].str.partition(",")[0]
    known = pd.concat(truths(made))[["clock", "place", "method", "truth"]]
    return found[[*KEYS, "clock", "births_averted"]].merge(known).assign(population=population)


def sample(population, seed):
    with opened(draw(population, SAMPLE, seed)) as survey:
        found = pd.concat(estimates(survey))
    found = found[found["figure"].isin([TOTAL, YEARLY]) & (found["method"] == "all")]
    return found[[*KEYS, "ci_low", "ci_high", "flag"]].assign(population=population, seed=seed)


def table(values, digits):
    """A Series whose last level is the population, as rows of Markdown."""
    wide = values.unstack("population", sort=False)[list(POPULATIONS)]
    return markdown(wide.map(f"{{:.{digits}f}}".format).reset_index().to_dict("records"))


def print_bias(large):
    nation = large[large["place"] == "nation"].eval("ratio = births_averted / truth")
    total, yearly = nation[nation["method"] == "all"], nation[nation["figure"] == YEARLY]
    for title, rows, key, column in (
        ("True births averted", total, "clock", "truth"),
        ("All methods, times the truth", total, "figure", "ratio"),
        ("`impact` by method, times the truth", yearly, "method", "ratio"),
    ):
        groups = rows.groupby([key, "population"], sort=False)[column]
        print(f"### {title}\n\n{table(groups.mean(), 2)}\n")
        print(f"Monte Carlo errors up to {groups.sem().max():.3f}.\n", flush=True)


def print_coverage(large, samples):
    """An empty interval counts as one that misses."""
    targets = large.groupby(["population", *KEYS])[["truth", "births_averted"]].mean()
    found = samples.merge(targets.rename(columns={"births_averted": "own value"}).reset_index())
    found["women"] = found["place"].map(lambda name: "all" if name == "nation" else "an eighth")
    found = found.melt(found.columns.difference(["truth", "own value"]), var_name="of")
    found["holds"] = 100 * found["value"].between(found["ci_low"], found["ci_high"])
    groups = found.groupby(["of", "figure", "women", "population"], sort=False)
    print(f"### Per cent of intervals that cover\n\n{table(groups['holds'].mean(), 0)}\n")
    each = found.groupby(["of", "figure", "women", "population", "seed"])["holds"].mean()
    pooled = each.groupby(["of", "figure", "women"]).agg(["mean", "sem"]).round(1)
    print(f"In all the populations together:\n\n{pooled.to_string()}\n")
    flagged = found.assign(flagged=100 * found["flag"].notna())
    shares = flagged.groupby(["figure", "women", "population"], sort=False)["flagged"].mean()
    print(f"### Per cent flagged\n\n{table(shares, 0)}\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surveys", type=int, default=8, help="large surveys of each population")
    parser.add_argument("--women", type=int, default=50_000, help="women in each of those")
    parser.add_argument("--samples", type=int, default=60, help="samples of each population")
    given = parser.parse_args()
    if min(given.surveys, given.samples) < 2:
        parser.error("--surveys and --samples must be at least 2")
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    seeds = range(given.surveys + given.samples)
    large = pd.concat(
        large_survey(name, given.women, seed)
        for name in POPULATIONS
        for seed in seeds[: given.surveys]
    )
    print_bias(large)
    samples = [sample(name, seed) for name in POPULATIONS for seed in seeds[given.surveys :]]
    print_coverage(large, pd.concat(samples))
    print(f"{time.process_time() / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
