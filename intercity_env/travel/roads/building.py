"""From a map file to a road table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from intercity_env.arrays import Ints
from intercity_env.scenario.settings import MapSettings
from intercity_env.travel.roads.coverage import Spots, near_cities, reachable_spots
from intercity_env.travel.roads.lanes import Lanes, lanes_of, with_bends
from intercity_env.travel.roads.network import cost_above, fastest_routes, on_routes
from intercity_env.travel.roads.osm import Progress, read_ways
from intercity_env.travel.roads.places import choose_places, depots_of, landmarks_of
from intercity_env.travel.roads.streets import Streets, Stretches
from intercity_env.travel.roads.table import Circle, RoadTable

# The table's memory grows with the square of its places.
_PLACES_PER_CITY, _FEWEST_PLACES, _MOST_PLACES = 450, 2000, 4000
_SHORT_MINUTES = 5  # up to here, the route from every exit to every entry is searched


def build_table(
    path: Path,
    cities: Sequence[Circle],
    origin: MapSettings,
    progress: Progress = lambda stage, done, total: None,
) -> tuple[RoadTable, list[str]]:
    """The table, and remarks on the cities that the map serves in part."""
    streets = Streets(read_ways(path, progress), origin)
    whole = lanes_of(streets, streets.stretches, np.empty(0))
    spots, remarks = reachable_spots(streets, whole, cities, origin)

    depots = spots.lane[depots_of(spots, cities)]
    is_through = np.isin(spots.stretch, whole.stretch[on_routes(whole.network, depots, depots)])
    most = min(max(_PLACES_PER_CITY * len(cities), _FEWEST_PLACES), _MOST_PLACES)
    places = choose_places(spots, cities, is_through, most)
    landmarks = spots.lane[landmarks_of(spots, cities)]
    stretches = _needed(streets, whole, cities, landmarks, progress)
    del whole

    lanes = lanes_of(streets, stretches, spots.marks[_in_order(spots, places)])
    routes = fastest_routes(
        lanes.network, len(places), lambda done: progress("Finding routes", done, len(places))
    )
    network = with_bends(streets, lanes, routes.is_passed)
    return RoadTable.of(cities, (origin.latitude, origin.longitude), network, routes), remarks


def _needed(
    streets: Streets, lanes: Lanes, cities: Sequence[Circle], landmarks: Ints, progress: Progress
) -> Stretches:
    """The roads in the cities and those that join them, which leaves out most of a large map.

    Long routes from neighbouring streets soon merge, so a few searches of the whole map find them:
    from each landmark to every entry of a city, and from every exit to each landmark.
    """
    network = lanes.network
    is_inside = near_cities(streets, cities)[lanes.stretch]
    if is_inside.mean() > 0.5:
        return streets.stretches
    exits = np.unique(network.tail[is_inside[network.tail] & ~is_inside[network.head]])
    entries = np.unique(network.head[is_inside[network.head] & ~is_inside[network.tail]])
    done = 0

    def advance(searches: int) -> None:
        nonlocal done
        done += searches
        progress("Joining the cities", done, 2 * len(landmarks) + len(exits))

    is_needed = (
        is_inside
        | on_routes(network, landmarks, entries, advance)
        | on_routes(network.reversed(), landmarks, exits, advance)
        | on_routes(network, exits, entries, advance, cost_above(6000 * _SHORT_MINUTES))
    )
    return streets.stretches.only(np.unique(lanes.stretch[is_needed]))


def _in_order(spots: Spots, places: Ints) -> Ints:
    """Neighbours next to each other, which makes the table's file several times smaller."""
    return places[np.lexsort((spots.marks[places], spots.city[places]))]
