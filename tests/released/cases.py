"""The recorded results. Each case has a file of its name in `results/`."""

from functools import cache, partial

import fertsql
from tests.released.running import (
    HERE,
    SCRATCH,
    STORED,
    as_text,
    macro_home,
    read,
    run,
    table,
    unpacked,
)

_PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"
_FIGURES = "--tfr 5.5 --prevalence 53 --midpoint-prevalence 43.6 --tmfr 8.6 --amenorrhea 3.7"
_PLAIN = """
    asfr averted change check children conceptions estimates excess intervals lexis losses marital
    mortality ppr pregnancy-dates prevalence progression proximate schedule status sterilized tfr
    timing tmfr trend unwanted unwanted-definitions wanted-tfr
"""

COMMANDS = {name: f"{name} example" for name in _PLAIN.split()} | {
    "acceptors": "acceptors --age 30 --start 0.98 --discontinuation 0.02 --years 5",
    "acceptors-index": "acceptors --age 20 --method iud --method pill --base-age 30 --years 5",
    "acceptors-net": "acceptors --age 30 --otherwise pill --substitution 0.5 --years 3",
    "asfr-period": "asfr example --period 1985:1988 --se linearized",
    "averted-by": "averted example --by residence --measure union_synthetic --operations all",
    "averted-difference": f"averted example --width 5 {_PERIODS} --difference period",
    "change-control": "change example --control residence=rural",
    "decompose": f"decompose example --width 5 {_PERIODS}",
    "excess-figures": f"excess {_FIGURES}",
    "excess-regions": "excess --regions brazil-1986",
    "lexis-matrix": "lexis example --cohort --years 1940:1960:5 --ages 15:35:5 --matrix",
    "marital-age": "marital example --clock age",
    "mortality-cohort": "mortality example --years 1975:1990:5 --cohort",
    "potential": "potential",
    "potential-married": "potential --married India",
    "potential-survey": "potential --survey example",
    "ppr-period": f"ppr example --max-parity 4 {_PERIODS}",
    "prevalence-difference": "prevalence example --by residence --difference residence",
    "programme": "programme {here}/acceptors.csv --by method --until 2030",
    "proximate-failures": (
        "proximate --failures 11.4 --marital-rate 294.6 --conception-prevalence 40.5"
    ),
    "proximate-figures": f"proximate {_FIGURES} --effectiveness 92",
    "regression": "regression example --on age --on residence --on parity=3,5",
    "schedule-parity": "schedule example --measure parity",
    "tfr-by": "tfr example --by residence --by education --se jackknife-dhs",
    "tfr-difference": f"tfr example {_PERIODS} --difference period",
}

# Every stored form holds the same survey, so one record serves them all.
ON_STORED = {
    "stored-averted": "averted --measure union_simple --measure last_wanted_simple --width 5",
    "stored-pregnancy-dates": "pregnancy-dates",
    "stored-prevalence": "prevalence",
    "stored-status": "status --ages 15,50",
    "stored-tfr": "tfr --by residence",
}
FORMS = {
    "simulated": lambda: "{stored}/simulated",
    "imported": lambda: "{stored}/imported",
    "mapping": lambda: "{stored}/mujeres.csv {stored}/hijos.csv --mapping {stored}/mapping.toml",
    "database": lambda: f"main --engine '{unpacked('database.duckdb')}'",
    "loaded": lambda: f"survey --engine '{unpacked('loaded.duckdb')}'",
}


def on_stored(case, form="simulated"):
    return table(f"{ON_STORED[case]} {FORMS[form]()}")


def macro(name, home="script"):
    rows = macro_home(home).sql(f"FROM {name}()")
    return as_text(rows.order("ALL").df())


def _compiled():
    sql = run("compile tfr {stored}/simulated --by residence")
    return as_text(macro_home("script").sql(sql).order("ALL").df())


def _simulated():
    run("simulate --women 300 --seed 1 --out {scratch}/simulated")
    return as_text(fertsql.Simulation(SCRATCH / "simulated").true_averted())


def _truth():
    simulation = fertsql.Simulation(STORED / "simulated")
    truth = simulation.true_averted().assign(tfr=simulation.true_tfr(), q0=simulation.true_q0())
    for name in ("women", "pregnancies", "true_women", "true_births"):
        truth[f"{name}_rows"] = len(getattr(simulation, name))
    return as_text(truth)


def _stored_table(name):
    return as_text(getattr(fertsql.Simulation(STORED / "simulated"), name))


@cache
def released_macros():
    return list(read(HERE / "surface" / "macros.csv")["owner"].unique())


def cases():
    """Each case's name, and the function that gives its table."""
    return {
        **{name: partial(table, line) for name, line in COMMANDS.items()},
        **{name: partial(on_stored, name) for name in ON_STORED},
        **{f"macro-{name}": partial(macro, name) for name in released_macros()},
        "compile": _compiled,
        "simulate": _simulated,
        "stored-truth": _truth,
        "stored-women": partial(_stored_table, "women"),
        "stored-pregnancies": partial(_stored_table, "pregnancies"),
    }
