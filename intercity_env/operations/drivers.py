"""Simulated drivers. They follow their plans, and report each thing as it happens."""

import math

import numpy as np

from intercity_env.arrays import Floats, Record
from intercity_env.compiled import inlined, kernel
from intercity_env.operations.events import arrive, miss, serve, set_off
from intercity_env.operations.records import AT_STOP, DRIVING, STANDING, State
from intercity_env.operations.rules import Rules
from intercity_env.operations.troubles import SHARED_DELAY, Troubles
from intercity_env.simulation.records import DROPOFF, NONE, PICKUP


@kernel
def drive_until(
    rules: Rules, state: State, troubles: Troubles, arrives: Floats, until: float
) -> None:
    """Report what happens before `until`. `arrives` keeps when each van's leg will really end."""
    for number in range(len(state.vans)):
        van = state.vans[number]
        while van["stops"] > 0:
            stop = state.plans[number, 0]
            if van["phase"] == STANDING and stop["set_off"] < until:
                set_off(rules, state, number, stop["set_off"])
                delay = _delay_factor(troubles, number, van, stop) - 1
                arrives[number] = stop["arrive"] + delay * (stop["arrive"] - stop["set_off"])
            elif van["phase"] == DRIVING and arrives[number] < until:
                arrive(rules, state, number, arrives[number])
            elif van["phase"] == AT_STOP:
                is_absent = stop["kind"] == PICKUP and troubles.is_absent[stop["booking"]]
                stay = troubles.no_show_minutes if is_absent else rules.boarding_minutes
                if stop["begin"] + stay >= until:
                    break
                if is_absent:
                    miss(rules, state, number, stop["begin"] + stay)
                else:
                    serve(rules, state, number, stop["begin"] + stay)
            else:
                break


@inlined
def _delay_factor(troubles: Troubles, number: int, van: Record, stop: Record) -> float:
    """Lognormal, with a mean of 1."""
    if stop["booking"] == NONE:
        own = troubles.to_depot[number, van["trips"] % troubles.to_depot.shape[1]]
    else:
        own = troubles.to_door[stop["booking"], np.int64(stop["kind"] == DROPOFF)]
    shared = troubles.traffic[stop["line"], int(stop["set_off"] / 60) % troubles.traffic.shape[1]]
    normal = math.sqrt(SHARED_DELAY) * shared + math.sqrt(1 - SHARED_DELAY) * own
    return math.exp(troubles.delay_sd * (normal - troubles.delay_sd / 2))
