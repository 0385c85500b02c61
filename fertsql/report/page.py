"""The report as one HTML file, with no script and nothing to fetch."""

import base64
import io
from typing import NamedTuple

import jinja2
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import draw
from fertsql.report.document import Document


class Picture(NamedTuple):
    source: str  # empty if it could not be drawn
    remarks: list[str]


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
    return environment.get_template("report.html").render(report=document, full=not brief)


def _picture(result: pd.DataFrame, *, compact: bool) -> Picture:
    svg = io.BytesIO()
    with messages.capture() as said:
        try:
            draw(result, svg, ".svg", compact=compact)
        except FertsqlError as error:
            return Picture("", [f"Not drawn. {error.cause}"])
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return Picture(source, [message.fact for message in said])
