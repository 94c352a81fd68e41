"""Finished work, stored by key. An entry appears whole or not at all, and one that is damaged counts as missing."""

import hashlib
import os
import pickle
import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harx.core.errors import InputError
from harx.core.folders import cache_folder, replacing
from harx.datasets.recordings import Recording, Recordings, natural

FORMAT = 1


def folder() -> Path:
    return cache_folder() / f"v{FORMAT}"


def get(key: str) -> Any:
    """The stored value, or None."""
    try:
        content = memoryview((folder() / key[:2] / key).read_bytes())
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            return pickle.loads(content[32:])
    except (OSError, pickle.UnpicklingError, ImportError, AttributeError):
        pass
    return None


def put(key: str, value: Any) -> Any:
    content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    with replacing(folder() / key[:2] / key) as scratch, scratch.open("wb") as file:
        file.writelines([hashlib.sha256(content).digest(), content])
    return value


def size() -> tuple[int, int]:
    """Files and bytes."""
    sizes = [Path(root, name).stat().st_size for root, _, names in os.walk(folder()) for name in names]
    return len(sizes), sum(sizes)


def clear() -> None:
    shutil.rmtree(folder(), ignore_errors=True)


def recordings(key: str, make: Callable[[], tuple[Iterable[Recording], tuple[str, ...]]]) -> Recordings:
    """Stored recordings. `make` gives them, one at a time, with the order of their activities if there is one."""
    path = folder() / "recordings" / f"{key}.f8"
    if (stored := get(key)) is not None and path.exists():
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() == stored.digest:
                return replace(stored, path=path)
    items, order = make()
    entries, lengths, total = [], [0], hashlib.sha256()
    with replacing(path) as scratch, scratch.open("wb") as sink:
        for item in items:
            samples = np.ascontiguousarray(item.samples, np.float64)
            sink.write(samples.data)
            total.update(samples.data)
            lengths.append(len(samples))
            entries.append(replace(item, samples=np.empty(0)))
        present = {run.activity for entry in entries for run in entry.runs}
        if not present:
            raise InputError("no labelled samples are left. Keep more subjects or activities.")
    activities = tuple(name for name in order or sorted(present, key=natural) if name in present)
    notes = tuple(dict.fromkeys(note for entry in entries for note in entry.notes))
    return put(key, Recordings(tuple(entries), np.cumsum(lengths), path, total.hexdigest(), activities, notes))
