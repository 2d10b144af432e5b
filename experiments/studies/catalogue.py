"""Which runs make up each study, and how long they are."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pydantic import PositiveInt

from intercity_env.errors import InputError, did_you_mean
from intercity_env.scenario import Scenario, load_scenario

LEARNERS = ("mfun", "fun", "mnfun", "mlp")
PRESETS = ("tuned", "paper")
# MFuN as it was trained, but handed goals that were set for another moment.
ABLATIONS = ("mfun_other_day", "mfun_shuffled")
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
    preset: str = ""
    seed: int | None = None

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

    def training_days(self, protocol: Protocol) -> int:
        return protocol.training_days if self.preset else 0


class Study(NamedTuple):
    name: str
    cases: Mapping[str, Case]  # by the level of what the study varies
    runs: Sequence[Run]
    details: tuple[str, ...] = ()  # the tables that it keeps beside the daily figures


def studies(protocol: Protocol = FULL) -> dict[str, Study]:
    percents = range(60, 141, 20)
    weekdays = ("monday", "wednesday", "friday", "sunday")
    catalogue = [
        _every_seed("architectures", LEARNERS, protocol, ("curves", "timeline")),
        _every_seed("goals", ("mfun", *ABLATIONS), protocol),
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


def _every_seed(
    name: str, policies: Sequence[str], protocol: Protocol, details: tuple[str, ...] = ()
) -> Study:
    cases = {name: _built_in(name) for name in ("two_city", "three_city_1", "xiamen_friday")}
    runs = []
    for case in cases.values():
        runs.append(Run(case, "myopic"))
        for preset in PRESETS:
            is_costly = (case.name, preset) == ("xiamen_friday", "paper")
            seeds = range(1 if is_costly else protocol.training_seeds)
            runs += [Run(case, policy, preset, seed) for policy in policies for seed in seeds]
    return Study(name, cases, runs, details)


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
