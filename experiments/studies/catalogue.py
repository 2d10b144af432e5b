"""Which runs make up each study, and how long they are."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pydantic import PositiveInt

from agents.algorithms import find_algorithm
from agents.networks.settings import LearnerSettings
from experiments.studies.ladder import REPLAYS, RUNGS, preset_and_changes
from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario import Scenario, load_scenario

LEARNERS = ("mfun", "fun", "mnfun", "mlp")
# The line scorer bypasses a network's own layers, so networks and goals are compared without it.
NO_SCORER = "no_scorer"
PRESETS = (NO_SCORER, "plain")  # of `architectures` and `goals`
# MFuN as it was trained, but handed goals that were set for another moment.
ABLATIONS = ("mfun_other_day", "mfun_shuffled")
UNTRAINED = "mfun_untrained"
CURVE_STEP_DAYS = 50


class Protocol(NamedTuple):
    training_days: PositiveInt = 3000
    training_seeds: PositiveInt = 3
    test_days: PositiveInt = 20
    test_seed: int = 0
    goal_days: PositiveInt = 10  # validation days that the ablation takes its goals from
    matching: str = "online"


FULL = Protocol()
QUICK = Protocol(training_days=2, training_seeds=1, test_days=2, goal_days=1)


class Case(NamedTuple):
    name: str
    scenario: str
    changes: tuple[str, ...] = ()

    def load(self) -> Scenario:
        return load_scenario(self.scenario, list(self.changes))


class Run(NamedTuple):
    """One policy on one case. A policy that needs no training has no preset and no seed."""

    case: Case
    policy: str
    preset: str = ""  # or a rung of the ladder
    seed: int | None = None
    earlier_settings: LearnerSettings | None = None  # in a study begun before its preset changed

    @property
    def key(self) -> tuple[str, ...]:
        """What names this run's rows in a table."""
        return self.case.name, self.policy, self.preset, "" if self.seed is None else str(self.seed)

    @property
    def name(self) -> str:
        return "-".join(filter(None, self.key))

    @property
    def unablated(self) -> "Run":
        return self._replace(policy="mfun") if self.policy in ABLATIONS else self

    @property
    def learner(self) -> str:
        return "mfun" if self.policy in (*ABLATIONS, UNTRAINED) else self.policy

    def settings(self) -> LearnerSettings:
        if self.earlier_settings is not None:
            return self.earlier_settings
        preset, changes = preset_and_changes(self.preset)
        return find_algorithm(self.learner).preset(preset).model_copy(update=changes)

    def training_days(self, protocol: Protocol) -> int:
        return protocol.training_days if self.preset and self.policy != UNTRAINED else 0


class Study(NamedTuple):
    name: str
    cases: Mapping[str, Case]  # by the level of what the study varies
    runs: Sequence[Run]
    details: tuple[str, ...] = ()  # the tables that it keeps beside the daily figures

    @property
    def presets(self) -> list[str]:
        return list(dict.fromkeys(run.preset for run in self.runs if run.preset))


