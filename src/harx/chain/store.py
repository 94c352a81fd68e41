"""Recordings in the cache: their samples end to end in one file, and the rest in an entry beside it."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from harx.core.errors import InputError
from harx.core.folders import replacing
from harx.core.recordings import Recording, RecordingIndex, Recordings
from harx.engine import cache, eviction

# Gives the recordings, one at a time, and the order of their activities. An empty order sorts them by name.
Maker = Callable[[], tuple[Iterable[Recording], tuple[str, ...]]]


class CachedRecordings(Recordings):
    """Recordings that keep their samples from eviction in whichever process they are unpickled, as in a pool."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.path.exists():
            eviction.evictor_of(self.path.absolute().parents[1]).use(self.path)


def recordings(key: str, make: Maker) -> Recordings:
    """The recordings stored under `key`. If they are missing or damaged, `make` gives them and they are stored."""
    path = cache.folder() / "recordings" / f"{key}.f8"
    cache.evictor().use(path)
    stored = cache.get(key)
    if stored is not None and path.exists() and _file_digest(path) == stored.digest:
        return replace(stored, path=path)
    return cache.put(key, _write(path, *make()))


def _file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _write(path: Path, items: Iterable[Recording], order: tuple[str, ...]) -> Recordings:
    index = RecordingIndex()
    checksum = hashlib.sha256()
    with cache.evictor().adding(path), replacing(path) as scratch, scratch.open("wb") as sink:
        for item in items:
            samples = np.ascontiguousarray(item.samples, np.float64)
            sink.write(samples.data)
            checksum.update(samples.data)
            index.add(item)
        if not index.entries:
            raise InputError("no labelled samples are left. Keep more subjects or activities.")
    offsets = np.array(index.offsets)
    activities = index.activities(order)
    return CachedRecordings(tuple(index.entries), offsets, path, checksum.hexdigest(), activities, index.notes)
