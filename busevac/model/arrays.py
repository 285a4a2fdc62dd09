"""Names for NumPy's arrays."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NO_ROAD = 2**40  # longer than any route, yet sums of it stay far from overflow
