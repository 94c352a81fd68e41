"""Results -> the files of an output folder."""

import platform
from pathlib import Path

from harx import __version__
from harx.report import folder, formats
from harx.report.grids import make_grid
from harx.runner.keys import versions
from harx.runner.prepare import AS_SPECIFIED
from harx.runner.results import Results


def save(results: Results, out: Path, command: str) -> None:
    spec, grids = results.spec, [make_grid(rows) for rows in results.by_table().values()]
    files: dict[str, str | bytes] = {
        "scores.csv": formats.records_csv(results.scores, ["table", "variant", "protocol"]),
        "predictions.csv": formats.records_csv(results.predictions, ["protocol", "fold"]),
        "report.md": "\n".join(formats.to_markdown(grid, 2) for grid in grids),
    }
    for grid in grids:
        files[f"tables/{grid.id}.csv"] = formats.to_csv(grid)
        files[f"tables/{grid.id}.md"] = formats.to_markdown(grid)
    data = {
        (row.variant.experiment.dataset.name, row.trials[AS_SPECIFIED].segments.recordings.digest): None
        for row in results.rows
    }
    record = {
        "full_run": spec.whole,
        "command": command,
        "spec": spec.resolved,
        "data": [{"dataset": name, "sha256": digest} for name, digest in data],
        "notes": list(dict.fromkeys(note for row in results.rows for note in row.notes)),
        "failures": results.failures,
        "versions": {"harx": __version__, "python": platform.python_version()} | versions(),
        "timings": {name: round(value, 1) for name, value in results.timings.items()},
    }
    folder.write(out, files, record)
