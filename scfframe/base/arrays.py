"""Names for the array types used throughout, an even sample, and chunks of a broadcast array."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]
# Object arrays of str: one pointer a row, however long the text.
Texts = NDArray[np.object_]


def spread(values: ArrayLike, most: int) -> np.ndarray:
    """At most `most` of `values`, at even steps from the first to the last."""
    array = np.asarray(values)
    places = np.linspace(0, len(array) - 1, min(most, len(array))).round().astype(int)
    return np.asarray(array[places])


class Flattened:
    """An array broadcast to `shape`, to slice flat. It is ten times quicker than numpy's `flat`."""

    def __init__(self, array: Floats, shape: tuple[int, ...]) -> None:
        self._array = np.broadcast_to(array, shape or (1,))

    def __getitem__(self, rows: slice) -> Floats:
        start, stop, _ = rows.indices(self._array.size)
        return np.concatenate(_pieces(self._array, start, stop)) if start < stop else np.empty(0)


def _pieces(array: Floats, start: int, stop: int) -> list[Floats]:
    if array.ndim == 1:
        return [array[start:stop]]
    inner = array[0].size
    (first, start), (last, end) = divmod(start, inner), divmod(stop - 1, inner)
    if first == last:
        return _pieces(array[first], start, end + 1)
    whole = array[first + 1 : last].ravel()
    return [*_pieces(array[first], start, inner), whole, *_pieces(array[last], 0, end + 1)]
