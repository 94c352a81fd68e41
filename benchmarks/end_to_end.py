"""Whole commands, by the clock on the wall. A cold run has an empty cache, and kernels that are already compiled."""

import tempfile
from pathlib import Path

from common import command, report

from harx.datasets.download import locate
from harx.datasets.motionsense import MotionSense

if __name__ == "__main__":
    print(f"  harx --help: {min(command('-m', 'harx', '--help').seconds for _ in range(5)):.2f} s")
    with tempfile.TemporaryDirectory() as cache:
        two, *again = (command("-m", "harx", "run", "glcm_mhealth", "--jobs", 2, cache=cache).seconds for _ in range(3))
    print(f"  glcm_mhealth on two cores: {two:.1f} s cold, {min(again):.1f} s again", flush=True)
    ours = command("-m", "harx", "run", "glcm_motionsense", "--table", "table5", "--jobs", 2).seconds
    one = command("-m", "harx", "run", "glcm_motionsense", "--table", "table5", "--jobs", 1).seconds
    report("Table 5 on MotionSense, two cores", ours, "one core", one)
    archive = locate("motionsense", MotionSense.source).resolve()
    plain = command(Path(__file__).resolve().with_name("plain_table5.py"), archive).seconds
    report("Table 5 on MotionSense, two cores", ours, "plain script", plain)
