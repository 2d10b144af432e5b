"""The benchmark's rivals must meet the same day as the scheduler."""

import numpy as np
import pytest

from agents.scheduler.policy import Scheduler
from experiments.benchmarks.dispatch.rivals import only_taking_out, with_padding
from intercity_env import load_scenario
from intercity_env.daylog.bookings import log_of_desk
from intercity_env.operations.records import CANCELLED, REFUSED
from tests.operations.days import day_of, finished
from tests.worlds import orders_of, pair


def test_padding_changes_the_plan_and_not_the_time_that_a_leg_takes():
    scenario = load_scenario(pair(), {"travel.delay_sd": 0.25, "scheduler.caution": 0})
    rider = orders_of({"passengers": 4, "pickup_x": 10.0, "pickup_earliest": 50.0})
    plain = finished(day_of(scenario, rider), Scheduler()).stops
    padded = log_of_desk(with_padding(day_of(scenario, rider), 0.2), 0).stops
    minutes = [
        (stops["arrive"] - stops["depart"].shift())[1:].tolist() for stops in (plain, padded)
    ]
    assert minutes[0] == pytest.approx(minutes[1])
    assert plain["depart"][0] - padded["depart"][0] == pytest.approx(2)


def test_only_taking_out_carries_nobody_who_cancelled():
    day = day_of(load_scenario("two_city", {"day.horizons": 15, "demand.cancel_share": 0.4}))
    statuses = only_taking_out(day).view.bookings["status"]
    cancels = (day.troubles.cancels_at < np.inf) & (statuses != REFUSED)
    assert cancels.sum() > 10 and np.array_equal(statuses == CANCELLED, cancels)
