import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from harx.engine.workers import perform


def threads_for_linear_algebra():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_a_task_gets_one_thread_whatever_the_process_has():
    """A sum that threads share out comes out differently for each number of threads."""
    with threadpool_limits(2):
        if threads_for_linear_algebra() != {2}:
            pytest.skip("This NumPy's threads cannot be set.")
        _, done = perform("key", (threads_for_linear_algebra,))
        assert done.value == {1}
        assert threads_for_linear_algebra() == {2}
