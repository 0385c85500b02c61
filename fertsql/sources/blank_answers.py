"""Tell a missing answer on need or preferences from a question that was not asked.

A survey's file may leave both empty. In our tables the first is 'missing' and the second is null.
"""

import pandas as pd

from fertsql.sources.extracts import Extract
from fertsql.sources.mapping.parsing import OWN

# Where blanks are this many and this common, or fill a whole group, the question was not asked.
_MANY, _COMMON = 20, 0.1
_YEARS_ASKED = 5  # about births


def settle(extract: Extract) -> None:
    if extract.found.mapping.preset == OWN:
        return
    women, births = extract.women, extract.pregnancies
    nobody = pd.Series(False, women.index)
    married, pregnant = (women.get(name, nobody).fillna(False) for name in ("in_union", "pregnant"))
    answers = [name for name in ("recorded_need", "child_desire") if name in women]
    if answers and "in_union" in women:
        unmarried = women.loc[~married, answers]
        if extract.ever_married or (len(unmarried) >= _MANY and not unmarried.count().any()):
            women["need_asked_of"] = pd.Series("married", women.index, "category")
            extract.rules["women"].setdefault("need_asked_of", "'married'")
    for name in (*answers, "past_method_use"):
        _fill(women, name, married)
    _fill(women, "pregnancy_planning", pregnant)
    if "birth_planning" in births:
        interviews = women.drop_duplicates("woman_id").set_index("woman_id")["interview_cmc"]
        years_ago = (births["woman_id"].map(interviews) - births["end_cmc"]) // 12
        live = births["outcome"] == "live_birth" if "outcome" in births else True
        _fill(births, "birth_planning", years_ago.where(live & (years_ago < _YEARS_ASKED)))


def _fill(table: pd.DataFrame, name: str, groups: "pd.Series") -> None:
    """Each group may or may not have been asked."""
    if name in table:
        blank = table[name].isna()
        count, share = (blank.groupby(groups).transform(how) for how in ("sum", "mean"))
        asked = (share < _COMMON) | ((count < _MANY) & (share < 1))
        choices = table[name].cat.categories.union(["missing"])
        table[name] = table[name].cat.set_categories(choices).mask(blank & asked, "missing")
