"""Run the tasks that the cache lacks, here or on a Dask cluster, and store each result as it arrives."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache as memoised
from typing import Any, NamedTuple

import joblib
from threadpoolctl import ThreadpoolController

from harx.core import progress
from harx.core.errors import HarxWarning, InputError
from harx.runner import cache

Call = tuple[Any, ...]  # a function and its arguments


class Task(NamedTuple):
    key: str
    call: Callable[[], Call]  # asked for only when the task is due, so that waiting tasks hold no data


class Done(NamedTuple):
    value: Any
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Failure:
    message: str


@memoised
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def perform(key: str, call: Call) -> tuple[str, Done | Failure]:
    # One thread a task: the cores are shared out by task, and sums then come out the same for any --jobs.
    with _thread_pools().limit(limits=1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", HarxWarning)
        try:
            value = call[0](*call[1:])
        except Exception as error:
            return key, Failure(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
    return key, Done(value, tuple(dict.fromkeys(str(w.message) for w in caught if w.category is HarxWarning)))


def _follow(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workers:
    def __init__(self, jobs: int, config: dict[str, Any]) -> None:
        self.jobs, self._config = jobs, config
        self.computed = self.reused = 0

    def run(
        self, label: str, tasks: Iterable[Task], keep: Callable[[Any], Any] = lambda value: value
    ) -> dict[str, Done | Failure]:
        """Each task's result by key, reduced by `keep` to what must stay in memory."""
        results: dict[str, Done | Failure] = {}
        missing: dict[str, Task] = {}
        for task in tasks:
            if task.key not in results and task.key not in missing:
                if (stored := cache.get(task.key)) is None:
                    missing[task.key] = task
                else:
                    results[task.key] = Done(keep(stored.value), stored.notes)
        self.reused, self.computed = self.reused + len(results), self.computed + len(missing)
        if missing:
            with progress.track(label, len(missing)) as advance, joblib.parallel_config(**self._config):
                # Mapped samples go to local workers by reference. Other arrays are copied, and leave no files behind.
                parallel = joblib.Parallel(self.jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
                for key, result in parallel(joblib.delayed(perform)(key, task.call()) for key, task in missing.items()):
                    if isinstance(result, Done):
                        result = Done(keep(cache.put(key, result).value), result.notes)
                    results[key] = result
                    advance(1)
        return results


@contextmanager
def start(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more, or leave it out to use every core.")
    with ExitStack():
        config = {"backend": "loky", "inner_max_num_threads": 1, "initializer": _follow, "initargs": (os.getpid(),)}
        yield Workers(jobs or joblib.cpu_count(only_physical_cores=True), config)
