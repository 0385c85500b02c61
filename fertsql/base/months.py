"""Century month codes: CMC = 12 (year - 1900) + month."""

import calendar


def cmc(year: int, month: int) -> int:
    return 12 * (year - 1900) + month


def year_and_month(code: int) -> tuple[int, int]:
    years, month = divmod(code - 1, 12)
    return 1900 + years, month + 1


def iso_month(code: int) -> str:
    """'2016-04' for 1396."""
    year, month = year_and_month(code)
    return f"{year}-{month:02d}"


def month_name(code: int) -> str:
    """'April 2016' for 1396."""
    year, month = year_and_month(code)
    return f"{calendar.month_name[month]} {year}"
