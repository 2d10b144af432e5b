"""A made-up map of any size: a bent grid of streets, with main roads and one-way streets."""

from pathlib import Path

import numpy as np

from intercity_env.scenario.projection import to_degrees
from intercity_env.scenario.settings import MapSettings

_ORIGIN = MapSettings(latitude=45, longitude=10)
_BLOCK_KM = 0.15
_STEPS_PER_BLOCK = 3
_BLOCKS_PER_WAY = 2
_POINTS_PER_BLOCK = 2 * (_STEPS_PER_BLOCK + 1 / _BLOCKS_PER_WAY)
_TOWNS = ((0.5, 0.5), (0.1, 0.15), (0.85, 0.1), (0.9, 0.9), (0.15, 0.8))  # shares of the side


def write_map(folder: Path, road_points: int, radius_km: float) -> None:
    """Writes map.osm.pbf with about so many road points, and five towns in cities.csv."""
    import osmium

    blocks = int(np.sqrt(road_points / _POINTS_PER_BLOCK) / _BLOCKS_PER_WAY) * _BLOCKS_PER_WAY
    rng, side = np.random.default_rng(0), blocks * _STEPS_PER_BLOCK + 1
    on_street = np.arange(side) % _STEPS_PER_BLOCK == 0
    is_node = on_street[:, None] | on_street
    ids = is_node.cumsum().reshape(side, side)
    points = np.argwhere(is_node) * _BLOCK_KM / _STEPS_PER_BLOCK
    degrees = to_degrees(points + rng.uniform(-0.015, 0.015, points.shape), _ORIGIN)

    with osmium.SimpleWriter(str(folder / "map.osm.pbf")) as writer:
        for number, (latitude, longitude) in enumerate(degrees.tolist(), start=1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=(longitude, latitude)))
        length, number = _BLOCKS_PER_WAY * _STEPS_PER_BLOCK, 0
        for streets in (ids[on_street], ids.T[on_street]):
            for street, nodes in enumerate(streets.tolist()):
                kind = "residential" if street % 8 else "tertiary" if street % 32 else "primary"
                for start in range(0, side - 1, length):
                    tags = {"highway": kind}
                    if kind == "residential" and rng.random() < 0.2:
                        tags["oneway"] = "yes" if street % 2 else "-1"
                    number += 1
                    own = nodes[start : start + length + 1]
                    writer.add_way(osmium.osm.mutable.Way(id=number, nodes=own, tags=tags))

    centres = to_degrees(np.array(_TOWNS) * blocks * _BLOCK_KM, _ORIGIN)
    rows = [
        f"{name},{a:.6f},{b:.6f},{radius_km}" for name, (a, b) in zip("ABCDE", centres, strict=True)
    ]
    (folder / "cities.csv").write_text("\n".join(["name,latitude,longitude,radius_km", *rows, ""]))
