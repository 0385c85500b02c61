"""Pass on the values that need no conversion, so that a command starts sooner.

typer converts every value with pydantic, whose import takes a tenth of a short run.
"""

from functools import partial
from typing import Any, get_args

from typer.core import TyperCommand, TyperGroup

_TEXT = (str, str | None, list[str], list[str] | None)


class PlainValuesGroup(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare_conversions(self, ctx)
        return super().parse_args(ctx, args)


class PlainValuesCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _spare_conversions(self, ctx)
        return super().parse_args(ctx, args)


def _spare_conversions(command: Any, ctx: Any) -> None:
    hints = command.callback.__annotations__  # each is `Annotated`
    for parameter in command.get_params(ctx):
        is_text = parameter.name in hints and get_args(hints[parameter.name])[0] in _TEXT
        parameter.process_value = partial(_value, parameter, is_text)
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""  # it takes no value, so its help should not ask for a <bool>


def _value(parameter: Any, is_text: bool, ctx: Any, value: Any) -> Any:
    several = parameter.multiple or parameter.nargs == -1
    if value is None and not parameter.required:
        value = () if several else None
    elif not (is_text and value and all(map(_is_plain, value if several else [value]))):
        return type(parameter).process_value(parameter, ctx, value)
    return parameter.callback(ctx, parameter, value) if parameter.callback else value


def _is_plain(value: object) -> bool:
    return isinstance(value, str) and value.isprintable()
