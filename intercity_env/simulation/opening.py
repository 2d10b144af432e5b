"""The state at the start of a day."""

import numpy as np

from intercity_env.demand.orders import Orders
from intercity_env.routing.schedule import PRESETS, Schedule
from intercity_env.scenario.settings import Scenario
from intercity_env.simulation import records
from intercity_env.simulation.records import NONE, Rules, State
from intercity_env.simulation.world import World
from intercity_env.travel.legs import places_of


def router_schedule(scenario: Scenario) -> Schedule:
    changed = scenario.router.model_dump(exclude={"preset"}, exclude_none=True)
    return PRESETS[scenario.router.preset]._replace(**changed)


def opening_state(world: World, orders: Orders, router_rng: np.random.Generator) -> State:
    scenario = world.scenario

    vehicles = np.zeros(len(world.vehicle_home), records.VEHICLE)
    vehicles["number"] = np.arange(len(vehicles))
    vehicles["home"] = vehicles["city"] = world.vehicle_home
    vehicles["shift_start"] = vehicles["ready"] = world.shift_start
    vehicles["shift_end"] = world.shift_end
    vehicles["line"] = NONE

    pool = np.zeros(len(orders.line), records.ORDER)
    for name, column in orders._asdict().items():
        pool[name] = column
    pool["pickup_place"] = places_of(world.travel, orders.pickup_x, orders.pickup_y)
    pool["dropoff_place"] = places_of(world.travel, orders.dropoff_x, orders.dropoff_y)
    pool["vehicle"] = NONE
    pool["matched"] = np.nan

    depots = np.zeros(len(world.centre), records.DEPOT)
    depots["x"], depots["y"], depots["place"] = *world.centre.T, world.depot_place

    lines = np.zeros(len(world.line_names), records.LINE)
    lines["number"] = np.arange(len(lines))
    lines["origin"], lines["destination"] = world.line_origin, world.line_destination
    lines["start_x"], lines["start_y"] = world.centre[world.line_origin].T
    lines["end_x"], lines["end_y"] = world.centre[world.line_destination].T
    lines["start_place"] = world.depot_place[world.line_origin]
    lines["end_place"] = world.depot_place[world.line_destination]
    lines["radius"] = world.radius[world.line_origin]
    lines["minutes"] = world.line_minutes
    on_line = np.bincount(orders.line, minlength=len(lines))
    lines["last"] = on_line.cumsum()
    lines["oldest"] = lines["known"] = lines["last"] - on_line

    # A shift is charged to the van's home, in the horizon in which it starts.
    ledger = np.zeros((scenario.day.horizons, len(world.city_names)), records.ACCOUNT)
    starts = np.arange(1, scenario.day.horizons) * scenario.day.horizon_minutes
    starts_in = np.searchsorted(starts, world.shift_start, side="right")
    np.add.at(ledger["other_costs"], (starts_in, world.vehicle_home), world.shift_cost)

    return State(
        rules=Rules(
            seats=scenario.fleet.seats,
            horizon_minutes=float(scenario.day.horizon_minutes),
            matching_minutes=float(scenario.day.matching_minutes),
            rest_minutes=float(scenario.fleet.rest_minutes),
            trip_slack_minutes=float(scenario.fleet.trip_slack_minutes),
            boarding_minutes=float(scenario.fleet.boarding_minutes),
            drives_home=scenario.fleet.limit_shifts,
            cost_per_km=float(scenario.money.cost_per_km),
            penalty_rate=float(scenario.money.penalty_rate),
        ),
        travel=world.travel,
        depots=depots,
        lines=lines,
        vehicles=vehicles,
        plans=np.zeros((len(vehicles), 2 * scenario.fleet.seats + 1), records.STOP),
        orders=pool,
        queue=np.lexsort((orders.booked, orders.line)),
        log=np.zeros(0, records.STOP),
        ledger=ledger,
        tally=np.zeros(1, records.TALLY),
        router_rng=router_rng.integers(2**63, size=1, dtype=np.uint64),
    )
