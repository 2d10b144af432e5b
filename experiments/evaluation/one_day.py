"""One day of one policy. Every command and study plays its days through `play_day`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from agents.play import answers_bookings, play, play_bookings
from agents.policy import Policy
from agents.user_policy import shared_generators_restored
from intercity_env.daylog.log import DayLog, log_of
from intercity_env.demand.orders import Orders
from intercity_env.seeds import Purpose, day_seed
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World

if TYPE_CHECKING:
    from intercity_env.trips.replay import TripDays


class PlayedDay(NamedTuple):
    log: DayLog
    orders: Orders
    figures: dict[str, float]  # those that the log cannot tell
    faults: Sequence[str] = ()  # of a dispatcher


def play_day(
    world: World,
    policy: Policy,
    seed: int,
    index: int,
    matching: str,
    trips: "TripDays | None" = None,
    purpose: Purpose = "test",
) -> PlayedDay:
    """Day `index` of the run that `seed` fixes."""
    with shared_generators_restored():
        if answers_bookings(policy):
            return _play_bookings(world, policy, day_seed(purpose, seed, index), index, trips)
        day = start_day(world, seed, index, matching, trips, purpose)
        refused = play(day, policy)
        return PlayedDay(log_of(day), day.orders, {"departures_without_slot": refused})


def _play_bookings(
    world: World, dispatcher: Policy, seed: int, index: int, trips: "TripDays | None"
) -> PlayedDay:
    from intercity_env.daylog.bookings import log_of_desk
    from intercity_env.operations.day import BookingDay

    day = BookingDay(world, seed, None if trips is None else trips.orders(index, seed))
    play_bookings(day, dispatcher)
    faults = day.desk.faults
    return PlayedDay(
        log_of_desk(day.desk, seed), day.orders, {"dispatcher_faults": len(faults)}, faults
    )


def fault_warning(dispatcher: str, count: int, first: str) -> str:
    return (
        f"{dispatcher} had {count:,} fault(s), at which the last good plan stood and any booking "
        f"being answered was refused. The first: {first}"
    )


def start_day(
    world: World,
    seed: int,
    index: int,
    matching: str,
    trips: "TripDays | None" = None,
    purpose: Purpose = "test",
) -> Day:
    """The dates of a trip file come in turn."""
    seed = day_seed(purpose, seed, index)
    return Day(world, seed, matching, None if trips is None else trips.orders(index, seed))
