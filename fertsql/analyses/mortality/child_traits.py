"""The child's own traits, which `by` takes beside the mother's columns."""

import re
from collections.abc import Mapping
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.schema.requirements import WHOLE_HISTORY, Need
from fertsql.tabulate import kit
from fertsql.tabulate.conditions import column_names
from fertsql.tabulate.options import listed

# The columns of child_traits.sql, with the classes of DHS reports.
TRAITS = kit.Traits(
    "child_traits",
    {
        "sex": (),
        "birth_order": (1, 2, 4, 7),
        "mother_age": (20, 30, 40),
        "preceding_interval": (24, 36, 48),
        "preceding_sex": (),
        "preceding_alive": (),
    },
)
_NEEDS = {
    "sex": ["sex"],
    "birth_order": [WHOLE_HISTORY],
    "preceding_interval": [WHOLE_HISTORY],
    "preceding_sex": ["sex", WHOLE_HISTORY],
    "preceding_alive": ["alive", WHOLE_HISTORY],
}
# What DHS, MICS and IPUMS files call them. In a women's file each is that of one child only.
_IN_FILES = {
    "sex": "b4|p4|bh3|kidsex",
    "birth_order": "bord|brthord|kidbord",
    "preceding_interval": "b11|birthint",
    "mother_age": "magebrt",
}
_OF_ONE_CHILD = r"(b\d+|p\d+|m\d+|bord)[_$]\d+"


def trait_needs(survey: kit.Dataset, options: Mapping[str, Any]) -> list[Need]:
    """What the traits in `by` need. A file's own column for a trait is refused."""
    names = [str(text).partition("=")[0].strip().lower() for text in listed(options.get("by"))]
    for name in names:
        for trait, stems in _IN_FILES.items():
            found = re.fullmatch(rf"({stems})([_$]\d+)?", name)
            if found and (found[2] or not survey.find(name)):
                raise FertsqlError(
                    f"{name} describes one child, and does not hold for all of a woman's children.",
                    f"Use --by {trait}, which takes each child's own.",
                )
    tested = (name.lower() for name in column_names(options.get("where")))
    if own := [name for name in (*names, *tested) if re.fullmatch(_OF_ONE_CHILD, name)]:
        messages.warn(
            f"{own[0]} describes one child, but chooses the mother and so all her children.",
            "--by takes each child's own sex, birth_order, mother_age and preceding_interval.",
        )
    return [need for name in names for need in _NEEDS.get(name, ())]


def note_first_births(request: kit.Request) -> None:
    for key in request.subgroups.keys:
        if key.origin == "child" and key.column.startswith("preceding_"):
            messages.note(
                f"First births have no {key.column}, so they are in the group '(missing)'."
            )
