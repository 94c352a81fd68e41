"""What a new user waits for, by the clock on the wall, beside Python that only imports scikit-learn."""

import os
import tempfile

from common import command, report

if __name__ == "__main__":
    importing = min(command("-c", "import sklearn.svm").seconds for _ in range(3))
    helping = min(command("-m", "harx", "--help").seconds for _ in range(5))
    report("harx --help", 1000 * helping, "import", 1000 * importing, "ms")
    with tempfile.TemporaryDirectory() as kernels:
        os.environ["NUMBA_CACHE_DIR"] = kernels
        for job in ("The first demo, which compiles", "The demo with its kernels compiled"):
            report(job, command("-m", "harx", "run", "demo").seconds, "import", importing)
