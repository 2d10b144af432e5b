"""What every plot shares: no window or global state, Chinese glyphs, and names that stay text.

with plotting(Path("plot.png"), size=(8, 4)) as figure:
    figure.subplots().plot(x, y)
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from noto_cjk_sans_otc import FONT_PATH

from intercity_env.files import write_atomically

_STYLE = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9,
    "legend.frameon": False,
    "text.parse_math": False,  # a name with two $ in it is no formula
    "text.usetex": False,
}


@contextmanager
def plotting(path: Path, size: tuple[float, float], dpi: int = 130) -> Iterator[Figure]:
    """A figure of `size` inches to draw on, which is saved as a PNG when the block ends."""
    with plot_style():
        figure = Figure(figsize=size, dpi=dpi, layout="constrained")
        yield figure
        image = io.BytesIO()
        figure.savefig(image, format="png")
    write_atomically(path, image.getvalue())


@contextmanager
def plot_style() -> Iterator[None]:
    """For figures that go elsewhere than a PNG file: both draw and render inside the block."""
    style: Any = _STYLE | {"font.family": ["DejaVu Sans", _chinese_font()]}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # A script that neither font has shows as boxes, which says it well enough.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


@cache
def _chinese_font() -> str:
    font_manager.fontManager.addfont(str(FONT_PATH))
    # Before 3.11, matplotlib sees only the collection's first face, which has the same glyphs.
    simplified = "Noto Sans CJK SC"
    has_it = simplified in font_manager.fontManager.get_font_names()
    return simplified if has_it else "Noto Sans CJK JP"
