"""The `rgb_array` mode: a map, with a table of the cities beside it."""

from functools import cache
from pathlib import Path
from unicodedata import east_asian_width

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageFont

from intercity_env.arrays import Floats
from intercity_env.envs.rendering.scene import Scene
from intercity_env.simulation.world import World

WIDTH, HEIGHT = 1024, 640  # video encoders want multiples of 16
MAP_WIDTH = 660
ORDER, LOADED, EMPTY, PARKED = "#d55e00", "#0072b2", "#56b4e9", "#009e73"

_INK, _FAINT, _ROAD, _CITY, _PANEL = "#222222", "#666666", "#d0d0d0", "#e9e5d9", "#f5f5f5"
_MARGIN = 60
_SMOOTHING = 2  # Pillow draws jagged shapes, so draw larger and shrink
_SIMPLIFIED_CHINESE_FACE = 2
_LEGEND = {
    "waiting order": ORDER,
    "vehicle with orders": LOADED,
    "empty vehicle": EMPTY,
    "idle vehicles": PARKED,
}


def draw(scene: Scene) -> NDArray[np.uint8]:
    canvas = _Canvas()
    _draw_map(canvas, scene)
    canvas.text((16, 22), scene.title, 16)
    _draw_panel(canvas, scene)
    return np.array(canvas.image.reduce(_SMOOTHING))


class Projection:
    """From km to pixels. It depends on the cities alone, so the map holds still all day."""

    def __init__(self, world: World) -> None:
        low = (world.centre - world.radius[:, None]).min(axis=0)
        high = (world.centre + world.radius[:, None]).max(axis=0)
        self._size = np.array([MAP_WIDTH, HEIGHT])
        self._middle = (low + high) / 2
        self.scale = float(((self._size - 2 * _MARGIN) / (high - low)).min())

    def __call__(self, km: Floats) -> Floats:
        return self._size / 2 + (km - self._middle) * (self.scale, -self.scale)


def _draw_map(canvas: "_Canvas", scene: Scene) -> None:
    world = scene.world
    to_pixels = Projection(world)
    centres, radii = to_pixels(world.centre), world.radius * to_pixels.scale
    for origin, destination in zip(world.line_origin, world.line_destination, strict=True):
        canvas.road(centres[origin], centres[destination])
    for centre, radius in zip(centres, radii, strict=True):
        canvas.disc(centre, radius, _CITY)
    for place in to_pixels(np.column_stack([scene.waiting.pickup_x, scene.waiting.pickup_y])):
        canvas.disc(place, 2.5, ORDER)
    for place, passengers in zip(to_pixels(scene.place), scene.passengers, strict=True):
        canvas.disc(place, 4.5, LOADED if passengers else EMPTY, outline="white")
    for name, (x, y), radius, idle in zip(
        world.city_names, centres, radii, scene.idle, strict=True
    ):
        if idle:
            canvas.disc((x, y), 8, PARKED)
            canvas.text((x, y), str(idle), 10, "mm", "white")
        canvas.text((x, y + max(radius, 8) + 12), name, 14, "mm", width=2 * _MARGIN)


def _draw_panel(canvas: "_Canvas", scene: Scene) -> None:
    canvas.panel(MAP_WIDTH)
    left, top, legend_top = MAP_WIDTH + 16, 48, HEIGHT - 22 * len(_LEGEND)
    names = scene.world.city_names
    pitch = min(24, (legend_top - top - 10) / len(names))
    rows, size = top + pitch * np.arange(len(names)), max(1, min(13, int(0.8 * pitch)))
    for y, name in zip(rows, names, strict=True):
        canvas.text((left, y), name, size, width=125)
    for column, (heading, counts) in enumerate(scene.by_city().items()):
        x = left + 158 + 58 * column
        canvas.text((x, 22), heading, 12, "rm", _FAINT)
        for y, count in zip(rows, counts, strict=True):
            canvas.text((x, y), str(count), size, "rm")
    for row, (label, colour) in enumerate(_LEGEND.items()):
        canvas.disc((left + 5, legend_top + 22 * row), 5, colour)
        canvas.text((left + 18, legend_top + 22 * row), label, 12, colour=_FAINT)


class _Canvas:
    """Takes positions and sizes in the pixels of the final picture."""

    def __init__(self) -> None:
        self.image = Image.new("RGB", (WIDTH * _SMOOTHING, HEIGHT * _SMOOTHING), "white")
        self._pen = ImageDraw.Draw(self.image)

    def panel(self, left: int) -> None:
        self._pen.rectangle(_enlarged([left, 0, WIDTH, HEIGHT]), _PANEL)

    def road(self, start: Floats, end: Floats) -> None:
        self._pen.line(_enlarged([start, end]), _ROAD, _SMOOTHING)

    def disc(
        self, centre: ArrayLike, radius: float, colour: str, outline: str | None = None
    ) -> None:
        middle = np.asarray(centre)
        self._pen.ellipse(_enlarged([middle - radius, middle + radius]), colour, outline)

    def text(
        self,
        place: tuple[float, float],
        text: str,
        size: int,
        anchor: str = "lm",
        colour: str = _INK,
        width: float = WIDTH,
    ) -> None:
        font = _font(size * _SMOOTHING, any(east_asian_width(sign) in "WFH" for sign in text))
        while font.getlength(text) > width * _SMOOTHING:
            text = text[:-2] + "…"
        x, y = _enlarged(place)
        self._pen.text((x, y), text, colour, font, anchor)


def _enlarged(pixels: ArrayLike) -> list[float]:
    return (np.ravel(pixels) * _SMOOTHING).tolist()


@cache
def _font(size: int, east_asian: bool) -> ImageFont.FreeTypeFont:
    """Noto has Chinese, Japanese and Korean; DejaVu has the accented letters that it lacks."""
    if east_asian:
        from noto_cjk_sans_otc import FONT_PATH

        return ImageFont.truetype(str(FONT_PATH), size, _SIMPLIFIED_CHINESE_FACE)

    from matplotlib import get_data_path

    return ImageFont.truetype(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")), size)
