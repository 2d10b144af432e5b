"""Between degrees and the scenario's plane: the azimuthal equidistant projection of a sphere."""

from functools import lru_cache

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.scenario.settings import MapSettings

EARTH_RADIUS_KM = 6371.0088


def to_plane(degrees: Floats, origin: MapSettings) -> Floats:
    """[point, (latitude, longitude)] as [point, (km east, km north)] of `origin`."""
    east, north, up = _axes(origin) @ _unit_vectors(degrees).T
    km = EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
    bearing = np.arctan2(east, north)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def to_degrees(points: Floats, origin: MapSettings) -> Floats:
    """The inverse of `to_plane`."""
    angle = np.hypot(*points.T) / EARTH_RADIUS_KM
    sideways = points / EARTH_RADIUS_KM * np.sinc(angle / np.pi)[:, None]
    return _degrees(np.column_stack([sideways, np.cos(angle)]) @ _axes(origin))


def middle(degrees: Floats) -> MapSettings:
    """A point amid the others, also across the 180th meridian; far outliers do not move it."""
    latitude, longitude = _degrees(np.median(_unit_vectors(degrees), axis=0, keepdims=True))[0]
    return MapSettings(latitude=round(float(latitude), 4), longitude=round(float(longitude), 4))


def great_circle_km(start: Floats, end: Floats) -> Floats:
    chord = np.linalg.norm(_unit_vectors(start) - _unit_vectors(end), axis=1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def _unit_vectors(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def _degrees(vectors: Floats) -> Floats:
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))


@lru_cache(maxsize=8)
def _axes(origin: MapSettings) -> Floats:
    """East, north and up at `origin`."""
    up = _unit_vectors(np.array([[origin.latitude, origin.longitude]]))[0]
    longitude = np.radians(origin.longitude)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0.0])
    return np.array([east, np.cross(up, east), up])
