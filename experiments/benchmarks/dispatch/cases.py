"""Which days are played, and by whom."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from experiments import fit
from experiments.benchmarks.dispatch.rivals import (
    Rival,
    only_taking_out,
    with_padding,
    without_forecast,
)
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.replay import TripDays, load_trip_days

FRIDAY = "xiamen_friday"
CAUTIONS = (0, 0.5, 1, 2, 4)
PADDINGS = (0.05, 0.1, 0.2)

# Beside the policies that have names of their own:
SETTINGS: dict[str, dict[str, object]] = {
    "strong": {"scheduler.preset": "strong"},
    **{f"caution={value}": {"scheduler.caution": value} for value in CAUTIONS},
}
RIVALS: dict[str, Rival] = {
    "no_forecast": without_forecast,
    "only_taking_out": only_taking_out,
    **{f"padding={share}": partial(with_padding, share=share) for share in PADDINGS},
}

_USUAL = ("myopic", "planner", "insertion", "scheduler")


class Case(NamedTuple):
    scenario: str  # built in, or the name of a folder with a trips.csv and a cities.csv
    changes: tuple[str, ...] = ()
    policies: tuple[str, ...] = _USUAL
    days: int = 20


_OTHERS = [f"three_city_{number}" for number in range(1, 6)]
_OTHERS += [f"xiamen_{day}" for day in ("monday", "wednesday", "sunday", "live")]
CASES = {
    FRIDAY: Case(FRIDAY, policies=(*_USUAL, "no_forecast", "strong", "hindsight")),
    "two_city": Case("two_city", policies=(*_USUAL, "guided@two_city", "strong", "hindsight")),
    **{name: Case(name) for name in _OTHERS},
    f"{FRIDAY}-30": Case(FRIDAY, ("demand.surprise=0.7",)),
    f"{FRIDAY}+30": Case(FRIDAY, ("demand.surprise=1.3",)),
    "delays": Case(
        FRIDAY,
        ("travel.delay_sd=0.25",),
        tuple(name for name in (*SETTINGS, *RIVALS) if "=" in name),
    ),
    "breakdowns": Case(FRIDAY, ("fleet.breakdown_share=0.05",), ("scheduler",)),
    "cancellations": Case(FRIDAY, ("demand.cancel_share=0.1",), ("scheduler", "only_taking_out")),
    "new_york": Case("nyc_airports", ("fleet.scale=0.5",)),
    "yourcabs": Case("yourcabs", days=60),
}

# The keywords of `fit`, and of the replay.
TRIP_FILES: dict[str, tuple[dict, dict]] = {
    "nyc_airports": (
        {"changes": ["money.cost_per_km=0.6", "demand.bin_minutes=60", "travel.slowdown=1"]},
        {},
    ),
    "yourcabs": ({"to_date": "2013-08-31"}, {"from_date": "2013-09-01"}),
}


def days_of(case: Case, data: Path | None) -> tuple[Scenario, TripDays | None]:
    if case.scenario not in TRIP_FILES or data is None:
        return load_scenario(case.scenario, case.changes), None
    folder, (fitting, replaying) = data / case.scenario, TRIP_FILES[case.scenario]
    fitted = fit(folder / "trips.csv", folder / "cities.csv", **fitting)
    scenario = load_scenario(fitted, case.changes)
    return scenario, load_trip_days(folder / "trips.csv", scenario, ReadOptions.of(**replaying))
