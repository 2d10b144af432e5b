"""The fastest routes between places in a scenario's cities. docs/roads.md describes the file."""

import io
import math
import zipfile
import zlib
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.errors import InputError
from intercity_env.travel.roads.network import Matrix, Network, Routes, cost_above, split_cost

FORMAT_VERSION = 1
_SAME_KM = 0.001
_SAME_DEGREES = 1e-6

Origin = tuple[float, float] | None  # the latitude and longitude of the plane's (0, 0)


class Circle(NamedTuple):
    name: str
    x: float
    y: float
    radius_km: float

    def holds(self, points: Floats) -> Any:
        return np.hypot(points[:, 0] - self.x, points[:, 1] - self.y) <= self.radius_km


class RoadPath(NamedTuple):
    """The bends of a route, with the km and minutes from its start to each."""

    points: Floats
    km: Floats
    minutes: Floats
    numbers: Ints  # of the points, the same in every path


class RoadTable:
    """Never changed once made. Matrices are [from place, to place].

    `minutes` obey the triangle inequality. `km` are those of the fastest route, and need not.
    `next_place` is the first place that a route passes after its start.
    """

    def __init__(self, content: bytes) -> None:
        self.content = content
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            if (version := int(arrays["format_version"])) > FORMAT_VERSION:
                raise InputError(
                    f"has format_version {version}, and this release reads up to "
                    f"{FORMAT_VERSION}; upgrade intercity"
                )
            names, circles = arrays["city_names"].tolist(), arrays["city_circles"].tolist()
            self.cities = tuple(Circle(a, *b) for a, b in zip(names, circles, strict=True))
            self.origin: Origin = tuple(arrays["origin"].tolist()) or None
            self.places: Floats = arrays["places_m"] / 1000
            self.metres = _summed(arrays["metres"])
            self.centiseconds = _summed(arrays["centiseconds"])
            self.next_place = np.ascontiguousarray(arrays["next_place"], dtype=np.int16)
            self._network = Network(
                np.vstack([self.places, arrays["bends_m"].cumsum(axis=0) / 1000]),
                *arrays["link_ends"].cumsum(axis=1),
                *arrays["link_lengths"].astype(np.int64),
            )
        self._check()

    @staticmethod
    def of(
        cities: Sequence[Circle], origin: Origin, network: Network, routes: Routes
    ) -> "RoadTable":
        """From the routes between the network's first points, which lie on whole metres."""
        places = len(routes.metres)
        points = np.rint(network.points * 1000).astype(np.int32)
        links = network.fastest_links()
        ends = np.array([network.tail[links], network.head[links]])
        stream = io.BytesIO()
        np.savez_compressed(
            stream,
            format_version=FORMAT_VERSION,
            city_names=np.array([city.name for city in cities]),
            city_circles=np.array([city[1:] for city in cities], dtype=float),
            origin=np.array(origin or (), dtype=float),
            places_m=points[:places],
            # Neighbours share most of their routes, so these differences are mostly zero.
            metres=_differences(routes.metres, 0, 1),
            centiseconds=_differences(routes.centiseconds, 0, 1),
            next_place=routes.next_place.astype(np.int16),
            bends_m=_differences(points[places:], 0),
            link_ends=_differences(ends, 1),
            link_lengths=np.array([network.metres[links], network.centiseconds[links]], np.int32),
        )
        return _opened(stream.getvalue())

    @cached_property
    def km(self) -> Floats:
        return self.metres / 1000

    @cached_property
    def minutes(self) -> Floats:
        return self.centiseconds / 6000

    def nearest(self, points: Floats) -> Ints:
        """The place that each of [point, xy] goes by."""
        return np.asarray(self._tree.query(points)[1], dtype=np.int64)

    def places_within(self, circle: Circle) -> Ints:
        return np.flatnonzero(circle.holds(self.places))

    def path(self, start: int, end: int) -> RoadPath:
        from scipy.sparse.csgraph import dijkstra

        limit = cost_above(int(self.centiseconds[start, end]))
        cost, before = dijkstra(self._costs, indices=start, return_predecessors=True, limit=limit)
        points = [end]
        while before[points[-1]] >= 0:
            points.append(before[points[-1]])
        points.reverse()
        centiseconds, metres = split_cost(cost[points])
        numbers = np.array(points)
        return RoadPath(self._network.points[numbers], metres / 1000, centiseconds / 6000, numbers)

    def pieces(self) -> Floats:
        """[piece, end, xy] each straight piece of road once, whichever ways it is driven."""
        ends = np.sort(np.column_stack([self._network.tail, self._network.head]), axis=1)
        return self._network.points[np.unique(ends, axis=0)]

    def misfit(self, cities: Sequence[Circle], origin: Origin) -> str | None:
        """Why the table cannot serve these cities, or None if it can."""
        built = {city.name: city for city in self.cities}
        for city in cities:
            if (known := built.get(city.name)) is None:
                return f"it was built for {', '.join(built)}, and not for {city.name}"
            if (moved := math.dist(city[1:3], known[1:3])) > _SAME_KM:
                return f"{city.name} lies {moved:.3g} km from where it was when the table was built"
            if city.radius_km > known.radius_km + _SAME_KM:
                return f"it covers {known.radius_km:g} km of {city.name}, not {city.radius_km:g}"
            if not len(self.places_within(city)):
                return f"it has no road within {city.radius_km:g} km of the centre of {city.name}"
        if origin and self.origin and math.dist(origin, self.origin) > _SAME_DEGREES:
            return f"it was built around latitude and longitude {self.origin}, not {origin}"
        return None

    def _check(self) -> None:
        places, network = len(self.places), self._network
        ends = np.array([network.tail, network.head])
        matrices = self.metres, self.centiseconds, self.next_place
        if not (
            all(matrix.shape == (places, places) for matrix in matrices)
            and all(values.min() >= 0 for values in (*matrices, ends))
            and self.next_place.max() < places
            and ends.max() < len(network.points)
        ):
            raise ValueError("its arrays do not agree")

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.places)

    @cached_property
    def _costs(self) -> Any:
        return self._network.costs()


def from_bytes(content: bytes, name: str) -> RoadTable:
    """The table in a file's content. `name` stands for it in error messages."""
    try:
        return _opened(content)
    except InputError as error:
        raise InputError(f"the road table {name} {error}") from None
    except (ValueError, TypeError, LookupError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{name} is damaged, or is no road table; make it again with `intercity roads`"
        ) from None


@lru_cache(maxsize=2)
def _opened(content: bytes) -> RoadTable:
    return RoadTable(content)


def _differences(values: Any, *axes: int) -> Matrix:
    for axis in axes:
        values = np.diff(values, axis=axis, prepend=np.int32(0))
    return np.ascontiguousarray(values, dtype=np.int32)


def _summed(differences: Matrix) -> Matrix:
    for axis in (0, 1):
        differences.cumsum(axis=axis, out=differences)
    return np.ascontiguousarray(differences)
