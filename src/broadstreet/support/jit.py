"""The one Numba policy.

Kernels are cached on disk and release the interpreter lock. They start no threads of their own:
`support.threads` runs short calls side by side, so Ctrl-C is heard between two calls.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from broadstreet.support import progress
from broadstreet.support.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_REORDERED = {"reassoc", "contract", "nsz", "arcp"}


def _compiled(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        keep_on_disk(compiled)
    return cast(Function, compiled)


def _step(function: Function, **options: object) -> Function:
    """It gets no entry from Python, which would take longer to compile than the step itself."""
    declare = register_jitable(error_model="numpy", _nrt=False, forceinline=True, **options)
    return cast(Function, declare(function))


def kernel(function: Function) -> Function:
    """Compile with exact floating-point arithmetic."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """Compile a step that other kernels call millions of times. It may not allocate, and in return
    it is inlined and counts no references to its arrays."""
    return _step(function)


def vector_kernel(function: Function) -> Function:
    """Compile with sums free to be reordered, so that they run on vector units."""
    return _compiled(function, fastmath=_REORDERED)


def vector_step(function: Function) -> Function:
    """An `inner_kernel` of a `vector_kernel`."""
    return _step(function, fastmath=_REORDERED)


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        progress.compiling()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
