"""Running harx as a process of its own, and watching it."""

import signal
import subprocess
import sys
import time
from functools import partial

from harx.engine import cache

# Enough small tasks that a run can be stopped part of the way through.
ARGUMENTS = ["--set", "cv={name: holdout, repeats: 60}"]


def launch(*arguments, module="harx", **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen(command, start_new_session=True, preexec_fn=heed, **pipes | options)


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def entries():
    return [path for path in cache.folder().glob("??/*") if not path.name.startswith(".")]
