import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

from scfframe.base.arrays import Flattened

SHAPES = mutually_broadcastable_shapes(num_shapes=2, max_dims=3, min_side=0, max_side=5)


@given(SHAPES, st.integers(0, 12), st.integers(0, 60))
def test_a_flattened_array_is_sliced_as_numpy_would(shapes, start, length):
    own, rows = shapes.input_shapes[0], slice(start, start + length)
    array = np.arange(np.prod(own), dtype=float).reshape(own)
    expected = np.broadcast_to(array, shapes.result_shape).ravel()[rows]
    np.testing.assert_array_equal(Flattened(array, shapes.result_shape)[rows], expected)
