"""Spell out a public function's keywords, for `help` and completion, and refuse mistyped ones.

Keywords that many functions share stand once, in a TypedDict whose entries are
`Annotated[type, "description"]`, and a function takes them as `**options: Unpack[ThatDict]`.
Its own keywords are annotated likewise.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import wraps
from inspect import Parameter
from typing import Annotated, Any, ParamSpec, TypeVar, Unpack, get_args, get_origin

from fertsql.base import shortages
from fertsql.base.errors import FertsqlError, unknown_name

P = ParamSpec("P")
R = TypeVar("R")


class KeywordError(FertsqlError, TypeError):
    """A keyword that the function does not take."""


def spelled_out(function: Callable[P, R]) -> Callable[P, R]:
    """The same function, with every keyword in its signature and in its docstring.

    Like every public function, it also explains a full disk or memory.
    """
    signature = inspect.signature(function)
    keywords = described(function)
    parameters = [parameter for parameter, _ in keywords.values()]
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY or p.default is not p.empty]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in () if takes_any else sorted(kwargs.keys() - keywords.keys()):
            raise KeywordError(*unknown_name("option", name, known).args)
        with shortages.explained():
            return function(*args, **kwargs)

    lines = [
        textwrap.fill(f"{name}: {text}", 88, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, (_, text) in keywords.items()
        if text
    ]
    run.__doc__ = "\n".join([inspect.getdoc(function) or "", *["\nArgs:"] * bool(lines), *lines])
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return run


def described(function: Callable[..., Any]) -> dict[str, tuple[Parameter, str]]:
    """Each parameter with its bare type, and its description."""
    return {p.name: _split(p) for p in _parameters(inspect.signature(inspect.unwrap(function)))}


def _parameters(signature: inspect.Signature) -> Iterator[Parameter]:
    for parameter in signature.parameters.values():
        if get_origin(parameter.annotation) is not Unpack:
            yield parameter
            continue
        (shared,) = get_args(parameter.annotation)
        for name, annotation in shared.__annotations__.items():
            yield Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _split(parameter: Parameter) -> tuple[Parameter, str]:
    annotation: Any = parameter.annotation
    if get_origin(annotation) is not Annotated:
        return parameter, ""
    return parameter.replace(annotation=annotation.__origin__), annotation.__metadata__[-1]
