import numpy as np
import pytest

from intercity_env.scenario.projection import great_circle_km, middle, to_degrees, to_plane
from intercity_env.scenario.settings import MapSettings
from tests.trips.known import ORIGIN, in_degrees


def test_both_directions_agree_with_the_navigators_formula():
    origin = MapSettings(latitude=ORIGIN[0], longitude=ORIGIN[1])
    points = np.vstack([[0, 0], np.random.default_rng(0).uniform(-500, 500, (20, 2))])
    degrees = np.array([in_degrees(*point) for point in points])
    assert to_plane(degrees, origin) == pytest.approx(points, abs=1e-3)
    assert to_degrees(points, origin) == pytest.approx(degrees, abs=1e-6)


def test_the_180th_meridian_is_no_edge():
    degrees = np.array([[0.0, 179.5], [0.0, -179.5]])
    assert np.abs(to_plane(degrees, middle(degrees))[:, 0]) == pytest.approx(55.6, abs=0.01)
    assert great_circle_km(degrees[:1], degrees[1:]) == pytest.approx(111.195, abs=0.001)
