import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float  # the peak resident size of the largest process


def best_of(work: Callable[[], object], repeats: int = 3) -> float:
    """Processor seconds, after one call that warms caches and compiles."""
    work()
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def command(*arguments: object, cache: str | None = None, cores: int | None = None) -> Cost:
    """Run Python with these arguments, in a folder of its own. Without `cache`, harx's cache is empty."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        data = {"HARX_DATA": os.path.realpath(os.environ["HARX_DATA"])} if "HARX_DATA" in os.environ else {}
        environment, began = os.environ | data | {"HARX_CACHE": cache or folder}, time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)], cwd=folder, env=environment, stdout=log, stderr=log
        )
        if cores:
            os.sched_setaffinity(process.pid, sorted(os.sched_getaffinity(0))[:cores])
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
        return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def report(job: str, ours: float, peer: str, theirs: float, unit: str = "s") -> None:
    print(f"  {job:<42}{ours:>9.1f} {unit:<3}{peer:>14}{theirs:>10.1f} {unit:<3}{theirs / ours:>9.2f}x", flush=True)
