"""A day's present moment, as a picture or as text."""

import warnings
from typing import Any

from intercity_env.errors import InputError
from intercity_env.simulation.day import Day

RENDER_MODES = ["rgb_array", "ansi"]
RENDER_FPS = 4


def check_render_mode(mode: str | None) -> None:
    if mode is not None and mode not in RENDER_MODES:
        raise InputError(f"render_mode is {mode!r}; expected 'rgb_array', 'ansi' or None")


def render(day: Day, mode: str | None) -> Any:
    check_render_mode(mode)
    if mode is None:
        warnings.warn("render() needs render_mode='rgb_array' or 'ansi'", stacklevel=3)
        return None

    from intercity_env.envs.rendering import picture, scene, text

    return (text if mode == "ansi" else picture).draw(scene.scene_of(day))
