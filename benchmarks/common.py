import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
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


def command(*arguments: object, cores: int | None = None) -> Cost:
    """Run Python with these arguments, in a folder of its own and with harx's cache empty."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        data = {"HARX_DATA": os.path.realpath(os.environ["HARX_DATA"])} if "HARX_DATA" in os.environ else {}
        environment = os.environ | data | {"HARX_CACHE": folder}
        cost = Path(folder, "cost.json")
        launcher = [sys.executable, __file__, cost, cores or 0, *arguments]
        if subprocess.run(list(map(str, launcher)), cwd=folder, env=environment, stdout=log, stderr=log).returncode:
            log.seek(0)
            sys.exit(log.read())
        return Cost(*json.loads(cost.read_text()))


def launch(cost: str, cores: str, *arguments: str) -> int:
    """A new process starts with its parent's peak memory on its account, so this small one is the parent."""
    if int(cores):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(cores)])
    began = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *arguments]).pid, 0)
    figures = [time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000]
    Path(cost).write_text(json.dumps(figures))
    return os.waitstatus_to_exitcode(status)


def report(job: str, ours: float, peer: str, theirs: float, unit: str = "s") -> None:
    print(f"  {job:<42}{ours:>9.1f} {unit:<3}{peer:>14}{theirs:>10.1f} {unit:<3}{theirs / ours:>9.2f}x", flush=True)


if __name__ == "__main__":
    sys.exit(launch(*sys.argv[1:]))