def studies(protocol: Protocol = FULL) -> dict[str, Study]:
    percents = range(60, 141, 20)
    weekdays = ("monday", "wednesday", "friday", "sunday")
    networks = [_built_in(name) for name in ("two_city", "three_city_1", "xiamen_friday")]
    two_city, _, friday = networks
    goals = ("mfun", *ABLATIONS)

    def every_seed(
        name: str, cases: Sequence[Case], policies: Mapping[str, Sequence[str]], *details: str
    ) -> Study:
        runs = [run for case in cases for run in _seeded(case, policies, protocol)]
        return Study(name, {case.name: case for case in cases}, runs, details)

    catalogue = [
        every_seed(
            "architectures", networks, dict.fromkeys(PRESETS, LEARNERS), "curves", "timeline"
        ),
        every_seed("goals", networks, dict.fromkeys(PRESETS, goals)),
        every_seed("paper_two_city", [two_city], {"paper": (UNTRAINED, *goals)}, "curves"),
        every_seed("paper_friday", [friday], {"paper": (UNTRAINED, *goals)}, "curves"),
        every_seed("paper_learners", networks, {"paper": LEARNERS}, "curves"),
        every_seed("peak_goals", [_changing_peaks()], {NO_SCORER: goals}),
        every_seed("peak_learners", [_changing_peaks()], {NO_SCORER: LEARNERS}),
        every_seed("ladder_two_city", [two_city], dict.fromkeys(RUNGS, ("mfun",))),
        every_seed("ladder_friday", [friday], dict.fromkeys(RUNGS, ("mfun",))),
        every_seed(
            "line_scorer",
            networks[::-1],
            dict.fromkeys((NO_SCORER, "tuned", REPLAYS), ("mfun",)),
            "curves",
            "timeline",
        ),
        _one_seed("fare", {str(fare): _two_city(fare=fare) for fare in range(30, 91, 15)}),
        _one_seed("distance", {str(km): _two_city(fare=30, km=km) for km in (60, 70, 80)}),
        _one_seed("three_city", {str(n): _built_in(f"three_city_{n}") for n in range(1, 6)}),
        _one_seed(
            "weekdays",
            {day: _built_in(f"xiamen_{day}") for day in weekdays},
            learners=("mfun", "guided"),
            details=("timeline", "homes"),
        ),
        _one_seed("supply", {str(percent): _sunday("fleet", percent) for percent in percents}),
        _one_seed("demand", {str(percent): _sunday("demand", percent) for percent in percents}),
    ]
    return {study.name: study for study in catalogue}


def find_studies(names: Iterable[str], protocol: Protocol) -> list[Study]:
    """The named studies in that order, or all of them."""
    known = studies(protocol)
    names = list(dict.fromkeys(names))
    for name in names:
        if name not in known:
            raise InputError(f"unknown study {name!r}; {did_you_mean(name, known)}")
    return [known[name] for name in names or known]


def _seeded(case: Case, policies: Mapping[str, Sequence[str]], protocol: Protocol) -> list[Run]:
    """Myopic, and each preset's policies with every training seed."""
    runs = [Run(case, "myopic")]
    for preset, names in policies.items():
        is_costly = (case.name, preset) == ("xiamen_friday", "plain")
        seeds = range(1 if is_costly else protocol.training_seeds)
        runs += [Run(case, policy, preset, seed) for policy in names for seed in seeds]
    return runs


def _one_seed(
    name: str,
    cases: Mapping[str, Case],
    learners: Sequence[str] = ("mfun",),
    details: tuple[str, ...] = (),
) -> Study:
    runs = []
    for case in cases.values():
        runs += [Run(case, "myopic"), Run(case, "planner")]
        runs += [Run(case, learner, "tuned", 0) for learner in learners]
    return Study(name, cases, runs, details)


# A case that several studies have goes by one name, so that it is trained once.


def _built_in(name: str) -> Case:
    return Case(name, name)


def _two_city(fare: int, km: int = 60) -> Case:
    name, changes = "two_city", []
    if fare != 60:
        name += f"_fare{fare}"
        changes.append(f"lines.*.fare={fare}")
    if km != 60:
        name += f"_km{km}"
        changes.append(f"cities.B.x={km}")
    return Case(name, "two_city", tuple(changes))


def _sunday(section: str, percent: int) -> Case:
    if percent == 100:
        return _built_in("xiamen_sunday")
    change = f"{section}.scale={percent / 100}"
    return Case(f"xiamen_sunday_{section}{percent}", "xiamen_sunday", (change,))


def _changing_peaks() -> Case:
    """Twelve kinds of day. Orders are booked early enough to send vehicles to their peak."""
    peaks = ", ".join(
        f"{{start={start}, minutes=200, orders_per_hour={rate}}}"
        for start in (200, 350, 500)
        for rate in (9, 18)
    )
    changes = (
        "lines.*.fare=60",
        "lines.*.orders_per_hour=4.5",
        "demand.bin_minutes=50",
        "demand.lead_minutes={mean=150, sd=30, max=240}",
        *(f"lines.{origin}->A.peaks=[{peaks}]" for origin in "BC"),
    )
    return Case("three_city_peaks", "three_city_1", changes)
