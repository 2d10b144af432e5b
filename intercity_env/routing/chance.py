"""Random numbers from an explicit state, the same whether or not the code is compiled."""

import numpy as np
from numpy.typing import NDArray

from intercity_env.compiled import inlined

RandomState = NDArray[np.uint64]  # of length 1; any value is a valid seed

# With 62 bits no sum overflows, and a masked product is the same for Python's integers and int64.
_MASK = (1 << 62) - 1


@inlined
def uniform(rng: RandomState) -> float:
    """A number in [0, 1), by SplitMix (Steele, Lea and Flood, 2014) cut to 62 bits."""
    bits = (int(np.int64(rng[0] & np.uint64(_MASK))) + 0x278DDE6E5FD29F05) & _MASK
    rng[0] = bits
    bits = ((bits ^ (bits >> 30)) * 0x3F58476D1CE4E5B9) & _MASK
    bits = ((bits ^ (bits >> 27)) * 0x14D049BB133111EB) & _MASK
    return ((bits ^ (bits >> 31)) >> 9) * 2.0**-53


@inlined
def below(rng: RandomState, count: int) -> int:
    """One of 0, ..., count - 1."""
    return int(uniform(rng) * count)
