"""What the scheduler may depend on, and what it does when a day goes wrong."""

import itertools
import re
import time
from pathlib import Path

import numpy as np
import pytest

from agents.scheduler import policy
from agents.scheduler.future import draw_future
from agents.scheduler.policy import Insertion, Scheduler
from experiments import evaluate
from intercity_env import load_scenario
from intercity_env.operations.desk import bookings_of
from intercity_env.operations.troubles import SHARED_DELAY
from intercity_env.seeds import stream
from tests.operations.days import day_of, finished, stops_in
from tests.worlds import orders_of, pair

SHORT = load_scenario("two_city", {"day.horizons": 15, "travel.delay_sd": 0.25})
BACK = {"line": 1, "pickup_x": 60.0, "dropoff_x": 0.0}


def test_a_seed_fixes_the_day_however_slow_the_machine(monkeypatch):
    first = stops_in(finished(day_of(SHORT, seed=4), Scheduler()))
    hours = itertools.count(0.0, 3600.0)
    with monkeypatch.context() as patched:
        for clock in ("time", "monotonic", "perf_counter", "process_time"):
            patched.setattr(time, clock, lambda: next(hours))
        second = stops_in(finished(day_of(SHORT, seed=4), Scheduler()))
    assert first == second != stops_in(finished(day_of(SHORT, seed=5), Scheduler()))


def test_the_expected_orders_owe_nothing_to_the_days_own(monkeypatch):
    futures = []

    def watched(*arguments):
        futures.append(draw_future(*arguments))
        return futures[-1]

    monkeypatch.setattr(policy, "draw_future", watched)
    days = [day_of(load_scenario(SHORT, {"demand.surprise": s}), seed=2) for s in (1, 2)]
    for day in days:
        finished(day, Scheduler())
    (one, _), (other, _) = futures
    assert len(one.line) > 20 and np.array_equal(one.pickup_x, other.pickup_x)
    assert not np.isin(one.pickup_x, days[0].orders.pickup_x).any()


def test_a_question_put_to_a_copy_leaves_no_trace():
    logs = []
    for asks in (False, True):
        day, scheduler = day_of(SHORT, seed=1), Scheduler()
        scheduler.reset(day.world.as_forecast, stream(1, "policy"))
        day.play(scheduler, 100)
        coming = bookings_of(day.world, day.orders)[day.orders.booked >= 100][: 5 * asks]
        assert (sum(day.desk.would_accept(row, scheduler.copy()) for row in coming) > 0) == asks
        day.play(scheduler)
        logs.append(day.desk.state.log.tobytes())
    assert logs[0] == logs[1]


@pytest.mark.parametrize("dispatcher", [Insertion, Scheduler])
@pytest.mark.parametrize("broken", [0, 1])
def test_the_rider_of_a_van_that_breaks_down_gets_the_other(dispatcher, broken):
    rider = {"passengers": 2, "pickup_earliest": 60.0, "pickup_latest": 70.0}
    day = day_of(pair(2), orders_of(rider), breaks_at=np.where(np.arange(2) == broken, 5, np.inf))
    log = finished(day, dispatcher())
    assert log.orders[["status", "vehicle"]].to_numpy().tolist() == [["served", 1 - broken]]
    assert 60 <= day.desk.view.bookings["pickup_at"][0] <= 70


def with_a_van_in_b(start, **changes):
    return load_scenario(pair(), {"cities.B.shifts": [{"start": start, "vehicles": 1}], **changes})


def test_a_promise_that_no_van_can_keep_is_broken_by_as_little_as_can_be():
    rider = BACK | {"passengers": 4, "pickup_earliest": 30.0, "pickup_latest": 40.0}
    day = day_of(with_a_van_in_b(0), orders_of(rider), breaks_at=[np.inf, 10.0])
    assert finished(day, Scheduler()).orders["vehicle"].tolist() == [0]
    # The other van leaves A at minute 10, drives for 60 and rests for 20.
    assert day.desk.view.bookings["pickup_at"][0] == pytest.approx(90, abs=0.01)


def test_a_rider_whose_van_is_held_up_is_moved_to_one_that_is_on_time():
    scenario = with_a_van_in_b(0, **{"travel.delay_sd": 0.5, "scheduler.caution": 0})
    out = {"passengers": 4, "pickup_latest": 1.0}
    back = BACK | {"passengers": 4, "pickup_earliest": 100.0, "pickup_latest": 110.0}
    vans = []
    for factor in (1, 3):
        draws = (np.log([[1, factor], [1, 1]]) / 0.5 + 0.25) / np.sqrt(1 - SHARED_DELAY)
        day = day_of(scenario, orders_of(out, back), to_door=draws, traffic=np.zeros((2, 1)))
        vans.append(finished(day, Scheduler()).orders["vehicle"].tolist())
        assert 100 <= day.desk.view.bookings["pickup_at"][1] <= 110.01
    assert vans[1] == [0, 1]


def test_the_dispatcher_of_the_page_runs_and_earns_less_than_ours():
    page = (Path(__file__).parents[2] / "docs/dispatch.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    summary = evaluate("two_city", [names["FirstFit"], "scheduler"], days=2, workers=1).summary
    assert summary["dispatcher_faults"].tolist() == [0, 0]
    assert summary["served"][0] > 20 and summary["profit"][0] < summary["profit"][1]
