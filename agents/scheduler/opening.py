"""The scheduler's board as a day opens."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from agents.scheduler import records
from agents.scheduler.records import DORMANT, EXPECTED, MOST_POOLED, MOST_SAVED, Board
from agents.scheduler.requests import describe
from agents.scheduler.ruin import key_of
from agents.scheduler.tuning import Tuning
from intercity_env.arrays import Floats, Ints, Records
from intercity_env.compiled import kernel
from intercity_env.demand.forecast import orders_per_bin
from intercity_env.operations.rules import rules_of
from intercity_env.references import by_reference
from intercity_env.simulation.records import NONE
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import slowdown_range
from intercity_env.travel.legs import legs

_MOST_TRIPS = 64  # planned ahead for one van
_HAIR = 1e-6  # minutes, so that rounding puts no stop past its promise


def opening_board(world: World, tuning: Tuning, rng: np.random.Generator) -> Board:
    scenario, fleet = world.scenario, len(world.vehicle_home)
    tally = np.zeros(1, records.TALLY)
    tally["now"] = tally["minute"] = -np.inf
    tally["level"], tally["vans"], tally["last_promised"] = 1.0, fleet, NONE
    tally["cost_per_km"] = scenario.money.cost_per_km
    tally["penalty_rate"] = scenario.money.penalty_rate
    tally["look_ahead"] = scenario.day.matching_minutes
    weights = orders_per_bin(scenario).sum(axis=1) + 1e-9
    fares = np.average(world.fare, weights=weights) * scenario.demand.mean_party
    tally["mean_worth"] = fares * (1 + scenario.money.penalty_rate)

    chains = np.zeros(fleet + MOST_SAVED, records.CHAIN)
    chains["home"][:fleet], chains["shift_end"][:fleet] = world.vehicle_home, world.shift_end
    chains["saved_in"] = chains["revision"] = NONE  # so the first look at the desk copies its plan
    on_duty = min(scenario.day.minutes, np.max(world.shift_end - world.shift_start, initial=0))
    quickest = min(slowdown_range(world.travel, line, -np.inf, np.inf)[0] for line in _lines(world))
    turn = quickest * world.line_minutes.min() + scenario.fleet.rest_minutes
    trips = min(int(on_duty / turn) + 3, _MOST_TRIPS)
    stops = 2 * scenario.fleet.seats + 1
    links, paths = _links(world)
    return Board(
        rules=rules_of(world),
        tuning=np.array([tuple(tuning)], records.TUNING),
        tally=tally,
        paces=_paces(world, tuning, np.average(world.line_minutes, weights=weights)),
        links=links,
        paths=paths,
        requests=np.zeros(0, records.REQUEST),
        doors=np.zeros(0, records.DOOR),
        keys=np.zeros(0),
        by_key=np.zeros(0, np.int64),
        chains=chains,
        trips=np.zeros((len(chains), trips), records.TRIP),
        visits=np.zeros((len(chains), trips, stops), records.VISIT),
        nodes=np.zeros((2, max(stops, MOST_POOLED)), records.NODE),
        lists=np.zeros((3, MOST_SAVED), np.int64),
        rng=rng.integers(2**63, size=1, dtype=np.uint64),
    )


def with_room(board: Board, requests: int) -> Board:
    if requests <= len(board.requests):
        return board
    more = 2 * requests - len(board.requests)
    sizes = {"requests": more, "doors": 2 * more, "keys": more, "by_key": more}
    arrays = {name: getattr(board, name) for name in sizes}
    grown = {name: np.append(old, np.zeros(sizes[name], old.dtype)) for name, old in arrays.items()}
    return Board._make((board._asdict() | grown).values())


def with_future(board: Board, rows: Records, ranks: Floats, is_foreseen: bool) -> Board:
    """`rows` are the expected orders. Foreseen ones are the very bookings that will come."""
    count = len(rows)
    board = with_room(board, count + 1)
    board.tally["expected"] = board.tally["listed"] = count
    board.tally["first_booking"] = 0 if is_foreseen else count
    _describe_all(board, rows)
    requests = board.requests[:count]
    requests["van"], requests["rank"] = NONE, ranks
    requests["state"] = np.where(ranks < 1, EXPECTED, DORMANT)
    keys = key_of(requests["line"], requests["time"])  # type: ignore[arg-type]
    board.by_key[:count], board.keys[:count] = np.argsort(keys, kind="stable"), np.sort(keys)
    return board


@kernel
def _describe_all(board: Board, rows: Records) -> None:
    board = by_reference(board)
    for number in range(len(rows)):
        describe(
            board, number, rows[number], board.tuning[0]["expected_worth"], rows[number]["booked"]
        )


def _lines(world: World) -> range:
    return range(len(world.line_names))


def _paces(world: World, tuning: Tuning, crossing_minutes: float) -> Records:
    scenario, paces = world.scenario, np.zeros(len(world.line_names), records.PACE)
    # A line's clock runs unevenly, so times spent standing are rounded to the safe side.
    hours = [slowdown_range(world.travel, line, -np.inf, np.inf) for line in _lines(world)]
    quickest, slowest = np.array(hours).T
    paces["boarding"] = scenario.fleet.boarding_minutes / quickest
    paces["longest_trip"] = world.line_minutes + scenario.fleet.trip_slack_minutes / slowest

    scatter = scenario.scheduler.caution * scenario.travel.delay_sd
    rim = world.centre + np.column_stack([world.radius, np.zeros(len(world.radius))])
    urban_minutes = legs(world.travel, world.centre, rim, crosses=False)[1][world.line_origin]
    paces["margin"] = tuning.door_margin * scatter * urban_minutes + _HAIR
    paces["guard"] = tuning.trip_guard * scatter * crossing_minutes
    paces["lead"] = tuning.early_start * scatter * urban_minutes
    return paces


def _links(world: World) -> tuple[Records, Ints]:
    """Empty vans go by lines, the quickest way."""
    cities, ends = len(world.city_names), (world.line_origin, world.line_destination)
    minutes = world.line_minutes + world.scenario.fleet.rest_minutes + 1e-6
    graph = csr_array(
        (minutes, tuple(end.astype(np.int32) for end in ends)), shape=(cities, cities)
    )
    previous = shortest_path(graph, return_predecessors=True)[1]
    line_between = {pair: line for line, pair in enumerate(zip(*ends, strict=True))}

    links, ways = np.zeros((cities, cities), records.LINK), {}
    links["home_km"] = world.city_km * world.scenario.fleet.limit_shifts
    for start, end in np.ndindex(cities, cities):
        way, city = [], end
        while previous[start, city] >= 0:
            way.append(line_between[previous[start, city], city])
            city = previous[start, city]
        ways[start, end] = way[::-1]
        link = links[start, end]
        link["hops"] = len(way) if city == start else NONE
        link["km"] = world.line_km[way].sum() if city == start else np.inf
    paths = np.zeros((cities, cities, links["hops"].max()), np.int64)
    for pair, way in ways.items():
        paths[pair][: len(way)] = way
    return links, paths
