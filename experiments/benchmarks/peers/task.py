"""A routing problem in whole numbers, as the other routers need it."""

from typing import Any, NamedTuple

FAR = 10**8  # a duration that fits no window


class Task(NamedTuple):
    """Fields are those of `Problem`, as lists. An unused vehicle costs nothing."""

    cost: list[list[int]]
    duration: list[list[int]]
    earliest: list[int]
    latest: list[int]
    service: list[int]
    pickup: list[int]  # negative if on board
    dropoff: list[int]
    size: list[int]
    prize: list[int]
    required: list[bool]
    matched_to: list[int]  # negative if unmatched
    start: list[int]
    end: list[int]
    capacity: list[int]
    routes: list[list[int]]  # feasible, to start from

    def nodes_of(self, request: int) -> list[int]:
        return [node for node in (self.pickup[request], self.dropoff[request]) if node >= 0]

    def request_at(self) -> dict[int, int]:
        return {node: r for r in range(len(self.dropoff)) for node in self.nodes_of(r)}


class Answer(NamedTuple):
    routes: Any  # a list of nodes per vehicle, or None
    seconds: float  # of solving, without building the model
