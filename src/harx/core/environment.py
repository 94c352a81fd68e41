"""Settings from environment variables."""

import math
import os

from harx.core.errors import InputError


def number(name: str, default: float) -> float:
    """The variable's value, which must be above 0."""
    text = os.environ.get(name, "").strip() or str(default)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value > 0:
        raise InputError(f'{name} is "{text}". Set it to a number above 0, such as {default:g}, or unset it.')
    return value
