"""The child's own traits, which `by` and `where` take beside the mother's columns."""

import re
from collections.abc import Mapping
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.dataset import Dataset
from fertsql.tabulate.conditions import column_names
from fertsql.tabulate.options import listed

# What DHS, MICS and IPUMS files call them. In a women's file each is that of one child only.
_IN_FILES = {
    "sex": "b4|p4|bh3|kidsex",
    "birth_order": "bord|brthord|kidbord",
    "preceding_interval": "b11|birthint",
    "mother_age": "magebrt",
}
_OF_ONE_CHILD = r"(b\d+|p\d+|m\d+|bord)[_$]\d+"


def named_columns(options: Mapping[str, Any]) -> list[str]:
    """The names in `by` and `where`, in lower case."""
    names = [str(text).partition("=")[0].strip() for text in listed(options.get("by"))]
    return [name.lower() for name in (*names, *column_names(options.get("where")))]


def doubt_numbered(survey: Dataset, options: Mapping[str, Any]) -> None:
    """In a women's file, a column such as b4_01 is that of one child only."""
    names, groups = named_columns(options), named_columns({"by": options.get("by")})
    for name in names:
        for trait, stems in _IN_FILES.items():
            found = re.fullmatch(rf"({stems})([_$]\d+)?", name)
            if found and (name in groups if found[2] else not _has(survey, name)):
                raise FertsqlError(
                    f"{name} describes one child, and does not hold for all of a woman's children.",
                    f"Use --by {trait}, which takes each child's own.",
                )
    if own := [name for name in names if re.fullmatch(_OF_ONE_CHILD, name)]:
        messages.warn(
            f"{own[0]} describes one child, but chooses the mother and so all her children.",
            "--by takes each child's own sex, birth_order, mother_age and preceding_interval.",
        )


def _has(survey: Dataset, name: str) -> bool:
    return bool(survey.find_of_child(name) or survey.find(name))
