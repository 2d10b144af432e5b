"""A scenario's `Travel`."""

import numpy as np

from intercity_env.scenario.settings import Scenario
from intercity_env.travel.clocks import hours_of
from intercity_env.travel.legs import ROUTE, Pace, Travel


def travel_of(scenario: Scenario) -> Travel:
    settings = scenario.travel
    return Travel(
        urban=Pace.of(settings.urban_detour, settings.urban_speed_kmh),
        intercity=Pace.of(settings.intercity_detour, settings.intercity_speed_kmh),
        time_scale=1.0,
        first_hour_began=-60.0 * (scenario.day.start_hour % 1),
        places=np.zeros((0, 2)),
        routes=np.zeros((0, 0), ROUTE),
        hours=hours_of(scenario),
    )
