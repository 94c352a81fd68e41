"""Tables of what lies ahead: what a dry run would do, and what `harx init` found."""

from pathlib import Path

from harx.experiments.results import ScoredSpec
from harx.experiments.starter import Proposal, run_lengths
from harx.report.grids import Cell, Grid, Number


def of_plan(results: ScoredSpec, folder: Path | None) -> Grid:
    rows: list[list[Cell]] = []
    for row in results.rows:
        samples = int((row.specified.segments.label >= 0).sum())
        fits = sum(len(trial.splits) for by_seed in row.trials.values() for trial in by_seed)
        counts = [Number(count, 0) for count in (samples, len(row.matrix.names), fits)]
        rows.append([row.table.id, row.variant.name, *counts])
    notes = list(dict.fromkeys(note for row in results.rows for note in row.notes))
    if folder:
        notes.append(f"A run would write to {folder}")
    header = ["Table", "Variant", "Samples", "Features", "Fits"]
    return Grid("plan", f"{results.spec.title}: dry run", header, rows, notes)


def of_proposal(proposal: Proposal) -> Grid:
    data = proposal.data
    rows: list[list[Cell]] = []
    for activity, lengths in run_lengths(data).items():
        minutes = lengths.sum() / data.rate / 60
        subjects = {entry.subject for entry in data.entries if any(run.activity == activity for run in entry.runs)}
        windows = proposal.window.counts[activity]
        rows.append([activity, Number(minutes, 1), Number(len(subjects), 0), Number(windows, 0)])
    notes = [proposal.window.reason or f"Window length: {proposal.window.length}.", proposal.protocol.meaning]
    return Grid("found", "What the spec will score", ["Activity", "Minutes", "Subjects", "Windows"], rows, notes)
