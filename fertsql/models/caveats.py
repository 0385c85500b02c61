"""What a reader of the excess-fertility results should be told about the figures behind them."""

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import flag
from fertsql.models.figures import Figures, where
from fertsql.numeric import excess as model

_CALENDAR = "If the survey has a contraceptive calendar, add --calendar."


def of_figures(
    names: pd.DataFrame, figures: Figures, months: int, lines: model.Regressions, *, surveyed: bool
) -> None:
    """Say how the midpoint is reached, and where the regressions are stretched."""
    known = {name: ~np.isnan(values) for name, values in figures.items()}
    middle = model.midpoint_months(months)
    derived = ~known["midpoint_prevalence"] & known["prevalence"]
    dated, earlier = known["midpoint_sterilized"], known["earlier_prevalence"]
    if (found := derived & dated & ~earlier).any():
        messages.warn(
            "At the midpoint of the TFR's period, only sterilization is "
            f"known{where(names, found)}. Other methods are assumed to have been at their present "
            "level. If their use rose, the lag is understated.",
            (f"{_CALENDAR} Otherwise give" if surveyed else "Give")
            + " --earlier-prevalence, --earlier-sterilized and --earlier-months from an earlier "
            "survey, or --midpoint-prevalence.",
        )
    if (found := derived & dated & earlier & ~known["earlier_sterilized"]).any():
        messages.note(
            f"All methods are interpolated together{where(names, found)}.",
            "Add --earlier-sterilized to take sterilization from its dates.",
        )
    if (found := derived & (figures["earlier_months"] < middle)).any():
        messages.warn(
            f"The earlier survey is later than the midpoint, {middle} months "
            f"back{where(names, found)}, so prevalence is extrapolated (and kept within 0 to 100).",
            "Check that --earlier-months is in months.",
        )
    if (found := figures["tfr"] > figures["tmfr"]).any():
        messages.warn(
            f"The TFR exceeds marital fertility{where(names, found)}, so the index of marriage is "
            "above 1. The model assumes no births outside marriage."
        )

    now = figures["prevalence"]
    use = model.first_known(model.with_past_prevalence(figures, months)["midpoint_prevalence"], now)
    highest = np.fmax(now, use)
    for line in lines:
        if (found := line.at(highest) <= 0).any():
            raise FertsqlError(
                f"With these --coefficients fertility reaches zero, so prevalence must be from 0 "
                f"to under {line.intercept / line.slope:.1f}{where(names, found)}."
            )
    if (found := known["amenorrhea"] & (lines.infecundity_index(use) > 1)).any():
        messages.warn(
            f"Prevalence is so high{where(names, found)} that the regressions predict an index of "
            "postpartum infecundity above 1. That index and the breastfeeding step are "
            "unreliable."
        )


def of_steps(names: pd.DataFrame, figures: Figures, *, quiet: bool) -> None:
    """Name the figures that would add steps to the decomposition."""
    for step, name in model.STEPS.items():
        lacking = np.isnan(figures[name])
        if lacking.any() and not lacking.all():
            messages.warn(f"There is no {step} step{where(names, lacking)}: '{name}' is unknown.")
    wanted = [
        f"{flag(name)} ({step})"
        for step, name in model.STEPS.items()
        if np.isnan(figures[name]).all() and step != "redundant_use"
    ]
    if wanted and not quiet:
        messages.note(
            "Some steps are left out, because the figures that they need were not given.",
            f"For further steps, give {', '.join(wanted)}.",
        )


def of_indicators(names: pd.DataFrame, figures: Figures, results: Figures) -> None:
    """Say what was assumed, and which results are beyond what the models allow."""
    known = {name: ~np.isnan(values) for name, values in (figures | results).items()}
    if (found := known["tfr"] & ~known["implied_prevalence"]).any():
        messages.warn(
            f"No prevalence from 0 to 100 gives this TFR{where(names, found)}, so "
            "implied_prevalence is left empty.",
            columns=["implied_prevalence"],
        )
    if (found := known["failures"] & ~known["failure_rate"]).any():
        messages.warn(
            f"There is no failure rate{where(names, found)}.",
            "It needs --marital-rate and a --prevalence (or --conception-prevalence) above 0.",
            columns=["failures", "failure_rate"],
        )
    if (found := known["failure_rate"] & ~known["conception_prevalence"]).any():
        messages.note(
            f"The failure rate uses present prevalence{where(names, found)}.",
            "To use the prevalence of nine months before the midpoint, give "
            "--conception-prevalence.",
            columns=["failure_rate", "effectiveness"],
        )
    if (found := results["effectiveness"] < 0).any():
        messages.warn(
            f"Users conceive faster than the assumed fecundability allows{where(names, found)}, "
            "so effectiveness is negative.",
            "Check --failures, --fecundability and the prevalence.",
        )
    if (found := known["cc"] & ~known["effectiveness"]).any():
        messages.note(
            "The index of contraception (cc) uses the effectiveness of "
            f"{model.REGRESSION_EFFECTIVENESS:g}% that the regressions imply{where(names, found)}.",
            "To use your own, give --effectiveness, --failures or --mix.",
        )
    if (found := results["cc"] <= 0).any():
        messages.warn(
            f"cc is not positive{where(names, found)}: the model does not hold at so high a "
            "prevalence, and gives no total fecundity."
        )
    if (found := known["total_fecundity"] & ~known["ca"]).any():
        messages.note(
            f"total_fecundity assumes no induced abortion{where(names, found)}.",
            "Give --abortion-rate to allow for it.",
            columns=["total_fecundity"],
        )
