"""Write the stub from which type checkers and editors learn the methods of `Survey`.

python -m docs.stub
"""

from pathlib import Path

from fertsql import survey

PATH = Path(survey.__file__).with_name("survey_methods.pyi")
_TEMPLATE = """\
# Written by `python -m docs.stub`. Edit METHODS in survey.py, not this file.
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

{imports}

_P = ParamSpec("_P")
_R = TypeVar("_R")

def _method(
    function: Callable[Concatenate[Dataset, _P], _R],
) -> Callable[Concatenate[Any, _P], _R]: ...
def _model(function: Callable[_P, _R]) -> Callable[Concatenate[Any, _P], _R]: ...

class Methods:
{methods}
"""


def text() -> str:
    names: dict[str, list[str]] = {"fertsql.dataset": ["Dataset"]}
    for name, module in survey.METHODS.items():
        names.setdefault(module, []).append(name)
    imports = [
        f"from {module} import {', '.join(sorted(names[module]))}" for module in sorted(names)
    ]
    binders = dict.fromkeys(survey.METHODS, "_method") | dict.fromkeys(survey.MODELS, "_model")
    methods = [f"    {name} = {binders[name]}({name})" for name in sorted(binders)]
    return _TEMPLATE.format(imports="\n".join(imports), methods="\n".join(methods))


if __name__ == "__main__":
    PATH.write_text(text(), encoding="utf-8")
