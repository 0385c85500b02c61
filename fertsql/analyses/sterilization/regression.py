"""The linear regression of sterilized status on covariates (Westoff and others 1979, 3.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.regression_terms import (
    CONSTANT,
    FIRST,
    STATUS,
    Covariate,
    find_covariates,
    terms_relation,
)
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.numeric import least_squares
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.population import AT_RISK, status_need

_PAIR = 1000  # cross_products.sql puts the terms a <= b at the stage 1000 a + b
_COEFFICIENT, _EXPLAINED = "coefficient", "variance_explained"
_SUMS = {name: kit.Sum(name) for name in ("products", "missing", "incomplete")}
# What is under this share of a term's sum of squares is rounding error.
_TOLERANCE = 1e-10
_WARNINGS = {
    "constant": "There is no variance to explain: {}.",
    "collinear": (
        "These terms are left out, because they are constant or collinear with earlier terms: {}."
    ),
    "reference": "Nobody is at the reference level {}, so the intercept and that covariate have "
    "no coefficients there.",
    "absent": "Nobody is at these levels, which have no coefficient: {}.",
    "thin": (
        f"Fewer than {kit.FEW_WOMEN.low} women are at {{}}, so those coefficients and their "
        "standard errors are unreliable."
    ),
}


@kit.analysis
def regression(
    survey: kit.Dataset,
    *,
    on: Annotated[
        kit.Names,
        "The covariates. Numbers enter as they are; labels, and classes written 'COLUMN=EDGES', "
        "enter as dummies against the first level.",
    ] = None,
    **options: Unpack[kit.PopulationOptions],
) -> pd.DataFrame:
    """The weighted linear regression of sterilized status (0 or 1) `on` covariates.

    Returns one row per `estimate`: the coefficients, the share of variance explained, and the part
    of it that each covariate adds to all the others. By default the women are fecund, in a union
    and want no more children.
    """
    needs = [status_need(survey)]
    request = kit.Request.parse(
        survey, options, "The regression", needs=needs, denominators=AT_RISK
    )
    request.population.warn_if_not_all(survey)
    covariates = find_covariates(survey, on)
    terms = terms_relation(survey, covariates)
    cells = kit.tabulate(request, "cross_products", _SUMS, terms=terms, staged=True)
    _warn_of_missing(cells, covariates)
    if not cells.headcount("products"):
        incomplete = cells.headcount("incomplete")
        raise request.population.nobody("has a value of every covariate" if incomplete else None)
    model = _Model(status_rows.occupied(cells, "products"), covariates)
    model.warn()
    shares = np.array([row.statistic == _EXPLAINED for row in model.rows])
    limits = {"estimate": kit.Symmetric(np.where(shares, 0, -np.inf), np.where(shares, 1, np.inf))}
    labels = ["statistic", "covariate", "level"]
    rows = {name: [getattr(row, name) for row in model.rows] for name in labels}
    shown = ["estimate", "se", "ci_low", "ci_high", "unweighted_women"]
    return kit.finished(
        model.cells, model.statistic, shown, rows=rows, counts=model.counts, limits=limits
    )


class _Row(NamedTuple):
    statistic: str
    covariate: str
    level: str | None = None
    counted: int = CONSTANT  # the term whose women stand behind it


@dataclass(frozen=True)
class _Model:
    cells: kit.Tabulation
    covariates: Sequence[Covariate]

    def matrices(self, sums: Floats) -> Floats:
        """Turn the stage and bin axes into a symmetric matrix of terms."""
        size = self.covariates[-1].terms.stop
        first, second = np.divmod(self.cells.stage_numbers, _PAIR)
        matrices = np.zeros((*sums.shape[:-2], size, size))
        matrices[..., first, second] = matrices[..., second, first] = sums[..., 0]
        return matrices

    @cached_property
    def terms(self) -> list[list[int]]:
        """Each covariate's terms, without levels that nobody has. A first level is a reference."""
        women = self.matrices(self.cells.sums["products"].counts.sum(axis=(0, 1)))[CONSTANT]
        return [[t for t in c.terms if c.levels is None or women[t]] for c in self.covariates]

    @cached_property
    def fitted(self) -> list[list[int]]:
        """Each covariate's terms that get a coefficient."""
        pairs = zip(self.covariates, self.terms, strict=True)
        return [terms if found.levels is None else terms[1:] for found, terms in pairs]

    @cached_property
    def rows(self) -> list[_Row]:
        rows = [_Row(_COEFFICIENT, "(intercept)")]
        for found, terms in zip(self.covariates, self.terms, strict=True):
            counted = [CONSTANT] if found.levels is None else terms
            rows += [
                _Row(_COEFFICIENT, found.name, found.label(term), whose)
                for term, whose in zip(terms, counted, strict=True)
            ]
        names = ["(all)", *(found.name for found in self.covariates)]
        return rows + [_Row(_EXPLAINED, name) for name in names]

    @cached_property
    def order(self) -> list[int]:
        """The terms as `regression.fit` takes them."""
        return [CONSTANT, *(term for terms in self.fitted for term in terms), STATUS]

    @cached_property
    def squares(self) -> Floats:
        """Each term's weighted square, on average over all the women."""
        sums = self.cells.sums["products"]
        weighted, women = (self.matrices(s.sum(axis=(0, 1))) for s in (sums.totals, sums.counts))
        squares: Floats = weighted.diagonal() / women[CONSTANT, CONSTANT]
        return squares

    def women(self, totals: kit.Totals) -> Floats:
        """The unweighted number who have each term."""
        women: Floats = self.matrices(totals.unweighted("products"))[0, 0, CONSTANT]
        return women

    def statistic(self, totals: kit.Totals) -> kit.Estimates:
        products = self.matrices(totals["products"])
        rounding = _TOLERANCE * self.squares * self.women(totals)[CONSTANT]
        fit = least_squares.fit(products[..., self.order, :][..., self.order], rounding[self.order])
        values = np.zeros(products.shape[:-1])
        values[..., self.order[:-1]] = fit.coefficients
        for found, terms in zip(self.covariates, self.terms, strict=True):
            if found.levels is not None:  # with nobody at the first level, nothing compares with it
                adrift = products[..., terms[0], terms[0]] <= rounding[terms[0]]
                values[..., [CONSTANT, *terms]] *= np.where(adrift, np.nan, 1)[..., None]
        listed = values[..., [CONSTANT, *(term for terms in self.terms for term in terms)]]
        added = [fit.contribution([self.order.index(t) for t in terms]) for terms in self.fitted]
        explained = np.stack([fit.explained, *added], axis=-1)
        return {"estimate": np.concatenate([listed, explained], axis=-1)}

    def counts(self, totals: kit.Totals) -> dict[str, Any]:
        terms = [row.counted for row in self.rows]
        return {
            "women": self.matrices(totals["products"])[0, 0, CONSTANT, terms],
            "unweighted_women": self.women(totals)[terms].astype(np.int64),
        }

    def warn(self) -> None:
        """Name what has no estimate, or a poor one, and say why."""
        request = self.cells.request
        found: dict[str, list[str]] = {fault: [] for fault in _WARNINGS}
        for totals in kit.Totals.each(self.cells):
            for fault, what in self._faults(totals):
                found[fault].append(what + request.place(totals.group))
        for fault, places in found.items():
            if places:
                advice = "Use wider classes." if fault in ("reference", "thin") else ""
                messages.warn(_WARNINGS[fault].format(listing(places, 6, "; ")), advice)

    def _faults(self, totals: kit.Totals) -> Iterator[tuple[str, str]]:
        women = self.women(totals)
        if women[STATUS] in (0, women[CONSTANT]):
            yield "constant", f"{'every' if women[STATUS] else 'no'} woman is sterilized"
        values = iter(self.statistic(totals)["estimate"][0, 0, 1:])
        for found, terms in zip(self.covariates, self.terms, strict=True):
            adrift = found.levels is not None and not women[terms[0]]
            for term, value in zip(terms, values, strict=False):
                name = found.name if found.levels is None else f"{found.name}={found.label(term)}"
                behind = women[CONSTANT if found.levels is None else term]
                if not behind:
                    yield "reference" if term == terms[0] else "absent", name
                elif np.isnan(value) and not adrift:
                    yield "collinear", name
                elif behind < kit.FEW_WOMEN.low:
                    yield "thin", name


def _warn_of_missing(cells: kit.Tabulation, covariates: Sequence[Covariate]) -> None:
    if women := cells.headcount("incomplete"):
        counts = cells.sums["missing"].counts.sum(axis=(0, 1, 3))
        slots = zip(cells.stage_numbers, counts, strict=True)
        each = [f"{covariates[slot - FIRST].name} {count:,.0f}" for slot, count in slots if count]
        messages.warn(f"Women who lack a covariate are left out: {women:,} ({listing(each)}).")
