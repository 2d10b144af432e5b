"""A worker on a Ray cluster."""

from contextlib import suppress
from typing import Any

import ray
from ray.exceptions import RayError

from experiments.evaluation.worker import Answerer, Parts, WorkerLost

_Actor: Any = ray.remote(num_cpus=1)(Answerer)


class RayWorker:
    def __init__(self) -> None:
        self._actor = _Actor.remote()

    def wait_for_room(self) -> None:
        with suppress(RayError):
            ray.get(self._actor.__ray_ready__.remote())

    def call(self, new_parts: Parts, request: bytes) -> bytes:
        try:
            return ray.get(self._actor.answer.remote(new_parts, request))
        except RayError as error:
            raise WorkerLost(f"workers on the Ray cluster keep dying: {error}") from None

    def kill(self) -> None:
        ray.kill(self._actor)


def cluster_cpus() -> int:
    return int(ray.cluster_resources().get("CPU", 0))
