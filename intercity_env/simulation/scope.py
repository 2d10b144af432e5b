"""The settings that only a day of bookings models."""

from operator import attrgetter

from intercity_env.errors import InputError
from intercity_env.scenario.settings import Scenario

_BOOKINGS_ONLY = (
    "service.promise_minutes",
    "travel.delay_sd",
    "money.late_penalty_per_minute",
    "demand.cancel_share",
    "demand.no_show_share",
    "fleet.breakdown_share",
)


def check_paper_day(scenario: Scenario) -> None:
    """Refuse by name what the paper's day would ignore."""
    if used := [key for key in _BOOKINGS_ONLY if attrgetter(key)(scenario)]:
        raise InputError(
            f"the paper's day does not model {', '.join(used)}; leave that out, or use a policy "
            "that answers bookings at once: insertion, scheduler or hindsight"
        )
