# Written by `python -m docs.stub`. Edit METHODS in survey.py, not this file.
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from fertsql.analyses.contraception.acceptor_profile import acceptor_profile
from fertsql.analyses.contraception.averted_by_method import averted_by_method
from fertsql.analyses.contraception.discontinuation import discontinuation
from fertsql.analyses.contraception.method_use import method_use
from fertsql.analyses.contraception.prevalence import prevalence
from fertsql.analyses.fertility.asfr import asfr
from fertsql.analyses.fertility.marital import marital
from fertsql.analyses.fertility.rate_ratios import rate_ratios
from fertsql.analyses.fertility.tfr import tfr
from fertsql.analyses.fertility.tmfr import tmfr
from fertsql.analyses.histories.change import change
from fertsql.analyses.histories.conceptions import conceptions
from fertsql.analyses.histories.estimates import estimates
from fertsql.analyses.histories.intervals import intervals
from fertsql.analyses.histories.lexis import lexis
from fertsql.analyses.histories.losses import losses
from fertsql.analyses.histories.pregnancy_dates import pregnancy_dates
from fertsql.analyses.histories.status import status
from fertsql.analyses.histories.trend import trend
from fertsql.analyses.impact.impact import impact
from fertsql.analyses.mortality.adult_mortality import adult_mortality
from fertsql.analyses.mortality.mortality import mortality
from fertsql.analyses.mortality.perinatal import perinatal
from fertsql.analyses.preferences.need import need
from fertsql.analyses.preferences.planning_status import planning_status
from fertsql.analyses.preferences.preferences import preferences
from fertsql.analyses.preferences.unwanted import unwanted
from fertsql.analyses.preferences.unwanted_definitions import unwanted_definitions
from fertsql.analyses.preferences.wanted_tfr import wanted_tfr
from fertsql.analyses.quality.check import check
from fertsql.analyses.spacing.birth_intervals import birth_intervals
from fertsql.analyses.spacing.first_birth import first_birth
from fertsql.analyses.spacing.postpartum import postpartum
from fertsql.analyses.spacing.ppr import ppr
from fertsql.analyses.spacing.progression import progression
from fertsql.analyses.sterilization.averted import averted
from fertsql.analyses.sterilization.before_sterilization import before_sterilization
from fertsql.analyses.sterilization.children import children
from fertsql.analyses.sterilization.decompose import decompose
from fertsql.analyses.sterilization.regression import regression
from fertsql.analyses.sterilization.schedule import schedule
from fertsql.analyses.sterilization.sterilized import sterilized
from fertsql.analyses.sterilization.timing import timing
from fertsql.dataset import Dataset
from fertsql.models import acceptors, excess, potential, programme, proximate
from fertsql.querying.session import connect, sql
from fertsql.report.report import report

_P = ParamSpec("_P")
_R = TypeVar("_R")

def _method(
    function: Callable[Concatenate[Dataset, _P], _R],
) -> Callable[Concatenate[Any, _P], _R]: ...
def _model(function: Callable[_P, _R]) -> Callable[Concatenate[Any, _P], _R]: ...

class Methods:
    acceptor_profile = _method(acceptor_profile)
    acceptors = _model(acceptors)
    adult_mortality = _method(adult_mortality)
    asfr = _method(asfr)
    averted = _method(averted)
    averted_by_method = _method(averted_by_method)
    before_sterilization = _method(before_sterilization)
    birth_intervals = _method(birth_intervals)
    change = _method(change)
    check = _method(check)
    children = _method(children)
    conceptions = _method(conceptions)
    connect = _method(connect)
    decompose = _method(decompose)
    discontinuation = _method(discontinuation)
    estimates = _method(estimates)
    excess = _model(excess)
    first_birth = _method(first_birth)
    impact = _method(impact)
    intervals = _method(intervals)
    lexis = _method(lexis)
    losses = _method(losses)
    marital = _method(marital)
    method_use = _method(method_use)
    mortality = _method(mortality)
    need = _method(need)
    perinatal = _method(perinatal)
    planning_status = _method(planning_status)
    postpartum = _method(postpartum)
    potential = _model(potential)
    ppr = _method(ppr)
    preferences = _method(preferences)
    pregnancy_dates = _method(pregnancy_dates)
    prevalence = _method(prevalence)
    programme = _model(programme)
    progression = _method(progression)
    proximate = _model(proximate)
    rate_ratios = _method(rate_ratios)
    regression = _method(regression)
    report = _method(report)
    schedule = _method(schedule)
    sql = _method(sql)
    status = _method(status)
    sterilized = _method(sterilized)
    tfr = _method(tfr)
    timing = _method(timing)
    tmfr = _method(tmfr)
    trend = _method(trend)
    unwanted = _method(unwanted)
    unwanted_definitions = _method(unwanted_definitions)
    wanted_tfr = _method(wanted_tfr)
