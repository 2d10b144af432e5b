"""A policy playing a day."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from agents.policy import Policy
from intercity_env.arrays import Ints
from intercity_env.errors import InputError
from intercity_env.seeds import stream
from intercity_env.simulation.day import Day
from intercity_env.slots import Slots

if TYPE_CHECKING:
    from intercity_env.operations.day import BookingDay


def play(day: Day, policy: Policy) -> int:
    """Play `day` to its end. Returns how many departures were refused for want of slots.

    Every policy is held to the same slots as an agent in the environment.
    """
    slots = Slots(day.world)
    policy.reset(day.world.as_forecast, stream(day.seed, "policy"))
    refused = 0
    while not day.done:
        asked = _checked_counts(policy.act(day.view()), day.world.line_names)
        possible = slots.scaled_down(asked, day.idle())
        allowed = slots.scaled_down(possible, slots.per_city)
        refused += int(possible.sum() - allowed.sum())
        day.step(allowed)
    return refused


def answers_bookings(policy: object) -> bool:
    """Whether it is a dispatcher, which plays a day of bookings in place of the paper's day."""
    return getattr(policy, "answers_bookings", False) is True


def play_bookings(day: "BookingDay", dispatcher: Any) -> None:
    dispatcher.reset(day.world.as_forecast, stream(day.seed, "policy"))
    if hasattr(dispatcher, "foresee"):  # `hindsight` alone: a user's dispatcher comes wrapped
        dispatcher.foresee(day.orders)
    day.play(dispatcher)


def _checked_counts(answer: ArrayLike, lines: tuple[str, ...]) -> Ints:
    try:
        counts = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        counts = np.empty(0)
    if counts.shape != (len(lines),):
        raise InputError(
            f"a policy must return {len(lines)} counts, one per line; it returned {answer!r:.200}"
        )
    is_legal = (counts >= 0) & (counts < 2**31) & (counts == np.floor(counts))
    if not is_legal.all():
        line = int(np.argmin(is_legal))
        raise InputError(
            f"the policy sent {counts[line]:g} vehicles on {lines[line]}; "
            "expected a whole number from 0"
        )
    return counts.astype(np.int64)
