"""The paper's claims, each as a difference that it says is above or below zero."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.evaluation.intervals import Estimate, estimate, estimate_over_seeds
from experiments.studies.catalogue import LEARNERS, NO_SCORER, UNTRAINED
from experiments.studies.results import Results

HOLDS, FAILS, UNCLEAR = "holds", "does not hold", "cannot tell"
_FRIDAY = "xiamen_friday"

# The factor, the number's format and its suffix.
_UNITS = {
    "money": (1, "+,.0f", ""),
    "percent": (100, "+.1f", " %"),
    "points": (100, "+.1f", " points"),
    "index": (1, "+.3f", ""),
}


class Finding(NamedTuple):
    claim: str
    where: str
    difference: Estimate
    unit: str = "money"
    claimed_sign: int = 1
    is_decisive: bool = True

    @property
    def verdict(self) -> str:
        mean, half_width = self.difference
        if not self.is_decisive or half_width is None or abs(mean) <= half_width:
            return UNCLEAR
        return HOLDS if mean * self.claimed_sign > 0 else FAILS

    @property
    def measured(self) -> str:
        factor, spec, suffix = _UNITS[self.unit]
        mean, half_width = self.difference
        return Estimate(mean * factor, half_width and half_width * factor).format(spec) + suffix


def judge(studies: Mapping[str, Results]) -> pd.DataFrame:
    """A row per finding of these finished studies."""
    rows = [
        {
            "study": name,
            "claim": finding.claim,
            "where": finding.where,
            "measured": finding.measured,
            "verdict": finding.verdict,
        }
        for name, results in studies.items()
        for finding in _FINDINGS[name](results)
    ]
    return pd.DataFrame(rows)


def wobble(curves: np.ndarray) -> np.ndarray:
    """Per curve, the standard deviation of its steps. A straight line has none."""
    steps = np.diff(curves, axis=1)
    return steps.std(axis=1) if steps.size else np.zeros(len(curves))


def _relative_gain(results: Results, figure: str, level: str, preset: str = "tuned") -> np.ndarray:
    """MFuN's daily gains as shares of Myopic's mean."""
    myopic = results.daily(figure, level, "myopic").mean()
    return results.gain(figure, level, "mfun", preset) / myopic


def _gain(results: Results, figure: str, level: str, preset: str = "tuned") -> Estimate:
    return estimate_over_seeds(results.gain(figure, level, "mfun", preset))


def _profit_everywhere(results: Results, claim: str, label: str) -> Finding:
    """A claim for every level stands or falls with the level whose interval reaches lowest."""
    gains = {level: _gain(results, "profit", level) for level in results.study.cases}
    level = min(gains, key=lambda level: gains[level].mean - (gains[level].half_width or 0))
    return Finding(claim, f"the weakest: {label.format(level)}", gains[level])


def _profit(results: Results, level: str, preset: str) -> Finding:
    if level == _FRIDAY:
        gain = estimate_over_seeds(_relative_gain(results, "profit", level, preset))
        return Finding("profit on Friday", preset, gain, "percent")
    gain = _gain(results, "profit", level, preset)
    return Finding("profit on the toys", f"{level}, {preset}", gain)


def _lead(results: Results, level: str, first: Sequence[str], second: Sequence[str]) -> Estimate:
    """The first policy and preset's daily profit, less the second's."""
    own, other = (results.daily("profit", level, *which) for which in (first, second))
    return estimate_over_seeds(own - other)


def _architectures(results: Results) -> Iterator[Finding]:
    yield _profit(results, _FRIDAY, NO_SCORER)
    for level in (_FRIDAY, "two_city", "three_city_1"):
        yield _profit(results, level, "plain")
    yield from _learners(results)


def _paper(results: Results) -> Iterator[Finding]:
    (level,) = results.study.cases
    yield _profit(results, level, "paper")
    learned = _lead(results, level, ("mfun", "paper"), (UNTRAINED, "paper"))
    yield Finding("training adds profit", f"{level}, paper", learned)
    yield from _goals(results)


def _paper_learners(results: Results) -> Iterator[Finding]:
    yield _profit(results, "three_city_1", "paper")
    yield from _learners(results)


def _peak_learners(results: Results) -> Iterator[Finding]:
    (level,) = results.study.cases
    for rival in LEARNERS[1:]:
        lead = _lead(results, level, ("mfun", NO_SCORER), (rival, NO_SCORER))
        yield Finding(f"MFuN above {rival}", f"{level}, {NO_SCORER}", lead)


def _line_scorer(results: Results) -> Iterator[Finding]:
    yield _profit(results, _FRIDAY, "tuned")
    yield from _steps(results)


def _ladder_two_city(results: Results) -> Iterator[Finding]:
    """Also the lowest rung that is clearly above Myopic, if there is one."""
    gains = (_profit(results, "two_city", rung) for rung in results.study.presets)
    yield from islice((gain for gain in gains if gain.verdict == HOLDS), 1)
    yield from _steps(results)


def _steps(results: Results) -> Iterator[Finding]:
    for level, (below, rung) in product(results.study.cases, pairwise(results.study.presets)):
        step = _lead(results, level, ("mfun", rung), ("mfun", below))
        yield Finding("the step adds profit", f"{level}, {rung}", step)


def _learners(results: Results) -> Iterator[Finding]:
    for preset in results.study.presets:
        mfun, fun = (results.daily("profit", _FRIDAY, name, preset) for name in ("mfun", "fun"))
        lead = estimate_over_seeds(mfun - fun)
        # One training each says nothing on which learner is the better.
        yield Finding("MFuN above FuN", f"{_FRIDAY}, {preset}", lead, is_decisive=len(mfun) > 1)
    for preset, level in product(results.study.presets, results.study.cases):
        wobbles = {
            learner: wobble(results.by_seed("curves", "profit", level, learner, preset))
            for learner in LEARNERS
        }
        mlp = wobbles.pop("mlp")
        excess = estimate(np.mean(list(wobbles.values()), axis=0) - mlp)
        yield Finding("steadier than MLP", f"{level}, {preset}", excess, claimed_sign=-1)


def _goals(results: Results) -> Iterator[Finding]:
    claims = {"mfun_shuffled": "shuffled goals hurt", "mfun_other_day": "another day's goals hurt"}
    study = results.study
    for (ablation, claim), preset, level in product(claims.items(), study.presets, study.cases):
        change = _lead(results, level, (ablation, preset), ("mfun", preset))
        yield Finding(claim, f"{level}, {preset}", change, claimed_sign=-1)


def _fare(results: Results) -> Iterator[Finding]:
    yield _profit_everywhere(results, "profit at every fare", "fare {}")
    claims = {"peak_fulfilment": "peak fulfilment", "fulfilment": "daily fulfilment"}
    for (figure, claim), fare in product(claims.items(), ("75", "90")):
        yield Finding(claim, f"fare {fare}", _gain(results, figure, fare), "points")


def _distance(results: Results) -> Iterator[Finding]:
    yield _profit_everywhere(results, "profit at every distance", "{} km")
    fulfilment = _gain(results, "fulfilment", "80")
    yield Finding("fewer served when far", "80 km", fulfilment, "points", claimed_sign=-1)


def _three_city(results: Results) -> Iterator[Finding]:
    for case in "1234":
        yield Finding("profit on three cities", f"case {case}", _gain(results, "profit", case))
    yield Finding("no gain in case 5", "case 5", _gain(results, "profit", "5"), claimed_sign=-1)
    claims = {"peak_line_departures": "departures in the peak", "peak_line_served": "peak orders"}
    for (figure, claim), case in product(claims.items(), "12"):
        gain = estimate_over_seeds(_relative_gain(results, figure, case))
        yield Finding(claim, f"case {case}", gain, "percent")


def _weekdays(results: Results) -> Iterator[Finding]:
    yield _profit_everywhere(results, "profit on every weekday", "{}")
    spreads = {
        "home_utilisation_sd": ("utilisation by home city", "points"),
        "home_revenue_cv": ("revenue by home city", "index"),
        "driver_revenue_gini": ("revenue by driver", "index"),
    }
    for figure, (where, unit) in spreads.items():
        change = _gain(results, figure, "sunday")
        yield Finding("work spread more evenly", where, change, unit, claimed_sign=-1)


def _scarcity(scarce: str, plentiful: str) -> Callable[[Results], Iterator[Finding]]:
    def findings(results: Results) -> Iterator[Finding]:
        first, second = (_relative_gain(results, "profit", level) for level in (scarce, plentiful))
        where = f"{results.study.name} {scarce} % against {plentiful} %"
        change = estimate_over_seeds(first - second)
        yield Finding("less gain when scarce", where, change, "points", claimed_sign=-1)

    return findings


_FINDINGS = {
    "architectures": _architectures,
    "goals": _goals,
    "paper_two_city": _paper,
    "paper_friday": _paper,
    "paper_learners": _paper_learners,
    "peak_goals": _goals,
    "peak_learners": _peak_learners,
    "ladder_two_city": _ladder_two_city,
    "ladder_friday": _steps,
    "line_scorer": _line_scorer,
    "fare": _fare,
    "distance": _distance,
    "three_city": _three_city,
    "weekdays": _weekdays,
    "supply": _scarcity(scarce="60", plentiful="140"),
    "demand": _scarcity(scarce="140", plentiful="60"),
}
