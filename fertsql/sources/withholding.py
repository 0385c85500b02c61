"""A column that cannot be read stops only the analyses that need it."""

from collections.abc import Iterator
from contextlib import contextmanager

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError

Refusals = dict[str, list[str]]  # by need: the cause and the remedy

_IN_EVERY_RESULT = ("weight", "stratum", "psu", "all_women_factor", "outcome")


@contextmanager
def withholding(refusals: Refusals, table: str, name: str) -> Iterator[None]:
    """Around the reading of a column: put its error by, unless no analysis can do without it."""
    try:
        yield
    except FertsqlError as error:
        declared = schema.REGISTRY[table]
        if declared.optional or name in (*declared.required, *_IN_EVERY_RESULT):
            raise  # an optional table is read only for an analysis that needs it
        refusals.setdefault(name, [error.cause, error.remedy])
        if name == "sterilization_reason":  # or medical operations would count as contraceptive
            refusals.setdefault("sterilization_cmc", refusals[name])
        messages.warn(
            f"The column {name} cannot be read, so no result uses it.",
            " ".join(refusals[name]).strip(),
        )
