"""How kernels are compiled. numba is slow to load, so a module of kernels is imported where it is first used.

Its cache follows only the file of the kernel. Clear it after changing an option here.

Kernels copy between arrays in loops: `target[:] = source` takes seconds to compile, for the sake of its error message.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
# The compiler may fuse a multiplication with an addition, and may assume no NaN and no sign on zero.
_FAST = {"fastmath": {"contract", "nnan", "nsz"}, "error_model": "numpy"}
_jit = partial(numba.njit, cache=True, nogil=True)


def compiled(function: _Function) -> _Function:
    """Compile a kernel with Python's arithmetic. It is cached on disk, and releases the GIL."""
    return _jit()(function)


def unchecked(function: _Function) -> _Function:
    """Compile a kernel in which a division by zero gives infinity, as in NumPy."""
    return _jit(error_model="numpy")(function)


def vectorised(function: _Function) -> _Function:
    """Compile a loop over paths for the processor's vector instructions. No value in it may be NaN."""
    return _jit(**_FAST)(function)


def inlined(function: _Function) -> _Function:
    """Compile a step of a `vectorised` kernel into the loop that calls it."""
    return _jit(inline="always", **_FAST)(function)


def also_in_kernels(function: _Function) -> _Function:
    """Let kernels call a formula on single numbers, while Python still runs it in NumPy on whole arrays."""
    return register_jitable(function)
