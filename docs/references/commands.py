"""The reference of commands."""

import inspect
import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from docs.references.markdown import bullets, link, names
from fertsql.cli import framework, load_app, options
from fertsql.compiler import catalog


def _declared(*groups: framework.Function) -> list[str]:
    return [name for group in groups for name in inspect.signature(group).parameters]


_GROUPS = {
    "input": ["data", *_declared(*framework.OPENING)],
    "subgroups": ["by", "where"],
    "window": ["months", "period", "years_before", "same_ages"],
    "population": ["operations", "denominator"],
    "uncertainty": ["se", "strata", "psu", "difference", "design_effects", "covariance", "thin"],
    "output": _declared(options.writing),
}
_QUESTIONS = Path(__file__).parents[1] / "how-to" / "which-command.md"
_EXAMPLES = 2  # --help has them all
_INTRODUCTION = """\
# Commands

To find a command, see [From a question to its command](../how-to/which-command.md).
`fertsql COMMAND --help` lists all its options in one place, with more examples.

## Shared options

Each command names the groups that it takes. An option that it describes itself replaces the
shared one.
"""


@dataclass(frozen=True)
class Option:
    flag: str
    usage: str
    help: str

    @classmethod
    def of(cls, parameter: Any) -> "Option":
        flags = [one for one in (parameter.opts[0], *parameter.secondary_opts) if one[0] == "-"]
        usage = " ".join(filter(None, ["`, `".join(flags), parameter.metavar]))
        usage = usage or parameter.name.upper()
        return cls(flags[0] if flags else usage.strip("[]"), f"`{usage}`", parameter.help)

    @property
    def meaning(self) -> tuple[str, str]:
        """All but the default, in which alone the same option of two commands may differ."""
        return self.usage, self.help.partition(" Default")[0]

    @property
    def default(self) -> str:
        return "".join(self.help.partition("Default")[1:])


def commands() -> dict[str, Any]:
    """Each command as Click has it, by name."""
    return dict(typer.main.get_command(load_app()).commands)  # type: ignore[attr-defined]


def guide(name: str) -> str:
    """A link to the page that explains a command: the first that its question leads to."""
    answers = re.findall(r"\[(`.*?`)\]\((.*?)\)", _QUESTIONS.read_text("utf-8"))
    target = next(page for text, page in answers if f"`{name}`" in text)
    return f"[Guide]({posixpath.normpath(f'../how-to/{target}')})."


def page() -> Iterator[str]:
    every = list(commands().values())
    groups = _shared_groups(every)
    examples = {command.name: command.examples for command in framework.COMMANDS}
    yield _INTRODUCTION
    described: dict[tuple[str, str], tuple[Option, str]] = {}  # each meaning, and its place
    for title, group in groups.items():
        yield f"### {title.capitalize()}\n"
        yield from bullets([f"{option.usage}: {option.help}" for option in group])
        described |= {option.meaning: (option, f"[{title}](#{title})") for option in group}
    for panel in dict.fromkeys(command.rich_help_panel for command in every):
        yield f"## {panel}\n"
        for command in (one for one in every if one.rich_help_panel == panel):
            yield f"### {command.name}\n\n{command.help} {guide(command.name)}\n"
            typed = [f"fertsql {example}" for example in examples[command.name][:_EXAMPLES]]
            yield "\n".join(["```sh", *typed, "```\n"])
            yield from bullets(_options(command, groups, described))


def _shared_groups(every: list[Any]) -> dict[str, list[Option]]:
    """The options of each group, with the help that most commands give them."""
    uses: dict[str, Counter[Option]] = defaultdict(Counter)
    for command in every:
        for parameter in command.params:
            uses[parameter.name][Option.of(parameter)] += 1
    return {
        title: [uses[name].most_common(1)[0][0] for name in group]
        for title, group in _GROUPS.items()
    }


def _options(
    command: Any,
    groups: dict[str, list[Option]],
    described: dict[tuple[str, str], tuple[Option, str]],
) -> list[str]:
    """The command's options. Those that are new are added to `described`."""
    parameters = sorted(command.params, key=lambda one: one.opts[0].startswith("-"))
    of_queries = [Option.of(one) for one in parameters if _of_macros(command, one)]
    others = [option for option in map(Option.of, parameters) if option not in of_queries]
    items = []
    borrowed = defaultdict(list)
    for option in others:
        first, place = described.setdefault(option.meaning, (option, link(command.name)))
        if place == link(command.name):
            items.append(f"{option.usage}: {option.help}")
        elif any(first in group for group in groups.values()):
            if option != first:
                items.append(f"{option.usage}: {option.default or option.help}")
        elif option != first:
            items.append(f"{option.usage}: As in {place}. {option.default or 'No default.'}")
        else:
            borrowed[place].append(option.flag)
    items += [f"{names(flags)}: As in {place}." for place, flags in borrowed.items()]
    if of_queries:
        flags = names(re.findall(r"--[\w-]+", " ".join(option.usage for option in of_queries)))
        items.append(f"{flags}: The [arguments of the queries](macros.md#arguments).")
    if taken := [part for item in groups.items() if (part := _part_of_group(*item, others))]:
        items.append(f"Shared: {'; '.join(taken)}.")
    return items


def _of_macros(command: Any, parameter: Any) -> bool:
    """Whether `compile` only passes the option on, with the description that the macros have."""
    declared = catalog.parameters().get(parameter.name) if command.name == "compile" else None
    return declared is not None and parameter.help.startswith(declared.description)


def _part_of_group(title: str, group: list[Option], own: list[Option]) -> str:
    """The shorter way to say how much of a group a command takes."""
    taken = [one.flag for one in group if one.meaning in {option.meaning for option in own}]
    absent = [one.flag for one in group if one.flag not in {option.flag for option in own}]
    if len(taken) <= len(absent):
        return f"[{names(taken)}](#{title})" if taken else ""
    return f"[{title}](#{title})" + (f" without {names(absent)}" if absent else "")
