"""Where harx keeps things, and how it writes them without ever leaving half a file."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    return Path(os.environ.get("HARX_DATA") or platformdirs.user_data_path("harx")).expanduser()


def cache_folder() -> Path:
    return Path(os.environ.get("HARX_CACHE") or platformdirs.user_cache_path("harx")).expanduser()


def scratch_beside(path: Path) -> Path:
    """An unused name on the same file system as `path`, which nothing mistakes for a finished file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{path.name[:60]}.{uuid.uuid4().hex[:12]}.part")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` if the block ends well, and is removed if it does not."""
    scratch = scratch_beside(path)
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
