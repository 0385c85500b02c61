"""The figures that describe a population, from arguments or from a table of regions."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.names import flag
from fertsql.base.ranges import PERCENT, Range, doubt_proportion
from fertsql.models.inputs import Sheet, TableLike, published
from fertsql.numeric import excess as model
from fertsql.numeric.arrays import Floats

Figures = dict[str, Floats]

RANGES = {
    "tfr": Range(0, 15, "births per woman"),
    "tmfr": Range(0.1, 20, "births per married woman"),
    "marital_rate": Range(1, 1000, "births per 1,000 married woman-years"),
    "prevalence": PERCENT,
    "midpoint_prevalence": PERCENT,
    "conception_prevalence": PERCENT,
    "sterilized": PERCENT,
    "midpoint_sterilized": PERCENT,
    "earlier_prevalence": PERCENT,
    "earlier_sterilized": PERCENT,
    "earlier_months": Range(1, 600, "months before this survey"),
    "amenorrhea": Range(0, 36, "months"),
    "overlap": PERCENT,
    "failures": PERCENT,
    "effectiveness": PERCENT,
    "abortion_rate": Range(0, 15, "abortions per woman"),
    "live_share": Range(0.1, 1, "a proportion of conceptions", hundred_percent=1),
    "fecundability": Range(0.01, 1, "a monthly probability", hundred_percent=1),
}
# Where confidence intervals are cut.
LIMITS = {name: (0.0, 100.0 if valid is PERCENT else np.inf) for name, valid in RANGES.items()}
# Only a survey or a method mix gives these.
DERIVED = ("conception_sterilized", "mix_effectiveness", "observed_failure_rate")
MONTHS = Range(1, 600, "months", whole=True)

_BUNDLED = {"brazil-1986": "curtis_diamond_table1"}
_NEEDS = (
    ("earlier_prevalence", "earlier_months"),
    ("earlier_months", "earlier_prevalence"),
    ("earlier_sterilized", "earlier_prevalence"),
    ("earlier_sterilized", "midpoint_sterilized"),
    ("midpoint_sterilized", "sterilized"),
    ("sterilized", "midpoint_sterilized"),
    ("sterilized", "prevalence"),
    ("earlier_prevalence", "prevalence"),
)
_PARTS = (
    ("sterilized", "prevalence"),
    ("midpoint_sterilized", "midpoint_prevalence"),
    ("earlier_sterilized", "earlier_prevalence"),
)


def checked(arguments: Mapping[str, object]) -> dict[str, float]:
    """The figures among a function's arguments that were given."""
    given = {}
    for name, valid in RANGES.items():
        if arguments.get(name) is not None:
            given[name] = valid.check(flag(name), arguments[name])
            if valid is PERCENT:
                doubt_proportion(flag(name), given[name], arguments[name])
    return given


def regressions(coefficients: str | Sequence[float] | None) -> model.Regressions:
    """Equations 1 to 3, with the first or all three replaced by intercept and slope pairs."""
    if coefficients is None:
        return model.Regressions()
    values = coefficients.split(",") if isinstance(coefficients, str) else np.ravel(coefficients)
    if len(values) not in (2, 6):
        raise FertsqlError(
            f"--coefficients takes 2 numbers (the TFR's intercept and slope, as 7.3,0.064) or 6 "
            f"(then those of marital and natural marital fertility), not {len(values)}."
        )
    intercepts = Range(1, 30, "births per woman with no contraception")
    slopes = Range(0.001, 0.3, "the fall for each percentage point of prevalence, without a sign")
    lines = (
        model.Line(
            intercepts.check("An intercept in --coefficients", intercept),
            slopes.check("A slope in --coefficients", slope),
        )
        for intercept, slope in zip(values[::2], values[1::2], strict=True)
    )
    return model.Regressions(*lines)


@cache
def standard_effectiveness() -> dict[str, float]:
    table = published("curtis_diamond_effectiveness")
    return dict(zip(table["method"], map(float, table["effectiveness"]), strict=True))


