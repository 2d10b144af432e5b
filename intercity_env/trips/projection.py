"""The projection, under its former name."""

from intercity_env.scenario.projection import (
    EARTH_RADIUS_KM,
    great_circle_km,
    middle,
    to_degrees,
    to_plane,
)

__all__ = ["EARTH_RADIUS_KM", "great_circle_km", "middle", "to_degrees", "to_plane"]
