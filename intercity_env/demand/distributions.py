"""The truncated normal distribution of lead times and windows."""

import numpy as np
from scipy.special import ndtr, ndtri

from intercity_env.arrays import Floats
from intercity_env.scenario.settings import Normal


def quantile(normal: Normal, probability: Floats) -> Floats:
    if normal.sd == 0:
        return np.full(probability.shape, float(normal.mean))
    low, high = ndtr((np.array([normal.min, normal.max]) - normal.mean) / normal.sd)
    values = normal.mean + normal.sd * ndtri(low + probability * (high - low))
    return np.clip(values, normal.min, normal.max)


def draw(normal: Normal, rng: np.random.Generator, count: int) -> Floats:
    return quantile(normal, rng.random(count))
