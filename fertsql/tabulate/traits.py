"""A child's own columns, which --by and --where take in analyses of births."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from fertsql import schema
from fertsql.base.errors import FertsqlError
from fertsql.compiler.inputs import Key
from fertsql.dataset import Dataset
from fertsql.schema.requirements import ANY_FILE, MOTHER_IDS, WHOLE_HISTORY
from fertsql.sources import outdated

# The traits that pregnancy_traits.sql derives: the kind, the classes of DHS reports, and the needs.
DERIVED_TRAITS: dict[str, tuple[schema.Kind, Sequence[int], Sequence[str]]] = {
    "sex": ("text", (), ["sex"]),
    "birth_order": ("integer", (1, 2, 4, 7), ["recorded_order"]),
    "mother_age": ("integer", (20, 30, 40), ["birth_cmc"]),
    "preceding_interval": ("integer", (24, 36, 48), ["recorded_interval"]),
    "preceding_sex": ("text", (), ["sex", WHOLE_HISTORY]),
    "preceding_alive": ("boolean", (), ["alive", WHOLE_HISTORY]),
}


class Traits(NamedTuple):
    """Where an analysis finds its children."""

    step: str  # with one row per child: woman_id, weight and the traits
    edges: Mapping[str, Sequence[int]] = {}  # default classes, if not the usual ones

    def key(self, survey: Dataset, name: str) -> Key | None:
        """A trait or a column of the pregnancies. The women's stored columns come first."""
        if (trait := name.lower()) in DERIVED_TRAITS:
            kind, edges, needs = DERIVED_TRAITS[trait]
            needs = [history_need(survey, need) for need in needs]
            survey.require("A breakdown of children", [*needs, *ANY_FILE])
            return Key(trait, "child", tuple(self.edges.get(trait, edges)), self.step, kind)
        with suppress(FertsqlError):  # in a births' file, it differs between a woman's rows
            if survey.find(name):
                return None
        if not (column := survey.find_of_child(name)):
            return None
        if standard := column in schema.PREGNANCIES:
            survey.require("A breakdown of children", [column, *ANY_FILE])
        kind = survey.tables.tables["pregnancies"].columns[column]
        return Key(column, "child", (), self.step, kind, own=not standard)


BIRTH_TRAITS, PREGNANCY_TRAITS = Traits("child_traits"), Traits("pregnancy_traits")


def history_need(survey: Dataset, need: str) -> str:
    """An order or an interval comes from the history, which the survey's own can stand in for."""
    if need not in ("recorded_order", "recorded_interval"):
        return need
    outdated.warn(survey.source.readings, need)
    return need if MOTHER_IDS in survey.refusals and survey.has(need) else WHOLE_HISTORY
