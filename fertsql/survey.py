"""`fertsql.open`, and the survey that it returns."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Concatenate, ParamSpec, Self, TypeVar

import pandas as pd

from fertsql import audit
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.dataset import Dataset
from fertsql.sources import opening, rescaling
from fertsql.sources.base import Source
from fertsql.sources.rescaling import Rescale
from fertsql.tabulate.subgroups import DERIVED

if TYPE_CHECKING:
    from fertsql.analyses.contraception.acceptor_profile import acceptor_profile
    from fertsql.analyses.contraception.averted_by_method import averted_by_method
    from fertsql.analyses.contraception.discontinuation import discontinuation
    from fertsql.analyses.contraception.method_use import method_use
    from fertsql.analyses.contraception.prevalence import prevalence
    from fertsql.analyses.fertility.asfr import asfr
    from fertsql.analyses.fertility.marital import marital
    from fertsql.analyses.fertility.rate_ratios import rate_ratios
    from fertsql.analyses.fertility.tfr import tfr
    from fertsql.analyses.fertility.tmfr import tmfr
    from fertsql.analyses.histories.change import change
    from fertsql.analyses.histories.conceptions import conceptions
    from fertsql.analyses.histories.estimates import estimates
    from fertsql.analyses.histories.intervals import intervals
    from fertsql.analyses.histories.lexis import lexis
    from fertsql.analyses.histories.losses import losses
    from fertsql.analyses.histories.pregnancy_dates import pregnancy_dates
    from fertsql.analyses.histories.status import status
    from fertsql.analyses.histories.trend import trend
    from fertsql.analyses.mortality.adult_mortality import adult_mortality
    from fertsql.analyses.mortality.mortality import mortality
    from fertsql.analyses.mortality.perinatal import perinatal
    from fertsql.analyses.preferences.unwanted import unwanted
    from fertsql.analyses.preferences.unwanted_definitions import unwanted_definitions
    from fertsql.analyses.preferences.wanted_tfr import wanted_tfr
    from fertsql.analyses.quality.check import check
    from fertsql.analyses.spacing.birth_intervals import birth_intervals
    from fertsql.analyses.spacing.first_birth import first_birth
    from fertsql.analyses.spacing.postpartum import postpartum
    from fertsql.analyses.spacing.ppr import ppr
    from fertsql.analyses.spacing.progression import progression
    from fertsql.analyses.sterilization.averted import averted
    from fertsql.analyses.sterilization.before_sterilization import before_sterilization
    from fertsql.analyses.sterilization.children import children
    from fertsql.analyses.sterilization.decompose import decompose
    from fertsql.analyses.sterilization.regression import regression
    from fertsql.analyses.sterilization.schedule import schedule
    from fertsql.analyses.sterilization.sterilized import sterilized
    from fertsql.analyses.sterilization.timing import timing
    from fertsql.querying import session
    from fertsql.report.report import report

# The analyses in each package. Each has a module of its own name, which loads on first use.
_ANALYSES = {
    "analyses.contraception": "acceptor_profile averted_by_method discontinuation method_use "
    "prevalence",
    "analyses.fertility": "asfr marital rate_ratios tfr tmfr",
    "analyses.preferences": "unwanted unwanted_definitions wanted_tfr",
    "analyses.histories": "change conceptions estimates intervals lexis losses "
    "pregnancy_dates status trend",
    "analyses.mortality": "adult_mortality mortality perinatal",
    "analyses.quality": "check",
    "analyses.spacing": "birth_intervals first_birth postpartum ppr progression",
    "analyses.sterilization": "averted before_sterilization children decompose "
    "regression schedule sterilized timing",
    "report": "report",
}
_HOMES = {name: f"{at}.{name}" for at, names in _ANALYSES.items() for name in names.split()}
_HOMES |= {"sql": "querying.session", "connect": "querying.session"}

P = ParamSpec("P")
R = TypeVar("R")


def _method(
    function: Callable[Concatenate[Dataset, P], R],
) -> Callable[Concatenate["Survey", P], R]:
    """A function of a dataset, as a method of `Survey`."""

    @wraps(function)
    def method(self: "Survey", /, *args: P.args, **kwargs: P.kwargs) -> R:
        return function(dataset_of(self), *args, **kwargs)

    signature = inspect.signature(function)
    first, *rest = signature.parameters.values()
    own = first.replace(name="self", annotation=first.empty)
    method.__signature__ = signature.replace(parameters=[own, *rest])  # type: ignore[attr-defined]
    method.__qualname__ = f"Survey.{function.__name__}"
    return method


class Survey:
    """An open survey, as `fertsql.open` returns it. Several threads may share one.

    Each method is the command of the same name, and takes its options as keywords. Warnings come
    as `FertsqlWarning`; they and the notes are also in the result's `attrs`.
    """

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset

    def close(self) -> None:
        """Release the connection and any temporary files."""
        self._dataset.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Survey: {self._dataset.source.description}>"

    if TYPE_CHECKING:  # at run time, `_Unloaded` stands in for each until it is used
        tfr = _method(tfr)
        asfr = _method(asfr)
        marital = _method(marital)
        tmfr = _method(tmfr)
        wanted_tfr = _method(wanted_tfr)

        ppr = _method(ppr)
        progression = _method(progression)
        averted = _method(averted)
        schedule = _method(schedule)
        decompose = _method(decompose)
        sterilized = _method(sterilized)
        unwanted = _method(unwanted)
        regression = _method(regression)
        timing = _method(timing)
        children = _method(children)
        unwanted_definitions = _method(unwanted_definitions)

        prevalence = _method(prevalence)

        lexis = _method(lexis)
        estimates = _method(estimates)
        change = _method(change)
        trend = _method(trend)
        losses = _method(losses)
        conceptions = _method(conceptions)
        pregnancy_dates = _method(pregnancy_dates)
        intervals = _method(intervals)
        status = _method(status)

        mortality = _method(mortality)

        discontinuation = _method(discontinuation)
        method_use = _method(method_use)
        averted_by_method = _method(averted_by_method)
        acceptor_profile = _method(acceptor_profile)
        adult_mortality = _method(adult_mortality)
        perinatal = _method(perinatal)
        birth_intervals = _method(birth_intervals)
        first_birth = _method(first_birth)
        postpartum = _method(postpartum)
        rate_ratios = _method(rate_ratios)
        before_sterilization = _method(before_sterilization)
        check = _method(check)
        report = _method(report)

        sql = _method(session.sql)
        connect = _method(session.connect)


class _Unloaded:
    """Becomes a method when it is first looked up, so that a command loads only its analysis."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, survey: Survey | None, owner: type | None = None) -> Any:
        if self._name == "report":  # a plain import, so that mypy reads it before `Survey`
            from fertsql.report.report import report

            method: Any = _method(report)
        else:
            method = _method(getattr(import_module(f"fertsql.{_HOMES[self._name]}"), self._name))
        setattr(Survey, self._name, method)
        return method.__get__(survey, owner)


