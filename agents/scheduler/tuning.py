"""What the scheduler's constants mean. Effort is counted in iterations, so a seed fixes the day."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Money is in units of a mean order's worth: its fares, and the penalty for losing it."""

    # Iterations of the search:
    opening: float  # as the day opens, per expected order
    answering: float  # at most, for a booking that does not fit or pay as the plan stands
    polishing: float  # around each accepted booking
    per_booking: float  # anywhere
    per_minute: float
    rescuing: float  # each minute, for each rider at risk and each aim

    # The future in the plan:
    future: float  # its size, against the forecast
    expected_worth: float  # of an expected order, against a booked one
    trust: float  # the forecast counts as much as so many bookings of the day
    booking_worth: float  # infinite: whatever fits is accepted

    # One iteration:
    opening_heat: float
    heat: float
    horizon_minutes: float  # most start from an order booked before so long from now
    reach_minutes: float  # between the orders that it takes out
    ruined_trips: float  # at most
    receivers: float  # vans that may take them
    ruin_share: float
    outsiders: float  # expected orders that are in no van, and get a chance
    second_line: float  # how often the trip before or after is rebuilt too
    spare_vans: float  # asked for a new trip
    swap_partners: float

    # Slack against delays, in units of `scheduler.caution` x `travel.delay_sd` x a typical leg:
    door_margin: float  # at the end of each window; the leg is one within a city
    trip_guard: float  # before each trip; the leg is one between cities
    early_start: float  # before the last moment to leave for a door; the leg is one within a city
    risk_price: float  # per minute of a margin that is lost
    late_price: float  # per minute past a promise
