"""Dividing a whole number in proportion."""

import numpy as np

from intercity_env.arrays import Floats, Ints


def share_out(total: int, weights: Floats | Ints) -> Ints:
    """Whole shares of `total` by largest remainder; all zero where no weight is positive."""
    if not weights.any():
        return np.zeros(len(weights), dtype=np.int64)
    exact = weights * (total / weights.sum())
    shares = np.floor(exact).astype(np.int64)
    shares[np.argsort(shares - exact, kind="stable")[: total - shares.sum()]] += 1
    return shares
