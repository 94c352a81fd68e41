"""Run the tasks that the cache lacks, here or on a Dask cluster, and store each result as it arrives."""

import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cache as memoised
from functools import partial
from typing import Any, NamedTuple

import joblib
import psutil
from threadpoolctl import ThreadpoolController

from harx.core import progress
from harx.core.errors import HarxWarning, InputError
from harx.engine import cache, cluster

# Thread limits and warning filters belong to the process, and a Dask worker may run tasks in several threads.
_ONE_TASK_AT_A_TIME = threading.RLock()
_PARENT_POLL_SECONDS = 0.5
# A new worker imports scikit-learn, which makes many objects and frees none, so collecting garbage often is waste.
_ALLOCATIONS_PER_COLLECTION = 50_000

Call = tuple[Any, ...]  # a function and its arguments


class Task(NamedTuple):
    """A pure computation. Its key must change with anything that could change its result."""

    key: str
    call: Callable[[], Call]  # asked for only when the task is due, so that waiting tasks hold no data
    size: int  # how many values it works on, from which the time left is estimated


class Done(NamedTuple):
    """What a task gave. This is what the cache holds."""

    value: Any
    notes: tuple[str, ...]  # the HarxWarnings that it issued


@dataclass(frozen=True)
class Failure:
    """Why a task gave nothing. It is never cached, and does not stop the other tasks."""

    message: str


Finished = tuple[str, Done | Failure]  # a task's key and its result
Ready = partial[Finished]  # `perform`, bound to a task's key and call
# Takes tasks that are ready and how many there are, and gives each as it finishes.
Backend = Callable[[Iterator[Ready], int], Generator[Finished, None, None]]


@memoised
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def perform(key: str, call: Call) -> Finished:
    """Run one task in this process. The key comes back with the result, since results arrive in any order."""
    function, *arguments = call
    # One thread a task: the cores are shared out by task, and sums then come out the same for any --jobs.
    with _ONE_TASK_AT_A_TIME, _thread_pools().limit(limits=1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", HarxWarning)
        try:
            value = function(*arguments)
        except InputError as error:
            return key, Failure(str(error))
        except Exception as error:
            return key, Failure(f"{type(error).__name__}: {error}")
    notes = [str(warning.message) for warning in caught if warning.category is HarxWarning]
    return key, Done(value, tuple(dict.fromkeys(notes)))


def _set_up_worker(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)

    def exit_when_orphaned() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_PARENT_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=exit_when_orphaned, daemon=True).start()


def _run_locally(jobs: int, tasks: Iterator[Ready], count: int) -> Generator[Finished, None, None]:
    if count == 1:
        jobs = 1  # Starting processes takes longer than most single tasks.
    with joblib.parallel_config("loky", inner_max_num_threads=1, initializer=_set_up_worker, initargs=(os.getpid(),)):
        # Mapped samples go to the workers by reference. Without max_nbytes, other arrays are copied, and leave no
        # files behind.
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        yield from parallel(joblib.delayed(task)() for task in tasks)


def _run_on_cluster(client: Any, tasks: Iterator[Ready], count: int) -> Generator[Finished, None, None]:
    def lost(task: Ready, why: str) -> Finished:
        key, _ = task.args
        return key, Failure(why)

    return cluster.map_calls(client, lost, tasks)


class Workers:
    """Runs tasks through the cache, and counts how many were `computed` and how many `reused`. Get one from `start`."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.computed = 0
        self.reused = 0

    def run(
        self, label: str, tasks: Iterable[Task], keep: Callable[[Any], Any] = lambda value: value
    ) -> dict[str, Done | Failure]:
        """Each task's result by key, reduced by `keep` to what must stay in memory. `label` names the progress bar."""
        results: dict[str, Done | Failure] = {}
        missing: dict[str, Task] = {}
        for task in tasks:
            if task.key in results or task.key in missing:
                continue
            stored = cache.get(task.key)
            if stored is None:
                missing[task.key] = task
            else:
                results[task.key] = Done(keep(stored.value), stored.notes)
        self.reused += len(results)
        self.computed += len(missing)
        if missing:
            results |= self._compute(label, missing, keep)
        return results

    def _compute(self, label: str, tasks: dict[str, Task], keep: Callable[[Any], Any]) -> dict[str, Done | Failure]:
        results: dict[str, Done | Failure] = {}
        ready = (partial(perform, key, task.call()) for key, task in tasks.items())
        total_size = sum(task.size for task in tasks.values())
        with progress.track(label, total_size) as advance, closing(self._backend(ready, len(tasks))) as finished:
            for key, result in finished:
                if isinstance(result, Done):
                    cache.put(key, result)
                    result = Done(keep(result.value), result.notes)
                results[key] = result
                advance(tasks[key].size)
        return results


@contextmanager
def start(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Workers on the Dask cluster at `scheduler`, or else `jobs` processes here: by default one for each core."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more, or leave it out to use every core.")
    if scheduler is not None and jobs is not None:
        raise InputError("with --scheduler the cluster sets the number of workers, so --jobs would be ignored.")
    with cache.keeper().working():
        if scheduler is None:
            yield Workers(partial(_run_locally, jobs or joblib.cpu_count(only_physical_cores=True)))
        else:
            with cluster.connect(scheduler) as client:
                yield Workers(partial(_run_on_cluster, client))
