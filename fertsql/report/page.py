"""The report as one HTML file, with no script and nothing to fetch."""

import base64
import io
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import jinja2
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import draw
from fertsql.report.document import Document
from fertsql.report.outline import PARTS


class Picture(NamedTuple):
    source: str  # empty if it could not be drawn
    description: str
    remarks: list[str]


Pictures = dict[str, Future[Picture]]  # by the titles of their exhibits


@contextmanager
def drawing() -> Iterator[tuple[Callable[[str, pd.DataFrame], None], Pictures]]:
    """A function that has an analysis drawn while the next ones run, and what it has drawn."""
    pictures: Pictures = {}
    pool = ThreadPoolExecutor(1)

    def begin(method: str, result: pd.DataFrame) -> None:
        if method in PARTS and (drawn := PARTS[method].drawn(result)) is not None:
            pictures[PARTS[method].title] = pool.submit(_picture, drawn.copy())

    try:
        yield begin, pictures
    finally:
        pool.shutdown(cancel_futures=True)


def render(document: Document, pictures: Pictures) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fertsql.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    done = {title: picture.result() for title, picture in pictures.items()}
    return environment.get_template("report.html").render(report=document, pictures=done)


def _picture(result: pd.DataFrame) -> Picture:
    svg = io.BytesIO()
    with messages.capture() as said:
        try:
            figure = draw(result, svg, ".svg")
        except FertsqlError as error:
            return Picture("", "", [f"Not drawn. {error.cause}"])
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    description = f"Chart: {figure.get_suptitle()}. The table below gives figures."
    return Picture(source, description, [message.fact for message in said])
