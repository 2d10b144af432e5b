"""The geography, under its former name."""

from intercity_env.travel.geography import Geography
from intercity_env.travel.legs import Pace as Roads

__all__ = ["Geography", "Roads"]
