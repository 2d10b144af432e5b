"""The `ansi` mode: a table of the cities, and a road for each line."""

from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from intercity_env.envs.rendering.scene import Scene

_ROAD_CELLS = 24


def draw(scene: Scene) -> str:
    world, counts = scene.world, scene.by_city()
    cities = [("city", *counts), *zip(world.city_names, *counts.values(), strict=True)]
    orders = np.bincount(scene.waiting.line, minlength=len(world.line_names))
    roads = [_road(scene, line) for line in range(len(world.line_names))]
    lines = [("line", "vehicles", "orders"), *zip(world.line_names, roads, orders, strict=True)]
    return f"{scene.title}\n\n{_table(cities)}\n\n{_table(lines)}\n"


def _road(scene: Scene, line: int) -> str:
    """How many vehicles are on each stretch, from the origin to the destination."""
    world, places = scene.world, scene.place[scene.line == line]
    behind = np.linalg.norm(places - world.centre[world.line_origin[line]], axis=1)
    ahead = np.linalg.norm(places - world.centre[world.line_destination[line]], axis=1)
    vehicles, _ = np.histogram(behind / (behind + ahead), _ROAD_CELLS, (0, 1))
    return "|" + "".join(".123456789+"[min(count, 10)] for count in vehicles) + ">"


def _table(rows: Sequence[tuple[object, ...]]) -> str:
    """Names to the left and the rest to the right. A Chinese character is two cells wide."""
    columns = []
    for number, column in enumerate(zip(*rows, strict=True)):
        cells = [str(cell) for cell in column]
        width = max(map(cell_len, cells))
        gaps = [(cell, " " * (width - cell_len(cell))) for cell in cells]
        columns.append([gap + cell if number else cell + gap for cell, gap in gaps])
    return "\n".join("  ".join(row) for row in zip(*columns, strict=True))
