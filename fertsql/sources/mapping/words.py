"""The ordinary words that a column of truth values or of text understands without a mapping."""

from collections.abc import Mapping
from typing import Any

from fertsql import schema
from fertsql.base.names import fold
from fertsql.schema.calendar import ENDINGS

_TRUE = "true t yes y 1 oui vrai si sí verdadero sim verdadeiro ja wahr"
_FALSE = "false f no n 0 non faux falso não nein falsch"
TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_SYNONYMS = {
    "live_birth": "live livebirth birth born_alive gave_birth",
    "stillbirth": "still_birth stillborn born_dead",
    "miscarriage": "spontaneous_abortion",
    "abortion": "induced_abortion",
    "termination": "terminated terminated_pregnancy pregnancy_loss",
    "male": "m boy",
    "female": "f girl",
    "none": "not_using no_method no nothing not_currently_using non_user nonuser non_use nonuse "
    "no_use no_method_used no_contraception not_using_any_method",
    "pregnant": "pregnancy currently_pregnant",
    "sterile": "infecund hysterectomy",
    "unknown": "missing not_known dk don_t_know no_response",
    "female_sterilization": "female_sterilisation tubal_ligation",
    "male_sterilization": "male_sterilisation vasectomy",
    "pill": "pills",
    "injectable": "injectables injection injections",
    "implant": "implants norplant",
    "condom": "condoms male_condom",
    "periodic_abstinence": "rhythm",
    "lam": "lactational_amenorrhea",
    "emergency": "emergency_contraception",
    "standard_days": "standard_days_method",
}


def vocabulary(table: str, name: str) -> Mapping[str, Any]:
    """The words, folded. A state of the calendar may also say how a pregnancy ended."""
    column = schema.REGISTRY[table].columns[name]
    if column.kind == "boolean":
        return TRUTHS
    choices = (*column.choices, *(ENDINGS if (table, name) == ("calendar", "state") else ()))
    return {word: ours for ours in choices for word in (ours, *_SYNONYMS.get(ours, "").split())}


def state(name: str) -> str:
    """A state of the calendar as a mapping names it, under its standard name if it has one."""
    return str(vocabulary("calendar", "state").get(fold(name), name))
