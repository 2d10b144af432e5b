"""What a sweep's figures say to do, as far as its assumptions let them."""

from collections.abc import Sequence
from typing import Any

from experiments.evaluation.sweep_points import Point
from intercity_env.scenario import Scenario

FARE_SCALE = "money.fare_scale"


def is_a_fare(key: str) -> bool:
    return key == FARE_SCALE or key.endswith(".fare")


class Verdict:
    """`scenario` is as it was before `key` was varied."""

    def __init__(
        self, scenario: Scenario, key: str, points: Sequence[Point], is_replayed: bool
    ) -> None:
        self._scenario, self._key, self._is_replayed = scenario, key, is_replayed
        self._top, *self._others = sorted(points, key=lambda point: -point.estimate("profit").mean)
        self._rivals = [point for point in self._others if point.policy == self._top.policy]
        self._subject = None
        if any(point.vehicles != self._top.vehicles for point in self._rivals):
            self._subject = "fleet"
        elif self._rivals and is_a_fare(key):
            self._subject = "fare"

    def best(self) -> dict[str, Any] | None:
        """The best fleet or fare. None for another setting, and where more is always better."""
        if not self._subject or self._obstacle():
            return None
        top, profit = self._top, self._top.estimate("profit")
        return {
            "policy": top.policy,
            "value": top.value,
            "vehicles": top.vehicles,
            "profit": profit.mean,
            "profit_interval": profit.interval,
            "within_chance": [point.value for point in self._within_chance()],
            "edge": self._edge(),
        }

    def __str__(self) -> str:
        if obstacle := self._obstacle():
            return f"This sweep cannot name a best {self._subject}: {obstacle}."
        top, setting = self._top, f"{self._key} = {self._top.value}"
        earns = (
            f"{top.estimate('profit').format('z,.0f')} a day, "
            f"with {top.estimate('fulfilment').mean:.1%} of orders served."
        )
        if not self._subject:
            leads = [self._lead(p, f"{p.policy} at {p.value}") for p in self._others[:1]]
            return " ".join([f"Profit is highest with {top.policy} at {setting}: {earns}", *leads])
        if self._subject == "fleet":
            setting = f"{self._label(top)} ({setting})"
        named = f"The best {self._subject} of those tried is {setting}, with {top.policy}: {earns}"
        return " ".join([named, *self._doubts()])

    def _obstacle(self) -> str | None:
        if self._subject == "fleet" and not self._scenario.money.cost_per_shift:
            return (
                "vehicles cost nothing in it, so more of them nearly always earn more. "
                "Set money.cost_per_shift to what a vehicle and its driver cost you a shift"
            )
        riders_react = self._key == FARE_SCALE and self._scenario.demand.price_elasticity
        if self._subject == "fare" and not riders_react:
            return (
                "riders ignore these prices, so the highest nearly always earns most. "
                f"Set demand.price_elasticity, and vary {FARE_SCALE}"
            ) + " without --orders" * self._is_replayed
        return None

    def _doubts(self) -> list[str]:
        doubts = [self._lead(self._rivals[0], f"at {self._label(self._rivals[0])}")]
        if close := self._within_chance():
            doubts = [f"Within chance of it: {', '.join(map(self._label, close))}."]
        if edge := self._edge():
            doubts.append(f"It is the {edge} value tried, so the best may lie beyond it.")
        is_inelastic = abs(self._scenario.demand.price_elasticity) <= 1
        if (self._subject, edge) == ("fare", "highest") and is_inelastic:
            doubts.append("With an elasticity of 1 or less, a higher fare nearly always wins.")
        return doubts

    def _within_chance(self) -> list[Point]:
        close = [point for point in self._rivals if self._top.gain_over(point).may_be_chance]
        return sorted(close, key=self._size)

    def _edge(self) -> str | None:
        sizes = list(map(self._size, [self._top, *self._rivals]))
        return {min(sizes): "lowest", max(sizes): "highest"}.get(sizes[0])

    def _size(self, point: Point) -> float:
        return point.vehicles if self._subject == "fleet" else float(point.value)

    def _label(self, point: Point) -> str:
        if self._subject == "fleet":
            return f"{point.vehicles:,} vehicle{'s' * (point.vehicles != 1)}"
        return str(point.value)

    def _lead(self, other: Point, name: str) -> str:
        return f"That is {self._top.gain_over(other).lead(name)}."
