"""The report as one HTML file, with no script and nothing to fetch."""

import base64
import io
from typing import NamedTuple

import jinja2

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import draw
from fertsql.report.document import Document, Exhibit


class Picture(NamedTuple):
    source: str  # empty if it could not be drawn
    description: str
    remarks: list[str]


def render(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fertsql.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("report.html").render(report=document, picture=_picture)


def _picture(exhibit: Exhibit) -> Picture:
    assert exhibit.drawn is not None
    svg = io.BytesIO()
    with messages.capture() as said:
        try:
            figure = draw(exhibit.drawn, svg, ".svg")
        except FertsqlError as error:
            return Picture("", "", [f"Not drawn. {error.cause}"])
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    description = f"Chart: {figure.get_suptitle()}. The table below gives figures."
    return Picture(source, description, [message.fact for message in said])
