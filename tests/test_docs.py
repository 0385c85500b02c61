"""The manual's examples run, and what it shows is what the product gives today."""

import re

import pytest

import fertsql
from docs.build import DOCS, pages, rebuilt
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS

PAGES = pages()


def text_of(name):
    return PAGES[name].read_text("utf-8")


def links(page):
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))


@pytest.mark.manual
@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_up_to_date(name):
    assert rebuilt(PAGES[name]) == text_of(name), f"run: make docs-update PAGES={name}"


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    page = PAGES[name]
    for target, anchor in links(page):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_index_lists_every_page_and_no_two_share_a_name():
    manual = set(DOCS.rglob("*.md"))
    assert manual - {DOCS / target for target, _ in links(PAGES["index"])} == {PAGES["index"]}
    assert len({page.stem for page in manual}) == len(manual)


def test_a_question_leads_to_every_command():
    load_app()
    named = set(re.findall(r"`([a-z-]+)", text_of("which-command")))
    assert {command.name for command in COMMANDS} - named == set()


def test_the_demo_runs_what_the_readme_shows():
    recipe = (DOCS.parent / "Makefile").read_text("utf-8")
    shown = re.findall(r"^\$ (fertsql .*)", text_of("README"), re.MULTILINE)
    assert shown
    assert re.findall(r"^\t\$\(BIN\)/(fertsql .*)", recipe, re.MULTILINE) == shown


def test_every_public_name_exists_and_is_documented():
    for name in fertsql.__all__:
        assert getattr(fertsql, name)
        assert re.search(rf"^#+ (fertsql\.)?{name}$|`{name}`", text_of("python-api"), re.MULTILINE)


def test_the_citation_names_this_version():
    assert f"version: {fertsql.__version__}\n" in (DOCS.parent / "CITATION.cff").read_text("utf-8")
