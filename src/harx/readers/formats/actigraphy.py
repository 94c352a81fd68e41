"""Axivity's .cwa and GENEActiv's .bin, through actfast.

actfast reads a whole file into memory. Both formats are a header and then pages that stand alone, so it is given the
header and some pages at a time.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

import numpy as np
import polars as pl

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import cells
from harx.readers.formats.cells import Cells
from harx.readers.formats.libraries import optional, reporting_damage, scratch_path
from harx.readers.options import Options
from harx.readers.tables.clock import offset_in

_AXIVITY_MARK = b"MD"
_AXIVITY_HEADER_BYTES = 1024
_AXIVITY_PAGE_BYTES = 512
_GENEACTIV_MARK = b"Device Identity"
_GENEACTIV_PAGE_MARK = b"Recorded Data"
_GENEACTIV_PAGE_LINES = 10
_GENEACTIV_PAGE_SAMPLES = 300
_STATED_PAGES = re.compile(rb"Number of Pages:\s*(\d+)")
_LEADING_NUMBER = re.compile(r"[\d.]+")  # of "50 Hz"
PAGES_AT_ONCE = 2000
_LONGEST_PAGE = 1.1  # times what its samples take at the stated rate. A longer one ends in a pause.
_SENSORS = {"acceleration": "acc_{} (g)", "gyroscope": "gyro_{} (deg/s)"}
_LEFT_OUT = {
    "light": "it tells of the place, not the movement",
    "temperature": "it tells of the place, not the movement",
    "battery_voltage": "it tells of the device, not the movement",
    "button_state": "it marks events",
}


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    first = next(_readings(file, Notes()), None)
    if first is None:
        raise InputError(f"{file.where}: it holds no samples. It may be damaged or cut short: get a new copy.")
    with reporting_damage(file, "an accelerometer's file"):
        facts = {key: value for section in first["metadata"].values() for key, value in section.items()}
        rate = _stated_rate(facts)
    zone = offset_in(facts.get("Time Zone", ""))
    held = {name for series in first["timeseries"].values() for name in series}
    left_out = {name: why for name, why in _LEFT_OUT.items() if name in held}

    def frames() -> Iterator[pl.DataFrame]:
        own_notes = Notes()  # The file is read more than once, and its damage counts only once.
        for reading in _readings(file, own_notes):
            yield _frame(reading, rate)
        notes.include(own_notes)

    return [cells.of_frames(file.where, frames, rate=rate, zone=zone, device=first["format"], left_out=left_out)]


def _stated_rate(facts: dict[str, str]) -> float:
    stated = facts.get("sample_rate_hz") or facts["Measurement Frequency"]
    rate = float(_LEADING_NUMBER.findall(stated.replace(",", "."))[0])
    if not rate:
        raise ValueError("its rate is 0")
    return rate


def _readings(file: File, notes: Notes) -> Iterator[Any]:
    """What actfast makes of each batch of pages."""
    actfast = optional("actfast", file)
    with file.open() as stream, scratch_path() as path:
        opening = stream.peek(len(_GENEACTIV_MARK))
        if not opening.startswith((_AXIVITY_MARK, _GENEACTIV_MARK)):
            raise InputError(f"{file.where}: it is neither an Axivity .cwa nor a GENEActiv .bin. Leave it out.")
        batches = _axivity_batches if opening.startswith(_AXIVITY_MARK) else _geneactiv_batches
        for batch in batches(stream, file.where, notes):
            path.write_bytes(batch)
            with reporting_damage(file, "an accelerometer's file"):
                reading = actfast.read(path)
                if not len(reading["timeseries"]["high_frequency"]["acceleration"]):
                    raise ValueError("its pages gave no samples")
            yield reading


def _axivity_batches(stream: IO[bytes], where: str, notes: Notes) -> Iterator[bytes]:
    header = stream.read(_AXIVITY_HEADER_BYTES)
    while content := stream.read(PAGES_AT_ONCE * _AXIVITY_PAGE_BYTES):
        whole, spare = divmod(len(content), _AXIVITY_PAGE_BYTES)
        if spare:
            sentence = "The last page, and any after it, are lost from {who}, which is cut short."
            notes.add("cut_short", sentence, concerned=[where])
        pages = np.frombuffer(content, "<u2", whole * _AXIVITY_PAGE_BYTES // 2).reshape(whole, _AXIVITY_PAGE_BYTES // 2)
        # A page begins with AX, and its words add up to zero.
        sound = (pages[:, 0] == int.from_bytes(b"AX", "little")) & (pages.sum(axis=1, dtype=np.uint16) == 0)
        lost = "{} damaged page(s), of about a second each, are left out of {who}."
        notes.add("damaged", lost, int((~sound).sum()), concerned=[where])
        if sound.any():
            yield header + pages[sound].tobytes()


def _geneactiv_batches(stream: IO[bytes], where: str, notes: Notes) -> Iterator[bytes]:
    header = b""
    line = b""
    for line in stream:
        if line.startswith(_GENEACTIV_PAGE_MARK):
            break
        header += line
    stated = _STATED_PAGES.search(header)
    lines = [line, *islice(stream, PAGES_AT_ONCE * _GENEACTIV_PAGE_LINES - 1)]
    whole = 0
    while lines:
        pages = [lines[i : i + _GENEACTIV_PAGE_LINES] for i in range(0, len(lines), _GENEACTIV_PAGE_LINES)]
        sound = [b"".join(page) for page in pages if _is_whole(page)]
        whole += len(sound)
        if sound:
            yield header + b"".join(sound)
        lines = list(islice(stream, PAGES_AT_ONCE * _GENEACTIV_PAGE_LINES))
    lost = int(stated[1]) - whole if stated else 0
    sentence = (
        f"{{}} page(s) of {_GENEACTIV_PAGE_SAMPLES} samples are lost from {{who}}, which is damaged or cut short."
    )
    notes.add("damaged", sentence, max(0, lost), concerned=[where])


def _is_whole(page: list[bytes]) -> bool:
    """Its last line has twelve hexadecimal digits for each sample."""
    if len(page) < _GENEACTIV_PAGE_LINES or not page[0].startswith(_GENEACTIV_PAGE_MARK):
        return False
    digits = page[-1].strip()
    return len(digits) == 12 * _GENEACTIV_PAGE_SAMPLES and not digits.translate(None, b"0123456789ABCDEFabcdef")


def _frame(reading: dict[str, Any], rate: float) -> pl.DataFrame:
    samples = reading["timeseries"]["high_frequency"]
    nanoseconds = samples["datetime"]
    if "Axivity" in reading["format"]:
        nanoseconds = _evenly_within_pages(nanoseconds, reading["timeseries"]["low_frequency"]["datetime"], rate)
    columns = {"time": pl.Series(nanoseconds).cast(pl.Datetime("ns"))}
    for name, heading in _SENSORS.items():
        if len(samples.get(name, ())):
            columns |= {heading.format(axis): pl.Series(samples[name][:, i]) for i, axis in enumerate("xyz")}
    return pl.DataFrame(columns)


def _evenly_within_pages(times: np.ndarray, page_starts: np.ndarray, rate: float) -> np.ndarray:
    """actfast counts from each page's start at the stated rate, which an Axivity misses by a percent or two."""
    first_rows = np.flatnonzero(np.isin(times, page_starts))
    if len(first_rows) != len(page_starts) or len(first_rows) < 2 or first_rows[0] != 0:
        return times
    sizes = np.diff(first_rows, append=len(times))
    stated_step = 1e9 / rate
    steps = np.append(np.diff(page_starts) / sizes[:-1], np.inf)
    regular = (stated_step / _LONGEST_PAGE < steps) & (steps < stated_step * _LONGEST_PAGE)
    steps[~regular] = np.median(steps[regular]) if regular.any() else stated_step
    place_in_page = np.arange(len(times)) - np.repeat(first_rows, sizes)
    return np.repeat(page_starts, sizes) + (place_in_page * np.repeat(steps, sizes)).astype(np.int64)
