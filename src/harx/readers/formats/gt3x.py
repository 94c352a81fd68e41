"""ActiGraph's .gt3x, after the maker's GT3X-File-Format. actfast skips the records in which a Link keeps its samples.

The file is a zip. Its log.bin is a row of records, and each second of samples is one of them.
"""

import struct
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO

import numpy as np
import polars as pl

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import cells
from harx.readers.formats.cells import Cells
from harx.readers.formats.libraries import reporting_damage
from harx.readers.options import Options

_HEADER = struct.Struct("<BBIH")  # a separator, the type, seconds since 1970 in local time, the payload's length
_SEPARATOR = 0x1E
_PACKED = 0x00  # 12 bits an axis, in the order y, x, z
_PLAIN = 0x1A  # 16 bits an axis, in the order x, y, z
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MOS": 256.0}  # by serial number, where info.txt does not say
_SECONDS_AT_ONCE = 3600
_LONGEST_INFO = 2**16


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    with file.open() as stream, reporting_damage(file, "a gt3x file"), zipfile.ZipFile(stream) as archive:
        if "activity.bin" in archive.namelist():
            raise InputError(f"{file.where}: it is in ActiGraph's format of before 2013. Export it as raw CSV.")
        with archive.open("info.txt") as text:
            lines = text.read(_LONGEST_INFO).decode("utf-8-sig", "replace").splitlines()
        info = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
        rate = int(info["Sample Rate"])
        scale = float(info.get("Acceleration Scale", "0").replace(",", ".")) or _COUNTS_PER_G[info["Serial Number"][:3]]
        if rate <= 0:
            raise ValueError(f"its rate is {rate}")

    def frames() -> Iterator[pl.DataFrame]:
        with file.open() as stream, reporting_damage(file, "a gt3x file"), zipfile.ZipFile(stream) as archive:
            seconds = _seconds_of_samples(archive.open("log.bin"))
            while batch := list(islice(seconds, _SECONDS_AT_ONCE)):
                starts = np.array([start for start, _ in batch], np.int64) * 10**9
                sizes = [len(counts) for _, counts in batch]
                within = np.concatenate([np.arange(size) for size in sizes]) * 10**9 // rate
                time = pl.Series(np.repeat(starts, sizes) + within).cast(pl.Datetime("ns"))
                samples = np.concatenate([counts for _, counts in batch]) / scale
                yield pl.DataFrame({"time": time} | {f"acc_{a} (g)": samples[:, i] for i, a in enumerate("xyz")})

    left_out = {"its other records": "they are not acceleration"}
    return [cells.of_frames(file.where, frames, rate=float(rate), device="ActiGraph GT3X", left_out=left_out)]


def _seconds_of_samples(log: IO[bytes]) -> Iterator[tuple[int, np.ndarray]]:
    """Each second's time and (samples, 3) counts. A device in idle sleep writes none, which leaves a gap."""
    offset = 0
    while header := log.read(_HEADER.size):
        if not header.strip(b"\0"):  # padding at the end
            offset += len(header)
            continue
        separator, kind, time, length = _HEADER.unpack(header)
        rest = log.read(length + 1)
        # The last byte is the complement of all the others, combined by exclusive or.
        checksum = np.bitwise_xor.reduce(np.frombuffer(header + rest, np.uint8))
        if separator != _SEPARATOR or len(rest) <= length or checksum != 0xFF:
            raise ValueError(f"the record at byte {offset:,} of log.bin is not whole")
        offset += len(header) + len(rest)
        # A payload of one byte marks a connection by USB.
        if kind == _PLAIN and length > 1:
            yield time, np.frombuffer(rest, "<i2", length // 6 * 3).reshape(-1, 3)
        elif kind == _PACKED and length > 1:
            yield time, _unpacked(rest[:length])


def _unpacked(payload: bytes) -> np.ndarray:
    data = np.frombuffer(payload, np.uint8).astype(np.int16)
    nibbles = np.column_stack([data >> 4, data & 0xF]).ravel()
    high, middle, low = nibbles[: len(nibbles) // 9 * 9].reshape(-1, 3).T
    unsigned = high << 8 | middle << 4 | low
    signed = np.where(unsigned < 2048, unsigned, unsigned - 4096)
    return signed.reshape(-1, 3)[:, [1, 0, 2]]
