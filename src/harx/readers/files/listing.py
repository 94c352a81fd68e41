"""A path or a pattern -> the tables that it means."""

import hashlib
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from harx.core.errors import InputError, listing, suggest
from harx.readers.files.archive import DAMAGE, Archive

if TYPE_CHECKING:
    import polars as pl

    from harx.readers.devices.profiles import Profile

FIELDS = ("subject", "activity", "sensor")
# The module of `formats` for each suffix.
FORMATS = {
    **dict.fromkeys(("csv", "tsv", "tab", "txt", "dat", "data", "log"), "text"),
    **dict.fromkeys(("parquet", "pq"), "parquet"),
    **dict.fromkeys(("xlsx", "xls", "ods"), "workbook"),
    **dict.fromkeys(("json", "jsonl", "ndjson"), "json_logs"),
    **dict.fromkeys(("cwa", "bin"), "actigraphy"),
    **{"gt3x": "gt3x", "edf": "edf", "mat": "matlab", "ts": "ts"},
}
_KNOWN_SUFFIX = re.compile(rf"\.({'|'.join(FORMATS)}|eaf)(\.gz)?$", re.IGNORECASE)
# Where a pattern matches such tables, a settings.json or a firmware.bin beside them is no recording.
_PLAIN_TABLE = re.compile(r"\.(?:(?:csv|tsv|tab|txt|dat|data|log)(?:\.gz)?|parquet|pq|xlsx)$", re.IGNORECASE)
# What people and logging apps keep beside their recordings: "README.txt", "meta/device.csv", ".hidden/a.csv".
# From "Location.csv", a model would learn the place.
_NOT_DATA = re.compile(
    r"(^|/)(\.|meta/|(readme|licen[cs]e|metadata|notes|requirements|annotation\.csv|location)[^/]*$)", re.IGNORECASE
)
_IS_A_PIPE = (
    "this is a pipe or a device, which can be read only once, and here harx needs a file that it can read again. "
    "Save the rows to a file, and give that. To label rows as they arrive, pipe them into: harx predict MODEL -"
)
_WILDCARD = re.compile(r"(\{\w*\}|\*\*/|\*)")  # "{subject}", "**/", "*"
_WILDCARD_MEANINGS = {"**/": "(?:.*/)?", "*": "[^/]*"} | {f"{{{name}}}": f"(?P<{name}>[^/]+?)" for name in FIELDS}
_SENSOR_TOO = "/sensor/"  # stands for the first of two {sensor}, and can be no other piece of a pattern
_WILDCARD_MEANINGS[_SENSOR_TOO] = "(?P<sensor_too>[^/]+?)"
_ACTIVITY_WITHOUT_DIGITS = {"{activity}": r"(?P<activity>[^/\d]+)"}


@dataclass(frozen=True)
class File:
    """A table, whether it lies on disk, in a zip or in memory."""

    name: str  # its path below the pattern's root
    where: str  # what messages call it
    opener: Callable[[], Any]  # gives a binary stream
    fields: dict[str, str] = field(default_factory=dict)  # what its path has for {subject}, {activity} and {sensor}
    recording: str = ""  # the name without its sensor and suffix
    profile: "Profile | None" = None  # of the device that wrote it, once `devices.recognise` has found one
    frame: "pl.DataFrame | None" = None  # of a table in memory, which has no bytes to open

    @contextmanager
    def open(self) -> Iterator[Any]:
        """The bytes as a stream. Damage met while reading it becomes an InputError."""
        try:
            with self.opener() as stream:
                yield stream
        except DAMAGE as error:
            raise InputError(f"{self.where}: cannot be read ({error}). It may be corrupt or cut short.") from None

    def digest(self) -> str:
        with self.open() as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


def file_of_frame(frame: "pl.DataFrame", where: str = "the frame") -> File:
    """A table in memory. Its columns are judged as those of a table on disk are.

    frame: The table.
    where: What messages call it. It also names its recordings.
    """
    import polars as pl

    for name, dtype in frame.schema.items():
        if dtype == pl.Object:
            raise InputError(f'{where}: column "{name}" holds Python objects. Convert it to numbers or text.')
    return File("", where, io.BytesIO, recording=where, frame=frame)


def stem(name: str) -> str:
    """A path without the suffix of a table, such as .csv.gz."""
    return _KNOWN_SUFFIX.sub("", name)


def has_wildcard(path: str) -> bool:
    return "*" in path or "{" in path


def is_plain_table(name: str) -> bool:
    """Text, Parquet or xlsx."""
    return bool(_PLAIN_TABLE.search(name))


