"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]
# Object arrays of str: one pointer a row, however long the text.
Texts = NDArray[np.object_]
