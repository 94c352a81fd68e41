"""A table's `rank` as a table of its own, and as a picture of score against time."""

from typing import Any

from harx.experiments.results import ScoredSpec
from harx.experiments.row import Row, caveats
from harx.experiments.studies.ranking import Standing
from harx.report import drawing
from harx.report.document import Picture
from harx.report.grids import Cell, Grid, Number, number
from harx.spec.tables import MEASURES

_NOTES = [
    "On unseen subjects, as means over the table's other axes. Each p is of a test against the best, paired over "
    "subjects, in which each data set counts the same; with Holm's correction.",
    "Times are of one processor core, for the features and the classifier. Training is of one fold.",
]
_LEAST_TIME = 1e-4  # on a logarithmic axis


def grids(results: ScoredSpec) -> list[Grid]:
    by_table = results.by_table()
    return [grid(by_table[name], own) for name, own in results.standings.items()]


def grid(rows: list[Row], standings: list[Standing]) -> Grid:
    table = rows[0].table
    header = [table.rank, f"Mean {MEASURES[table.compared]}", "Mean rank", "p", "Training time (s)"]
    lines: list[list[Cell]] = [
        [
            *(own.label, Number(own.score), Number(own.rank), number(own.p, 4)),
            *(Number(own.training_seconds, 1), Number(own.milliseconds_a_window, 3)),
        ]
        for own in standings
    ]
    notes = [*caveats(rows), *_NOTES]
    return Grid(f"{table.id}.ranks", f"{table.title}: ranks", [*header, "Time per window (ms)"], lines, notes)


def picture(rows: list[Row], standings: list[Standing]) -> Picture:
    table = rows[0].table
    points = {own.label: [own.score, own.training_seconds, own.milliseconds_a_window] for own in standings}
    png = drawing.render(_score_against_time, MEASURES[table.compared], points)
    return Picture(f"{table.id}.ranks", "Mean score against time, on one core.", png, " ".join(caveats(rows)))


def _score_against_time(figure: Any, measure: str, points: dict[str, list[float]]) -> None:
    figure.set_size_inches(drawing.WIDTH, 3.4)
    panels = figure.subplots(1, 2, sharey=True)
    for place, (label, (score, *times)) in enumerate(points.items()):
        style = {"color": drawing.colour(place), "marker": drawing.marker(place), "linestyle": "none"}
        for axes, seconds in zip(panels, times, strict=True):
            axes.plot(max(seconds, _LEAST_TIME), score, label=label, **style)
    for axes, label in zip(panels, ("Training one fold (s)", "Labelling one window (ms)"), strict=True):
        axes.set(xscale="log", xlabel=label)
        axes.margins(0.15)
        axes.xaxis.set_major_formatter("{x:g}")  # The usual labels are mathematics, which is switched off.
        axes.tick_params(which="minor", labelbottom=False)
    panels[0].set_ylabel(f"{measure} (%)")
    figure.legend(handles=panels[0].lines, loc="outside upper center", ncols=4)
