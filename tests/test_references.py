"""The generated references say each thing once, and a reader who follows them finds everything."""

import inspect
import re

import pytest

import fertsql
from docs.references import commands, macros, python
from fertsql.querying.macro_inputs import arguments


def sections(page, level):
    parts = re.split(rf"^{'#' * level} (.*)\n", "\n".join(page), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def quoted(text):
    return {name.split()[0].strip("[]") for name in re.findall(r"`([^`]+)`", text)}


def listed(section):
    """The names with which the items of a section's list begin."""
    return quoted(" ".join(re.findall(r"^- (`.*?`): ", section, re.MULTILINE)))


def test_a_command_leads_to_all_its_options_and_to_no_other():
    page = sections(commands.page(), 3)
    for name, command in commands.commands().items():
        found = listed(page[name])
        for shared in re.findall(r"^- Shared: (.*)", page[name], re.MULTILINE):
            for text, group, absent in re.findall(r"\[(.*?)\]\(#(\w+)\)([^;]*)", shared):
                found |= quoted(text) or listed(page[group.capitalize()]) - quoted(absent)
        flags = {commands.Option.of(one).flag for one in command.params}
        assert {one for one in found if not one.startswith("--no-")} == flags, name
        for borrowed, other in re.findall(r"^- (.*): As in \[`(.*?)`\]", page[name], re.MULTILINE):
            assert quoted(borrowed) <= listed(page[other]), name


def test_no_option_is_described_twice():
    items = re.findall(r"^- `.*?`: (?!As in|Default).*", "\n".join(commands.page()), re.MULTILINE)
    assert len(items) > 100
    assert len(set(items)) == len(items)


def test_a_python_argument_is_described_or_is_an_option_of_the_command_named():
    page = sections(python.page(), 3)
    every = commands.commands()
    public = python.functions() | python.members(fertsql.Survey)
    for name, member in (public | python.members(fertsql.Simulation)).items():
        section = page[name]
        if same := re.search(r"This is `(fertsql\.\w+)`", section):
            section = page[same[1]]
        found = listed(section)
        if command := re.search(r"^Command: \[`(.*?)`\]", section, re.MULTILINE):
            found |= {one.name for one in every[command[1]].params}
        if callable(member):
            assert set(inspect.signature(member).parameters) - {"self"} <= found, name


@pytest.mark.slow
def test_a_macro_has_the_arguments_and_columns_that_its_entry_gives():
    page = sections(macros.page(), 2)

    def given(section, label, shared):
        line = "".join(re.findall(rf"^- {label}: (.*)", section, re.MULTILINE))
        own, _, absent = line.partition("without ")
        return (quoted(own) | set(shared)) - quoted(absent)

    described = quoted(" ".join(re.findall(r"^\| (`\w+`)", page["Arguments"], re.MULTILINE)))
    for name, columns in macros.columns().items():
        window = "- Window: " in page[name]
        taken = given(page[name], "Arguments", macros.ARGUMENTS + macros.WINDOW * window)
        assert taken == set(arguments(name)) <= described, name
        assert given(page[name], "Columns", macros.COLUMNS + ("period",) * window) == set(columns)
