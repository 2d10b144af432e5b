"""The part of a scenario that gives a network its shape."""

from dataclasses import dataclass
from typing import Any, Self

from intercity_env.simulation.world import World

# A policy keeps its own virtual fleet, so `slots` may differ, as may demand, fares and the fleet.
_MUST_AGREE = {
    "cities": "the cities",
    "lines": "the lines",
    "horizons": "day.horizons =",
    "horizon_minutes": "day.horizon_minutes =",
    "supply_horizons": "observation.supply_horizons =",
    "demand_horizons": "observation.demand_horizons =",
}


@dataclass(frozen=True)
class Layout:
    cities: tuple[str, ...]
    lines: tuple[str, ...]
    outgoing: tuple[tuple[int, ...], ...]  # [city] its lines
    slots: tuple[int, ...]  # [city]
    local_starts: tuple[int, ...]  # where each city's part of the state begins, and the last ends
    horizons: int
    horizon_minutes: float
    supply_horizons: int
    demand_horizons: int

    def __post_init__(self) -> None:
        if {len(self.outgoing), len(self.slots), len(self.local_starts) - 1} != {len(self.cities)}:
            raise ValueError("outgoing, slots and local_starts need one entry per city")
        if sorted(line for own in self.outgoing for line in own) != list(range(len(self.lines))):
            raise ValueError("outgoing must list each line once")

    @classmethod
    def of(cls, world: World) -> Self:
        day, seen = world.scenario.day, world.scenario.observation
        return cls(
            cities=tuple(world.city_names),
            lines=tuple(world.line_names),
            outgoing=tuple(tuple(map(int, lines)) for lines in world.outgoing),
            slots=tuple(world.slots.tolist()),
            local_starts=tuple(world.local_starts.tolist()),
            horizons=day.horizons,
            horizon_minutes=day.horizon_minutes,
            supply_horizons=seen.supply_horizons,
            demand_horizons=seen.demand_horizons,
        )

    def line_ends(self) -> list[tuple[int, int]]:
        """[line] its origin and its destination."""
        ends = {
            f"{origin}->{destination}": (first, second)
            for first, origin in enumerate(self.cities)
            for second, destination in enumerate(self.cities)
        }
        return [ends[name] for name in self.lines]

    def misfit(self, other: "Layout") -> str | None:
        """Why a network of this layout cannot act in `other`, if it cannot."""
        for name, words in _MUST_AGREE.items():
            own, given = getattr(self, name), getattr(other, name)
            if own != given:
                return (
                    f"it was trained with {words} {_listed(own)}, "
                    f"and this scenario has {_listed(given)}"
                )
        return None


def _listed(value: Any) -> str:
    return ", ".join(value) if isinstance(value, tuple) else f"{value:g}"
