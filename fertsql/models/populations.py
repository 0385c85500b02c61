"""One or more populations and their figures, whether typed, read from a table or measured."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.base.names import flag
from fertsql.models import figures as checks
from fertsql.models.figures import Figures
from fertsql.models.inputs import opened
from fertsql.models.options import Data
from fertsql.tabulate.options import SampleOptions

if TYPE_CHECKING:  # a model that is given no survey starts sooner without these
    from fertsql.analyses.contraception.model_inputs import Measured
    from fertsql.dataset import Dataset

# From figures of any shape to results with one more axis, the rows.
Statistic = Callable[[Figures], Figures]
Model = TypeVar("Model", bound=Callable[..., pd.DataFrame])

# The option that makes up for a figure which a survey lacks, where it has another name.
_STAND_INS = {"midpoint_sterilized": "midpoint_prevalence"}
# The figures that a calendar makes needless. `prevalence` is still read, for its method mix.
_FROM_CALENDAR = ("prevalence", "midpoint_sterilized", "failures")


@dataclass(frozen=True)
class Populations:
    names: pd.DataFrame  # a row each
    figures: Figures  # an entry each, NaN where unknown
    months: int
    given: Mapping[str, float]
    measured: "Measured | None" = None

    def require(self, name: str, words: str) -> None:
        """Refuse to go on without a figure. A survey's thin subgroups only get a warning."""
        unknown = np.isnan(self.figures[name])
        place = checks.where(self.names, unknown)
        if self.measured and unknown.any() and not unknown.all():
            messages.warn(f"There is no {words}{place}, so those results are empty.")
        elif unknown.any():
            column = f", or fill in the table's column '{name}'"
            others = column if place else ", a table (--regions) or a survey (DATA)"
            others = "" if self.measured else others
            raise FertsqlError(f"There is no {words}{place}.", f"Give {flag(name)}{others}.")

    def table(
        self,
        statistic: Statistic,
        rows: Mapping[str, Sequence[str]],
        shown: Sequence[str],
        headline: str | None = None,
    ) -> pd.DataFrame:
        """Each population's `rows` in turn; for a survey with errors, of which `shown` are seen."""
        self._note_unused(statistic)
        if (measured := self.measured) is None:
            values = statistic(self.figures)
            count = next(iter(values.values())).shape[-1]
            result = self.names.loc[self.names.index.repeat(count)].reset_index(drop=True)
            result = result.assign(
                **{name: list(labels) * len(self.names) for name, labels in rows.items()},
                **{name: column.ravel() for name, column in values.items()},
            )
            result.attrs.update(keys=list(self.names.columns), labels=list(rows), detail=[])
            return result

        from fertsql.tabulate import kit

        table = kit.estimate(
            measured.tabulation,
            lambda totals: statistic(_merged(measured.figures(totals), self.given)),
            rows=rows,
            headline=headline,
            limits={name: kit.Symmetric(*ends) for name, ends in checks.LIMITS.items()},
        )
        request = measured.tabulation.request
        result = kit.present(request, table, shown, labels=list(rows))
        if request.sampling is None:
            result.attrs["detail"] += [name for name in shown if name.endswith("_se")]
        return result

    def _note_unused(self, statistic: Statistic) -> None:
        """Name each given figure with which another value would give the same result."""
        results = statistic(self.figures)
        for name in self.given:
            other = statistic({**self.figures, name: 0.9 * self.figures[name] + 0.001})
            if all(np.array_equal(other[k], results[k], equal_nan=True) for k in results):
                messages.note(f"{flag(name)} changes nothing, given the other figures.")


def over_surveys(model: Model) -> Model:
    """Let a model treat a pool as the analyses do."""

    @wraps(model)
    def run(data: Data = None, **options: Any) -> pd.DataFrame:
        if data is None:
            return model(data, **options)

        from fertsql.survey import Survey
        from fertsql.tabulate.pools import answer

        with opened(data) as survey:
            return answer(survey, lambda some: model(Survey(some), **options), options)

    return cast(Model, run)


