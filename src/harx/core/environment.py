"""What harx finds around it: settings in environment variables, and libraries that the plain install lacks."""

import math
import os
from importlib.util import find_spec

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


def require(module: str, extra: str, needed_by: str, package: str = "") -> None:
    """Raise InputError unless the module is installed. It is not imported, which can take seconds."""
    if find_spec(module) is None:
        remedy = f'Install harx with its extra "{extra}", or: pip install {package or module}'
        raise InputError(f"{needed_by} needs {package or module}. {remedy}")
