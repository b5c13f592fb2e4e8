"""Names for the array types that kernels take, and one sum that many steps need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]
Masks = NDArray[np.uint64]
Floats = NDArray[np.floating[Any]]


def sums_by(groups: Ints, values: NDArray[Any], count: int = 0) -> Floats:
    """The sum of the values in each of at least `count` groups, numbered from zero."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def sparse_graph(size: int, tails: Ints, heads: Ints, lengths: Floats | Ints) -> Any:
    """For `scipy.sparse.csgraph`, which in older releases takes only indices of 32 bits.

    >>> sparse_graph(2, np.array([0]), np.array([1]), np.array([3.0])).indices
    array([1], dtype=int32)
    """
    from scipy.sparse import csr_array

    return csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), (size, size))
