import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from PIL import ImageColor
from rich.cells import cell_len

from intercity_env import InputError, Scenario, parallel_env
from intercity_env.envs.rendering import picture, render
from intercity_env.envs.rendering.scene import scene_of
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.worlds import orders_of, pair, random_counts, scenarios


@pytest.fixture
def day():
    """After 20 minutes: one of A's three vehicles is 20 km along, and an order waits in B."""
    orders = orders_of({}, {"line": 1, "pickup_x": 60, "pickup_y": 10, "dropoff_x": 0})
    day = Day(World(pair(vehicles=3)), 0, orders=orders)
    day.step([1, 0])
    return day


def test_the_text_of_a_worked_case(day):
    title, _, *rows = render(day, "ansi").splitlines()
    assert title.startswith("00:20, horizon 1 of 12")
    assert [row.split() for row in rows] == [
        ["city", "idle", "resting", "inbound", "orders"],
        ["A", "2", "0", "0", "0"],
        ["B", "0", "0", "1", "1"],
        [],
        ["line", "vehicles", "orders"],
        ["A->B", "|........1...............>", "0"],
        ["B->A", "|........................>", "1"],
    ]


def test_the_picture_of_a_worked_case(day):
    frame = render(day, "rgb_array")
    assert (frame.shape, frame.dtype) == ((640, 1024, 3), np.uint8)
    # The cities span -15 to 75 km, drawn from pixel 60 to 600; north is up.
    for colour, x, y in [(picture.LOADED, 20, 0), (picture.ORDER, 60, 10), (picture.PARKED, 0, 0)]:
        is_drawn = (frame[:, : picture.MAP_WIDTH] == ImageColor.getrgb(colour)).all(axis=2)
        assert np.argwhere(is_drawn).mean(axis=0) == pytest.approx(
            (320 - 6 * y, 150 + 6 * x), abs=1
        )


@settings(max_examples=8)
@given(scenarios())
def test_every_vehicle_on_duty_is_shown_once(scenario):
    day, rng = Day(World(scenario), 0), np.random.default_rng(0)
    while not day.done:
        day.step(random_counts(day, rng))
        scene, world = scene_of(day), day.world
        on_duty = (world.shift_start <= day.now) & (day.now < world.shift_end) & (not day.done)
        on_trip = day.records.vehicles["line"] >= 0
        assert scene.idle.sum() + scene.resting.sum() + len(scene.line) == sum(on_duty | on_trip)
    assert all(name in render(day, "ansi") for name in day.world.line_names)
    assert render(day, "rgb_array").shape == (640, 1024, 3)


def shown(name, mode):
    text = pair().model_dump_json().replace('"A"', f'"{name}"')
    env = parallel_env(Scenario.model_validate_json(text), render_mode=mode)
    env.reset(seed=0)
    return env.render()


@pytest.mark.parametrize(("name", "other"), [("厦门", "泉州"), ("Łęk", "Ğşk")])
def test_names_are_drawn_with_their_own_glyphs(name, other):
    # Glyphs that a font lacks would all be the same box.
    assert (shown(name, "rgb_array") != shown(other, "rgb_array")).any()


def test_chinese_names_keep_the_columns_straight():
    _, cities, lines = shown("厦门市[b]", "ansi").split("\n\n")
    for table in (cities, lines):
        assert "厦门市[b]" in table and len(set(map(cell_len, table.splitlines()))) == 1


def test_gymnasium_collects_frames():
    env = gymnasium.make("intercity_env:Intercity-v0", render_mode="rgb_array_list")
    env.reset(seed=0)
    env.step(np.ones(24, int))
    first, second = env.render()
    assert (first != second).any()


@pytest.mark.filterwarnings("ignore:.*not in the possible render_modes")
def test_mistakes_are_named():
    with pytest.raises(InputError, match="render_mode is 'human'; expected 'rgb_array', 'ansi'"):
        parallel_env(render_mode="human")
    with pytest.raises(InputError, match="render_mode is 'rgb'"):
        gymnasium.make("intercity_env:Intercity-v0", render_mode="rgb")
    with pytest.raises(InputError, match="reset"):
        parallel_env(render_mode="ansi").render()
    with pytest.warns(UserWarning, match="needs render_mode"):
        assert shown("A", None) is None
