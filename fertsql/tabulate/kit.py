"""What nearly every analysis is built from, under one name: `from fertsql.tabulate import kit`.

An analysis parses a `Request`, runs a step with `tabulate`, turns the `Totals` into `Estimates`
with `estimate`, and finishes with `present`; `finished` does both.
"""

from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric.replication import Estimates
from fertsql.tabulate.bins import Bins, EdgesLike, age_bins
from fertsql.tabulate.estimation import PERCENT, POSITIVE, PROPORTION, estimate, finished, present
from fertsql.tabulate.options import Ages, Names, Options, StatusOptions
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Sum, Tabulation, tabulate
from fertsql.tabulate.totals import Totals
from fertsql.tabulate.windows import AGE_MONTHS, OTHER_MONTHS

__all__ = [
    "AGE_MONTHS",
    "OTHER_MONTHS",
    "PERCENT",
    "POSITIVE",
    "PROPORTION",
    "Ages",
    "Bins",
    "Dataset",
    "EdgesLike",
    "Estimates",
    "Names",
    "Options",
    "Request",
    "StatusOptions",
    "Sum",
    "Tabulation",
    "Totals",
    "age_bins",
    "analysis",
    "estimate",
    "finished",
    "present",
    "tabulate",
]
