"""The scheduler's constants. Effort is counted in iterations, so that a seed fixes the day."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Money is in units of a mean order's worth: its fares, and the penalty for losing it."""

    # Iterations of the search:
    opening: float = 6.0  # as the day opens, per expected order
    answering: float = 12.0  # at most, for a booking that does not fit or pay as the plan stands
    polishing: float = 6.0  # around each accepted booking
    per_booking: float = 20.0  # anywhere
    per_minute: float = 4.0
    rescuing: float = 1.0  # each minute, for each rider at risk and each aim

    # The future in the plan:
    future: float = 1.0  # its size, against the forecast
    expected_worth: float = 0.8  # of an expected order, against a booked one
    trust: float = 150.0  # the forecast counts as much as so many bookings of the day
    booking_worth: float = 1.0  # infinite: whatever fits is accepted

    # One iteration:
    opening_heat: float = 0.1
    heat: float = 0.02
    horizon_minutes: float = 110.0  # most start from an order booked before so long from now
    reach_minutes: float = 50.0  # between the orders that it takes out
    ruined_trips: float = 3.0  # at most
    receivers: float = 7.0  # vans that may take them
    ruin_share: float = 0.4
    outsiders: float = 5.0  # expected orders that are in no van, and get a chance
    second_line: float = 0.3  # how often the trip before or after is rebuilt too
    spare_vans: float = 40.0  # asked for a new trip
    swap_partners: float = 16.0
    trip_km: float = 0.0  # added to a loaded trip's km, in units of the mean line

    # Minutes before the last moment at which a van leaves for a door, or empty.
    lead_minutes: float = 0.0
    empty_lead_minutes: float = 0.0

    # Slack against delays, in units of `scheduler.caution` x `travel.delay_sd` x a typical leg:
    door_margin: float = 1.0  # at the end of each window; the leg is one within a city
    trip_guard: float = 0.5  # before each trip; the leg is one between cities
    early_start: float = 1.0  # on `lead_minutes`; the leg is one within a city
    risk_price: float = 0.02  # per minute of a margin that is lost
    late_price: float = 0.3  # per minute past a promise
    padding: float = 0.0  # a share on every leg: the plain way, kept for comparison


STANDARD = Tuning()
PRESETS = {
    "standard": STANDARD,
    "strong": STANDARD._replace(
        opening=40.0, answering=60.0, polishing=40.0, per_booking=260.0, per_minute=60.0
    ),
}
INSERTION = STANDARD._replace(
    opening=0.0,
    answering=0.0,
    polishing=0.0,
    per_booking=0.0,
    per_minute=0.0,
    rescuing=0.0,
    future=0.0,
    booking_worth=float("inf"),
    trip_km=0.0,
)
HINDSIGHT = STANDARD._replace(
    opening=600.0, polishing=0.0, per_booking=2.0, expected_worth=1.0, heat=0.002, trip_km=0.0
)
