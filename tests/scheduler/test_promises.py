"""What must hold on any day, over random small scenarios.

TROUBLED_DAYS=1000 in the environment plays so many days with every trouble at once.
"""

import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.scheduler.policy import Hindsight, Insertion, Scheduler
from agents.scheduler.presets import HINDSIGHT, STANDARD
from intercity_env.demand.orders import Orders
from intercity_env.operations.day import BookingDay
from intercity_env.operations.desk import Desk
from intercity_env.seeds import stream
from tests.audited import violations_of
from tests.operations.days import calm, day_of, finished, troubled

DISPATCHERS = {
    "insertion": Insertion,
    "scheduler": lambda: Scheduler(STANDARD._replace(per_minute=2)),
    "hindsight": lambda: Hindsight(HINDSIGHT._replace(opening=20)),
}
SEEDS = st.integers(0, 2**20)


def visits(log, kind):
    """The served orders, each with its stop of that kind and the time that its van set off."""
    stops = log.stops.assign(set_off=log.stops["depart"].shift())
    stops["begin"] = stops["depart"] - log.scenario.fleet.boarding_minutes
    served = log.orders[log.orders["status"] == "served"]
    joined = served.merge(stops[stops["kind"] == kind], on=["order", "vehicle"])
    assert len(joined) == len(served) == (stops["kind"] == kind).sum()
    return joined


@pytest.mark.parametrize("name", DISPATCHERS)
@settings(max_examples=35)
@given(scenario=calm(), seed=SEEDS)
def test_every_accepted_rider_is_served_within_the_promise(name, scenario, seed):
    day = day_of(scenario, seed=seed)
    log = finished(day, DISPATCHERS[name]())
    assert day.desk.faults == violations_of(log) == []
    assert (log.orders["accepted"] == (log.orders["status"] == "served")).all()
    pickups, dropoffs = visits(log, "pickup"), visits(log, "dropoff")
    assert (pickups["set_off"] >= pickups["booked"]).all()
    assert (pickups["begin"] >= pickups["promised_earliest"] - 1e-7).all()
    assert (pickups["begin"] <= pickups["promised_latest"] + 1e-7).all()
    assert (dropoffs["begin"] <= dropoffs["dropoff_latest"] + 1e-7).all()


@settings(max_examples=int(os.environ.get("TROUBLED_DAYS", 50)))
@given(scenario=troubled(), seed=SEEDS, name=st.sampled_from(list(DISPATCHERS)))
def test_on_a_bad_day_each_order_ends_in_one_state(scenario, seed, name):
    day = day_of(scenario, seed=seed)
    log = finished(day, DISPATCHERS[name]())
    assert day.desk.faults == violations_of(log) == []
    visits(log, "pickup"), visits(log, "dropoff")
    status, was_accepted = log.orders["status"], log.orders["accepted"] == 1
    assert ((status == "cancelled") == (was_accepted & (day.troubles.cancels_at < np.inf))).all()
    assert day.troubles.is_absent[status == "no_show"].all()
    assert not day.troubles.is_absent[status == "served"].any()


def started(day, dispatcher):
    dispatcher.reset(day.world.as_forecast, stream(day.seed, "policy"))
    return dispatcher


def twin_from(day, other, minute):
    """A day that is `day` until `minute`. All that the desk cannot yet know is `other`'s."""
    known, later = day.orders.booked < minute, other.orders.booked >= minute

    def joined(own, others):
        return np.concatenate([own[known], others[later]])

    own, others = day.troubles, other.troubles
    # A leg's delay is hidden until the van sets off on it.
    is_fetched = day.desk.view.bookings["status"] > 1
    to_door = np.where(is_fetched[:, None], own.to_door[known], own.to_door[known] + 1)
    is_begun = np.arange(own.to_depot.shape[1]) <= day.desk.view.vans["trips"][:, None]
    is_past = np.arange(own.traffic.shape[1]) * 60 < minute
    troubles = own._replace(
        traffic=np.where(is_past, own.traffic, others.traffic),
        to_depot=np.where(is_begun, own.to_depot, others.to_depot),
        to_door=np.concatenate([to_door, others.to_door[later]]),
        is_absent=np.concatenate([own.is_absent[known] == is_fetched, others.is_absent[later]]),
        cancels_at=joined(
            np.where(own.cancels_at < minute, own.cancels_at, minute), others.cancels_at
        ),
        breaks_at=np.where(own.breaks_at < minute, own.breaks_at, minute + 1),
    )
    orders = Orders._make(map(joined, day.orders, other.orders))
    return BookingDay(day.world, day.seed, orders, troubles)


def same_states(one, other):
    return all(
        np.array_equal(mine[name], theirs[name], equal_nan=True)
        for mine, theirs in zip(one.state, other.state, strict=True)
        for name in mine.dtype.names
    )


@settings(max_examples=30)
@given(scenario=st.one_of(calm(), troubled()), seed=SEEDS, share=st.sampled_from([0.5, 0.2, 0.8]))
def test_days_that_are_equal_until_a_minute_get_equal_answers_and_moves(scenario, seed, share):
    minute, day = share * scenario.day.minutes, day_of(scenario, seed=seed)
    day.play(started(day, Scheduler()), minute)
    twin = twin_from(day, day_of(scenario, seed=seed + 1), minute)
    twin.play(started(twin, Scheduler()), minute)
    assert same_states(day.desk, twin.desk)


@settings(max_examples=30)
@given(scenario=st.one_of(calm(), troubled()), seed=SEEDS)
def test_a_new_scheduler_takes_over_a_restored_desk(scenario, seed):
    day = day_of(scenario, seed=seed)
    day.play(started(day, Scheduler()), scenario.day.minutes / 2)
    day.desk = Desk.restore(day.world, day.desk.snapshot())
    log = finished(day, Scheduler(most_steps=20))
    assert day.desk.faults == []
    if scenario.travel.delay_sd == 0:
        assert (log.orders["accepted"] == (log.orders["status"] == "served")).all()
