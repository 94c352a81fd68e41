"""Decorators for Numba kernels.

Kernels are plain loops over arrays that their callers allocate. Each array expression or NumPy call inside one adds
about a second to its compilation, which a new user waits for.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
# The options against wrappers save compile time. Numba reads them, though its type stubs leave them out.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile on first use and keep the result, beside the package or else in the user's cache folder."""
    try:
        return cast(F, numba.njit(function, cache=True, **_OPTIONS))  # type: ignore[call-overload]
    except RuntimeError:  # Numba found no folder that it may write to.
        return cast(F, numba.njit(function, **_OPTIONS))  # type: ignore[call-overload]


def inner(function: F) -> F:
    """For a function that only kernels in its own file call. Numba watches that one file for changes."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))  # type: ignore[call-overload]
