"""Bounds on input, each far above real use, so that a wrong file is refused quickly."""

from fertsql.base.errors import FertsqlError

COLUMNS = 40_000  # India's DHS has about 6,000; Stata/SE stops at 32,767
PREGNANCIES_PER_WOMAN = 99  # numbered columns of a wide file
CHILDREN_PER_DELIVERY = 9
ARCHIVE_MEMBERS = 2_000
UNPACKED_BYTES = 64 * 2**30
WORKBOOK_BYTES = 4 * 2**30  # unpacked
SETTINGS_BYTES = 32 * 2**20  # a mapping, a dictionary or a manifest
SMALL_TABLE_ROWS = 1_000_000
DISTINCT_VALUES = 100_000  # fetched from a warehouse's table, to decide what each means

_SMALLER = "Check that it is the right file, or give a smaller extract."


def require(amount: int, limit: int, what: str, where: str, remedy: str = _SMALLER) -> None:
    if amount > limit:
        raise FertsqlError(f"{where} has more than {limit:,} {what}, which is the limit.", remedy)
