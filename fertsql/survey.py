"""`fertsql.open`, and the survey that it returns."""

import inspect
import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Self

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
    from fertsql.sources.narrowing import Scope
    from fertsql.survey_methods import Methods
else:
    Methods = object

# The module of each method of `Survey`, which loads on first use. After a change here, run
# `python -m docs.stub` to write survey_methods.pyi, from which type checkers learn the same.
METHODS = {
    name: f"fertsql.{package}.{name}"
    for package, names in {
        "analyses.contraception": [
            "acceptor_profile",
            "averted_by_method",
            "discontinuation",
            "method_use",
            "prevalence",
        ],
        "analyses.fertility": ["asfr", "marital", "rate_ratios", "tfr", "tmfr"],
        "analyses.histories": [
            "change",
            "conceptions",
            "estimates",
            "intervals",
            "lexis",
            "losses",
            "pregnancy_dates",
            "status",
            "trend",
        ],
        "analyses.impact": ["impact"],
        "analyses.mortality": ["adult_mortality", "mortality", "perinatal"],
        "analyses.preferences": [
            "need",
            "planning_status",
            "preferences",
            "unwanted",
            "unwanted_definitions",
            "wanted_tfr",
        ],
        "analyses.quality": ["check"],
        "analyses.spacing": ["birth_intervals", "first_birth", "postpartum", "ppr", "progression"],
        "analyses.sterilization": [
            "averted",
            "before_sterilization",
            "children",
            "decompose",
            "regression",
            "schedule",
            "sterilized",
            "timing",
        ],
        "report": ["report"],
    }.items()
    for name in names
} | dict.fromkeys(["connect", "sql"], "fertsql.querying.session")
# The models also work with no survey. Their methods pass the survey as this argument.
MODELS = dict.fromkeys(["excess", "proximate"], "data")
MODELS |= dict.fromkeys(["acceptors", "potential", "programme"], "survey")
METHODS |= dict.fromkeys(MODELS, "fertsql.models")


def _method(function: Callable[..., Any]) -> Any:
    """A function of a dataset, or a model, as a method of `Survey`."""
    signature, keyword = inspect.signature(function), MODELS.get(function.__name__)

    @wraps(function)
    def method(self: "Survey", /, *args: Any, **kwargs: Any) -> Any:
        if keyword:
            result = function(*args, **{keyword: self}, **kwargs)
        else:
            result = function(dataset_of(self), *args, **kwargs)
        if "notes" in getattr(result, "attrs", ()):
            result.attrs["notes"][:0] = messages.texts(dataset_of(self).opening, "note")
        return result

    bound = keyword or next(iter(signature.parameters))
    rest = [one for name, one in signature.parameters.items() if name != bound]
    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    if keyword:
        said = f"\n\nThis is `fertsql.{function.__name__}`, with this survey as its `{keyword}`."
        others = re.sub(rf"\n {{4}}{keyword}: .*(\n {{8}}.*)*", "", method.__doc__ or "")
        method.__doc__ = others.replace("\n\nArgs:", f"{said}\n\nArgs:")
    method.__signature__ = signature.replace(parameters=[own, *rest])  # type: ignore[attr-defined]
    method.__qualname__ = f"Survey.{function.__name__}"
    return method


class Survey(Methods):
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


class _Unloaded:
    """Becomes a method when it is first looked up, so that a command loads only its analysis."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, survey: Survey | None, owner: type | None = None) -> Any:
        method = _method(getattr(import_module(METHODS[self._name]), self._name))
        setattr(Survey, self._name, method)
        return method.__get__(survey, owner)


for _name in METHODS:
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
    name: opening.Name = None,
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
    how: dict[str, Any] = {"preset": preset, "mapping": mapping, "name": name, "engine": engine}
    how |= {"threads": threads, "memory": memory}
    return open_for(data, skip_undated=skip_undated, rescale=rescale, **how)


def open_for(
    data: Sequence[PathLike | pd.DataFrame],
    likely: Sequence[str] = (),
    *,
    scope: "Scope" = "all",
    preset: str | None = None,
    mapping: PathLike | None = None,
    name: str | Sequence[str] | None = None,
    engine: Any = None,
    threads: int | None = None,
    memory: str | None = None,
    skip_undated: bool = False,
    rescale: Rescale | None = None,
) -> Survey:
    """`open`. The columns that the texts `likely` name are read in the file's first pass.

    The standard columns outside the `scope` may be left unread.
    """
    derived = any(name in text.lower() for name in DERIVED if DERIVED[name][1] for text in likely)
    reading: dict[str, Any] = {"preset": preset, "mapping": mapping, "name": name}
    with messages.overheard() as said, ExitStack() as on_failure:
        if engine is None:
            reading |= {"likely": likely, "scope": "all" if derived else scope}
            tables, source = _locally(data, threads, memory, **reading)
        else:
            from fertsql.sources.warehouse import connect

            tables, source = connect(engine, data, threads=threads, memory=memory, **reading)
        on_failure.callback(source.close)
        on_failure.callback(tables.engine.close)
        if skip_undated:
            audit.skip_undated(tables)
            source.audit = None  # the saved one counted them
        dataset = Dataset(tables, source, threads=threads, inputs=[*data, mapping, engine])
        if rescale is not None:
            dataset.find("survey")
            source.rescaled = rescaling.rescale(tables, rescale, weighted=dataset.has("weight"))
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
