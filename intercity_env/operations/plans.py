"""What a dispatcher hands to the desk: new stops for some of the vans."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Ints, Records
from intercity_env.operations.records import MOVE
from intercity_env.simulation.records import NONE, STOP_KINDS


class Stop(NamedTuple):
    kind: str  # "pickup", "dropoff", or "end": the depot at which a trip ends
    line: int
    booking: int = NONE
    leave: float = 0.0  # the van waits until then to set off, if it is still in its origin


def trip(
    line: int,
    pickups: Sequence[int] = (),
    dropoffs: Sequence[int] | None = None,
    leave: float = 0.0,
) -> list[Stop]:
    """The stops of one trip. Riders get off in the order in which they got on, unless told."""
    stops = [Stop("pickup", line, booking) for booking in pickups]
    stops += [Stop("dropoff", line, one) for one in (pickups if dropoffs is None else dropoffs)]
    stops.append(Stop("end", line))
    return [stops[0]._replace(leave=leave), *stops[1:]]


class Plan(NamedTuple):
    """For each of `vans`, all its stops after the one that it has set off for."""

    vans: Ints
    first: Ints  # [van + 1] where each one's stops begin in `moves`
    moves: Records  # MOVE
    # A narrowed promise to the booking being answered goes around this time; NaN: its pickup's.
    promise_at: float


Proposal = Plan | Mapping[int, Sequence[Stop]]


def as_plan(proposal: Proposal) -> Plan:
    """`proposal` in the arrays that compiled code takes. Anything else raises."""
    if isinstance(proposal, Plan):
        vans, first, moves, promise_at = proposal
        for array, kind in ((vans, np.int64), (first, np.int64), (moves, MOVE)):
            if not (isinstance(array, np.ndarray) and array.dtype == kind and array.ndim == 1):
                raise TypeError("a Plan holds flat arrays of its own types")
        return Plan(vans.copy(), first.copy(), moves.copy(), float(promise_at))
    if not isinstance(proposal, Mapping):
        raise TypeError(f"a plan maps vans to their lists of stops; got {proposal!r:.100}")
    rows = [
        (STOP_KINDS.index(stop.kind), stop.booking, stop.line, stop.leave)
        for stops in proposal.values()
        for stop in stops
    ]
    first = np.cumsum([0, *map(len, proposal.values())], dtype=np.int64)
    return Plan(np.array(list(proposal), np.int64), first, np.array(rows, MOVE), np.nan)
