"""A scenario's `Travel`."""

import numpy as np

from intercity_env.scenario.settings import Scenario
from intercity_env.travel.clocks import hours_of, slowdowns
from intercity_env.travel.legs import ROUTE, TOP_SPEED_KMH, Pace, Travel, read_only
from intercity_env.travel.on_roads import lookup_of


def travel_of(scenario: Scenario) -> Travel:
    settings = scenario.travel
    if scenario.roads:
        time_scale, lookup = float(scenario.roads.time_scale), lookup_of(scenario)
        urban = intercity = Pace.of(1, TOP_SPEED_KMH / time_scale)
        places, routes = lookup.places, lookup.routes
    else:
        time_scale = 1.0
        urban = Pace.of(settings.urban_detour, settings.urban_speed_kmh)
        intercity = Pace.of(settings.intercity_detour, settings.intercity_speed_kmh)
        places, routes = np.zeros((0, 2)), np.zeros((0, 0), ROUTE)
    first_hour_began = -60.0 * (scenario.day.start_hour % 1)
    hours = hours_of(scenario)
    return read_only(urban, intercity, time_scale, first_hour_began, places, routes, hours)


def top_speed_kmh(scenario: Scenario) -> float:
    """No leg is driven faster."""
    if scenario.roads:
        speed = max(lookup_of(scenario).top_speed_kmh, TOP_SPEED_KMH) / scenario.roads.time_scale
    else:
        speed = max(scenario.travel.urban_speed_kmh, scenario.travel.intercity_speed_kmh)
    return float(speed / slowdowns(scenario).min())
