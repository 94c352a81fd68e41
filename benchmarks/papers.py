"""Every paper's tables, with their seeds and readings, from an empty cache on two cores.

They run as in `make tables`. Give a folder to keep the results in it.
"""

import sys
import tempfile
from pathlib import Path

from common import command, report

MAKE = Path(__file__).resolve().parents[1] / "results" / "make.py"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()
        folder.mkdir(exist_ok=True)
        program = f"import sys; sys.path.append({str(MAKE.parent)!r}); import make; make.papers({str(folder)!r})"
        cost = command("-c", program, cores=2)
    report("All the papers, by the wall clock", cost.seconds / 60, "processor", cost.processor_seconds / 60, "min")
