"""The calendars and date forms that a mapping may name."""

# Months to add to a survey's own century month codes. A month of these calendars straddles two
# Gregorian ones, so a converted date can be a month off; intervals between dates are unchanged.
CALENDARS = {
    "gregorian": 0,
    "ethiopian": 92,
    "nepali": -681,
    "nepali-1996": 519,  # that survey counted its months from the year 2000 of its calendar
    "afghan": 255,  # counted from the year 1300
}
DATE_ORDERS = ("day-first", "month-first")
# The day that is day 0 of each way of counting days.
DAY_COUNTS = {"spreadsheet": "1899-12-30", "stata-days": "1960-01-01"}
# These say how a warehouse stores a date, for when it cannot be asked. A file shows that itself.
STORED_FORMATS = ("date", "iso", "cmc", "timestamptz")
DATE_FORMATS = (*DAY_COUNTS, *STORED_FORMATS, "year", "age")
