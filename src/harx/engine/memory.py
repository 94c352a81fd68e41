"""How much more memory this process may take, under the machine's size, a container's limit and `ulimit -v`."""

from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

OWN_CGROUPS = Path("/proc/self/cgroup")
CGROUP_ROOT = Path("/sys/fs/cgroup")


class Room(NamedTuple):
    size: int  # bytes
    limited_by: str  # as a message names it


def shared_room() -> Room:
    """What this process and its workers may take between them."""
    limits = [Room(psutil.virtual_memory().total, "this machine")]
    limits += [Room(limit, "the container's limit") for limit in _cgroup_limits()]
    limit, name = min(limits)
    return Room(limit - psutil.Process().memory_info().rss, name)


def own_room() -> Room:
    """What this process may take by itself."""
    rooms = [shared_room()]
    if hasattr(psutil, "RLIMIT_AS"):  # Windows and macOS enforce no such limit.
        process = psutil.Process()
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            rooms.append(Room(limit - process.memory_info().vms, "ulimit -v"))
    return min(rooms)


def _cgroup_limits() -> list[int]:
    """The limits of this process's control group and of every group above it, since each of them binds."""
    files = []
    with suppress(OSError):  # Only Linux has control groups.
        for line in OWN_CGROUPS.read_text("utf-8").splitlines():  # "4:memory:/a/b", or "0::/a/b" in version 2
            _, controllers, path = line.split(":", 2)
            own = PurePosixPath(path.lstrip("/"))
            groups = (own, *own.parents)
            if not controllers:
                files += [CGROUP_ROOT / group / "memory.max" for group in groups]
            elif "memory" in controllers.split(","):
                files += [CGROUP_ROOT / "memory" / group / "memory.limit_in_bytes" for group in groups]
    limits = []
    for file in files:
        with suppress(OSError, ValueError):  # A container shows its own group as the root, and no limit is "max".
            limits.append(int(file.read_text("utf-8")))
    return limits
