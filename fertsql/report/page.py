"""The report as one HTML file, with no script and nothing to fetch."""

import base64
import io

import jinja2
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import draw
from fertsql.report.document import Document


def render(document: Document, *, brief: bool) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fertsql.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["picture"] = _picture
    environment.filters["embedded"] = _embedded
    return environment.get_template("report.html").render(report=document, full=not brief)


def _picture(result: pd.DataFrame) -> tuple[str, list[str]]:
    """A plot of the full report, if it can be drawn, and what there is to say of it."""
    svg = io.BytesIO()
    with messages.capture() as said:
        try:
            draw(result, svg, ".svg")
        except FertsqlError as error:
            return "", [f"Not drawn. {error.cause}"]
    return svg.getvalue().decode(), [message.fact for message in said]


def _embedded(svg: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
