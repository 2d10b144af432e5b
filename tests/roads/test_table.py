import io

import numpy as np
import pytest

from intercity_env.errors import InputError
from intercity_env.travel.roads.table import Circle, from_bytes
from tests.road_tables import table_for
from tests.worlds import pair


@pytest.fixture(scope="module")
def table():
    return table_for(pair())


def test_no_stop_on_the_way_saves_time(table):
    by_way_of = table.minutes[:, :, None] + table.minutes[None]
    assert (table.minutes <= by_way_of.min(axis=1) + 1e-9).all()
    assert not np.allclose(table.minutes, table.minutes.T)


def test_a_route_is_its_first_hop_and_the_rest(table):
    start, end = np.indices(table.km.shape)
    hop = table.next_place
    assert ((hop == start) == (start == end)).all()
    assert (hop != end).any()
    for matrix in (table.km, table.minutes):
        assert matrix[start, hop] + matrix[hop, end] == pytest.approx(matrix)


def test_a_path_is_as_long_as_the_table_says(table):
    for start, end in ((0, 17), (20, 3), (4, 5), (6, 6)):
        path = table.path(start, end)
        assert path.points[[0, -1]] == pytest.approx(table.places[[start, end]])
        assert (path.km[-1], path.minutes[-1]) == (table.km[start, end], table.minutes[start, end])
        drawn = np.linalg.norm(np.diff(path.points, axis=0), axis=1).sum()
        assert drawn == pytest.approx(path.km[-1], rel=0.01)


@pytest.mark.parametrize(
    ("city", "cause"),
    [
        (Circle("C", 0, 0, 15), "built for A, B, and not for C"),
        (Circle("A", 2, 0, 15), "A lies 2 km from"),
        (Circle("A", 0, 0, 16), "covers 15 km of A, not 16"),
    ],
)
def test_other_cities_are_named(table, city, cause):
    assert cause in table.misfit([city], None)
    assert table.misfit([Circle("B", 60, 0, 10)], None) is None


def test_a_bad_file_is_named(table):
    def resaved(**changes):
        stream = io.BytesIO()
        np.savez(stream, **{**np.load(io.BytesIO(table.content)), **changes})
        return stream.getvalue()

    assert (from_bytes(resaved(), "a.npz").km == table.km).all()
    for content, cause in (
        (b"", "damaged"),
        (b"name,x\n", "damaged"),
        (table.content[:-200], "damaged"),
        (resaved(next_place=table.next_place + 1), "damaged"),
        (resaved(city_names=np.array([{}, {}])), "damaged"),
        (resaved(format_version=2), "upgrade"),
    ):
        with pytest.raises(InputError, match=rf"a\.npz .*{cause}"):
            from_bytes(content, "a.npz")
