"""Decorators for Numba kernels."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def compiled(function: F) -> F:
    """For a kernel that Python calls. It is compiled on first use, and kept beside the package or in the user's cache.

    A cache that is damaged, full or missing costs only the time to compile.
    """
    uncached = numba.njit(function, **_OPTIONS)
    try:
        kernel = numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # Numba found no folder that it may write to.
        return cast(F, uncached)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        nonlocal kernel
        try:
            return kernel(*arguments, **keywords)
        except Exception:  # Reading a damaged file may raise anything. An error of the kernel's own comes again below.
            with suppress(Exception):
                kernel.recompile()  # This empties the cache, so that the next process can fill it.
            kernel = uncached
        return kernel(*arguments, **keywords)

    return cast(F, call)


def inner(function: F) -> F:
    """For a function that only kernels in its own file call. Numba watches that one file for changes."""
    return cast(F, numba.njit(function, forceinline=True, **_OPTIONS))