def describe(
    data: Data,
    months: int,
    arguments: Mapping[str, Any],
    wanted: Collection[str],
    required: Collection[str] = (),
    optional: Collection[str] = (),
) -> Populations:
    """From the arguments of `excess` or `proximate`. A survey is asked for the `wanted` figures.

    One that it lacks is an error if it is `required`, and a warning unless it is `optional`.
    """
    months = int(checks.MONTHS.check("--months", months))
    given = checks.checked(arguments)
    if arguments.get("mix") is not None:
        given["mix_effectiveness"] = checks.mix_effectiveness(arguments["mix"])
    if data is None:
        for name in (*SampleOptions.__annotations__, "ages", "calendar"):
            if arguments.get(name) not in (None, False):
                raise FertsqlError(
                    f"{flag(name)} applies to a survey.", "Name one as DATA, or leave it out."
                )
        names, figures = checks.gather(arguments.get("regions"), given)
        checks.require_consistent(names, figures, figures)
        return Populations(names, figures, months, given)
    if arguments.get("regions") is not None:
        raise FertsqlError("Give either a survey (DATA) or --regions, not both.")

    from fertsql.analyses.contraception import calendar_inputs, model_inputs

    asked = [name for name in wanted if name not in given and _STAND_INS.get(name) not in given]
    from_calendar = _FROM_CALENDAR if arguments.get("calendar") else ()
    if from_calendar and "earlier_prevalence" in given:
        raise FertsqlError(
            "--calendar and --earlier-prevalence both set prevalence at the midpoint.",
            "Give only one of them.",
        )
    asked = [name for name in asked if name not in from_calendar or name == "prevalence"]
    # Few surveys ask about abortion, and total_fecundity has its own note.
    quiet = {*optional, "abortion_rate", *["midpoint_sterilized"] * ("earlier_prevalence" in given)}
    with opened(data) as survey:
        _report_gaps(
            survey, [name for name in asked if name not in {*quiet, *from_calendar}], required
        )
        measured = model_inputs.measure(
            survey,
            asked,
            months=months,
            ages=arguments.get("ages"),
            options={name: arguments.get(name) for name in SampleOptions.__annotations__},
            standards=checks.standard_effectiveness(),
        )
        if from_calendar:
            measured = calendar_inputs.with_calendar(measured, months, arguments.get("ages"))
    names = measured.tabulation.request.subgroups.levels.frame.reset_index(drop=True)
    found = measured.by_subgroup()
    figures = _merged(found, given)
    checks.require_consistent(names, figures, _merged({"tfr": found["tfr"]}, given))
    if given:
        messages.note(
            f"The figures given ({listing(given)}) count as exact in the standard errors"
            + (", and hold for every subgroup." if len(names) > 1 else ".")
        )
    return Populations(names, figures, months, given, measured)


def _report_gaps(survey: "Dataset", figures: Sequence[str], required: Collection[str]) -> None:
    from fertsql.analyses.contraception import model_inputs

    gaps = {name: found for name in figures if (found := model_inputs.lacking(survey, name))}
    columns = listing(dict.fromkeys(column for found in gaps.values() for column in found))
    fact = f"The survey has no values in these columns: {columns}."
    give = f"give these from another source: {listing(flag(_STAND_INS.get(n, n)) for n in gaps)}"
    if gaps.keys() & _FROM_CALENDAR and survey.has("calendar"):
        give = f"add --calendar to use the survey's calendar, or {give}"
    if needed := [flag(name) for name in required if name in gaps]:
        raise UnsupportedError(
            fact, f"Name its variables with --mapping, or {give} (at least {listing(needed)})."
        )
    if gaps:  # each costs `proximate` some columns, and `excess` a step
        messages.warn(fact, f"For the results that need them, {give}.", columns=[*gaps, "step"])


def _merged(measured: Figures, given: Mapping[str, float]) -> Figures:
    """Every figure in the shape of the survey's: given, else measured, else NaN."""
    shape = measured["tfr"].shape
    known: dict[str, Any] = {**measured, **given}
    names = (*checks.RANGES, *checks.DERIVED, *measured)
    return {name: np.broadcast_to(known.get(name, np.nan), shape) for name in names}
