"""JSON: Edge Impulse's samples, Movesense's logs, a list or lines of records, labelled captures, or arrays."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import polars as pl

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import arrays, cells, decoding
from harx.readers.formats.cells import Cells
from harx.readers.formats.libraries import reporting_damage
from harx.readers.options import Options

_MOVESENSE_SENSORS = {"ArrayAcc": "m/s^2", "ArrayGyro": "deg/s", "ArrayMagn": "uT"}
_EDGE_IMPULSE_NAME = re.compile(r"([^.]+)\..+\.json", re.IGNORECASE)  # "walking.1a2b3c.json"
_NAMING_KEYS = {  # best first
    "label": ("label", "activity", "gesture", "action", "name"),
    "subject": ("subject", "participant", "user"),
}
_MOST_AXES = 4  # A list of so few numbers is one sample.


def parsed(file: File, options: Options, notes: Notes) -> Any:
    """The file's one value, or a list of those on its lines."""
    text = decoding.whole_text(file, options.encoding, notes)
    line_number = 0
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        values = []
        for line_number, line in enumerate(text.split("\n")):  # noqa: B007 (The message below names the line.)
            if line.strip():
                values.append(json.loads(line))
    except json.JSONDecodeError as error:
        where = f"{file.where}:{line_number + error.lineno}"
        raise InputError(f"{where}: this is not whole JSON ({error.msg}). It may be damaged or cut short.") from None
    except RecursionError:
        raise InputError(f"{file.where}: its JSON is nested too deeply. Leave it out of the path.") from None
    return values


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    content = parsed(file, options, notes)
    with reporting_damage(file, "JSON with samples"):
        if isinstance(content, dict) and "values" in (content.get("payload") or ()):
            return [_edge_impulse(file, content["payload"])]
        if isinstance(content, dict) and "Meas" in content:
            return _movesense(file, content["Meas"])
        if len(captures := list(_captures(content, {}))) > 1:
            numbered = [frame.with_columns(recording=pl.lit(number)) for number, frame in enumerate(captures, 1)]
            return [cells.of_frame(file.where, pl.concat(numbered, how="diagonal"))]
        if isinstance(content, dict):
            lists = [value for value in content.values() if _are_records(value)]
            if len(lists) != 1:
                return arrays.tables(file.where, content)
            (content,) = lists
        if not _are_records(content):
            return arrays.tables(file.where, {"value": content})
        return [_records(file, content, options)]


def _captures(value: Any, names: dict[str, str]) -> Iterator[pl.DataFrame]:
    """Each object that has an array for every axis, with the label and the subject of the objects around it."""
    if isinstance(value, list) and _are_records(value):
        is_flat = not any(isinstance(item, list | dict) for item in value[0].values())
        for item in () if is_flat else value:
            yield from _captures(item, names)
    elif isinstance(value, dict):
        for role, keys in _NAMING_KEYS.items():
            if name := next((value[key] for key in keys if isinstance(value.get(key), str)), ""):
                names = names | {role: name}
        axes = {name: item for name, item in value.items() if _is_signal(item)}
        if len(axes) > 1 and len(set(map(len, axes.values()))) == 1 and "label" in names:
            yield pl.DataFrame({name: np.array(item, float) for name, item in axes.items()} | names)
        else:
            for item in value.values():
                yield from _captures(item, names)


def _is_signal(value: Any) -> bool:
    return isinstance(value, list) and len(value) > _MOST_AXES and isinstance(value[0], int | float)


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 0 and all(isinstance(item, dict) for item in value)


def _records(file: File, records: list[dict[str, Any]], options: Options) -> Cells:
    """Through text, since loggers write numbers with quotes and without."""
    flat = [_flattened(record) for record in records]
    header = list(dict.fromkeys(name for record in flat for name in record))
    rows = [[record.get(name, "") for name in header] for record in flat]
    return cells.of_rows(file.where, [header, *rows], Options(header_line=1, decimal="."), options_used=("encoding",))


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, list) and len(value) == 3:
            value = dict(zip("xyz", value, strict=True))
        if isinstance(value, dict):
            flat |= _flattened(value, f"{prefix}{name}_")
        else:
            flat[prefix + name] = "" if value is None else str(value)
    return flat


def _edge_impulse(file: File, payload: dict[str, Any]) -> Cells:
    headings = [f"{sensor['name']} ({sensor['units']})".removesuffix(" (N/A)") for sensor in payload["sensors"]]
    values = np.array(payload["values"], float).reshape(len(payload["values"]), len(headings))
    frame = pl.DataFrame(values, headings, orient="row")
    if named := _EDGE_IMPULSE_NAME.fullmatch(PurePosixPath(file.name).name):
        frame = frame.with_columns(label=pl.lit(named[1]))
    interval = float(payload["interval_ms"])
    if not interval > 0:
        raise ValueError("interval_ms is not above 0")
    return cells.of_frame(file.where, frame, rate=1000 / interval, device="Edge Impulse")


def _movesense(file: File, streams: dict[str, Any]) -> list[Cells]:
    """A stream is a list of packets. Each has the time of its first sample, in milliseconds."""
    motion = {name: packets for name, packets in streams.items() if _MOVESENSE_SENSORS.keys() & packets[0].keys()}
    if not motion:
        raise InputError(f"{file.where}: this Movesense log holds no motion. Leave it out of the path.")
    left_out = {name: "it is not motion" for name in streams if name not in motion}
    found = []
    for packets in motion.values():
        sensors = [sensor for sensor in _MOVESENSE_SENSORS if sensor in packets[0]]
        columns: dict[str, list[float]] = defaultdict(list)
        for packet in packets:
            for sensor in sensors:
                for axis in "xyz":
                    heading = f"{sensor}.{axis} ({_MOVESENSE_SENSORS[sensor]})"
                    columns[heading] += [float(sample[axis]) for sample in packet[sensor]]
        starts = np.array([packet["Timestamp"] for packet in packets], float)
        sizes = np.array([len(packet[sensors[0]]) for packet in packets])
        frame = pl.DataFrame({"Timestamp (ms)": _times_of_samples(starts, sizes)} | columns)
        found.append(cells.of_frame(file.where, frame, device="Movesense", left_out=left_out))
    return found


def _times_of_samples(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """At the usual pace, so that a lost packet leaves a pause."""
    if len(starts) < 2:
        raise ValueError("one packet shows no rate")
    steps = np.diff(starts) / sizes[:-1]
    usual = steps[np.abs(steps / np.median(steps) - 1) < 0.25].mean()
    return np.repeat(starts, sizes) + np.concatenate([np.arange(size) for size in sizes]) * usual
