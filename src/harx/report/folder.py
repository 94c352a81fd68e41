"""Which folder a run's files go to, and how they get there without harming what is there."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock

from harx.core.errors import InputError
from harx.core.folders import move, replacing
from harx.engine.keys import digest
from harx.spec.load import Spec

FORMAT = 1
MANIFEST = "run.json"
LOCK = ".harx.lock"
# "[" or "]." in "features[0].d".
_UNSAFE_IN_NAME = re.compile(r"[^\w-]+")
_NAME_CHARACTERS = 60


def manifest(folder: Path) -> dict[str, Any]:
    """What an earlier run recorded in the folder. It is empty if there is no record that can be read."""
    try:
        content = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def choose(spec: Spec, out: Path | None, kind: str) -> Path:
    """Anything but a full run goes to a folder of its own, below one that holds or may come to hold a full run."""
    folder = out or Path("results", spec.name)
    if not _is_full(spec, kind) and (out is None or manifest(folder).get("full_run")):
        folder /= _subfolder_name(spec, kind)
    nearest_existing = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest_existing.is_dir():
        raise InputError(f"{nearest_existing} is a file, and results need a folder. Give one with --out.")
    return folder


@contextmanager
def claim(folder: Path, before: dict[str, Any], spec: Spec, kind: str) -> Iterator[Path]:
    """The folder to write to, with other runs kept out of it. `before` is its manifest when this run began.

    If a run of something else has written there since, its results stay, and these go to a folder below.
    """
    with _locked(folder):
        now = manifest(folder)
        is_taken = now != before and (now.get("spec"), now.get("full_run")) != (spec.resolved, _is_full(spec, kind))
        yield folder / _subfolder_name(spec, kind) if is_taken else folder


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / LOCK):
        try:
            yield
        finally:
            # A run that waits sees that the file it has locked is gone, and makes another. On Windows, filelock
            # removes the file itself.
            with suppress(OSError):
                (folder / LOCK).unlink()


def _is_full(spec: Spec, kind: str) -> bool:
    return spec.whole and kind == "run"


def _subfolder_name(spec: Spec, kind: str) -> str:
    """As in "sweep-d-3fa9c1". The same command gives the same name."""
    words = [kind]
    if kind == "sweep":
        words += [axis for axis, _ in spec.tables[0].variants[0].labels]
    readable = _UNSAFE_IN_NAME.sub("_", "-".join(words))[:_NAME_CHARACTERS]
    fingerprint = digest(spec.resolved, [table.id for table in spec.tables])[:6]
    return f"{readable}-{fingerprint}"


def write(folder: Path, files: dict[str, str | bytes], record: dict[str, Any]) -> None:
    """Write the files, and `record` as run.json, and remove what is left over from the run before.

    Every file is written aside before any is put in place, so that a full disk leaves the earlier results whole.
    """
    left_over = [name for name in manifest(folder).get("files", []) if name not in files]
    record = {"format": FORMAT} | record | {"files": sorted(files)}
    contents = {MANIFEST: json.dumps(record, indent=1, ensure_ascii=False) + "\n", **files}
    with ExitStack() as stack:
        for name, content in contents.items():
            scratch = stack.enter_context(replacing(folder / name))
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
        for name in contents:
            if (folder / name).is_file():
                move(folder / name, folder / name)  # It fails on Windows if the file is open, as in a spreadsheet.
    for name in left_over:
        path = folder / name
        if path.resolve().is_relative_to(folder.resolve()):  # Anyone may have edited the earlier record.
            with suppress(FileNotFoundError, PermissionError):
                path.unlink()
