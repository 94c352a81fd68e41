"""Extraction at 95% overlap, on simulated data of MotionSense's size (17 million values) and of ten times that."""

import sys
import tempfile
import time
from pathlib import Path

from common import command

if __name__ == "__main__" and len(sys.argv) > 1:
    from harx.chain import matrix
    from harx.chain.learn import Learner
    from harx.chain.prepare import Preparer
    from harx.engine import workers
    from harx.spec.load import load

    dataset = {"name": "simulated", "people": sys.argv[1], "seconds": 194}
    base = load(
        {"dataset": dataset, "segmentation": {"name": "sliding", "overlap": 0.95}, "features": "statistics"}
    ).base
    segments, began = Preparer().segments(base), time.process_time()
    with workers.start(1) as pool:
        matrix.extract([Learner(pool).matrix(base, segments)], pool)
    Path(sys.argv[2]).write_text(f"{len(segments)} {time.process_time() - began}")
elif __name__ == "__main__":
    times = []
    for people in (24, 240):
        with tempfile.NamedTemporaryFile("r") as result:
            peak = command(Path(__file__).resolve(), people, result.name).megabytes
            windows, seconds = map(float, result.read().split())
        times.append(seconds)
        growth = f"{seconds / times[0]:.1f}x the first"
        print(f"  {windows:,.0f} windows: {seconds:.1f} processor s, {growth}; peak {peak:.0f} MB", flush=True)
