"""Random calendars, and every result worked out from them one month at a time."""

import random
from collections import defaultdict
from itertools import groupby, pairwise

import pandas as pd

import fertsql

METHODS = ("pill", "iud", "condom")
STOPS = ("to_conceive", "side_effects", "more_effective", "other")
START = 1328


def random_woman(number, draw):
    """`months` maps each month to its state, and `reasons` an episode's last month to why."""
    interview, born = draw.choice([1399, 1400, 1401]), draw.randint(830, 1130)
    months, reasons, births = {}, {}, sorted(draw.sample(range(born + 170, START), 2))[: number % 3]
    state = draw.choice(["none", *METHODS])
    while START + len(months) <= interview:
        first = START + len(months)
        last = min(first + (9 if state == "pregnant" else draw.randint(1, 30)) - 1, interview)
        months |= dict.fromkeys(range(first, last + 1), state)
        if state == "pregnant" and last - first == 8:
            births += [last] * draw.choice([1, 1, 1, 2])
        following = draw.choice([s for s in ("none", "pregnant", *METHODS) if s != state])
        if state in METHODS and last < interview:
            failed = following == "pregnant" and draw.random() < 0.6
            reasons[last] = "failure" if failed else draw.choice(STOPS)
        state = following
    union = draw.choice([None, born + 190, born + 190, draw.randint(START, 1395)])
    return {
        "woman_id": number,
        "birth_cmc": born,
        "interview_cmc": interview,
        "first_union_cmc": union,
        "in_union": union is not None,
        "weight": draw.uniform(0.5, 2),
        "psu": number % 12,
        "stratum": 1,
        "area": "ab"[number % 5 < 2],
        "months": months,
        "reasons": reasons,
        "births": births,
    }


def random_women(count):
    draw = random.Random(7)
    return [random_woman(number, draw) for number in range(1, count + 1)]


def runs(woman):
    for state, months in groupby(woman["months"], woman["months"].get):
        months = list(months)
        yield state, months[0], months[-1]


def write(path, women, calendar=None):
    """As a survey folder. `calendar` gives its rows, in place of the women's own months."""
    path.mkdir(exist_ok=True)
    births = [(w["woman_id"], month) for w in women for month in w.get("births", ())]
    if calendar is None:
        calendar = [
            {"woman_id": w["woman_id"], "state": state, "start_cmc": first, "end_cmc": last}
            | {"end_reason": w["reasons"].get(last)}
            for w in women
            for state, first, last in runs(w)
        ]
    tables = {
        "women": pd.DataFrame(women).drop(columns=["months", "reasons", "births"], errors="ignore"),
        "pregnancies": pd.DataFrame(births, columns=["woman_id", "end_cmc"]),
        "calendar": pd.DataFrame(calendar),
    }
    for name, frame in tables.items():
        frame.convert_dtypes().to_csv(path / f"{name}.csv", index=False)
    return fertsql.open(path, threads=1)


def life_table(women, methods, duration, single=False):
    """The per cent stopped, by reason; and 'any_reason' and 'switched'."""
    at_risk, ended = defaultdict(float), defaultdict(lambda: defaultdict(float))
    for woman in women:
        months = woman["months"]
        for state, first, last in runs(woman):
            if state not in methods or first == START:
                continue
            for month in range(first, last + 1):
                if not 3 <= woman["interview_cmc"] - month <= 62:
                    continue
                at_risk[month - first + 1] += woman["weight"]
                if reason := woman["reasons"].get(month):
                    waited = reason == "more_effective" and months[month + 1] == "none"
                    switched = months.get(month + 1 + waited) in METHODS
                    for name in ("any_reason", reason, *["switched"] * switched):
                        ended[name][month - first + 1] += woman["weight"]
    shares = {}
    for name in ("any_reason", "failure", *STOPS, "switched"):
        going, stopped = 1, 0
        for month in range(1, duration + 1):
            stopped += going * ended[name][month] / at_risk[month]
            going *= 1 - ended[name if single else "any_reason"][month] / at_risk[month]
        shares[name] = 100 * stopped
    return shares


def use(women, methods, month, ages):
    aged = [w for w in women if ages[0] <= (month - w["birth_cmc"]) // 12 < ages[1]]
    users = sum(w["weight"] for w in aged if w["months"][month] in methods)
    return 100 * users / sum(w["weight"] for w in aged)


def credited(woman, month):
    conceived = month
    while woman["months"].get(conceived) == "pregnant":
        conceived -= 1
    if conceived == month or woman["reasons"].get(conceived) == "failure":
        return woman["months"][conceived]
    return "none"


def _cells(woman, month, clock):
    """Each cell that holds this month, with the births that it counts."""
    union, births = woman["first_union_cmc"], woman["births"]
    if clock == "age":
        yield (0, month - woman["birth_cmc"]), births.count(month)
    elif union is not None and month >= union:
        if clock == "union":
            yield (0, month - union), births.count(month)
            return
        for parity, (since, until) in enumerate(pairwise([union, *births, 9999])):
            if since <= month <= until:
                yield (parity, month - since), int(month == until)


def averted(women, methods, clock, comparison, edges, parities=1):
    """Births averted per woman and in the period, and the years of use."""
    months, births, years = defaultdict(float), defaultdict(float), 0
    for woman in women:
        for month in range(woman["interview_cmc"] - 36, woman["interview_cmc"]):
            state, union = credited(woman, month), woman["first_union_cmc"]
            counts = comparison != "active_nonusers" or (union is not None and month >= union)
            peer = state not in methods if comparison == "others" else state == "none"
            roles = [
                "all",
                *["user"] * (counts and state in methods),
                *["peer"] * (counts and peer),
            ]
            for (parity, time), born in _cells(woman, month, clock):
                if parity < parities and edges[0] <= time < edges[-1]:
                    years += woman["weight"] / 12 * (state in methods)
                    for role in roles:
                        cell = (role, parity, max(edge for edge in edges if edge <= time))
                        months[cell] += woman["weight"]
                        births[cell] += woman["weight"] * born
    totals, reached, in_period = [0, 0], [1, 1], 0
    for parity in range(parities):
        summed, waiting = [0, 0], [1, 1]
        for low, high in pairwise(edges):
            (e, b), (e_m, b_m), (e_c, b_c) = (
                (months[role, parity, low], births[role, parity, low])
                for role in ("all", "user", "peer")
            )
            extra = e_m * (b_c / e_c if e_c else 0) - b_m
            in_period += extra
            for at, rate in enumerate([b / e, (b + extra) / e] if e else []):
                summed[at] += rate * (high - low)
                waiting[at] *= (1 - rate) ** (high - low)
        for at in (0, 1):
            reached[at] *= 1 - waiting[at]
            totals[at] += reached[at] if clock == "parity" else summed[at]
    return totals[1] - totals[0], in_period, years
