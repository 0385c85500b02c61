"""Turn the keywords of a library function into a command's options, so that each is declared once.

The keyword's type decides how the option is typed, and its description is the option's help.
"""

import inspect
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from fertsql.base.keywords import described
from fertsql.base.names import flag
from fertsql.cli.options import option

_PANELS = {
    **dict.fromkeys(["months", "period", "years_before", "same_ages"], "Time"),
    **dict.fromkeys(["se", "strata", "psu", "thin"], "Uncertainty"),
    **dict.fromkeys(["difference", "design_effects", "covariance"], "Uncertainty"),
}
_WITH_COMMAS = ("thin", "coefficients")  # several numbers in one value, and not a repeated option
_SWITCHES = ("same_ages", "whole_years")  # the data decide, unless they are turned on or off
# The word for an option's value in the help: by the option's name, or else by its type.
_VALUE_WORDS: dict[Any, str] = {
    **dict.fromkeys(["by", "on", "strata", "psu"], "COL"),
    **dict.fromkeys(["survey", "continuation"], "DATA"),
    "where": "CONDITION",
    "difference": "KEY",
    "relative_fertility": "K",
    "period": "FROM:TO",
    "thin": "LOW,HIGH",
    "engine": "URL",
    "dbt": "DIR",
    "at": "MONTH",
    "gfr_max_age": "AGE",
    Iterable: "EDGES",
    Mapping: "VALUE",
    PathLike: "FILE",
    Literal: "NAME",
    float: "N",
    int: "N",
}


def options_of(
    function: Callable[..., Any], skip: Collection[str], defaults: Mapping[str, str]
) -> Iterator[inspect.Parameter]:
    """An option for each keyword that is not in `skip`. The help also states the `defaults`."""
    keywords = described(function)
    for name, (parameter, description) in keywords.items():
        if name in skip or not description:
            continue
        kinds = list(_members(parameter.annotation))
        choices = [value for one in kinds if get_origin(one) is Literal for value in get_args(one)]
        kinds = [get_origin(one) or one for one in kinds]
        scalars = {type(value) for value in choices} | {*kinds} - {Sequence, Literal, NoneType}
        scalar: Any = scalars.pop() if scalars in ({bool}, {int}, {float}) else str
        repeated = Sequence in kinds and name not in _WITH_COMMAS
        scalar = str if name in _WITH_COMMAS else scalar

        text = re.sub(r"`(\w+)`", lambda m: flag(m[1]) if m[1] in keywords else m[1], description)
        if scalar is not bool and not all(re.search(rf"\b{c}\b", text) for c in choices):
            text += f" Choices: {', '.join(map(str, choices))}."
        default = defaults.get(name, parameter.default)
        if isinstance(default, str | int | float) and scalar is not bool:
            text += f" Default: {default}."
        word = next((_VALUE_WORDS[key] for key in _VALUE_WORDS if key in (name, *kinds)), "VALUE")
        declared = option(
            text + " Repeatable." * repeated,
            None if scalar is bool else word,
            f"{flag(name)}/{flag(f'no_{name}')}" if name in _SWITCHES else flag(name),
            panel=_PANELS.get(name),
        )
        # A default of None is not passed on, and so leaves the choice to the function.
        kept = parameter.default is False or parameter.default is parameter.empty
        yield parameter.replace(
            kind=parameter.KEYWORD_ONLY,
            default=parameter.default if kept else None,
            annotation=Annotated[(list[scalar] if repeated else scalar) | None, declared],
        )


def _members(annotation: Any) -> Iterator[Any]:
    """The types that a union allows."""
    if get_origin(annotation) in (Union, UnionType):
        yield from get_args(annotation)
    else:
        yield annotation
