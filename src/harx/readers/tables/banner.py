"""What the lines above a table say of its time: the rate, the start, and the order of day and month."""

import re

import numpy as np
import polars as pl

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.devices.profiles import Profile
from harx.readers.formats.cells import Cells
from harx.readers.options import Options
from harx.readers.tables import clock

# "Sample rate: 100.0Hz", "OutputRate:,60Hz", "fs = 50". A filter's frequency and a baud rate are no sample rate.
_RATE_IN_BANNER = re.compile(
    r"(?:(?:sampl\w*|output|update|data|measurement|recording)[ _]?(?:rate|freq\w*)|abtastrate|\b(?:fs|odr)\b"
    r"|^\W*(?:rate|frequency))(?:\W*hz)?[\s:=,;\"')\]]*(?P<rate>\d+(?:[.,]\d+)?)\s*(?P<unit>ms|khz)?"
    r"|(?:sampled|recorded|logged) at (?P<at>\d+(?:\.\d+)?) ?hz",
    re.IGNORECASE | re.MULTILINE,
)
_MONTH_FIRST = re.compile(r"[Dd]ate format:? M")  # "date format M/d/yyyy"


def says_month_first(banner: str) -> bool:
    return bool(_MONTH_FIRST.search(banner))


def rates_in(banner: str) -> set[float]:
    """In Hz."""
    return set(map(_in_hertz, _RATE_IN_BANNER.finditer(banner))) - {0.0}


def _in_hertz(stated: re.Match[str]) -> float:
    number = float((stated["rate"] or stated["at"]).replace(",", "."))
    unit = (stated["unit"] or "").lower()
    if unit == "ms" and number:
        return 1000 / number
    return 1000 * number if unit == "khz" else number


def rate_by_profile(table: Cells, profile: Profile | None) -> float | None:
    found = profile.rate.search(table.banner) if profile and profile.rate else None
    if found is None:
        return None
    try:
        return float(found["rate"].replace(",", ".")) or None
    except ValueError:
        raise InputError(f'its rate is "{found["rate"]}", which is not a number. Mend the banner.') from None


def start_by_profile(table: Cells, profile: Profile | None) -> tuple[float, bool]:
    """Seconds since 1970, or 0; and whether they are UTC, as a plain number is."""
    found = profile.start.search(table.banner) if profile and profile.start else None
    if found is None:
        return 0.0, False
    parts = found.groupdict()
    if re.fullmatch(r"\d+(\.\d*)?", parts["time"]):
        return float(parts["time"]), True
    date = parts.get("date") or ""
    dates = clock.DateTimes(Options(), Notes(), says_month_first(table.banner))
    start = dates.seconds(pl.Series([f"{date} {parts['time']}".strip()]))[0]
    if np.isnan(start):
        raise InputError(f'its start, "{date} {parts["time"]}", is not a time. Mend the banner.')
    return float(start), bool(dates.zones)
