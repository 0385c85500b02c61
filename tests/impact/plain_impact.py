"""The comparison with former users and the what-ifs, worked out one month at a time."""

import random
from collections import defaultdict

from tests.contraception import month_by_month as plain
from tests.contraception.month_by_month import METHODS, START

NATURAL = (0.411, 0.460, 0.431, 0.395, 0.322, 0.167, 0.024)


def random_women(count):
    """With the pill, the IUD and the condom, and each mother's status."""
    women, draw = plain.random_women(count), random.Random(3)
    for woman in women:
        woman["amenorrheic"] = draw.random() < 1 - (since_birth(woman) or 99) / 20
    return women


def natural(age_months):
    return NATURAL[min(max(age_months // 60 - 3, 0), 6)]


def since_birth(woman):
    return woman["interview_cmc"] - max(woman["births"]) if woman["births"] else None


def amenorrhea(women):
    still, births = defaultdict(float), defaultdict(float)
    for woman in women:
        for ago in {woman["interview_cmc"] - month for month in woman["births"]}:
            if ago < 36:
                births[ago // 2] += woman["weight"]
                still[ago // 2] += (
                    woman["weight"] * woman["amenorrheic"] * (ago == since_birth(woman))
                )
    return sum(still[span] / births[span] * (2 if span else 1.5) for span in births)


def level(women, pause):
    at_risk, conceived, stops, expected = defaultdict(float), defaultdict(float), 0, 0
    for woman in women:
        for stop, reason in woman["reasons"].items():
            wait = []
            for month in range(stop + 1, woman["interview_cmc"] + 1):
                if plain.credited(woman, month) != "none":
                    break
                wait.append(month)
            births = [month for month in wait if month in woman["births"]]
            end = max(1, births[0] - 9 - stop) if births else len(wait)
            counted = [
                d for d in range(1, min(end, 48) + 1) if stop + d <= woman["interview_cmc"] - 10
            ]
            if reason == "failure" or not counted:
                continue
            stops += woman["weight"]
            expected += woman["weight"] * natural(stop + 12 - woman["birth_cmc"])
            for d in counted:
                at_risk[d] += woman["weight"]
                conceived[d] += woman["weight"] * (bool(births) and d == end)
    k, waiting, rate = 9 + pause, 1, 0
    for d in sorted(at_risk):
        chance = waiting * conceived[d] / at_risk[d]
        rate += chance * (k / (k + 1)) ** d / k
        waiting -= chance
    return 12 * rate / (expected / stops)


def current(woman):
    return woman["months"][woman["interview_cmc"]]


def overlap(women, method):
    def group(woman):
        ago = since_birth(woman)
        return (
            None
            if ago is None or ago >= 36
            else max(e for e in (0, 3, 6, 9, 12, 18, 24) if e <= ago)
        )

    def share(states, own):
        alike = [w for w in women if current(w) in states and group(w) == own]
        total = sum(w["weight"] for w in alike)
        return sum(w["weight"] * w["amenorrheic"] for w in alike) / total if total else 1

    smaller = {g: min(share(METHODS, g), share(["none"], g)) for g in set(map(group, women))}
    users = [w for w in women if current(w) == method]
    within = sum(w["weight"] * smaller[group(w)] for w in users if group(w) is not None)
    return within / sum(w["weight"] for w in users)


class Figures:
    """Everything for one set of women, in the last 36 months."""

    def __init__(self, women):
        self.women, self.pause = women, amenorrhea(women)
        self.level = level(women, self.pause)
        self.overlap = {method: overlap(women, method) for method in METHODS}
        self.months, self.births = defaultdict(float), defaultdict(float)
        for woman in women:
            for month in range(woman["interview_cmc"] - 36, woman["interview_cmc"]):
                if 180 <= (age := month - woman["birth_cmc"]) < 600:
                    for state in (plain.credited(woman, month), "all"):
                        self.months[state, age // 60] += woman["weight"]
                        self.births[state, age // 60] += woman["weight"] * woman["births"].count(
                            month
                        )

    def use(self, method):
        return sum(self.months[method, age] for age in range(3, 10))

    def failure(self, method):
        return sum(self.births[method, age] for age in range(3, 10)) / self.use(method)

    def forgone(self, method, age, failure=None):
        months = self.months[method, age]
        births = self.births[method, age] if failure is None else months * failure
        at_risk = months * (1 - self.overlap[method]) + self.pause * births
        return self.level * NATURAL[age - 3] / 12 * at_risk - births

    def per_woman(self, methods):
        ages = [age for age in range(3, 10) if self.months["all", age]]
        return sum(60 * self.forgone(m, a) / self.months["all", a] for m in methods for a in ages)

    def per_year(self, method, failure=None):
        return 12 * sum(self.forgone(method, a, failure) for a in range(3, 10)) / self.use(method)

    def users(self, method):
        using = sum(w["weight"] for w in self.women if current(w) == method)
        return 1000 * using / sum(w["weight"] for w in self.women)

    def averted(self, methods=METHODS):
        return sum(self.users(method) * self.per_year(method) for method in methods)


def growth(women, method, factor):
    """The multiple of today's use, if giving up is `factor` times as common."""

    def span(months, edges=(0, 3, 6, 12, 24)):
        return max(edge for edge in edges if edge <= months)

    later = (0, 3, 6, 12, 24, 36, 60)
    sums = defaultdict(lambda: defaultdict(float))
    for woman in women:
        months, weight = woman["months"], woman["weight"]
        for first, last in (run[1:] for run in plain.runs(woman) if run[0] == method):
            reason = woman["reasons"].get(last)
            waited = reason == "more_effective" and months[last + 1] == "none"
            switched = months.get(last + 1 + waited) in METHODS
            gave_up = reason not in (None, "failure", "to_conceive") and not switched
            for month in range(woman["interview_cmc"] - 38, woman["interview_cmc"] - 2):
                if START < first <= month <= last:
                    own = sums[span(month - first)]
                    own["at_risk"] += weight
                    own["ended"] += weight * (month == last)
                    own["gave_up"] += weight * (month == last and gave_up)
                for name, origin, counts in (
                    ("start", first, first > START),
                    ("stop", last + 1, gave_up),
                ):
                    if counts and month >= origin:
                        own = sums[name, span(month - origin, later)]
                        own["months"] += weight
                        own["using"] += weight * (months[month] in METHODS)
    gained = 0
    for month in range(60):
        start, stop = (sums[name, span(month, later)] for name in ("start", "stop"))
        gained += start["using"] / start["months"] - stop["using"] / stop["months"]
    today, then, length, spared = 1, 1, 0, 0
    for own in (sums[span(month)] for month in range(120)):
        saved = (1 - factor) * own["gave_up"] / own["at_risk"]
        length, spared = length + today, spared + then * saved
        today *= 1 - own["ended"] / own["at_risk"]
        then *= 1 - own["ended"] / own["at_risk"] + saved
    return 1 + spared * gained / length