def mix_effectiveness(mix: str | Mapping[str, float | str]) -> float:
    """From 'pill=17,iud=2,injectable=5:99': each method's share, and perhaps its effectiveness."""
    parts = [f"{k}={v}" for k, v in mix.items()] if isinstance(mix, Mapping) else mix.split(",")
    shares, standards = [], []
    for part in parts:
        name, equals, rest = part.partition("=")
        share, _, own = rest.partition(":")
        if not equals:
            raise FertsqlError(
                f"Cannot read '{part}' in --mix.",
                "Write METHOD=PERCENT for each method, as pill=17,iud=2, or "
                "METHOD=PERCENT:EFFECTIVENESS.",
            )
        shares.append(PERCENT.check(f"The share of '{name}' in --mix", share))
        if own:
            what = f"The effectiveness of '{name}' in --mix"
            standards.append(PERCENT.check(what, own))
            doubt_proportion(what, standards[-1], own)
        else:
            known = standard_effectiveness()
            standards.append(known[choose("method in --mix", name, known)])
    if not any(shares):
        raise FertsqlError("--mix has no users.", "Give at least one method a share above 0.")
    return float(model.mix_effectiveness(np.array(shares), np.array(standards)))


def gather(regions: TableLike | None, given: Mapping[str, float]) -> tuple[pd.DataFrame, Figures]:
    """The populations' names and every figure, NaN where unknown. `given` fills a table's gaps."""
    names, read = (pd.DataFrame(index=[0]), {}) if regions is None else _read(regions)
    for name in given.keys() & read.keys():
        messages.note(f"The table has '{name}', so the value given only fills its empty cells.")
    blank = np.full(len(names), np.nan)
    return names, {
        name: model.first_known(read.get(name, blank), given.get(name, np.nan))
        for name in (*RANGES, *DERIVED)
    }


def where(names: pd.DataFrame, chosen: np.ndarray) -> str:
    """' for North, South', or nothing if there is only the one population."""
    if names.columns.empty:
        return ""
    rows = names[chosen].astype(object).where(names[chosen].notna(), "(missing)")
    return " for " + listing(" ".join(map(str, row)) for row in rows.itertuples(index=False))


def require_consistent(names: pd.DataFrame, figures: Figures, stated: Figures) -> None:
    """Refuse `stated` figures that lack their companions or exceed their whole."""
    for name, other in _NEEDS:
        if (lacking := ~np.isnan(stated[name]) & np.isnan(figures[other])).any():
            raise FertsqlError(f"{flag(name)} also needs {flag(other)}{where(names, lacking)}.")
    for part, whole in _PARTS:
        if (over := stated[part] > figures[whole]).any():
            raise FertsqlError(
                f"{flag(part)} is a part of {flag(whole)}, so it must be from 0 to "
                f"{figures[whole][over][0]:g}, not {figures[part][over][0]:.3g}"
                f"{where(names, over)}."
            )
        if (under := figures[part] > stated[whole]).any():
            raise FertsqlError(
                f"{flag(whole)} is a percentage that includes the survey's sterilized women, so it "
                f"must be from {figures[part][under].max():.3g} to 100{where(names, under)}."
            )


def _read(regions: TableLike) -> tuple[pd.DataFrame, Figures]:
    if isinstance(regions, str) and regions in _BUNDLED and not Path(regions).is_file():
        regions = published(_BUNDLED[regions])[["region", "prevalence", "tfr"]]
    sheet = Sheet(regions, "the table of regions", ("region", *RANGES))
    sheet.require("prevalence", "tfr")
    others = [name for name in sheet.frame.columns if name not in RANGES and name != "source"]
    for name in others:
        if near := get_close_matches(name, RANGES.keys() - set(sheet.frame), n=1, cutoff=0.75):
            messages.warn(
                f"Column '{name}' of {sheet.what} is not used.", f"Did you mean '{near[0]}'?"
            )
    key = "region" if "region" in others or sheet.frame.columns[0] not in others else others[0]
    names = pd.Series(sheet.texts(key))
    if names.duplicated().any():
        row = int(names.duplicated().to_numpy().argmax())
        raise FertsqlError(
            f"'{names[row]}' is repeated in {sheet.row(row)}.", "Give each row its own name."
        )
    if unused := [name for name in others if name != key]:
        messages.note(f"These columns of {sheet.what} are not used: {listing(unused)}.")
    figures = {
        name: sheet.numbers(name, valid, blanks=True)
        for name, valid in RANGES.items()
        if name in sheet
    }
    for name, values in figures.items():
        if RANGES[name] is PERCENT and (small := np.flatnonzero((values > 0) & (values < 1))).size:
            doubt_proportion(sheet.place(name, int(small[0])), values[small[0]])
    return pd.DataFrame({"region": names}), figures
