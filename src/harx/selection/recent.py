"""Remember a pure function's latest results, so that variants which begin alike share that work in a worker."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
RESULTS_KEPT = 16
MAX_VALUES = 2**18  # With a larger argument nothing is kept, which bounds the memory held.


@dataclass(frozen=True)
class _Call:
    key: tuple[Any, ...]
    arguments: tuple[Any, ...] = field(compare=False)


def memoised(function: F) -> F:
    """For positional arguments that are arrays of numbers, or hashable. Callers must leave the result as it is."""

    @lru_cache(RESULTS_KEPT)
    def result(call: _Call) -> Any:
        return function(*call.arguments)

    @wraps(function)
    def wrapper(*arguments: Any) -> Any:
        if any(np.size(argument) > MAX_VALUES for argument in arguments):
            return function(*arguments)
        return result(_Call(tuple(map(_key, arguments)), arguments))

    return cast(F, wrapper)


def _key(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        # The layout counts too, since it can change how sums are rounded.
        return argument.dtype, argument.shape, argument.strides, hashlib.sha256(argument.tobytes()).digest()
    return argument
