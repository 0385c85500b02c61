"""A simulated survey whose true fertility, with and without sterilization, is known."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fertsql.base.files import PathLike
from fertsql.base.progress import progress
from fertsql.simulation import settings as options
from fertsql.simulation.interview import Tables, draw_batch
from fertsql.simulation.result import Simulation
from fertsql.simulation.sample import draw_units
from fertsql.simulation.storage import write

__all__ = ["Simulation", "simulate"]

_BATCH = 50_000  # women; a change here changes what every seed gives


def simulate(
    women: int = 8_000,
    seed: int = 0,
    out: PathLike | None = None,
    *,
    units: int | None = None,
    interview: str = "1989-08",
    regime: str = "realistic",
    selection: float = 0.0,
    programme_effect: float | None = None,
    programme_start: str | None = None,
    omit_infant_deaths: bool = False,
) -> Simulation:
    """Simulate a survey of women aged 15-49. The same options give the same survey.

    Args:
        women: The size of the sample.
        seed: Any whole number from 0.
        out: A survey folder to write, in batches. Without it the survey stays in memory.
        units: The number of sampling units. Default: one for every 25 women, up to 30,000.
        interview: The first of three months of fieldwork. Surveys that differ in this are
            independent samples of one population.
        regime: Who is sterilized. "realistic": women who have the children they want, mostly
            post partum. "union", "age", "last_wanted" or "parity": women picked by that clock
            alone, so that the assumption of its measures holds.
        selection: From 0 to 3. Above 0, the more fecund are the likelier to be sterilized.
        programme_effect: From 0 to 1: the proportional fall in fertility in the half of the
            units where the covariate `programme` is "treated".
        programme_start: The first month of that fall. Default: three years before `interview`.
        omit_infant_deaths: Leave children who died before their first birthday out of the
            histories. The truth still counts them.
    """
    settings = options.checked(
        women,
        seed,
        units,
        interview,
        regime,
        selection,
        programme_effect,
        programme_start,
        omit_infant_deaths,
    )
    if out is None:
        parts = zip(*_batches(settings), strict=True)
        return Simulation(Tables(*(pd.concat(part, ignore_index=True) for part in parts)))
    write(_batches(settings), settings, out)
    return Simulation(out)


def _batches(settings: options.Settings) -> Iterator[Tables]:
    seeds = np.random.SeedSequence([settings.interview, settings.seed])
    units = draw_units(np.random.default_rng(seeds.spawn(1)[0]), settings)
    with progress("Simulating", settings.women) as advance:
        for first in range(0, settings.women, _BATCH):
            size = min(_BATCH, settings.women - first)
            yield draw_batch(np.random.default_rng(seeds.spawn(1)[0]), settings, units, first, size)
            advance(size)
