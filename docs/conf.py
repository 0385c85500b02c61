"""Settings of the manual's site, which `make docs` builds with Sphinx."""

import re

import fertsql

project = "fertsql"
release = fertsql.__version__

extensions = ["myst_parser"]
myst_heading_anchors = 3  # the anchors that a repository's viewer gives too
smartquotes = False  # they would turn the two hyphens of an option into a dash
suppress_warnings = ["misc.highlighting_failure"]  # Pygments does not know DuckDB's structs

html_theme = "furo"
html_title = f"fertsql {release}"
html_show_copyright = False
html_copy_source = False
html_use_index = False


def _add_navigation(app, name, source):
    """Make the sidebar from the sections of index.md, so that the page stays plain Markdown."""
    if name != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = re.findall(r"^- \[[^\]]+\]\(([^)#]+)\.md\)", section, re.MULTILINE)
        lines = ["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```"]
        source[0] += "\n" + "\n".join(lines) + "\n"


def setup(app):
    app.connect("source-read", _add_navigation)
