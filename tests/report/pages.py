"""Read a report back, and a small survey whose labels try to be markup and formulas."""

from html.parser import HTMLParser

import duckdb
import pandas as pd

import fertsql
from fertsql.base import resources

MARKUP = "<img src=x.png onerror=alert(1)><b>&amp;"
FORMULA = "=SUM(A1:A2)"
BARE_WOMEN = ("woman_id", "birth_cmc", "interview_cmc")
BARE_PREGNANCIES = ("woman_id", "end_cmc", "outcome")


class Page(HTMLParser):
    """The elements of a page, and the text of each of its sections."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.sections, self._section = [], {}, "header"
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "section":
            self._section = dict(attrs)["id"]

    def handle_data(self, data):
        before = self.sections.get(self._section, "")
        self.sections[self._section] = " ".join([*before.split(), *data.split()])

    def named(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]


def example_frames(women=2000):
    mothers, born = (
        duckdb.read_parquet(str(resources.EXAMPLE / f"{name}.parquet")).df()
        for name in ("women", "pregnancies")
    )
    mothers = mothers.iloc[:: len(mothers) // women]
    return mothers, born[born["woman_id"].isin(mothers["woman_id"])]


def awkward_survey(bare=False):
    women, pregnancies = example_frames()
    area = pd.Series([MARKUP, FORMULA], index=["urban", "rural"])[women["residence"]].to_numpy()
    if bare:
        women, pregnancies = women[list(BARE_WOMEN)], pregnancies[list(BARE_PREGNANCIES)]
    return fertsql.open(women.assign(area=area), pregnancies, threads=1)
