"""What both render modes show."""

from dataclasses import dataclass

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.demand.orders import Orders
from intercity_env.simulation.day import Day
from intercity_env.simulation.records import NONE
from intercity_env.simulation.turning import position
from intercity_env.simulation.world import World


@dataclass(frozen=True)
class Scene:
    world: World
    title: str
    idle: Ints  # [city]
    resting: Ints  # [city]
    waiting: Orders
    # One entry per vehicle on a trip:
    line: Ints
    passengers: Ints  # matched, whether or not on board yet
    place: Floats  # [vehicle, xy]

    def by_city(self) -> dict[str, Ints]:
        world, cities = self.world, len(self.idle)
        return {
            "idle": self.idle,
            "resting": self.resting,
            "inbound": np.bincount(world.line_destination[self.line], minlength=cities),
            "orders": np.bincount(world.line_origin[self.waiting.line], minlength=cities),
        }


def scene_of(day: Day) -> Scene:
    world, now, fleet = day.world, day.now, day.records.vehicles
    driving = fleet[fleet["line"] != NONE]
    targets = day.records.plans[driving["number"], driving["next_stop"]]
    places = [position(world.travel, *leg, now) for leg in zip(driving, targets, strict=True)]
    is_on_duty = (fleet["shift_start"] <= now) & (now < fleet["shift_end"]) & ~fleet["off_duty"]
    is_resting = is_on_duty & (fleet["line"] == NONE) & (fleet["ready"] > now)

    clock = world.scenario.day
    hour, minute = divmod(round(60 * clock.start_hour + now), 60)
    return Scene(
        world=world,
        title=f"{hour % 24:02}:{minute:02}, horizon {day.horizon} of {clock.horizons}, "
        f"profit {round(day.profit()):,}",
        idle=day.idle(),
        resting=np.bincount(fleet["city"][is_resting], minlength=len(world.city_names)),
        waiting=day.view().waiting,
        line=driving["line"],
        passengers=driving["passengers"],
        place=np.reshape(places, (-1, 2)),
    )
