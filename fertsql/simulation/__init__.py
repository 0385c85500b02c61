"""A simulated survey whose true fertility, with and without sterilization, is known."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import pandas as pd

from fertsql.base.errors import choose
from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.base.progress import progress
from fertsql.simulation import settings as options
from fertsql.simulation.interview import Tables, draw_batch
from fertsql.simulation.result import Simulation
from fertsql.simulation.sample import draw_units
from fertsql.simulation.storage import write

__all__ = ["Simulation", "simulate"]

_BATCH = 50_000  # women; a change here changes what every seed gives


@spelled_out
def simulate(
    women: Annotated[int, "The size of the sample."] = 8_000,
    seed: Annotated[int, "A whole number. The same seed gives the same survey."] = 0,
    out: Annotated[
        PathLike | None, "A survey folder to write, in batches. Default: keep it in memory."
    ] = None,
    *,
    units: Annotated[
        int | None, "The number of sampling units. Default: one for every 25 women, up to 30,000."
    ] = None,
    interview: Annotated[
        str,
        "The first of three months of fieldwork. Surveys that differ in this are independent "
        "samples of one population.",
    ] = "1989-08",
    regime: Annotated[
        options.Regime,
        'Who is sterilized. With "realistic", women who have the children they want, mostly post '
        "partum. Each of the others picks women by that clock alone, so that the assumption of "
        "its measures holds.",
    ] = "realistic",
    selection: Annotated[
        float,
        "From 0 to 3. Above 0, more fecund women are more likely to be sterilized and, with "
        "`calendar`, to use any other method.",
    ] = 0.0,
    programme_effect: Annotated[
        float | None,
        "From 0 to 1: the proportional fall in fertility in the half of the units where the "
        'covariate programme is "treated".',
    ] = None,
    programme_start: Annotated[
        str | None, "The first month of that fall. Default: three years before `interview`."
    ] = None,
    omit_infant_deaths: Annotated[
        bool,
        "Leave children who died before their first birthday out of the histories. The truth "
        "still counts them.",
    ] = False,
    calendar: Annotated[
        bool, "Add a contraceptive calendar of 72 months, and each method's true births averted."
    ] = False,
    siblings: Annotated[
        bool, "Add the women's siblings, and the days at death of newborn children."
    ] = False,
    threads: Annotated[int | None, "The number of threads to use in writing `out`."] = None,
    memory: Annotated[str | None, "The memory to aim for in writing `out`, such as '2GB'."] = None,
) -> Simulation:
    """Simulate a survey of women aged 15-49. The same options give the same survey."""
    women = options.whole("women", women, 1, 100_000_000)
    units = options.default_units(women) if units is None else units
    first_interview = options.month("interview", interview)
    settings = options.Settings(
        women=women,
        seed=options.whole("seed", seed, 0, 2**63 - 1),
        units=options.whole("units", units, 1, women),
        interview=first_interview,
        regime=choose("regime", regime, options.REGIMES),
        selection=options.number("selection", selection, 3),
        programme_effect=options.number("programme_effect", programme_effect or 0, 1),
        programme_start=options.programme_month(programme_start, programme_effect, first_interview),
        omit_infant_deaths=bool(omit_infant_deaths),
        calendar=bool(calendar),
        siblings=bool(siblings),
    )
    if out is None:
        parts = zip(Tables._fields, zip(*_batches(settings), strict=True), strict=True)
        drawn = {name: pd.concat(p, ignore_index=True) for name, p in parts if p[0] is not None}
        return Simulation(Tables(**drawn))
    write(_batches(settings), settings, out, threads, memory)
    return Simulation(out)


def _batches(settings: options.Settings) -> Iterator[Tables]:
    seeds = np.random.SeedSequence([settings.interview, settings.seed])
    units = draw_units(np.random.default_rng(seeds.spawn(1)[0]), settings)
    with progress("Simulating", settings.women) as advance:
        for first in range(0, settings.women, _BATCH):
            size = min(_BATCH, settings.women - first)
            yield draw_batch(np.random.default_rng(seeds.spawn(1)[0]), settings, units, first, size)
            advance(size)
