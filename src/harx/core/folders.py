"""Where harx keeps things, and how it writes them without ever leaving half a file."""

import filecmp
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

# How much of a file's name its scratch file repeats. File systems limit the length of a name.
_NAME_CHARACTERS = 60
_PAUSES = (0.01, 0.05, 0.2, 0.5, 1.0)  # seconds, after each attempt to replace a file


def data_folder() -> Path:
    """Where data sets are installed. It may be read-only."""
    return Path(os.environ.get("HARX_DATA") or platformdirs.user_data_path("harx")).expanduser()


def cache_folder() -> Path:
    """Where everything derived goes."""
    return Path(os.environ.get("HARX_CACHE") or platformdirs.user_cache_path("harx")).expanduser()


def scratch_beside(path: Path) -> Path:
    """An unused name on the same file system as `path`, which nothing mistakes for a finished file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unique = uuid.uuid4().hex[:12]
    return path.with_name(f".{path.name[:_NAME_CHARACTERS]}.{unique}.part")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` if the block ends well, and is removed if it does not."""
    scratch = scratch_beside(path)
    try:
        yield scratch
        move(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Rename over any file that is there. Windows refuses while that is open, as a reader or a virus scanner has it."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        # Two runs store the same samples, and the first keeps them mapped.
        if source != target and target.is_file() and filecmp.cmp(source, target, shallow=False):
            return
        time.sleep(pause)
    raise PermissionError(f"{target} cannot be replaced. If another program has it open, close it there")
