"""A paper's table from its raw files, by the clock on the wall, with an empty cache and compiled kernels."""

import tempfile
from pathlib import Path

from common import command, report

from harx.datasets.download import locate
from harx.datasets.motionsense import MotionSense


def run(*arguments: str, cores: int = 2) -> float:
    return command("-m", "harx", "run", *arguments, "--jobs", cores, cores=cores).seconds


if __name__ == "__main__":
    run("glcm_mhealth", "--table", "main", "--set", "seeds=1")
    two, one = (run("glcm_motionsense", "--table", "table5", "--set", "seeds=1", cores=cores) for cores in (2, 1))
    report("Table 5 on MotionSense, two cores", two, "one core", one)
    archive = locate("motionsense", MotionSense.source).resolve()
    with tempfile.NamedTemporaryFile("r") as second_part:
        script = Path(__file__).resolve().with_name("plain_table5.py")
        plain = command(script, archive, second_part.name, cores=2).seconds
        report("Table 5 on MotionSense, two cores", two, "plain script", plain)
        report("The same; the script skips unseen subjects", two, "plain script", plain - float(second_part.read()))
