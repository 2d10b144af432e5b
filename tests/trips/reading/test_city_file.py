import math

import pytest

from intercity_env.errors import InputError
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.city_file import read_cities
from tests.trips.files import CITIES, TRIPS, as_text, as_workbook, write


def cities(folder, content, **options):
    return read_cities(write(folder, content, "cities.csv"), ReadOptions(**options)).cities


def named(*names):
    return as_text(
        [CITIES[0], *([name, *row[1:]] for name, row in zip(names, CITIES[1:], strict=False))]
    )


def test_distances_are_those_on_earth(tmp_path):
    rows = [CITIES[0], ["London", 51.5074, -0.1278, 20], ["Paris", 48.8566, 2.3522, 15]]
    london, paris = cities(tmp_path, rows)
    assert math.dist((london.x, london.y), (paris.x, paris.y)) == pytest.approx(343.56, abs=0.05)


@pytest.mark.parametrize(
    "content",
    [
        as_text(CITIES, ";").replace(".", ","),
        as_text([["城市名称", "中心纬度", "中心经度", "半径(公里)"], *CITIES[1:]]).encode("gbk"),
        [["City", "Lat", "Lng", "Radius (m)"], *([*row[:3], row[3] * 1000] for row in CITIES[1:])],
        as_workbook(trips=TRIPS, cities=CITIES),
    ],
    ids=["decimal commas", "Chinese", "metres", "beside the trips"],
)
def test_forms(tmp_path, content):
    assert cities(tmp_path, content) == cities(tmp_path, CITIES)


@pytest.mark.parametrize(
    ("names", "encoding", "flag"),
    [
        (["厦门", "泉州"], "gbk", None),
        (["深圳", "东莞"], "gbk", None),
        (["曼哈顿", "拉瓜迪亚"], "gbk", None),
        (["Zürich", "Genève"], "cp1252", None),
        (["NA", "007"], "utf-8", None),
        (["=1+1", "'s-Hertogenbosch"], "utf-8", None),
        (['The "Hub"', "<b>x</b>"], "utf-8", None),
        (["Łódź", "Kraków"], "cp1250", "cp1250"),
        (["厦门", "泉州"], "utf-8", "cp1252"),
    ],
)
def test_names_stay_as_written(tmp_path, names, encoding, flag):
    found = cities(tmp_path, named(*names).encode(encoding), encoding=flag)
    assert [city.name for city in found] == names


def test_accents_are_composed_and_padding_goes(tmp_path):
    found = cities(tmp_path, named("Zu\u0308rich\0\0", "Le\nMans"))
    assert [city.name for city in found] == ["Zürich", "Le Mans"]


def test_without_a_radius_cities_do_not_overlap(tmp_path):
    found = cities(tmp_path, [row[:3] for row in CITIES])
    assert [city.radius_km for city in found] == pytest.approx([13.76, 15, 13.76], abs=0.01)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["", 25, 118, 5], "needs a name"),
        (["Xiamen", 25, 118, 5], "same name"),
        (["Amoy", *CITIES[1][1:]], "same centre"),
        (["X", "", 118, 5], "latitude and longitude in degrees"),
        (["X", 25, "east", 5], "'east' under 'longitude'"),
        (["X", 25, 118, 0], "radius above zero"),
        (["X", 25, 118, 5000], "limit is 300 km"),
        (["X", -25, 118, 5], "limit of 2,000 km"),
        (["X", 25, 118, 5, 5], "more cells"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    with pytest.raises(InputError, match=rf"cities\.csv: row 5 .*{message}"):
        cities(tmp_path, [*CITIES, row])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CITIES[:2], "one city"),
        (CITIES + CITIES[1:] * 70, "213 cities are above the limit of 200"),
        ([["name", "lon", "lat", "radius"], *CITIES[1:]], "swapped.*--column city_lat"),
        (named("Тула", "Москва").encode("cp1251"), "--encoding"),
        (named("Тверь", "Москва").encode("cp1251"), "--encoding"),
        (named("Łódź", "Kraków").encode("cp1250"), "--encoding"),
        (named("臺北", "桃園").encode("big5"), "--encoding"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        cities(tmp_path, content)
