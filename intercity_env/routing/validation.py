"""Checks on a problem from outside, which the compiled search could not survive without."""

from typing import Any

import numpy as np

from intercity_env.errors import InputError
from intercity_env.routing.problem import NO_ARC, ON_BOARD, UNMATCHED, Problem


def validated(problem: Problem) -> Problem:
    """A copy of `problem` with the array types that the solvers need, or an `InputError`."""
    nodes, requests, vehicles = (
        _array(problem, field, None).size for field in ("earliest", "dropoff", "start")
    )
    clean = Problem(
        distance=_array(problem, "distance", (nodes, nodes), lowest=0),
        duration=_array(problem, "duration", (nodes, nodes), lowest=0),
        earliest=_array(problem, "earliest", (nodes,)),
        latest=_array(problem, "latest", (nodes,)),
        service=_array(problem, "service", (nodes,), lowest=0),
        pickup=_integers(problem, "pickup", requests, ON_BOARD, nodes - 1),
        dropoff=_integers(problem, "dropoff", requests, 0, nodes - 1),
        size=_integers(problem, "size", requests, 0),
        prize=_array(problem, "prize", (requests,), lowest=0),
        matched_to=_integers(problem, "matched_to", requests, UNMATCHED, vehicles - 1),
        start=_integers(problem, "start", vehicles, 0, nodes - 1),
        end=_integers(problem, "end", vehicles, 0, nodes - 1),
        capacity=_integers(problem, "capacity", vehicles, 0),
        cost_per_distance=float(_array(problem, "cost_per_distance", (), lowest=0)),
    )
    _check_windows(clean)
    _check_roles(clean)
    return clean


def _array(
    problem: Problem,
    field: str,
    shape: tuple[int, ...] | None,
    lowest: float = -np.inf,
    highest: float = np.inf,
) -> Any:
    try:
        values = np.array(getattr(problem, field), np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{field} must hold numbers, in rows of equal length") from error
    if shape is not None and values.shape != shape:
        raise InputError(f"{field} has shape {values.shape}, and {shape} is needed")
    _require(field, values, np.isfinite(values), "a finite number")
    _require(field, values, values >= lowest, f"at least {lowest}")
    _require(field, values, values <= highest, f"at most {highest}")
    return values


def _integers(problem: Problem, field: str, count: int, lowest: int, highest: int = 2**40) -> Any:
    values = _array(problem, field, (count,), lowest, highest)
    _require(field, values, values == np.round(values), "a whole number")
    return values.astype(np.int64)


def _require(field: str, values: Any, holds: Any, wanted: str) -> None:
    if not holds.all():
        index = tuple(np.argwhere(~holds)[0].tolist())
        where = f"{field}{list(index)}" if index else field
        raise InputError(f"{where} is {values[index]:g}, and must be {wanted}")


def _check_windows(problem: Problem) -> None:
    _require("latest", problem.latest, problem.latest >= problem.earliest, "at least its earliest")
    # A missing arc is forbidden by being too long for every window.
    horizon = problem.earliest.min(initial=np.inf) + NO_ARC - 1
    wanted = f"less than NO_ARC ({NO_ARC:g}) after the first window opens; use a larger time unit"
    _require("latest", problem.latest, problem.latest < horizon, wanted)


def _check_roles(problem: Problem) -> None:
    on_board = problem.pickup == ON_BOARD
    named = ~on_board | (problem.matched_to != UNMATCHED)
    _require("matched_to", problem.matched_to, named, "the vehicle that the request is on board")
    roles = np.concatenate([problem.start, problem.end, problem.pickup[~on_board], problem.dropoff])
    shared = np.flatnonzero(np.bincount(roles) > 1)
    if len(shared):
        raise InputError(
            f"node {shared[0]} is used twice; every start, end, pickup and drop-off needs a node "
            "of its own, even where they share a place"
        )
