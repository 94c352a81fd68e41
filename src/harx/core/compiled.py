"""Decorators for Numba kernels.

Kernels are plain loops over arrays that their callers allocate. They cannot make an array themselves: Numba's
counting of references is switched off, since it slows every call from one kernel to another, and their compilation.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])
# The options against wrappers save compile time. Numba reads them, though its type stubs leave them out.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


@cache
def _checksum(neighbour: str) -> int:
    return zlib.crc32(Path(__file__).with_name(neighbour).read_bytes())


class _ForgivingCache(FunctionCache):
    """Numba's cache, in which a damaged file counts as missing, and a full disk costs only the time to compile."""

    def _index_key(self, *arguments: Any) -> Any:
        """Numba watches only a kernel's own file, and its code also depends on these two."""
        return super()._index_key(*arguments), _checksum("compiled.py"), _checksum("lanes.py")

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling what is damaged may raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def compiled(function: F) -> F:
    """Compile on first use and keep the result, beside the package or else in the user's cache folder."""
    kernel = numba.njit(function, **_OPTIONS)  # type: ignore[call-overload]
    with suppress(RuntimeError):  # Numba found no folder that it may write to.
        kernel._cache = _ForgivingCache(function)  # what cache=True does, with Numba's own class
    return cast(F, kernel)


def inner(function: F) -> F:
    """For a function that only kernels in its own file call. Numba watches that one file for changes."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))  # type: ignore[call-overload]


def inner_unordered(function: F) -> F:
    """As `inner`, where sums may be taken in any order, so that the processor can take several terms at once."""
    options = _OPTIONS | {"fastmath": {"reassoc", "contract"}}
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **options))  # type: ignore[call-overload]
