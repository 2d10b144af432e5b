"""What a dispatcher sees of the desk, and what the desk asks of a dispatcher."""

from typing import Protocol

import numpy as np

from intercity_env.arrays import Records
from intercity_env.operations.checking import check_plan, describe
from intercity_env.operations.plans import Proposal, Stop, as_plan
from intercity_env.operations.records import STANDING, State
from intercity_env.operations.rules import Rules
from intercity_env.simulation.records import STOP_KINDS
from intercity_env.simulation.world import World


class DeskView:
    """The desk as it stands. It holds nothing that has not happened, and cannot be written to."""

    def __init__(self, rules: Rules, state: State) -> None:
        self._rules = rules
        self.state = read_only(state)

    @property
    def now(self) -> float:
        return float(self.state.clock[0]["now"])

    @property
    def bookings(self) -> Records:
        return self.state.bookings[: self.state.clock[0]["bookings"]]

    @property
    def vans(self) -> Records:
        return self.state.vans

    def stops(self, van: int) -> list[Stop]:
        """The van's stops that a plan may change: all but the one that it has set off for."""
        first, last = int(self.vans[van]["phase"] != STANDING), self.vans[van]["stops"]
        rows = self.state.plans[van, first:last][["kind", "line", "booking", "leave"]].tolist()
        return [Stop(STOP_KINDS[kind], *rest) for kind, *rest in rows]

    def fault(self, plan: Proposal) -> str | None:
        """Why the desk would turn `plan` down, or None if it would take it."""
        return describe(check_plan(self._rules, self.state, as_plan(plan))[0])


class Dispatcher(Protocol):
    def reset(self, world: World, rng: np.random.Generator) -> None:
        """Get ready for a new day. All randomness should come from `rng`."""

    def answer(self, desk: DeskView, booking: int) -> Proposal | None:
        """A plan that serves the new booking, which accepts it. Anything else refuses it."""

    def replan(self, desk: DeskView) -> Proposal | None:
        """A better plan, or None to keep the one that stands."""


def read_only(state: State) -> State:
    """The same memory, through buffers that cannot be made writable again."""
    return State._make(
        np.frombuffer(array.reshape(-1).view(np.uint8).data.toreadonly(), array.dtype).reshape(
            array.shape
        )
        for array in state
    )
