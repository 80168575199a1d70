"""How kernels are compiled. numba is slow to load, so a module of kernels is imported where it is first used.

Its cache follows only the file of the kernel. Clear it after changing an option here.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numba

_F = TypeVar("_F", bound=Callable[..., Any])
_FAST = {"fastmath": {"contract", "nnan", "nsz"}, "error_model": "numpy"}
_jit = partial(numba.njit, cache=True, nogil=True)


def compiled(function: _F) -> _F:
    return _jit()(function)


def unchecked(function: _F) -> _F:
    """A division by zero gives infinity, as in NumPy."""
    return _jit(error_model="numpy")(function)


def vectorised(function: _F) -> _F:
    """For loops over paths, in which no value may be NaN."""
    return _jit(**_FAST)(function)


def inlined(function: _F) -> _F:
    return _jit(inline="always", **_FAST)(function)
