"""The recorded results. Each case has a file of its name in `results/`."""

import shlex
from functools import partial

import fertsql
from tests.released.running import (
    SCRATCH,
    SECOND,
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

_ON_CALENDAR = """
    acceptor-profile adult-mortality averted-by-method discontinuation method-use perinatal
    postpartum
"""
SECOND_COMMANDS = {name: f"{name} example-calendar" for name in _ON_CALENDAR.split()} | {
    "acceptors-continuation": (
        "acceptors --age 25 --method injectable --continuation example-calendar --years 3"
    ),
    "adult-mortality-age": "adult-mortality example-calendar --by-age",
    "averted-by-method-age": (
        "averted-by-method example-calendar --clock age --comparison others --comparison nonusers"
    ),
    "averted-relative": "averted example --measure parity --relative-fertility 1.5",
    "before-sterilization": "before-sterilization example",
    "birth-intervals": "birth-intervals example --by birth_order",
    "discontinuation-curve": "discontinuation example-calendar --curve --group long_acting",
    "excess-calendar": "excess example-calendar --calendar",
    "first-birth": "first-birth example",
    "mortality-dhs": "mortality example --rule dhs --by sex",
    "postpartum-month": "postpartum example-calendar --by-month",
    "ppr-cohort": "ppr example --cohort",
    "rate-ratios": "rate-ratios example --on residence --on education",
    "sql": "sql example --query 'FROM tfr(subgroup := residence) ORDER BY ALL'",
    "tfr-where": "tfr example --where 'age >= 20' --se linearized",
}

# Every form that one release stored holds the same survey, so one record serves them all.
ON_STORED = {
    "stored-averted": "averted --measure union_simple --measure last_wanted_simple --width 5",
    "stored-pregnancy-dates": "pregnancy-dates",
    "stored-prevalence": "prevalence",
    "stored-status": "status --ages 15,50",
    "stored-tfr": "tfr --by residence",
}
ON_SECOND = {
    "second-adult-mortality": "adult-mortality",
    "second-discontinuation": "discontinuation",
    "second-method-use": "method-use --group modern",
    "second-tfr": "tfr --by residence",
}
FORMS = ("simulated", "imported", "mapping", "database", "loaded")
_ARGUMENTS = {"ppr": "max_parity := 2"}  # of macros whose defaults need a larger survey


def data(form, folder=STORED):
    """The words that name a stored survey to a command."""
    if form in ("database", "loaded"):
        schema = "main" if form == "database" else "survey"
        return f"{schema} --engine '{unpacked(f'{form}.duckdb', folder)}'"
    if form == "mapping":
        files = [file for file in sorted(folder.glob("*.csv*")) if "macro" not in file.name]
        return shlex.join(map(str, [*reversed(files), "--mapping", folder / "mapping.toml"]))
    return shlex.quote(str(folder / form))


def on_stored(case, form="simulated"):
    if case in ON_SECOND:
        return table(f"{ON_SECOND[case]} {data(form, SECOND)}")
    return table(f"{ON_STORED[case]} {data(form)}")


def macro(name, home="script", folder=STORED):
    rows = macro_home(home, folder).sql(f"FROM {name}({_ARGUMENTS.get(name, '')})")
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


def _macros(folder):
    return list(read(folder / "macro_rows.csv")["macro"])


def second_cases():
    """What came with 0.2."""
    macros = [name for name in _macros(SECOND) if name not in _macros(STORED)]
    return {
        **{name: partial(table, line) for name, line in SECOND_COMMANDS.items()},
        **{name: partial(on_stored, name) for name in ON_SECOND},
        **{f"macro-{name}": partial(macro, name, "script", SECOND) for name in macros},
    }


def cases():
    """Each case's name, and the function that gives its table."""
    return {
        **{name: partial(table, line) for name, line in COMMANDS.items()},
        **{name: partial(on_stored, name) for name in ON_STORED},
        **{f"macro-{name}": partial(macro, name) for name in _macros(STORED)},
        "compile": _compiled,
        "simulate": _simulated,
        "stored-truth": _truth,
        "stored-women": partial(_stored_table, "women"),
        "stored-pregnancies": partial(_stored_table, "pregnancies"),
        **second_cases(),
    }
