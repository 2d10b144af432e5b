"""Functions of arrays from the C library.

NumPy's own differ in the last bit where the processor has AVX-512. The plan has many ties, so
that is enough to send other vehicles.
"""

import math

import numpy as np

exp = np.vectorize(math.exp, otypes=[float])
expm1 = np.vectorize(math.expm1, otypes=[float])
log1p = np.vectorize(math.log1p, otypes=[float])
