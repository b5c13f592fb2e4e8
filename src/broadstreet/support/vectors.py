"""Products of single-precision matrices, sixteen columns at a time.

Rows here are so short that the compiler's own vector loops spend most of their time on setting up.
Unlike BLAS, this also rounds a row the same way wherever it stands and whatever the threads.
"""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from broadstreet.support.arrays import Floats
from broadstreet.support.jit import vector_kernel

BLOCK = 16


def add_rows(out: Floats, weights: Floats, rows: Floats, first: int, last: int, at: int) -> None:
    """To the block of `out` that starts `at`, add the rows from `first` up to `last`, weighted."""
    out[at : at + BLOCK] += weights[first:last] @ rows[first:last, at : at + BLOCK]


def _add_rows_typed(
    _: Any, out: Any, weights: Any, rows: Any, first: Any, last: Any, at: Any
) -> Any:
    if not all(each.dtype == types.float32 and each.layout == "C" for each in (out, weights, rows)):
        return None
    return types.none(out, weights, rows, types.intp, types.intp, types.intp), _add_rows_code


def _add_rows_code(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    out, weights, rows = (
        context.make_array(kind)(context, code, value)
        for kind, value in zip(signature.args[:3], arguments[:3], strict=True)
    )
    first, last, at = arguments[3:]
    block, lane = ir.VectorType(ir.FloatType(), BLOCK), ir.IntType(32)

    def block_at(array: Any, offset: Any) -> Any:
        return code.bitcast(code.gep(array.data, [offset]), block.as_pointer())

    total = cgutils.alloca_once_value(code, code.load(block_at(out, at), align=4))
    width = code.extract_value(rows.shape, 1)
    with cgutils.for_range_slice(code, first, last, first.type(1)) as (row, _):
        weight = code.load(code.gep(weights.data, [row]))
        one = code.insert_element(block(ir.Undefined), weight, lane(0))
        spread = code.shuffle_vector(one, one, ir.VectorType(lane, BLOCK)([0] * BLOCK))
        values = code.load(block_at(rows, code.add(code.mul(row, width), at)), align=4)
        term = code.fmul(spread, values, flags=["contract"])
        code.store(code.fadd(code.load(total), term, flags=["contract"]), total)
    code.store(code.load(total), block_at(out, at), align=4)
    return context.get_dummy_value()


if not numba.config.DISABLE_JIT:
    add_rows = intrinsic(_add_rows_typed)


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right` in single precision. The columns of `right` must come in whole blocks.

    >>> product(np.ones((1, 3)), np.ones((3, 16)))[0, :2].tolist()
    [3.0, 3.0]
    """
    if right.shape[1] % BLOCK or left.shape[1] != len(right):
        raise ValueError(f"cannot multiply {left.shape} by {right.shape} in blocks")
    found = np.zeros((len(left), right.shape[1]), np.float32)
    _multiply(found, single(left), single(right))
    return found


def aligned_zeros(*shape: int) -> Floats:
    """In single precision, and placed so that no block straddles two lines of the cache."""
    count = math.prod(shape)
    room = np.zeros(count + BLOCK, np.float32)
    first = -room.__array_interface__["data"][0] // 4 % BLOCK
    return room[first : first + count].reshape(shape)


def single(values: Floats) -> Floats:
    return np.ascontiguousarray(values, np.float32)


@vector_kernel
def _multiply(found: Floats, left: Floats, right: Floats) -> None:
    # A few rows at a time stay in the cache, and their short sums overlap in the processor.
    for first in range(0, len(right), 32):
        for row in range(len(left)):
            for at in range(0, right.shape[1], BLOCK):
                add_rows(found[row], left[row], right, first, min(first + 32, len(right)), at)
