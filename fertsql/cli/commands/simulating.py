"""The command that writes a simulated survey."""

from pathlib import Path
from typing import Annotated, Any

from fertsql.base import messages
from fertsql.cli.framework import DATA, command
from fertsql.cli.options import option

_POPULATION = "Population"


def _simulation(
    women: Annotated[int | None, option("The size of the sample. Default 8000.", "N")] = None,
    seed: Annotated[
        int | None, option("The same seed gives the same survey. Default 0.", "S")
    ] = None,
    units: Annotated[
        int | None, option("Sampling units. Default one per 25 women, up to 30,000.", "N")
    ] = None,
    interview: Annotated[
        str | None, option("The first month of fieldwork. Default 1989-08.", "MONTH")
    ] = None,
    regime: Annotated[
        str | None,
        option(
            "Who is sterilized: realistic (default), union, age, last_wanted or parity. Each of "
            "the last four makes the assumption of that measure of births averted true.",
            "NAME",
            panel=_POPULATION,
        ),
    ] = None,
    selection: Annotated[
        float | None,
        option(
            "From 0 (default) to 3. Above 0, more fecund women are more likely to be sterilized "
            "and, with --calendar, to use other methods.",
            "X",
            panel=_POPULATION,
        ),
    ] = None,
    programme_effect: Annotated[
        float | None,
        option(
            "From 0 to 1: the proportional fall in fertility in the sampling units that have the "
            "programme.",
            "X",
            panel=_POPULATION,
        ),
    ] = None,
    programme_start: Annotated[
        str | None,
        option(
            "When that fall begins. Default three years before fieldwork.",
            "MONTH",
            panel=_POPULATION,
        ),
    ] = None,
    omit_infant_deaths: Annotated[
        bool,
        option(
            "Leave children who died in infancy out of the histories.",
            None,
            "--omit-infant-deaths",
            panel=_POPULATION,
        ),
    ] = False,
    calendar: Annotated[
        bool, option("Add a contraceptive calendar of 72 months.", None, "--calendar")
    ] = False,
    siblings: Annotated[
        bool,
        option(
            "Add sibling histories, and the age at death of newborns in days.", None, "--siblings"
        ),
    ] = False,
    threads: Annotated[int | None, option("Threads to use.", "N")] = None,
    memory: Annotated[str | None, option("Memory to aim for, such as 2GB.", "SIZE")] = None,
) -> None: ...


@command(
    DATA,
    "simulate --women 20000 --seed 1 --out survey",
    "simulate --regime parity --selection 1 --out selective",
    "simulate --women 2000 --calendar --out with-calendar",
    groups=[_simulation],
)
def simulate(
    out: Annotated[Path, option("The survey folder to write.", "DIR")], **given: Any
) -> None:
    """Write a simulated survey whose true rates are known."""
    from fertsql import simulation

    simulation.simulate(out=out, **given)
    messages.note(f"Wrote a simulated survey to '{out}'. Its manifest gives the true rates.")
