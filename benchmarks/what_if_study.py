"""The what-ifs of `impact`, against the simulator run with the same change.

    python benchmarks/what_if_study.py [--surveys 20] [--women 50000]

The changes hold through each woman's whole life. Prints Markdown.
"""

import argparse
import time
import warnings
from dataclasses import dataclass
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from simulation_study import markdown

import fertsql
from fertsql.schema.calendar import REASONS
from fertsql.simulation import truth
from fertsql.simulation.contraception import FAILURE, NONE, REVERSIBLE, STATES, Choices

NO_NEED = [REASONS.index("to_conceive"), REASONS.index("other_fertility")]
LEFT = ["pill", "condom", "periodic_abstinence", "withdrawal"]


@dataclass
class Persisting(Choices):
    """Half of those who would give up one of these methods, in need and for no other, go on."""

    methods: tuple[str, ...] = ()

    def __post_init__(self):
        super().__post_init__()
        self.in_need = np.zeros(len(self.interview), dtype=bool)

    def record(self, who, start, stop, state, quit, otherwise):
        super().record(who, start, stop, state, quit, otherwise)
        self.in_need[who] = quit | ~np.isin(otherwise, NO_NEED)

    def choose(self, who, willing):
        state = super().choose(who, willing)
        before = self._method[who]
        giving_up = np.isin(STATES, self.methods)[before] & (state == NONE) & self.in_need[who]
        return np.where(giving_up & (self.rng.random(len(who)) < 0.5), before, state)


def draw(women, seed):
    return fertsql.simulate(women, seed, interview="2005-08", calendar=True)


def draw_persisting(methods, women, seed):
    with mock.patch("fertsql.simulation.interview.Choices", partial(Persisting, methods=methods)):
        return draw(women, seed)


def draw_shifted(women, seed):
    """The methods that are left fail as seldom as the implant."""
    failure = np.where(np.isin(STATES, LEFT), FAILURE[STATES.index("implant")], FAILURE)
    with (
        mock.patch("fertsql.simulation.histories.FAILURE", failure),
        mock.patch("fertsql.simulation.counterfactuals.FAILURE", failure),
    ):
        return draw(women, seed)


CHANGES = {
    "injectable halved": (
        {"discontinuation": "injectable=0.5"},
        partial(draw_persisting, ("injectable",)),
    ),
    "all halved": ({"discontinuation": 0.5}, partial(draw_persisting, tuple(REVERSIBLE))),
    "shift": ({"shift": [f"{name}=implant:100" for name in LEFT]}, draw_shifted),
}


def true_figures(made):
    """Per 1,000 women. Births are those of the last three years, so they lag behind use."""
    tally, women = truth.tally_impact(made._source), made.women.set_index("woman_id")
    born = made.pregnancies.query("outcome == 'live_birth'").join(women, on="woman_id")
    recent = born["weight"][(born["interview_cmc"] - born["end_cmc"]).between(1, 36)]
    return {
        "users": 1000 * tally["worlds"][-1, -1].sum() / tally["women"],
        "births averted": truth.impact(tally)["all"],
        "fewer births": -1000 * recent.sum() / 3 / tally["women"],
    }


def trial(women, seed):
    made = draw(women, seed)
    today = true_figures(made)
    with fertsql.open(made.women, made.pregnancies, made.calendar, threads=1) as survey:
        for name, (options, changed) in CHANGES.items():
            found = survey.impact(method="all", se="none", **options).iloc[0]
            after = true_figures(changed(women, seed))
            yield {
                "what if": name,
                "`users_change`": found["users_change"],
                "true change in users": after["users"] - today["users"],
                "`change`": found["change"],
                "true change in births averted": after["births averted"] - today["births averted"],
                "true fall in births": after["fewer births"] - today["fewer births"],
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surveys", type=int, default=20, help="surveys with each change")
    parser.add_argument("--women", type=int, default=50_000, help="women in each survey")
    given = parser.parse_args()
    if given.surveys < 2:
        parser.error("--surveys must be at least 2")
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    found = pd.DataFrame(row for seed in range(given.surveys) for row in trial(given.women, seed))
    cells = found.groupby("what if", sort=False).agg(
        lambda each: f"{each.mean():.1f} ({each.sem():.1f})"
    )
    print(markdown(cells.T.rename_axis("per 1,000 women").reset_index().to_dict("records")))
    print(f"\n{time.process_time() / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
