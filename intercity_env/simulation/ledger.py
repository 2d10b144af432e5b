"""Who is credited with what, and when."""

from intercity_env.arrays import Floats, Record, Records
from intercity_env.compiled import inlined
from intercity_env.simulation.records import State


@inlined
def book_trip(state: State, vehicle: Record, horizon: int, fares: float, km: float) -> None:
    """Credit newly matched fares and a change in planned km to the line's origin."""
    origin = state.lines[vehicle["line"]]["origin"]
    profit = fares - state.rules.cost_per_km * km
    state.ledger[horizon, origin]["trips"] += profit
    state.ledger[vehicle["dispatched_in"], origin]["trips_by_dispatch"] += profit


@inlined
def book_lost_order(state: State, order: Record, horizon: int) -> None:
    origin = state.lines[order["line"]]["origin"]
    penalty = state.rules.penalty_rate * order["fare"] * order["passengers"]
    state.ledger[horizon, origin]["other_costs"] += penalty


@inlined
def book_drive_home(state: State, from_city: int, horizon: int, km: float) -> None:
    state.ledger[horizon, from_city]["other_costs"] += state.rules.cost_per_km * km


def accrued_rewards(ledger: Records) -> Floats:
    return ledger["trips"] - ledger["other_costs"]


def dispatch_rewards(ledger: Records) -> Floats:
    """Equation (6): each trip counts whole in the horizon of its dispatch."""
    return ledger["trips_by_dispatch"] - ledger["other_costs"]
