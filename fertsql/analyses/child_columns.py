"""The child's own traits, which `by` and `where` take beside the mother's columns."""

import re
from collections.abc import Mapping
from typing import Any

from sqlglot import exp

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.tabulate import kit
from fertsql.tabulate.conditions import column_names
from fertsql.tabulate.options import listed
from fertsql.tabulate.traits import PREGNANCY_TRAITS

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


def doubt_numbered(survey: kit.Dataset, options: Mapping[str, Any]) -> None:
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


def _has(survey: kit.Dataset, name: str) -> bool:
    return bool(survey.find_of_child(name) or survey.find(name))


def require_for_losses(
    request: kit.Request, outcome: str | None = None, *, in_history: bool
) -> None:
    """Refuse a child's column that is empty for the losses, or for those of one outcome."""
    if request.child_keys and not in_history:
        raise UnsupportedError(
            f"The losses come from the calendar, which has no {request.child_keys[0].column}.",
            "Use the mother's columns, and --ages for her age at the time.",
        )
    kind, ending = Key("outcome", "child", step=PREGNANCY_TRAITS.step), exp.column("outcome")
    lost = ending.eq(outcome) if outcome else ending.neq("live_birth")
    for key in request.child_keys:
        known = exp.column(key.column, quoted=True).is_(exp.null()).not_()
        where = Condition("", exp.and_(lost, known), (kind, key))
        found = request.survey.fetch(Query("child_condition_counts", where=where), remember=True)
        if not found["chosen"].item():
            raise UnsupportedError(
                f"No {outcome or 'loss'} has a value of {key.column}, so its groups would hold "
                "live births only.",
                "Use the mother's columns, or a pregnancy history that has this one for losses.",
            )


def note_first_births(request: kit.Request) -> None:
    for key in request.subgroups.keys:
        if key.origin == "child" and key.column.startswith("preceding_"):
            messages.note(
                f"First births have no {key.column}, so they are in the group '(missing)'."
            )
