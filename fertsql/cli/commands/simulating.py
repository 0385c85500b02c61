"""The command that writes a simulated survey."""

from pathlib import Path
from typing import Annotated, Any

from fertsql.base import messages
from fertsql.cli.framework import DATA, command
from fertsql.cli.options import option


@command(
    DATA,
    "simulate --women 20000 --seed 1 --out survey",
    "simulate --regime parity --selection 1 --out selective",
    "simulate --women 2000 --calendar --out with-calendar",
    library=True,
)
def simulate(
    out: Annotated[Path, option("The survey folder to write.", "DIR")], **given: Any
) -> None:
    """Write a simulated survey whose true rates are known."""
    from fertsql import simulation

    simulation.simulate(out=out, **given)
    messages.note(f"Wrote a simulated survey to '{out}'. Its manifest gives the true rates.")
