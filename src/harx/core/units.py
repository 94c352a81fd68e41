"""The units of motion sensors: their spellings, what they measure, and how one becomes another."""

import math
import re
from typing import NamedTuple

STANDARD_GRAVITY = 9.80665  # m/s²
LARGEST_READING = 1e30  # No sensor gives more in any unit, and features of larger values overflow.


class Unit(NamedTuple):
    """A unit under its usual name."""

    name: str
    sensor: str  # acc stands for acceleration with gravity or without
    size: float  # in g, rad/s or µT
    spellings: str  # a pattern, for text that is in lower case and without spaces, brackets or carets


UNITS = (
    Unit("g", "acc", 1.0, "g|gs|g-?force"),
    Unit("mg", "acc", 1e-3, "mg|milli-?g"),
    Unit("g/64", "acc", 1 / 64, "g/64|1/64g"),
    Unit("m/s^2", "acc", 1 / STANDARD_GRAVITY, "m/s(ec)?2|m/s/s|ms-2|mps2|ms2|m/ss"),
    Unit("rad/s", "gyro", 1.0, "rad(ians)?/s(ec)?|rads-1"),
    Unit("deg/s", "gyro", math.pi / 180, "(deg|degrees|°|º)/s(ec)?|dps"),
    Unit("mdeg/s", "gyro", math.pi / 180e3, "mdps|mdeg/s"),
    Unit("uT", "mag", 1.0, "ut|microtesla"),
    Unit("nT", "mag", 1e-3, "nt"),
    Unit("mT", "mag", 1e3, "mt"),
    Unit("T", "mag", 1e6, "t|tesla"),
    Unit("gauss", "mag", 100.0, "gauss"),
    Unit("mgauss", "mag", 0.1, "mgauss"),
)
_PLAIN = str.maketrans("²μµ⁻", "2uu-", "^ *()·")  # "m/s²" and "m / (s^2)" both become "m/s2".


def _plain(spelling: str) -> str:
    return spelling.lower().translate(_PLAIN)


def known(spelling: str) -> Unit | None:
    """The unit that is spelled so, if harx knows it."""
    plain = _plain(spelling)
    return next((unit for unit in UNITS if re.fullmatch(unit.spellings, plain)), None)


def usual(spelling: str) -> str:
    """`m/s²` gives m/s^2. A unit that harx does not know keeps its spelling."""
    unit = known(spelling)
    return unit.name if unit else spelling


def factor(given: str, wanted: str) -> float | None:
    """What turns a value in one unit into the other. It is 1 if either is empty, and None if nothing does."""
    if not given or not wanted or _plain(given) == _plain(wanted):
        return 1.0
    source = known(given)
    target = known(wanted)
    if source is None or target is None or source.sensor != target.sensor:
        return None
    return source.size / target.size
