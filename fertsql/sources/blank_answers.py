"""Tell a missing answer on need or preferences from a question that was not asked.

A survey's file may leave both empty. In our tables the first is 'no_answer' and the second is null.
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
    _fill(women, [*answers, "past_method_use"], married)
    _fill(women, ["pregnancy_planning"], pregnant)
    if "birth_planning" in births:
        interviews = women.drop_duplicates("woman_id").set_index("woman_id")["interview_cmc"]
        years_ago = (births["woman_id"].map(interviews) - births["end_cmc"]) // 12
        live = births["outcome"] == "live_birth" if "outcome" in births else True
        _fill(births, ["birth_planning"], years_ago.where(live & (years_ago < _YEARS_ASKED)))


def _fill(table: pd.DataFrame, names: list[str], groups: "pd.Series") -> None:
    """Each group may or may not have been asked. A subsample is known by any of its answers."""
    blank = table[[name for name in names if name in table]].isna()
    if blank.empty:
        return
    count, share = (blank.groupby(groups).transform(how) for how in ("sum", "mean"))
    all_asked = (share < _COMMON) | ((count < _MANY) & (share < 1))
    in_subsample = (~all_asked & ~blank).any(axis="columns")
    for name in blank:
        asked = all_asked[name] | (in_subsample & (share[name] < 1))
        answers = table[name].cat.set_categories(table[name].cat.categories.union(["no_answer"]))
        table[name] = answers.mask(blank[name] & asked, "no_answer")
