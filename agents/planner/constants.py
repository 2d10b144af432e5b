"""What the planner's model of a trip assumes. One set of values serves every scenario."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class Constants(NamedTuple):
    """Calibrated on validation days by `python -m experiments.calibrate_planner`."""

    look_ahead: int = 18  # horizons
    usable_seats: float = 0.92  # the share that a loaded trip fills where demand is dense
    sparse_below: float = 0.6  # the demand, in loads, below which a trip fills markedly fewer
    loaded_slack: float = 0.76  # the share of the trip slack that a loaded trip takes
    empty_slack: float = 0.09  # the same for one planned empty, which still takes what it finds
    early_minutes: float = 25.0  # how long before a booked window opens a vehicle may leave
    forecast_early_minutes: float = 10.0  # the same for an order not yet booked
    late_margin_minutes: float = 9.0  # kept in hand before a window closes, for other pickups
    open_seats_sold: float = 0.64  # the share of seats still on sale that later bookings take
    waiting_loss: float = 0.05  # the share of a passenger's worth at risk per horizon of waiting
    overtime_minutes: float = 60.0  # how long after a shift's end its last trip is over
    round_up_from: float = 0.4  # the fraction of a vehicle that is sent as a whole one


class Nudge(NamedTuple):
    size: float  # a change that is just large enough to move the profit
    lowest: float
    highest: float


NUDGES = {
    "usable_seats": Nudge(0.07, 0.3, 1),
    "sparse_below": Nudge(0.2, 0.01, 3),
    "loaded_slack": Nudge(0.12, 0, 1),
    "empty_slack": Nudge(0.12, 0, 1),
    "early_minutes": Nudge(12, 0, 120),
    "forecast_early_minutes": Nudge(12, -40, 120),
    "late_margin_minutes": Nudge(8, 0, 60),
    "open_seats_sold": Nudge(0.2, 0, 1),
    "waiting_loss": Nudge(0.02, 0, 0.5),
    "overtime_minutes": Nudge(30, -120, 180),
    "round_up_from": Nudge(0.12, 0.05, 0.95),
}


def nudged(constants: Constants, nudges: Iterable[float]) -> Constants:
    """`constants` with each of NUDGES moved by so many of its size, within its range."""
    moved: dict[str, Any] = {
        name: float(min(max(getattr(constants, name) + times * size, lowest), highest))
        for times, (name, (size, lowest, highest)) in zip(nudges, NUDGES.items(), strict=True)
    }
    return constants._replace(**moved)
