"""What the planner's model of a trip assumes. One set of values serves every scenario."""

from typing import NamedTuple


class Constants(NamedTuple):
    """Calibrated on validation days by `python -m experiments.calibrate_planner`."""

    look_ahead: int = 15  # horizons
    usable_seats: float = 0.75  # the share of its seats that a loaded trip fills
    slack_used: float = 0.6  # the share of the trip slack that a loaded trip takes
    early_minutes: float = 30.0  # how long before a booked window opens a vehicle may leave for it
    forecast_early_minutes: float = 10.0  # the same, for an order not yet booked
    late_margin_minutes: float = 10.0  # kept in hand before a window closes, for other pickups
    open_seats_sold: float = 0.5  # the share of the seats still on sale that later bookings take
    waiting_loss: float = (
        0.02  # the share of a passenger's worth put at risk per horizon of waiting
    )
    overtime_minutes: float = 0.0  # how long after its shift's end a vehicle's last trip is over
    round_up_from: float = 0.5  # the fraction of a vehicle that is sent as a whole one
