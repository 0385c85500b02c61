"""The Python reference. It is read at run time, as only then does a function show all keywords."""

import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Container, Iterator
from typing import Any

import fertsql
from docs.references.commands import commands, guide
from docs.references.markdown import bullets, in_words, link, names

_FURTHER_TYPES = {"Mapping": "a dict", "DataFrame": "a DataFrame", "Survey": "an open survey"}
_AS_INPUT = ("preset", "mapping", "skip_undated", "threads", "memory")  # the same in Python
_INTRODUCTION = """\
# Python reference

These names and `__version__` are public. Every submodule is private.
[Use Python](../how-to/python.md) has examples. The guide of a method explains its columns, and so
does `help(survey.tfr)`.

If an entry names a command, it takes that command's options as keywords: `--years-before` is
`years_before`, and a flag is `True` or `False`. The methods of `Survey` leave the
[input](commands.md#input) options to `fertsql.open`. An analysis returns a DataFrame, so it has no
[output](commands.md#output) options. Where a keyword can be a dict, `pill=0.055` becomes
`{"pill": 0.055}`.
"""


def functions() -> dict[str, Any]:
    """The public functions by their full names, `open` first."""
    found = {name: getattr(fertsql, name) for name in fertsql.__all__}
    order = sorted(found, key=lambda name: (name != "open", name))
    return {f"fertsql.{name}": found[name] for name in order if inspect.isfunction(found[name])}


def members(owner: type) -> dict[str, Any]:
    keys = sorted(key for key in vars(owner) if not key.startswith("_"))
    return {f"{owner.__name__}.{key}": getattr(owner, key) for key in keys}


def page() -> Iterator[str]:
    every = commands()
    every["import-survey"] = every["import"]  # `import` is a reserved word in Python
    said: dict[str, str] = {}  # each paragraph or row, and the entry that has it
    yield _INTRODUCTION
    yield "## Functions\n"
    for name, function in functions().items():
        yield from _entry(name, function, every, said)
    classes = [name for name in fertsql.__all__ if inspect.isclass(getattr(fertsql, name))]
    for name in sorted(classes, key=lambda name: (name != "Survey", name)):
        yield f"## {name}\n\n{inspect.getdoc(getattr(fertsql, name))}\n"
        for full_name, member in members(getattr(fertsql, name)).items():
            yield from _entry(full_name, member, every, said)


def _entry(name: str, member: Any, every: dict[str, Any], said: dict[str, str]) -> Iterator[str]:
    text, _, arguments = (inspect.getdoc(member) or "").partition("\nArgs:\n")
    found = inspect.signature(member).parameters.values() if callable(member) else []
    parameters = {one.name: one for one in found if one.name != "self"}
    command = every.get(name.partition(".")[2].replace("_", "-"))
    optional = {one.name for one in command.params if not one.required} if command else set()
    own = {
        key: one
        for key, one in parameters.items()
        if key not in optional or one.kind is not one.KEYWORD_ONLY or one.default is one.empty
    }
    paragraphs = [_unwrapped(one) for one in text.strip().split("\n\n")]
    new = [one for one in paragraphs if said.setdefault(one, name) == name]
    yield f"### {name}\n"
    if new and new[0] != paragraphs[0]:  # a function that is bound as a method, and says so
        yield from (f"{one}\n" for one in new)
        return
    if callable(member) and (own or not parameters):
        yield _call(name, list(own.values()), more=own != parameters)
    if command and not own and name.startswith("Survey."):
        paragraphs = [" ".join([paragraphs[0], *_about_the_result(paragraphs[1:])])]
    yield from (f"{one}\n" for one in paragraphs)
    items = []
    borrowed = defaultdict(list)
    for key, meaning in _described(arguments, own):
        if key in _AS_INPUT:
            borrowed["the [input options](commands.md#input)"].append(key)
        elif (place := said.setdefault(f"{key}: {meaning}", name)) == name:
            items.append(f"`{key}`: {meaning}")
        else:
            borrowed[link(place)].append(key)
    items += [f"{names(keys)}: As in {place}." for place, keys in borrowed.items()]
    yield from bullets(items)
    if command and own != parameters:
        yield _keywords(command, list(parameters.values()), own) + "\n"


def _about_the_result(paragraphs: list[str]) -> list[str]:
    """The sentences that say what a method returns. Its command and its guide say the rest."""
    sentences = re.split(r"(?<=\.) ", " ".join(paragraphs))
    return [one for one in sentences if one.startswith("Returns") or "`attrs" in one]


def _call(name: str, shown: list[inspect.Parameter], more: bool) -> str:
    call = f"{name}{inspect.Signature([one.replace(annotation=one.empty) for one in shown])}"
    if more:
        call = call.removesuffix(")") + ", ...)"
    return f"```text\n{textwrap.fill(call, 88, subsequent_indent=' ' * 4)}\n```\n"


def _keywords(command: Any, parameters: list[inspect.Parameter], own: Container[str]) -> str:
    """Which of the command's options are keywords, and what more they take in Python."""
    taken = {one.name for one in parameters}
    keywords = [one for one in parameters if one.name not in own]
    absent = [
        one.opts[0]
        for one in command.params
        if one.opts[0][0] == "-"
        and one.name not in taken
        and one.rich_help_panel not in ("Input", "Output")
    ]
    but = f" without {in_words(absent)}" if absent else ""
    sentences = [f"Command: {link(command.name, 'commands.md')}{but}."]
    for annotation, words in _FURTHER_TYPES.items():
        if further := [one.name for one in keywords if annotation in str(one.annotation)]:
            sentences.append(f"{in_words(further)} can also be {words}.")
    return " ".join([*sentences, guide(command.name)])


def _described(
    arguments: str, parameters: dict[str, inspect.Parameter]
) -> Iterator[tuple[str, str]]:
    for name, text in re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", arguments, re.MULTILINE):
        if name in parameters:
            yield name, _unwrapped(text)


def _unwrapped(text: str) -> str:
    return " ".join(re.sub(r"-\n *", "-", text).split())