for _name in _HOMES:
    setattr(Survey, _name, _Unloaded(_name))


def open_dataset(*data: Any, **how: Any) -> "closing[Dataset]":
    """`open`, for a `with` block inside the package."""
    return closing(dataset_of(open(*data, **how)))


def dataset_of(survey: Survey) -> Dataset:
    """What the rest of the package works with, and users have no need of."""
    return survey._dataset  # noqa: SLF001 (the class is in this module)


@spelled_out
def open(
    *data: Annotated[
        PathLike | pd.DataFrame,
        "A survey folder, survey files as they are distributed, or DataFrames of women and "
        "pregnancies. 'example' is a simulated survey that comes with the package.",
    ],
    preset: opening.Preset = None,
    mapping: opening.MappingFile = None,
    engine: Annotated[
        Any, "A warehouse to run in: a URL, a DuckDB file, or an open connection or session."
    ] = None,
    threads: Annotated[int | None, "The number of threads to use."] = None,
    memory: Annotated[str | None, "The memory to aim for, such as '2GB'."] = None,
    skip_undated: Annotated[
        bool, "Leave out pregnancies that have no date, with a warning of how many they are."
    ] = False,
    rescale: Annotated[
        Rescale | None,
        "Rescale the weights of pooled surveys: 'equal' for equal totals, or each survey's number "
        "of women, as in {'ZZ7': 1_200_000}. A single survey takes one number.",
    ] = None,
) -> Survey:
    """Open a survey for analysis. With `engine`, `data` names the schema that holds its tables."""
    how: dict[str, Any] = {"preset": preset, "mapping": mapping, "engine": engine}
    how |= {"threads": threads, "memory": memory}
    return open_for(data, skip_undated=skip_undated, rescale=rescale, **how)


def open_for(
    data: Sequence[PathLike | pd.DataFrame],
    likely: Sequence[str] = (),
    only_for: str | None = None,
    *,
    preset: str | None = None,
    mapping: PathLike | None = None,
    engine: Any = None,
    threads: int | None = None,
    memory: str | None = None,
    skip_undated: bool = False,
    rescale: Rescale | None = None,
) -> Survey:
    """`open`. The columns that the texts `likely` name are read in the file's first pass.

    If the survey is `only_for` one analysis, columns that it cannot need may be left unread.
    """
    derived = any(name in text.lower() for name in DERIVED if DERIVED[name][1] for text in likely)
    reading = {"likely": likely, "rates_only": only_for in ("tfr", "asfr") and not derived}
    with messages.overheard() as said, ExitStack() as on_failure:
        if engine is None:
            tables, source = _locally(
                data, threads, memory, preset=preset, mapping=mapping, **reading
            )
        else:
            from fertsql.sources.warehouse import connect

            tables, source = connect(
                engine, data, preset=preset, mapping=mapping, threads=threads, memory=memory
            )
        on_failure.callback(source.close)
        on_failure.callback(tables.engine.close)
        if skip_undated:
            audit.skip_undated(tables)
            source.audit = None  # the saved one counted them
        dataset = Dataset(tables, source, threads=threads, inputs=[*data, mapping, engine])
        if rescale is not None:
            dataset.find("survey")
            rescaling.rescale(tables, rescale, weighted=dataset.has("weight"))
        on_failure.pop_all()
    dataset.opening = said
    return Survey(dataset)


def _locally(
    data: Sequence[PathLike | pd.DataFrame],
    threads: int | None,
    memory: str | None,
    **reading: Any,
) -> tuple[SurveyTables, Source]:
    engine = DuckDBEngine.start(threads=threads, memory=memory)
    try:
        source = opening.load(engine.connection, data, **reading)
        return SurveyTables(engine), source
    except BaseException:
        engine.close()
        raise