def find(pattern: str, every_format: bool = False) -> tuple[list[File], list[str]]:
    """The tables that match, and the names of those that do not.

    Files of other formats count only where no plain table matches, or with `every_format`.
    """
    if Path(pattern).name == "-" and not Path(pattern).exists():
        raise InputError(f"standard input: {_IS_A_PIPE}")
    root, below_root = _split_at_root(pattern)
    if root.is_file() and root.suffix.lower() != ".zip":
        return [File(root.name, str(root), partial(root.open, "rb"), recording=stem(root.name))], []
    if root.is_fifo() or root.is_char_device() or root.is_socket():
        raise InputError(f"{root}: {_IS_A_PIPE}")
    archive = Archive(root)
    tables = _tables_in(archive)
    expressions = _as_expressions(below_root)
    files, skipped = [], []
    for member, name in tables.items():
        match = _first_match(expressions, name)
        named_outright = name == below_root
        if match is None or (_NOT_DATA.search(name) and not named_outright):
            skipped.append(name)
            continue
        recording = _without_sensor(match) or root.resolve().stem
        files.append(File(name, archive.where(member), archive.members[member], match.groupdict(), recording))
    if not every_format and any(is_plain_table(file.name) for file in files):
        skipped += [file.name for file in files if not is_plain_table(file.name)]
        files = [file for file in files if is_plain_table(file.name)]
    if not files:
        there = f"There are {listing(skipped, 4)}." if skipped else f"harx reads {listing(FORMATS, len(FORMATS))}."
        raise InputError(f"{pattern}: no table matches. {there}")
    return files, skipped


def _split_at_root(pattern: str) -> tuple[Path, str]:
    """The longest beginning that exists, and the rest. So a pattern can go on inside a zip."""
    parts = Path(pattern).expanduser().parts
    existing = max(count for count in range(len(parts) + 1) if Path(*parts[:count]).exists())
    root = Path(*parts[:existing])
    rest = parts[existing:]
    if rest and root.is_dir() and not has_wildcard(rest[0]):
        near = suggest(rest[0], (path.name for path in root.iterdir()))
        remedy = near if near.startswith("Did") else f"It was looked for in {root.resolve()}."
        raise InputError(f"{root / rest[0]}: there is no such file or folder. {remedy}")
    return root, "/".join(rest)


def _tables_in(archive: Archive) -> dict[str, str]:
    """The members that are tables, each with the name by which a pattern knows it. harx's own results are left out."""
    results = tuple(member.removesuffix("run.json") for member in archive.members if member.endswith("/run.json"))
    tables = {}
    for member in archive.members:
        if _KNOWN_SUFFIX.search(member) and not member.startswith(results):
            path = PurePosixPath(member)
            name = str(path.parent.parent / path.name) if _is_zipped_alone(archive, path) else member
            tables[member] = normalize("NFC", name)  # macOS stores an accent apart from its letter.
    return tables


def _is_zipped_alone(archive: Archive, path: PurePosixPath) -> bool:
    """walk.csv, alone in walk.zip or walk.csv.zip, stands where its zip does."""
    if stem(path.parent.name) != stem(path.name) or (archive.path / path.parent).is_dir():
        return False
    return sum(member.startswith(f"{path.parent}/") for member in archive.members) == 1


def _as_expressions(pattern: str) -> list[re.Pattern[str]]:
    """First with an activity that is all words, so that {activity}_* reads walking_upstairs_2024_1 as people do."""
    pieces = _WILDCARD.split(pattern or "**/*")
    if pieces.count("{sensor}") == 2:  # as in accel/1600_accel.txt
        pieces[pieces.index("{sensor}")] = _SENSOR_TOO
    for wildcard in pieces[1::2]:
        if wildcard.startswith("{") and (wildcard.strip("{}") not in FIELDS or pieces.count(wildcard) > 1):
            raise InputError(
                f"{pattern}: a pattern may hold *, {{subject}} and {{activity}} once each, and {{sensor}} twice."
            )
    expressions = []
    for meanings in (_WILDCARD_MEANINGS | _ACTIVITY_WITHOUT_DIGITS, _WILDCARD_MEANINGS):
        expression = "".join(meanings.get(piece) or re.escape(piece) for piece in pieces)
        expressions.append(re.compile(expression, re.IGNORECASE))
    return expressions


def _first_match(expressions: list[re.Pattern[str]], name: str) -> re.Match[str] | None:
    for expression in expressions:
        if match := expression.fullmatch(name):
            return match
    return None


def _without_sensor(match: re.Match[str]) -> str:
    """What the files of one recording have in common: walk/gyro.csv and walk_acc.csv both give walk."""
    spans = [match.span(group) for group in ("sensor_too", "sensor") if group in match.groupdict()]
    return recording_name(match.string, *spans)


def recording_name(path: str, *sensor_spans: tuple[int, int]) -> str:
    """The path without its suffix, and without the characters that tell of the sensor."""
    name = stem(path)
    for start, stop in reversed(sensor_spans):
        name = name[:start] + name[stop:]
    return name.strip("/_- .")
