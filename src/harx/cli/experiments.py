"""run, sweep, audit, check and features."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from harx.api import caller
from harx.cli import terminal
from harx.cli.options import DryRun, Jobs, Out, Scheduler, Set, SpecArgument, Tables

if TYPE_CHECKING:
    from harx.api.results import Results

FIRST_SWEEP = "glcm_mhealth"  # in a folder from which no spec has been run


def run(
    spec: SpecArgument,
    changes: Set = None,
    tables: Tables = None,
    dry_run: DryRun = False,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a spec's base experiment and its tables."""
    from harx.api.experiments import run

    _show(run(spec, set=changes, tables=tables or (), out=out or True, jobs=jobs, scheduler=scheduler, dry_run=dry_run))


def sweep(
    param: Annotated[list[str], typer.Option(metavar="KEY=VALUES", help="As in d=1..7 or classifier=svm,knn.")],
    spec: Annotated[
        str | None, typer.Argument(metavar="SPEC", help=f"Default: the spec last run here, else {FIRST_SWEEP}.")
    ] = None,
    changes: Set = None,
    dry_run: DryRun = False,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Make one table over a grid of parameter values."""
    from harx.api.experiments import sweep

    if spec is None:
        last = caller.last_spec()
        spec = last or FIRST_SWEEP
        why = "the spec last run from this folder" if last else "as no spec has been run from this folder"
        terminal.say(f"Sweeping {spec}, {why}.")
        caller.command += f" {shlex.quote(spec)}"
    _show(sweep(spec, param, set=changes, out=out or True, jobs=jobs, scheduler=scheduler, dry_run=dry_run))


def audit(
    spec: SpecArgument,
    changes: Set = None,
    table: Annotated[
        str, typer.Option(metavar="ID", help="Audit the first variant of this table.", show_default=False)
    ] = "main",
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Measure how much of a spec's score is leakage."""
    from harx.api.experiments import audit

    found = audit(spec, set=changes, table=table, out=out or True, jobs=jobs, scheduler=scheduler)
    terminal.say(f"The audit is also in {found.folder}")
    terminal.show_tables(found.grids())
    terminal.show_text("Verdict: " + " ".join(found.verdict))


def check(
    specs: Annotated[
        list[str] | None,
        typer.Argument(metavar="SPEC", help="YAML files, or names of bundled specs. Default: all with stored results."),
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The stored results. Default: results/<spec name>/.")
    ] = None,
    changes: Set = None,
    tables: Tables = None,
    tolerance: Annotated[float, typer.Option(metavar="POINTS", help="How far a score may move.")] = 0.5,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Rerun specs, and fail if a stored score or verdict has changed."""
    from harx.api.checking import check

    found = check(
        specs or None,
        against=against,
        set=changes,
        tables=tables or (),
        tolerance=tolerance,
        jobs=jobs,
        scheduler=scheduler,
    )
    for spec, file, row, column, stored, now in found.moved.iter_rows():
        terminal.show_line(f"{spec}: {file}: {row}: {column}: stored {stored}, now {now}")
    for summary in found.remarks():
        terminal.show_line(summary)
    for failure in found.failures:
        terminal.say(f"error: {failure}")
    if not found.passed:
        terminal.say("If the change is intended, store the new results with harx run.")
        raise typer.Exit(1)


def features(
    spec: SpecArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv, .parquet or .arff file.")] = Path("features.csv"),
    changes: Set = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Write the base experiment's feature matrix, before selection."""
    from harx.api.features import extract_to_cache

    extracted = extract_to_cache(spec, changes, None, out, jobs, scheduler)
    rows, columns = len(extracted.matrix.segments), len(extracted.matrix.names)
    terminal.show_text(" ".join([f"{out} has {rows:,} rows of {columns:,} features.", *extracted.notes]))


def _show(results: "Results") -> None:
    if results.dry_run:
        terminal.show_tables(results.grids())
        return
    caller.remember_spec(results.spec.path)
    for remark in results.remarks():
        terminal.show_text(remark)
    typer.echo()
    terminal.show_tables(results.brief_grids())
    for sentence in results.tally:
        terminal.show_text(sentence)
    if results.leak_warning:
        terminal.say(f"warning: {results.leak_warning}")
    terminal.say(f"Tables, scores and the report are in {results.folder}")
    for failure in results.failures:
        terminal.say(f"error: {failure}")
    if results.failures:
        raise typer.Exit(1)
